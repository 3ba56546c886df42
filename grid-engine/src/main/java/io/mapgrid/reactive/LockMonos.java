package io.mapgrid.reactive;

import io.mapgrid.internal.partition.Call;
import io.mapgrid.internal.proxy.AsyncLocks;
import java.util.concurrent.atomic.AtomicBoolean;
import reactor.core.publisher.Mono;

/** Joins the request for a lock to a subscription, so that a subscriber that cancels leaves no lock behind. */
final class LockMonos {

    private LockMonos() {}

    static Mono<ReactiveKeyLock> acquire(AsyncLocks locks, Object key, long patience, long lease) {
        return Mono.deferContextual(context -> {
            if (HeldLocks.in(context).include(locks, key)) {
                throw new IllegalStateException("This subscriber holds the key's lock already, and would wait for"
                        + " itself. Only withLock can be nested");
            }
            AsyncLocks.Acquisition acquisition = locks.acquire(key, patience, lease);
            // A subscriber may also cancel because it has the lock, which is then its own to release.
            AtomicBoolean settled = new AtomicBoolean();
            return granted(acquisition)
                    .filter(lock -> settled.compareAndSet(false, true))
                    .doOnCancel(() -> {
                        if (settled.compareAndSet(false, true)) {
                            acquisition.release();
                        }
                    });
        });
    }

    static <T> Mono<T> around(AsyncLocks locks, Object key, Mono<T> work) {
        return Mono.deferContextual(context -> HeldLocks.in(context).include(locks, key)
                ? work
                : Mono.usingWhen(
                        Mono.fromSupplier(() -> locks.acquire(key, Call.FOR_EVER, 0)),
                        acquisition -> granted(acquisition).flatMap(lock -> thenUnlock(lock, work)),
                        acquisition ->
                                Mono.fromFuture(acquisition::release, true).onErrorComplete()));
    }

    /** The result counts only if the lock was held to the end. */
    private static <T> Mono<T> thenUnlock(ReactiveKeyLock lock, Mono<T> work) {
        return lock.asHolder(work)
                .singleOptional()
                .flatMap(result -> lock.unlock().then(Mono.justOrEmpty(result)));
    }

    private static Mono<ReactiveKeyLock> granted(AsyncLocks.Acquisition acquisition) {
        return Mono.<Long>fromFuture(acquisition.token(), true).map(token -> new ReactiveKeyLock(acquisition, token));
    }
}
