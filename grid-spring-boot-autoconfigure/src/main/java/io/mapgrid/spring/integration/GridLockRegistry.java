package io.mapgrid.spring.integration;

import io.mapgrid.Grid;
import io.mapgrid.GridLock;
import java.time.Duration;
import java.util.Objects;
import java.util.UUID;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.Condition;
import org.springframework.integration.support.locks.DistributedLock;
import org.springframework.integration.support.locks.LockRegistry;

/** A key's lock is the grid's lock of that name. The registry keeps nothing, so it has nothing to expire or renew. */
final class GridLockRegistry implements LockRegistry<DistributedLock> {

    private record Adapter(GridLock target) implements DistributedLock {

        @Override
        public void lock() {
            target.lock();
        }

        @Override
        public void lock(Duration ttl) {
            target.lock(TimeUnit.NANOSECONDS.convert(ttl), TimeUnit.NANOSECONDS);
        }

        @Override
        public void lockInterruptibly() throws InterruptedException {
            target.lockInterruptibly();
        }

        @Override
        public boolean tryLock() {
            return target.tryLock();
        }

        @Override
        public boolean tryLock(long time, TimeUnit unit) throws InterruptedException {
            return target.tryLock(time, unit);
        }

        @Override
        public boolean tryLock(Duration waitTime, Duration ttl) throws InterruptedException {
            TimeUnit unit = TimeUnit.NANOSECONDS;
            return target.tryLock(unit.convert(waitTime), unit, unit.convert(ttl), unit);
        }

        @Override
        public void unlock() {
            target.unlock();
        }

        @Override
        public Condition newCondition() {
            return target.newCondition();
        }
    }

    private final Grid grid;

    GridLockRegistry(Grid grid) {
        this.grid = grid;
    }

    @Override
    public DistributedLock obtain(Object key) {
        return new Adapter(grid.getLock(nameOf(Objects.requireNonNull(key, "key"))));
    }

    /** The text of any other type may differ between equal keys, and then two threads would hold the key's lock. */
    private static String nameOf(Object key) {
        if (key instanceof String || key instanceof UUID || key instanceof Long || key instanceof Integer) {
            return key.toString();
        }
        throw new IllegalArgumentException("A lock's key must be a String, a UUID, a Long or an Integer, but is a "
                + key.getClass().getName());
    }
}
