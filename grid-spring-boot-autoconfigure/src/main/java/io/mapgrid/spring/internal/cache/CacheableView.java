package io.mapgrid.spring.internal.cache;

import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.Cache;

/**
 * A cache as one call of a {@code @Cacheable} method sees it. Its puts follow a miss, so nothing is lost or left stale if one
 * is refused. And it says at once that it has missed, where it can, so that Spring calls the method as for a local cache.
 */
public final class CacheableView implements Cache {

    /** After a miss that a future reports, Spring casts the method's result to one of these. */
    private static final Set<String> MAY_MISS_LATE =
            Set.of(CompletableFuture.class.getName(), "reactor.core.publisher.Mono", "reactor.core.publisher.Flux");

    private final GridCache cache;
    private final Class<?> returnType;

    public CacheableView(GridCache cache, Class<?> returnType) {
        this.cache = cache;
        this.returnType = returnType;
    }

    @Override
    public @Nullable CompletableFuture<?> retrieve(Object key) {
        if (!Threads.mayBlock() && MAY_MISS_LATE.contains(returnType.getName())) {
            return cache.retrieve(key);
        }
        ValueWrapper found = cache.get(key);
        return found != null ? CompletableFuture.completedFuture(found) : null;
    }

    @Override
    public void put(Object key, @Nullable Object value) {
        cache.putResult(key, value);
    }

    @Override
    public String getName() {
        return cache.getName();
    }

    @Override
    public Object getNativeCache() {
        return cache.getNativeCache();
    }

    @Override
    public @Nullable ValueWrapper get(Object key) {
        return cache.get(key);
    }

    @Override
    public <T> @Nullable T get(Object key, @Nullable Class<T> type) {
        return cache.get(key, type);
    }

    @Override
    public <T> @Nullable T get(Object key, Callable<T> loader) {
        return cache.get(key, loader);
    }

    @Override
    public <T> CompletableFuture<T> retrieve(Object key, Supplier<CompletableFuture<T>> loader) {
        return cache.retrieve(key, loader);
    }

    @Override
    public @Nullable ValueWrapper putIfAbsent(Object key, @Nullable Object value) {
        return cache.putIfAbsent(key, value);
    }

    @Override
    public void evict(Object key) {
        cache.evict(key);
    }

    @Override
    public boolean evictIfPresent(Object key) {
        return cache.evictIfPresent(key);
    }

    @Override
    public void clear() {
        cache.clear();
    }
}
