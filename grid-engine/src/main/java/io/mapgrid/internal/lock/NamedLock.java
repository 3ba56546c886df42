package io.mapgrid.internal.lock;

import io.mapgrid.GridException;
import io.mapgrid.GridLock;
import io.mapgrid.LockLostException;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.Text;
import io.mapgrid.internal.lock.Holds.Hold;
import io.mapgrid.internal.partition.Call;
import java.time.Duration;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.Condition;

/** A named lock on the caller's side. It has no state of its own, so all objects of one name are alike. */
final class NamedLock implements GridLock {

    private static final long NO_LEASE = 0;

    /** As good as for ever, with room to add a clock's reading. */
    private static final long LONGEST = Duration.ofDays(100 * 366).toMillis();

    private final String name;
    private final Bytes key;
    private final LockCalls calls;
    private final Holds holds;

    NamedLock(String name, Bytes key, LockCalls calls, Holds holds) {
        this.name = name;
        this.key = key;
        this.calls = calls;
        this.holds = holds;
    }

    @Override
    public String getName() {
        return name;
    }

    @Override
    public void lock() {
        acquire(Call.FOR_EVER, NO_LEASE, false);
    }

    @Override
    public void lock(long leaseTime, TimeUnit leaseUnit) {
        acquire(Call.FOR_EVER, lease(leaseTime, leaseUnit), false);
    }

    @Override
    public void lockInterruptibly() throws InterruptedException {
        acquireInterruptibly(Call.FOR_EVER, NO_LEASE);
    }

    @Override
    public boolean tryLock() {
        return acquire(0, NO_LEASE, false);
    }

    @Override
    public boolean tryLock(long time, TimeUnit unit) throws InterruptedException {
        return acquireInterruptibly(millis(time, unit), NO_LEASE);
    }

    @Override
    public boolean tryLock(long time, TimeUnit unit, long leaseTime, TimeUnit leaseUnit) throws InterruptedException {
        return acquireInterruptibly(millis(time, unit), lease(leaseTime, leaseUnit));
    }

    private boolean acquireInterruptibly(long patience, long lease) throws InterruptedException {
        if (!Thread.currentThread().isInterrupted() && acquire(patience, lease, true)) {
            return true;
        }
        if (Thread.interrupted()) {
            throw new InterruptedException("Interrupted while waiting for " + this);
        }
        return false;
    }

    private boolean acquire(long patience, long lease, boolean interruptible) {
        Hold hold = holds.get(name);
        if (hold != null && !holds.hasExpired(hold)) {
            reenter(hold, lease);
            return true;
        }
        long holder = holds.newHolder();
        long token = calls.acquire(key, holder, lease, patience, interruptible);
        if (token != LockCalls.TAKEN) {
            holds.put(name, new Hold(holder, token, 1, holds.endOf(lease)));
        }
        return token != LockCalls.TAKEN;
    }

    private void reenter(Hold hold, long lease) {
        if (lease == NO_LEASE) {
            if (calls.isHeldBy(key, hold.holder())) {
                holds.put(name, hold.entered(1));
                return;
            }
            holds.remove(name);
        } else {
            long token = calls.renew(key, hold.holder(), lease);
            if (token == hold.token()) {
                holds.put(name, new Hold(hold.holder(), token, hold.entries() + 1, holds.endOf(lease)));
                return;
            }
            holds.remove(name);
            if (token != LockCalls.TAKEN) {
                calls.release(key, hold.holder());
            }
        }
        throw lost();
    }

    @Override
    public void unlock() {
        Hold hold = ownHold();
        holds.put(name, hold.entered(-1));
        if (hold.entries() == 1 ? !calls.release(key, hold.holder()) : holds.hasExpired(hold)) {
            throw lost();
        }
    }

    @Override
    public long getFencingToken() {
        return ownHold().token();
    }

    @Override
    public boolean isHeldByCurrentThread() {
        Hold hold = holds.get(name);
        try {
            return hold != null && !holds.hasExpired(hold) && calls.isHeldBy(key, hold.holder());
        } catch (GridException unsure) {
            return false;
        }
    }

    @Override
    public boolean isLocked() {
        return calls.isLocked(key);
    }

    @Override
    public Condition newCondition() {
        throw new UnsupportedOperationException("A GridLock has no conditions");
    }

    private Hold ownHold() {
        Hold hold = holds.get(name);
        if (hold == null) {
            throw new IllegalMonitorStateException("This thread does not hold " + this);
        }
        return hold;
    }

    private LockLostException lost() {
        return new LockLostException("This thread has lost " + this
                + ", and another may have held it: its lease ended, or this member was out of the cluster for a while");
    }

    private static long lease(long time, TimeUnit unit) {
        if (time <= 0) {
            throw new IllegalArgumentException("A lock's lease must be positive, but is " + time + " " + unit);
        }
        return millis(time, unit);
    }

    private static long millis(long time, TimeUnit unit) {
        return time <= 0 ? 0 : Math.max(1, Math.min(LONGEST, unit.toMillis(time)));
    }

    @Override
    public String toString() {
        return "lock '" + Text.printable(name) + "'";
    }
}
