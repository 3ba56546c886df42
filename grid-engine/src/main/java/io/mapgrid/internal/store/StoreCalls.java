package io.mapgrid.internal.store;

import io.mapgrid.internal.codec.Bytes;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** One store in terms of encoded keys and values, on this member or on another. Every method may block. */
public interface StoreCalls {

    /** What kind of store it is, which is known only once it has been made. */
    record Traits(boolean writable, boolean keepsExpiry, boolean validates) {}

    /** Makes and initialises the user's store, unless that is done. A failure may be tried again. */
    Traits traits();

    @Nullable
    Row load(Bytes key);

    /** A row with no value is one that the store has, but could not read. */
    Map<Bytes, Row> loadAll(List<Bytes> keys);

    /**
     * Stores or deletes one row, and returns the value as a post-processing store has left it.
     *
     * @param whole whether to throw {@link UnreadableException} rather than drop fields that this member's classes lack
     */
    @Nullable
    Bytes write(Row row, boolean whole);

    /** Stores the rows, or deletes them; they are all of one kind. Passes on those known to be done, also if it throws. */
    void writeAll(List<Row> rows, boolean whole, Consumer<Row> done);

    /** Throws {@link io.mapgrid.MapStoreException} if the store can never hold the row, which has a value. Does no I/O. */
    void validate(Row row);
}
