package io.mapgrid.testing;

import io.mapgrid.internal.cluster.Clock;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BooleanSupplier;

/** A member's clock that a test can move forward, and that stops every thread that reads it while the member is paused. */
final class TestClock implements Clock {

    private final Clock system = Clock.system();
    private final AtomicLong advanced;
    private final long origin = ThreadLocalRandom.current().nextLong(1_000_000_000L);
    private final AtomicLong setBack = new AtomicLong();
    private volatile boolean paused;
    private volatile BooleanSupplier outOfMemory = () -> false;

    TestClock(AtomicLong advanced) {
        this.advanced = advanced;
    }

    @Override
    public long now() {
        awaitRunning();
        if (outOfMemory.getAsBoolean()) {
            throw new OutOfMemoryError(TestCluster.INJECTED);
        }
        return system.now() + origin + advanced.get();
    }

    @Override
    public long wallTime() {
        return system.wallTime() + advanced.get() - setBack.get();
    }

    void setWallTimeBack(long millis) {
        setBack.addAndGet(millis);
    }

    @Override
    public long toWallTime(long time) {
        return system.toWallTime(time - origin);
    }

    synchronized void setPaused(boolean paused) {
        this.paused = paused;
        notifyAll();
    }

    boolean isPaused() {
        return paused;
    }

    void awaitRunning() {
        if (!paused) {
            return;
        }
        boolean interrupted = false;
        synchronized (this) {
            while (paused) {
                try {
                    wait();
                } catch (InterruptedException e) {
                    interrupted = true;
                }
            }
        }
        if (interrupted) {
            Thread.currentThread().interrupt();
        }
    }

    void failWhen(BooleanSupplier condition) {
        outOfMemory = condition;
    }
}
