package io.mapgrid.spring.cache;

import java.util.Collection;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.function.Predicate;
import org.springframework.cache.Cache;

/** A cache with bulk calls. Every cache of a {@link GridCacheManager} is one, so cast what {@code getCache} returns. */
public interface GridCache extends Cache {

    /**
     * Returns the values of the keys, with at most one call of the loader, on this thread. The loader is given the keys
     * that the cache lacks, and those past {@code refresh-after} that this caller is to refresh. What it returns is cached,
     * except for a key that was put or evicted meanwhile. A key that it leaves out counts as a null result, which is cached
     * if nulls are allowed.
     *
     * <p>This method blocks, but never for another caller's load, so two callers may load the same key. It throws what the
     * loader throws, unless every key has an old value to return.
     *
     * @return the keys that have a value other than null, in the order given
     */
    <K, V> Map<K, V> getAll(Collection<? extends K> keys, Function<? super Set<K>, ? extends Map<K, V>> loader);

    /**
     * Evicts every key that passes the test, as {@link #evict} would. The test runs on this member, which reads all the
     * keys and none of the values. A key whose class this member lacks cannot be tested, and is evicted.
     */
    void evictIf(Predicate<Object> test);
}
