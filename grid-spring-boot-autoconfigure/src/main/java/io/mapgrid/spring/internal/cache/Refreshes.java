package io.mapgrid.spring.internal.cache;

import io.mapgrid.spi.CacheMap.Hit;
import io.mapgrid.spi.CacheRefresh;
import io.mapgrid.spring.internal.support.Futures;
import java.time.Duration;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.cache.Cache;
import org.springframework.cache.interceptor.CacheOperationInvoker.ThrowableWrapper;
import org.springframework.util.function.SingletonSupplier;

/**
 * Has one caller run its method again for an entry that is older than {@code refresh-after}. As in {@link Loads}, the method
 * runs on its caller's thread where that can be. A failure leaves the old value.
 */
final class Refreshes {

    private static final Logger log = LoggerFactory.getLogger(Refreshes.class);
    private static final long LOG_INTERVAL_NANOS = 60_000_000_000L;

    private final String name;
    private final Loads.Source cache;
    private final SingletonSupplier<CacheEntries> entries;
    private final CacheCounters counters;
    private final AtomicLong quietUntil = new AtomicLong(System.nanoTime());

    Refreshes(String name, Loads.Source cache, SingletonSupplier<CacheEntries> entries, CacheCounters counters) {
        this.name = name;
        this.cache = cache;
        this.entries = entries;
        this.counters = counters;
    }

    /** Completes with null unless this caller is to refresh the entry. The holder of the key's lock never is. */
    CompletableFuture<@Nullable CacheRefresh<Object>> claimAsync(Object key) {
        CacheEntries opened = entries.obtain();
        return opened.holdsLock(key) ? CompletableFuture.completedFuture(null) : opened.claimRefresh(key);
    }

    /** As {@link #claimAsync}. It is complete on return, unless this thread must not block. */
    CompletableFuture<@Nullable CacheRefresh<Object>> claim(Object key) {
        CompletableFuture<@Nullable CacheRefresh<Object>> claim = claimAsync(key);
        if (Threads.mayBlock()) {
            claim.join();
        }
        return CallerContext.resume(claim);
    }

    @SuppressWarnings("unchecked")
    <T> @Nullable T get(Object key, Hit<Object> old, Callable<T> loader) {
        CacheRefresh<Object> refresh = claimAsync(key).join();
        if (refresh == null) {
            return (T) cache.hit(old);
        }
        T value;
        try {
            value = loader.call();
        } catch (Exception | Error e) {
            failed(refresh, e).join();
            if (original(e) instanceof Error) {
                throw new Cache.ValueRetrievalException(key, loader, e);
            }
            if (original(e) instanceof InterruptedException) {
                Thread.currentThread().interrupt();
            }
            return (T) cache.hit(old);
        }
        counters.misses.increment();
        Futures.join(keepOrReport(refresh, key, value));
        return value;
    }

    @SuppressWarnings("unchecked")
    <T> CompletableFuture<T> retrieve(Object key, Hit<Object> old, Supplier<CompletableFuture<T>> loader) {
        return claim(key).thenCompose(refresh -> {
            if (refresh == null) {
                return CompletableFuture.completedFuture((T) cache.hit(old));
            }
            CompletableFuture<T> result = Futures.started(loader);
            boolean waits = result.isDone() && Threads.mayBlock();
            CompletableFuture<T> answer = result.handle((value, failure) -> {
                        if (failure != null) {
                            return failed(refresh, failure)
                                    .thenCompose(noted -> original(failure) instanceof Error
                                            ? result
                                            : CompletableFuture.completedFuture((T) cache.hit(old)));
                        }
                        counters.misses.increment();
                        return keepOrReport(refresh, key, value).thenApply(kept -> value);
                    })
                    .thenCompose(Function.identity());
            if (waits) {
                answer.handle((value, failure) -> true).join();
            }
            return CallerContext.resume(answer);
        });
    }

    /** As {@link #keep}, and a failure goes to the application's error handler. */
    CompletableFuture<Void> keepOrReport(CacheRefresh<Object> refresh, Object key, @Nullable Object value) {
        return keep(refresh, key, value).exceptionallyCompose(failure -> {
            if (Futures.cause(failure) instanceof RuntimeException cause) {
                cache.writeFailed(cause, key, value);
                return CompletableFuture.allOf();
            }
            return CompletableFuture.failedFuture(failure);
        });
    }

    /** Encodes on this thread, where the value's session is. */
    CompletableFuture<Void> keep(CacheRefresh<Object> refresh, Object key, @Nullable Object value) {
        return Futures.started(() -> {
                    Object stored = cache.toStored(value);
                    return refresh.complete(stored, entries.obtain().timeToLive(key, stored));
                })
                .thenAccept(replaced -> {
                    if (replaced) {
                        counters.puts.increment();
                        counters.refreshes.increment();
                    }
                })
                .exceptionallyCompose(failure ->
                        failed(refresh, failure).thenCompose(noted -> CompletableFuture.<Void>failedFuture(failure)));
    }

    /**
     * Ends a refresh that found nothing to cache. An eviction would also drop an entry that was put meanwhile, so the claimed
     * one is first made to expire, which fails if there is such an entry.
     */
    CompletableFuture<Boolean> drop(CacheRefresh<Object> refresh, Object key, Hit<Object> old) {
        return refresh.complete(old.value(), Duration.ofMillis(1))
                .thenCompose(
                        same -> same ? entries.obtain().evictAsync(key) : CompletableFuture.completedFuture(false));
    }

    /** The future never fails. */
    CompletableFuture<Void> failed(CacheRefresh<Object> refresh, Throwable failure) {
        counters.failedRefreshes.increment();
        long now = System.nanoTime();
        long until = quietUntil.get();
        if (now - until >= 0 && quietUntil.compareAndSet(until, now + LOG_INTERVAL_NANOS)) {
            log.warn(
                    "Could not refresh an entry of cache '{}'. It keeps its value until a later try",
                    name,
                    original(failure));
        }
        return refresh.fail();
    }

    private static Throwable original(Throwable failure) {
        Throwable cause = Futures.cause(failure);
        return cause instanceof ThrowableWrapper wrapper ? wrapper.getOriginal() : cause;
    }
}
