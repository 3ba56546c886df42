package io.mapgrid.store;

/**
 * Lets a store refuse an entry that it can never hold, before the map accepts it. With write-behind, that is the only way
 * for the writer to hear of it.
 *
 * @param <K> the type of the keys
 * @param <V> the type of the values
 */
public interface ValidatingStore<K, V> {

    /**
     * Checks an entry that a caller, an entry processor or an interceptor is about to write. If it throws, the write fails
     * with a {@link io.mapgrid.MapStoreException} and has no effect. It runs for every such write, often on the caller's
     * thread, so it must be quick, do no I/O and leave the value as it is. While no member that has the store is in reach,
     * write-behind accepts entries unchecked.
     *
     * @throws IllegalArgumentException if the store can never hold the entry
     */
    void validate(K key, V value);
}
