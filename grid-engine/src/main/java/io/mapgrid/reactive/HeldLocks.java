package io.mapgrid.reactive;

import io.mapgrid.internal.proxy.AsyncLocks;
import java.util.List;
import java.util.function.Supplier;
import java.util.stream.Stream;
import reactor.util.context.Context;
import reactor.util.context.ContextView;

/** The locks that a subscriber holds. They travel in its context, as a thread's locks go with the thread. */
record HeldLocks(List<AsyncLocks.Acquisition> locks) {

    private static final HeldLocks NONE = new HeldLocks(List.of());

    static HeldLocks in(ContextView context) {
        return context.hasKey(HeldLocks.class) ? context.get(HeldLocks.class) : NONE;
    }

    Context addTo(Context context) {
        return context.put(HeldLocks.class, this);
    }

    HeldLocks and(AsyncLocks.Acquisition lock) {
        return new HeldLocks(Stream.concat(locks.stream(), Stream.of(lock)).toList());
    }

    boolean include(AsyncLocks ofMap, Object key) {
        return locks.stream().anyMatch(lock -> lock.isOf(ofMap, key));
    }

    /** Starts a call as the holder of them all. */
    <T> T start(Supplier<T> call) {
        Supplier<T> outer = call;
        for (AsyncLocks.Acquisition lock : locks) {
            Supplier<T> inner = outer;
            outer = () -> lock.asHolder(inner);
        }
        return outer.get();
    }
}
