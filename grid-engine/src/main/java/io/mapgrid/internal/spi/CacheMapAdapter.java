package io.mapgrid.internal.spi;

import io.mapgrid.EntryProcessor;
import io.mapgrid.GridMap;
import io.mapgrid.internal.proxy.AsyncMap;
import io.mapgrid.internal.shard.Lifetime;
import io.mapgrid.spi.CacheMap;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** A map's non-blocking calls as a {@link CacheMap}. */
final class CacheMapAdapter<K, V> implements CacheMap<K, V> {

    private final GridMap<K, V> map;
    private final AsyncMap<K, V> calls;

    CacheMapAdapter(GridMap<K, V> map, AsyncMap<K, V> calls) {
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
