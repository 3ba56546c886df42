package io.mapgrid.spring.internal.cache;

import io.mapgrid.GridException;
import io.mapgrid.spi.CacheMap.Hit;
import io.mapgrid.spring.internal.cache.Claims.Claim;
import io.mapgrid.spring.internal.support.Futures;
import java.util.HashSet;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.Cache;
import org.springframework.util.function.SingletonSupplier;

/**
 * Runs a method for a key that is missing, once in the cluster, and writes its result.
 *
 * <p>The method runs on its caller's thread where that can be: there it has the caller's transaction, user and other thread
 * locals. So a caller that wants a future still waits for the lookup and the claim, unless its thread must not block. It
 * never waits for another caller's load.
 */
final class Loads {

    /** What a load needs of its cache. A value is as it is stored, and null is a miss. */
    interface Source {

        @Nullable
        Hit<Object> read(Object key);

        CompletableFuture<@Nullable Hit<Object>> readAsync(Object key);

        /** Counts a hit, and gives the caller's form of the value. */
        @Nullable
        Object hit(Hit<Object> found);

        Object toStored(@Nullable Object value);

        /** Returns if the caller should have the result all the same, and else throws. */
        void writeFailed(RuntimeException failure, Object key, @Nullable Object value);
    }

    /** The loads that a thread is in, so that a loader that asks for its own key does not wait for itself. */
    private static final ThreadLocal<Set<Load>> LOADING = ThreadLocal.withInitial(HashSet::new);

    private record Load(Loads cache, Object key) {}

    private final String name;
    private final Source cache;
    private final SingletonSupplier<CacheEntries> entries;
    private final SingletonSupplier<Claims> claims;
    private final Refreshes refreshes;
    private final CacheCounters counters;

    Loads(
            String name,
            Source cache,
            SingletonSupplier<CacheEntries> entries,
            SingletonSupplier<Claims> claims,
            Refreshes refreshes,
            CacheCounters counters) {
        this.refreshes = refreshes;
        this.name = name;
        this.cache = cache;
        this.entries = entries;
        this.claims = claims;
        this.counters = counters;
    }

    @SuppressWarnings("unchecked")
    <T> @Nullable T get(Object key, Callable<T> loader) {
        Hit<Object> found = cache.read(key);
        if (found != null && found.mayNeedRefresh()) {
            return refreshes.get(key, found, loader);
        }
        if (found == null && LOADING.get().contains(new Load(this, key))) {
            return call(key, loader);
        }
        if (found == null && entries.obtain().holdsLock(key)) {
            // Whoever has the claim may be waiting for this lock, which keeps evictions off as a claim would.
            return load(key, loader, () -> true);
        }
        while (found == null) {
            Claim claim = awaitTurn(key);
            try {
                found = cache.read(key);
                if (found == null && claim != null) {
                    return load(key, loader, () -> Futures.join(claim.mayWrite()));
                }
            } finally {
                if (claim != null) {
                    claim.releaseHere();
                }
            }
        }
        return (T) cache.hit(found);
    }

    private @Nullable Claim awaitTurn(Object key) {
        CompletableFuture<@Nullable Claim> turn = claims.obtain().claim(key, () -> {});
        try {
            return turn.get();
        } catch (InterruptedException e) {
            turn.thenAccept(claim -> {
                if (claim != null) {
                    claim.release();
                }
            });
            Thread.currentThread().interrupt();
            throw new GridException("Interrupted while waiting for a load in cache '" + name + "'", e);
        } catch (ExecutionException e) {
            throw e.getCause() instanceof RuntimeException cause
                    ? cause
                    : new GridException("Cache '" + name + "' failed", e);
        }
    }

    private <T> @Nullable T load(Object key, Callable<T> loader, BooleanSupplier mayWrite) {
        counters.misses.increment();
        Load load = new Load(this, key);
        LOADING.get().add(load);
        try {
            T value = call(key, loader);
            fill(key, value, mayWrite);
            return value;
        } finally {
            if (LOADING.get().remove(load) && LOADING.get().isEmpty()) {
                LOADING.remove();
            }
        }
    }

    private static <T> @Nullable T call(Object key, Callable<T> loader) {
        try {
            return loader.call();
        } catch (Exception e) {
            throw new Cache.ValueRetrievalException(key, loader, e);
        }
    }

    /** Encodes on this thread, where the value's session is. */
    private void fill(Object key, @Nullable Object value, BooleanSupplier mayWrite) {
        try {
            Object stored = cache.toStored(value);
            if (mayWrite.getAsBoolean()) {
                entries.obtain().fill(key, stored);
                counters.puts.increment();
            }
        } catch (RuntimeException e) {
            cache.writeFailed(e, key, value);
        }
    }

    <T> CompletableFuture<T> retrieve(Object key, Supplier<CompletableFuture<T>> loader) {
        CompletableFuture<Boolean> cancelled = new CompletableFuture<>();
        // A copy, so that a caller who cancels does not keep the claim from being released.
        CompletableFuture<T> result = retrieve(key, loader, cancelled).copy();
        result.whenComplete((value, failure) -> cancelled.complete(failure instanceof CancellationException));
        return result;
    }

    private <T> CompletableFuture<T> retrieve(
            Object key, Supplier<CompletableFuture<T>> loader, CompletableFuture<Boolean> cancelled) {
        return lookUp(key).thenCompose(found -> {
            if (found != null) {
                return found.mayNeedRefresh() ? refreshes.retrieve(key, found, loader) : hit(found);
            }
            if (Threads.mayBlock() && entries.obtain().holdsLock(key)) {
                return loadLocked(key, loader);
            }
            return turn(key)
                    .thenCompose(claim -> claim != null
                            ? loadClaimed(key, loader, claim, cancelled)
                            : retrieve(key, loader, cancelled));
        });
    }

    /** Only this thread can write the key, and it may wait for the result. So one that comes later is not kept. */
    private <T> CompletableFuture<T> loadLocked(Object key, Supplier<CompletableFuture<T>> loader) {
        counters.misses.increment();
        CompletableFuture<T> result = loader.get();
        if (!result.isDone()) {
            return result;
        }
        return result.thenApply(value -> {
            fill(key, value, () -> true);
            return value;
        });
    }

    /** Is complete on return, unless this thread must not block. */
    CompletableFuture<@Nullable Hit<Object>> lookUp(Object key) {
        return Threads.mayBlock()
                ? Futures.<@Nullable Hit<Object>>started(() -> CompletableFuture.completedFuture(cache.read(key)))
                : CallerContext.resume(cache.readAsync(key));
    }

    private CompletableFuture<@Nullable Claim> turn(Object key) {
        CompletableFuture<Boolean> answered = new CompletableFuture<>();
        CompletableFuture<@Nullable Claim> turn = claims.obtain().claim(key, () -> answered.complete(true));
        if (Threads.mayBlock()) {
            turn.whenComplete((claim, failure) -> answered.complete(true));
            answered.join();
        }
        return CallerContext.resume(turn);
    }

    private <T> CompletableFuture<T> loadClaimed(
            Object key, Supplier<CompletableFuture<T>> loader, Claim claim, CompletableFuture<Boolean> cancelled) {
        cancelled.thenAccept(gaveUp -> {
            if (gaveUp) {
                claim.cancelled();
            }
        });
        CompletableFuture<T> loaded = lookUp(key).thenCompose(found -> {
            if (found != null) {
                return hit(found);
            }
            counters.misses.increment();
            CompletableFuture<T> result = loader.get();
            if (result.isDone() && Threads.mayBlock()) {
                return result.thenApply(value -> {
                    fill(key, value, () -> Futures.join(claim.mayWrite()));
                    return value;
                });
            }
            return result.thenCompose(value -> fillAsync(key, value, claim).thenApply(done -> value));
        });
        if (loaded.isDone() && Threads.mayBlock()) {
            claim.releaseHere();
            return loaded;
        }
        return CallerContext.resume(loaded.handle((value, failure) -> claim)
                .thenCompose(Claim::release)
                .thenCompose(released -> loaded));
    }

    private CompletableFuture<?> fillAsync(Object key, @Nullable Object value, Claim claim) {
        return Futures.started(() -> {
                    Object stored = cache.toStored(value);
                    return claim.mayWrite()
                            .thenCompose(may -> may
                                    ? entries.obtain().fillAsync(key, stored).thenRun(counters.puts::increment)
                                    : CompletableFuture.allOf());
                })
                .exceptionallyCompose(failure -> {
                    if (Futures.cause(failure) instanceof RuntimeException cause) {
                        cache.writeFailed(cause, key, value);
                        return CompletableFuture.allOf();
                    }
                    return CompletableFuture.failedFuture(failure);
                });
    }

    @SuppressWarnings("unchecked")
    private <T> CompletableFuture<T> hit(Hit<Object> found) {
        return CompletableFuture.completedFuture((T) cache.hit(found));
    }
}
