package io.mapgrid.spring.cache;

import java.util.Collection;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.function.Predicate;
import org.springframework.cache.concurrent.ConcurrentMapCache;

/** A cache for a test whose grid is a mock. Its entries never expire. */
final class MockCache extends ConcurrentMapCache implements GridCache {

    MockCache(String name, boolean allowNullValues) {
        super(name, allowNullValues);
    }

    @Override
    @SuppressWarnings("unchecked") // The cache's types are the user's word.
    public <K, V> Map<K, V> getAll(Collection<? extends K> keys, Function<? super Set<K>, ? extends Map<K, V>> loader) {
        Set<K> missing = new LinkedHashSet<>(keys);
        missing.removeIf(key -> get(key) != null);
        if (!missing.isEmpty()) {
            Map<K, V> loaded = loader.apply(Collections.unmodifiableSet(missing));
            missing.stream()
                    .filter(key -> isAllowNullValues() || loaded.get(key) != null)
                    .forEach(key -> putIfAbsent(key, loaded.get(key)));
        }
        Map<K, V> values = new LinkedHashMap<>();
        for (K key : keys) {
            V value = (V) get(key, Object.class);
            if (value != null) {
                values.put(key, value);
            }
        }
        return values;
    }

    @Override
    public void evictIf(Predicate<Object> test) {
        getNativeCache().keySet().removeIf(test);
    }
}
