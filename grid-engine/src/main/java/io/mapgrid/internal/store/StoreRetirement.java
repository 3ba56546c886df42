package io.mapgrid.internal.store;

import io.mapgrid.internal.partition.Node;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.BooleanSupplier;
import java.util.function.Predicate;

/** Closes this member's store of a destroyed map, once the member holds no pending write of that map. Thread-safe. */
final class StoreRetirement {

    private static final long PAUSE = 200;

    private final LocalStore store;
    private final Node node;
    private final BooleanSupplier hasPendingWrites;
    private final Predicate<LocalStore> isShared;
    private final AtomicBoolean running = new AtomicBoolean();
    private volatile boolean due;
    private long tryAt;

    /** @param isShared whether another map uses the same object, which must then stay open */
    StoreRetirement(LocalStore store, Node node, BooleanSupplier hasPendingWrites, Predicate<LocalStore> isShared) {
        this.store = store;
        this.node = node;
        this.hasPendingWrites = hasPendingWrites;
        this.isShared = isShared;
    }

    void mapDestroyed() {
        due = store.needsClosing();
    }

    void mapUsed() {
        if (due) {
            due = false;
        }
    }

    /** On the control thread. */
    void tick() {
        if (due && node.clock().now() >= tryAt) {
            tryAt = node.clock().now() + PAUSE;
            node.workers().execute(running, this::attempt);
        }
    }

    /** Runs the user's code. */
    synchronized void attempt() {
        if (due && (isShared.test(store) || (!hasPendingWrites.getAsBoolean() && store.retire()))) {
            due = false;
        }
    }
}
