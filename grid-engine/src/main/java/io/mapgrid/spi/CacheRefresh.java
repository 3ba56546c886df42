package io.mapgrid.spi;

import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * One caller's right to refresh an entry, from {@link CacheMap#claimRefresh}. Call one of the methods. If neither is
 * called, another caller gets the right when this member leaves, or after {@code grid.limits.call-timeout}.
 *
 * @param <V> the type of the values
 */
public interface CacheRefresh<V> {

    /**
     * Replaces the value, and completes with whether it did. It does not if the entry has been written, has been evicted
     * or has expired since the claim, or is locked. The value is encoded on this thread.
     *
     * @param timeToLive null for the map's; zero is for ever
     * @throws IllegalArgumentException if the duration is negative
     */
    CompletableFuture<Boolean> complete(V value, @Nullable Duration timeToLive);

    /** Leaves the old value, and has all callers pause before the next try. The future never fails. */
    CompletableFuture<Void> fail();
}
