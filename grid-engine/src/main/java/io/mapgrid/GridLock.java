package io.mapgrid;

import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.Condition;
import java.util.concurrent.locks.Lock;

/**
 * A reentrant lock that one thread in the cluster holds at a time, also through network splits and pauses. Safe for use by
 * any number of threads. It is not fair, and has no conditions.
 *
 * <p>Locks are granted only among a majority of the last stable cluster. Exactly half will do if it has the oldest member.
 * Elsewhere the methods that acquire or release a lock throw {@link SplitBrainProtectionException}.
 *
 * <p>A thread loses the lock when its lease ends, or when its member leaves that majority. Nothing stops the thread then,
 * so pass {@link #getFencingToken()} to whatever the lock protects. A method that acquires the lock throws
 * {@link LockLostException} if the thread held it with lease to spare and has lost it. The thread then no longer holds it.
 *
 * <p>While the cluster replaces a member that has failed, any call may wait for longer than it was asked to.
 */
public interface GridLock extends Lock {

    /** The name, which means the same lock on every member. */
    String getName();

    /** Waits for the lock, without regard to interrupts. It is held until it is released or this member leaves. */
    @Override
    void lock();

    /**
     * As {@link #lock()}, but the lock is released when the lease ends. A thread that holds the lock enters it again, and
     * the lease starts anew. Entering again without a lease leaves the present one as it is.
     *
     * @throws IllegalArgumentException unless the lease is positive
     */
    void lock(long leaseTime, TimeUnit leaseUnit);

    /** As {@link #tryLock(long, TimeUnit)}, with a lease as in {@link #lock(long, TimeUnit)}. */
    boolean tryLock(long time, TimeUnit unit, long leaseTime, TimeUnit leaseUnit) throws InterruptedException;

    /**
     * Leaves the lock once, and releases it if this thread has now left as often as it entered. If the release fails with a
     * {@link GridException}, the member repeats it in the background.
     *
     * @throws LockLostException if this thread had lost the lock, so that another may have held it meanwhile
     * @throws IllegalMonitorStateException if this thread has not acquired the lock
     */
    @Override
    void unlock();

    /**
     * The number of this thread's hold, which is higher than that of every earlier hold of this lock. Entering again does
     * not change it. It asks no other member, and so does not show that the lock is still held.
     *
     * @throws IllegalMonitorStateException if this thread has not acquired the lock
     */
    long getFencingToken();

    /** Asks the cluster whether this thread still holds the lock. False too if this member cannot be sure. */
    boolean isHeldByCurrentThread();

    /** Asks the cluster whether any thread holds the lock. */
    boolean isLocked();

    /** Throws {@link UnsupportedOperationException}. */
    @Override
    Condition newCondition();
}
