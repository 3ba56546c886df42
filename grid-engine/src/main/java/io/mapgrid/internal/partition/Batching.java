package io.mapgrid.internal.partition;

import java.util.concurrent.atomic.AtomicInteger;

/**
 * Decides whether a new call's request may stay in its outbox, to share a system call with the next few. What is held
 * leaves when any message arrives, and at the latest on the next tick. That wait must be short and rare, so all of these
 * must hold:
 *
 * <ul>
 *   <li>This member makes enough calls for system calls to matter, and has more than two in flight for each core.
 *   <li>Requests have left and nothing has arrived since, so an answer is on its way.
 *   <li>Most calls in flight are not held, so a slow network is kept busy.
 * </ul>
 *
 * <p>Any thread may call it. A race only makes a request leave a little sooner or later.
 */
final class Batching {

    /** 5,000 calls a second. */
    private static final int BUSY_CALLS_A_TICK = 50;

    private final int fewestInFlight;
    private final AtomicInteger held = new AtomicInteger();
    private final AtomicInteger callsInThisTick = new AtomicInteger();
    private volatile boolean busy;
    private volatile boolean answerDue;

    Batching(int cores) {
        this.fewestInFlight = 2 * cores + 1;
    }

    /** After starting a call that waits for another member. If false, the caller flushes. */
    boolean holds(int inFlight) {
        callsInThisTick.incrementAndGet();
        if (inFlight >= fewestInFlight && busy && answerDue && 2 * held.incrementAndGet() < inFlight) {
            return true;
        }
        held.set(0);
        answerDue = true;
        return false;
    }

    /** Whether others are held, so that a call which has ended on this member may leave its messages to their flush. */
    boolean isHolding() {
        return held.get() > 0;
    }

    /** Before the flush that follows a message's arrival. */
    void arrived() {
        answerDue = held.getAndSet(0) > 0;
    }

    /** Before the flush that follows a tick. */
    void tick() {
        busy = callsInThisTick.getAndSet(0) >= BUSY_CALLS_A_TICK;
        arrived();
    }
}
