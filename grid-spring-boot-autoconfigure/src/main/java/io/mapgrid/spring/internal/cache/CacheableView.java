package io.mapgrid.spring.internal.cache;

import io.mapgrid.spi.CacheMap.Hit;
import io.mapgrid.spi.CacheRefresh;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.Cache;

/**
 * A cache as one call of a {@code @Cacheable} method sees it. Its puts follow a miss, so nothing is lost or left stale if one
 * is refused. And it says at once that it has missed, where it can, so that Spring calls the method as for a local cache.
 *
 * <p>To the one call that is to refresh an entry it reports a miss, and it takes the put that follows for the refresh.
 */
public final class CacheableView implements Cache {

    /** After a miss that a future reports, Spring casts the method's result to one of these. */
    private static final Set<String> MAY_MISS_LATE =
            Set.of(CompletableFuture.class.getName(), "reactor.core.publisher.Mono", "reactor.core.publisher.Flux");

    private final MapCache cache;
    private final Class<?> returnType;
    private volatile @Nullable CacheRefresh<Object> refresh;
    private volatile boolean hasResult;

    public CacheableView(MapCache cache, Class<?> returnType) {
        this.cache = cache;
        this.returnType = returnType;
    }

    @Override
    public @Nullable CompletableFuture<?> retrieve(Object key) {
        if (!Threads.mayBlock() && MAY_MISS_LATE.contains(returnType.getName())) {
            CompletableFuture<Boolean> end = RefreshAdvisor.endOfCall();
            return cache.lookUpAsync(key)
                    .thenCompose(found -> found == null || !found.mayNeedRefresh()
                            ? CompletableFuture.<@Nullable ValueWrapper>completedFuture(cache.answer(found))
                            : cache.refreshes()
                                    .claim(key)
                                    .<@Nullable ValueWrapper>thenApply(claimed -> answer(found, claimed, end)));
        }
        ValueWrapper found = get(key);
        return found != null ? CompletableFuture.completedFuture(found) : null;
    }

    @Override
    public void put(Object key, @Nullable Object value) {
        CacheRefresh<Object> claimed = refresh;
        hasResult = true;
        if (claimed == null) {
            cache.putResult(key, value);
        } else {
            cache.putRefreshed(claimed, key, value);
        }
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
        Hit<Object> found = cache.read(key);
        return found == null || !found.mayNeedRefresh()
                ? cache.answer(found)
                : answer(found, cache.refreshes().claimAsync(key).join(), RefreshAdvisor.endOfCall());
    }

    private @Nullable ValueWrapper answer(
            Hit<Object> due, @Nullable CacheRefresh<Object> claimed, CompletableFuture<Boolean> end) {
        if (claimed == null) {
            return cache.answer(due);
        }
        refresh = claimed;
        end.whenComplete((ended, failure) -> {
            if (!hasResult && failure != null) {
                cache.refreshes().failed(claimed, failure);
            } else if (!hasResult) {
                // Its caller has cancelled, "unless" has vetoed the result, or the put waits for a commit and still
                // counts.
                claimed.fail();
            }
        });
        return cache.answer(null);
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
