package io.mapgrid.internal.spi;

import io.mapgrid.EntryProcessor;
import io.mapgrid.GridMap;
import io.mapgrid.internal.proxy.AsyncMap;
import io.mapgrid.internal.proxy.CacheCalls;
import io.mapgrid.internal.refresh.CacheRefreshes;
import io.mapgrid.internal.shard.Lifetime;
import io.mapgrid.spi.CacheMap;
import io.mapgrid.spi.CacheRefresh;
import java.time.Duration;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** A map's non-blocking calls as a {@link CacheMap}. */
final class CacheMapAdapter<K, V> implements CacheMap<K, V> {

    private final GridMap<K, V> map;
    private final AsyncMap<K, V> calls;
    private final CacheCalls<K, V> cacheCalls;
    private final Supplier<CacheRefreshes> openRefreshes;
    private volatile @Nullable CacheRefreshes refreshes;

    CacheMapAdapter(
            GridMap<K, V> map,
            AsyncMap<K, V> calls,
            CacheCalls<K, V> cacheCalls,
            Supplier<CacheRefreshes> openRefreshes) {
        this.cacheCalls = cacheCalls;
        this.openRefreshes = openRefreshes;
        this.map = map;
        this.calls = calls;
    }

    @Override
    public GridMap<K, V> map() {
        return map;
    }

    @Override
    public CompletableFuture<@Nullable V> get(K key) {
        return calls.get(key);
    }

    @Override
    public CompletableFuture<Void> set(K key, V value) {
        return calls.set(key, value, Lifetime.UNCHANGED);
    }

    @Override
    public CompletableFuture<Void> set(K key, V value, Duration timeToLive, Duration maxIdle) {
        return calls.set(key, value, lifetime(timeToLive, maxIdle));
    }

    @Override
    public CompletableFuture<@Nullable V> putIfAbsent(K key, V value) {
        return calls.putIfAbsent(key, value, Lifetime.UNCHANGED);
    }

    @Override
    public CompletableFuture<@Nullable V> putIfAbsent(K key, V value, Duration timeToLive, Duration maxIdle) {
        return calls.putIfAbsent(key, value, lifetime(timeToLive, maxIdle));
    }

    @Override
    public CompletableFuture<Boolean> evict(K key) {
        return calls.evict(key);
    }

    @Override
    public <R> CompletableFuture<@Nullable R> process(K key, EntryProcessor<K, V, R> processor) {
        return calls.process(key, processor);
    }

    @Override
    public CompletableFuture<Optional<Duration>> timeUntilExpiry(K key) {
        return calls.timeLeft(key)
                .thenApply(millis -> millis == AsyncMap.NO_EXPIRY
                        ? Optional.empty()
                        : Optional.of(millis == AsyncMap.NO_ENTRY ? Duration.ZERO : Duration.ofMillis(millis)));
    }

    @Override
    public boolean isLockedByCurrentThread(K key) {
        return calls.holdsLock(key);
    }

    @Override
    public @Nullable Hit<V> lookUp(K key) {
        return cacheCalls.lookUp(key);
    }

    @Override
    public CompletableFuture<@Nullable Hit<V>> lookUpAsync(K key) {
        return cacheCalls.lookUpAsync(key);
    }

    @Override
    public CompletableFuture<@Nullable CacheRefresh<V>> claimRefresh(K key) {
        CacheRefreshes opened = refreshes;
        if (opened == null) {
            opened = openRefreshes.get();
            refreshes = opened;
        }
        return opened.claim(key)
                .<@Nullable CacheRefresh<V>>thenApply(claimed -> claimed == null ? null : new Refresh<V>(claimed));
    }

    @Override
    public CompletableFuture<Void> set(K key, V value, @Nullable Duration timeToLive) {
        return calls.set(key, value, lifetime(timeToLive));
    }

    @Override
    public CompletableFuture<@Nullable V> putIfAbsent(K key, V value, @Nullable Duration timeToLive) {
        return calls.putIfAbsent(key, value, lifetime(timeToLive));
    }

    @Override
    public long evictIf(Predicate<? super K> test) {
        return cacheCalls.evictIf(Objects.requireNonNull(test, "test"));
    }

    private record Refresh<V>(CacheRefreshes.Claimed claimed) implements CacheRefresh<V> {

        @Override
        public CompletableFuture<Boolean> complete(V value, @Nullable Duration timeToLive) {
            return claimed.complete(value, lifetime(timeToLive));
        }

        @Override
        public CompletableFuture<Void> fail() {
            return claimed.fail();
        }
    }

    private static Lifetime lifetime(@Nullable Duration timeToLive) {
        return new Lifetime(timeToLive == null ? Lifetime.DEFAULT : millis("timeToLive", timeToLive), Lifetime.DEFAULT);
    }

    private static Lifetime lifetime(Duration timeToLive, Duration maxIdle) {
        return new Lifetime(millis("timeToLive", timeToLive), millis("maxIdle", maxIdle));
    }

    private static long millis(String name, Duration duration) {
        if (duration.isNegative()) {
            throw new IllegalArgumentException(name + " cannot be negative, but is " + duration);
        }
        // Less than a millisecond is one, not for ever.
        return duration.isZero()
                ? 0
                : Lifetime.millis(Math.max(1, TimeUnit.MILLISECONDS.convert(duration)), TimeUnit.MILLISECONDS);
    }
}
