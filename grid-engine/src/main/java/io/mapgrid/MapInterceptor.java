package io.mapgrid;

import java.io.Serializable;
import org.jspecify.annotations.Nullable;

/**
 * Sees, changes or vetoes the reads and writes of a map. Writes are intercepted on the key's owner, and reads on the
 * caller. The value that an {@link EntryProcessor} is given passes {@link #interceptGet} on the owner. A row that
 * {@link GridMap#loadAll} fetches counts as a write; one that a miss or the initial load fetches does not.
 *
 * <p>Neither can damage a value. A fetched row takes the result of {@link #interceptPut} only if a second pass leaves that
 * result as it is. A processor that has read a changed value may set another only if {@code interceptPut} turns what it
 * read back into what the map holds. These checks call {@code interceptPut} once more, so count writes in {@link #afterPut}.
 *
 * <p>Interceptors run in the order in which they were added, each on the result of the one before. An exception from an
 * {@code intercept} method fails the call and changes nothing.
 */
public interface MapInterceptor extends Serializable {

    /** Returns what a read gives its caller in place of {@code value}, or null to leave it. The entry is unchanged. */
    default @Nullable Object interceptGet(@Nullable Object value) {
        return null;
    }

    /** Called with the value that a read returns. */
    default void afterGet(@Nullable Object value) {}

    /** Returns the value to write in place of {@code newValue}, or null to leave it. */
    default @Nullable Object interceptPut(@Nullable Object oldValue, Object newValue) {
        return null;
    }

    /** Called on the owner with the value that was written. The write does not wait for it. */
    default void afterPut(Object value) {}

    /** Called before a removal. Returns what its caller gets in place of {@code removedValue}, or null to leave it. */
    default @Nullable Object interceptRemove(@Nullable Object removedValue) {
        return null;
    }

    /** Called on the owner with the value that was removed. The removal does not wait for it. */
    default void afterRemove(@Nullable Object oldValue) {}
}
