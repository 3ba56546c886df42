package io.mapgrid.spring.internal.member;

import io.mapgrid.GridClosedException;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;

/**
 * Keeps the engine's threads from creating beans while the context's own thread is doing so.
 *
 * <p>A member serves the others as soon as it has joined, so a call may need a store long before the context is ready.
 * That call waits. But the starting thread may itself be waiting for the call, from a {@code @PostConstruct} method, here
 * or through another member. So a call goes ahead once that thread stands still, which Spring's lenient singleton
 * locking allows.
 */
final class BeanCreationBarrier {

    private static final long LOOK_EVERY_MILLIS = 20;
    private static final int LOOKS_TO_STAND_STILL = 10;

    private final Thread starter = Thread.currentThread();
    private final CountDownLatch over = new CountDownLatch(1);

    void end() {
        over.countDown();
    }

    /** Returns when the calling thread may create beans. */
    void awaitTurn() {
        int still = 0;
        try {
            while (!Thread.currentThread().equals(starter)
                    && still < LOOKS_TO_STAND_STILL
                    && !over.await(LOOK_EVERY_MILLIS, TimeUnit.MILLISECONDS)) {
                still = starter.getState() == Thread.State.RUNNABLE ? 0 : still + 1;
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new GridClosedException("Interrupted while waiting for the application to start", e);
        }
    }
}
