package io.mapgrid.reactive;

import io.mapgrid.internal.proxy.AsyncLocks;
import reactor.core.publisher.Mono;

/**
 * A key's lock that has been granted. It belongs to this object and to no thread. It ends at {@link #unlock()}, at the end
 * of its lease, or when its member leaves the cluster.
 */
public final class ReactiveKeyLock {

    private final AsyncLocks.Acquisition acquisition;
    private final long token;

    ReactiveKeyLock(AsyncLocks.Acquisition acquisition, long token) {
        this.acquisition = acquisition;
        this.token = token;
    }

    /** A number that is higher for each later holder of the key's lock. */
    public long getFencingToken() {
        return token;
    }

    /**
     * Lets the work act as the lock's holder. The writes of a {@link ReactiveGridMap} that are part of it do not wait for
     * this lock, and signal {@link io.mapgrid.LockLostException} once it has ended.
     */
    public <T> Mono<T> asHolder(Mono<T> work) {
        return work.contextWrite(
                context -> HeldLocks.in(context).and(acquisition).addTo(context));
    }

    /** Releases the lock. Signals {@link IllegalMonitorStateException} if it had ended before. */
    public Mono<Void> unlock() {
        return Mono.fromFuture(acquisition::unlock, true);
    }
}
