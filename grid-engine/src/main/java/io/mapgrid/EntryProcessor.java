package io.mapgrid;

import java.io.Serializable;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Reads and changes an entry atomically, on the member that owns it. Lambdas work; what they capture travels with them.
 *
 * <p>A processor runs once for each entry, and backups receive the result. If it throws, the entry is unchanged and the
 * caller gets the exception.
 *
 * @param <R> the result for one entry
 * @see ReadOnly
 * @see LockAware
 * @see ExtendedMapEntry
 */
@FunctionalInterface
public interface EntryProcessor<K, V, R> extends Serializable {

    /**
     * Processes one entry, whose value is null if the key is absent. Only {@code setValue} changes the map, and
     * {@code setValue(null)} removes the key.
     */
    @Nullable
    R process(Map.Entry<K, V> entry);

    /** Ignored, since no processor runs on a backup. It is here so that classes that override it compile. */
    default @Nullable EntryProcessor<K, V, R> getBackupProcessor() {
        return null;
    }
}
