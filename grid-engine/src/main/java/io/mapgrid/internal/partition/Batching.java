package io.mapgrid.internal.partition;

import java.util.concurrent.atomic.AtomicInteger;

/**
 * Decides whether a new call's request may stay in its outbox, to share a system call with the next few. That wait must be
 * short and rare, so this member must make enough calls for system calls to matter, and have more than two callers for each
 * core. One of these must hold too:
 *
 * <ul>
 *   <li>Callers have been woken and have yet to run. They are likely to call again, and the last of them sends what is held.
 *   <li>Requests have left and nothing has arrived since, so an answer is on its way and sends what is held. Most calls in
 *       flight are not held, so a slow network is kept busy.
 * </ul>
 *
 * <p>A message that asks this member for an answer ends the wait, and so does the next tick. Any thread may call it. A race
 * only makes a request leave a little sooner or later.
 */
final class Batching {

    /** 5,000 calls a second. */
    private static final int BUSY_CALLS_A_TICK = 50;

    /** A larger batch saves little more, and its first request would wait for too many callers. */
    private static final int MOST_HELD_FOR_WOKEN = 32;

    private final int fewestInFlight;
    private final AtomicInteger held = new AtomicInteger();
    private final AtomicInteger woken = new AtomicInteger();
    private final AtomicInteger callsInThisTick = new AtomicInteger();
    private volatile boolean busy;
    private volatile boolean answerDue;

    /** Whether, at some moment of this tick, every woken caller had resumed. A tick without such a moment ends the waiting. */
    private volatile boolean allResumed;

    private volatile boolean wokenIsStuck;

    Batching(int cores) {
        this.fewestInFlight = 2 * cores + 1;
    }

    /** After starting a call that waits for another member. If false, the caller flushes. */
    boolean holds(int inFlight) {
        callsInThisTick.incrementAndGet();
        if (isCrowded(inFlight)) {
            // Counted before the look at the woken callers, so that the last of them finds it.
            int count = held.incrementAndGet();
            if (waitsForWoken(count) || (inFlight >= fewestInFlight && waitsForAnswer(count, inFlight))) {
                return true;
            }
        }
        release();
        return false;
    }

    /** Whether others are held, so that a call which has ended on this member may leave its messages to their flush. */
    boolean isHolding() {
        return held.get() > 0;
    }

    /** A caller's thread is about to be woken with its result. {@link #resumed} must follow. */
    void woke() {
        woken.incrementAndGet();
    }

    /** On that thread. If true, it flushes. */
    boolean resumed(int inFlight) {
        if (woken.decrementAndGet() > 0) {
            return false;
        }
        allResumed = true;
        wokenIsStuck = false;
        int count = held.get();
        if (count == 0 || waitsForAnswer(count, inFlight)) {
            return false;
        }
        release();
        return true;
    }

    /** After a message that needs no answer has arrived: whether what is held stays so. If false, call {@link #arrived}. */
    boolean holdsOn(int inFlight) {
        if (!isCrowded(inFlight)) {
            return false;
        }
        answerDue = false;
        int count = held.get();
        return count > 0 && waitsForWoken(count);
    }

    /** Before the flush that follows a message's arrival. */
    void arrived() {
        answerDue = held.getAndSet(0) > 0;
    }

    /** Before the flush that follows a tick. */
    void tick() {
        busy = callsInThisTick.getAndSet(0) >= BUSY_CALLS_A_TICK;
        wokenIsStuck = woken.get() > 0 && !allResumed;
        allResumed = false;
        arrived();
    }

    private boolean isCrowded(int inFlight) {
        return busy && inFlight + woken.get() >= fewestInFlight;
    }

    private boolean waitsForWoken(int count) {
        return woken.get() > 0 && count < MOST_HELD_FOR_WOKEN && !wokenIsStuck;
    }

    private boolean waitsForAnswer(int count, int inFlight) {
        return answerDue && 2 * count < inFlight;
    }

    private void release() {
        held.set(0);
        answerDue = true;
    }
}
