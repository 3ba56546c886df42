package io.mapgrid.jcache.internal.cache;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Function;
import javax.cache.Cache;
import javax.cache.configuration.CompleteConfiguration;
import javax.cache.configuration.Factory;
import javax.cache.integration.CacheLoader;
import javax.cache.integration.CacheLoaderException;
import javax.cache.integration.CacheWriter;
import javax.cache.integration.CacheWriterException;
import org.jspecify.annotations.Nullable;

/** A cache's loader and writer, each of which may be absent. */
final class Backend<K, V> implements AutoCloseable {

    private final @Nullable CacheLoader<K, V> loader;
    private final @Nullable CacheWriter<K, V> writer;
    private final boolean readThrough;

    @SuppressWarnings("unchecked") // A writer of supertypes takes these types too.
    Backend(CompleteConfiguration<K, V> configuration) {
        Factory<CacheLoader<K, V>> loaders = configuration.getCacheLoaderFactory();
        Factory<CacheWriter<? super K, ? super V>> writers = configuration.getCacheWriterFactory();
        this.loader = loaders == null ? null : loaders.create();
        this.writer = writers == null || !configuration.isWriteThrough() ? null : (CacheWriter<K, V>) writers.create();
        this.readThrough = loader != null && configuration.isReadThrough();
    }

    boolean hasLoader() {
        return loader != null;
    }

    boolean readsThrough() {
        return readThrough;
    }

    boolean writesThrough() {
        return writer != null;
    }

    @Nullable
    V load(K key) {
        try {
            return requireNonNull(loader).load(key);
        } catch (Exception e) {
            throw loaderFailure(e);
        }
    }

    Map<K, V> loadAll(List<K> keys) {
        try {
            Map<K, V> loaded = requireNonNull(loader).loadAll(keys);
            return loaded != null ? loaded : Map.of();
        } catch (Exception e) {
            throw loaderFailure(e);
        }
    }

    /** @param value null to delete */
    void write(K key, @Nullable V value) {
        try {
            if (value == null) {
                requireNonNull(writer).delete(key);
            } else {
                requireNonNull(writer).write(new JCacheEntry<>(key, value));
            }
        } catch (Exception e) {
            throw writerFailure(e);
        }
    }

    /** Passes each key that was written to the action, also if the writer fails for others. */
    void writeAll(List<K> keys, Function<K, V> values, Consumer<K> written) {
        List<Cache.Entry<? extends K, ? extends V>> left = new ArrayList<>();
        keys.forEach(key -> left.add(new JCacheEntry<>(key, values.apply(key))));
        try {
            requireNonNull(writer).writeAll(left);
        } catch (Exception e) {
            Set<Object> failed = new HashSet<>();
            left.forEach(entry -> failed.add(entry.getKey()));
            keys.stream().filter(key -> !failed.contains(key)).forEach(written);
            throw writerFailure(e);
        }
        keys.forEach(written);
    }

    /** Passes each key that was deleted to the action, also if the writer fails for others. */
    void deleteAll(List<K> keys, Consumer<K> deleted) {
        Set<K> left = new LinkedHashSet<>(keys);
        try {
            requireNonNull(writer).deleteAll(left);
        } catch (Exception e) {
            keys.stream().filter(key -> !left.contains(key)).forEach(deleted);
            throw writerFailure(e);
        }
        keys.forEach(deleted);
    }

    @Override
    public void close() {
        Failures.closeQuietly(loader);
        Failures.closeQuietly(writer);
    }

    private static CacheLoaderException loaderFailure(Exception e) {
        return e instanceof CacheLoaderException typed ? typed : new CacheLoaderException(e);
    }

    private static CacheWriterException writerFailure(Exception e) {
        return e instanceof CacheWriterException typed ? typed : new CacheWriterException(e);
    }
}
