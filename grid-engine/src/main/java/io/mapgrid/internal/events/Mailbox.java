package io.mapgrid.internal.events;

import io.mapgrid.internal.events.Recipient.Loss;
import java.util.ArrayDeque;
import java.util.concurrent.Executor;
import org.jspecify.annotations.Nullable;

/** One recipient's queue, bounded in items and in bytes. It has a thread only while there is something to deliver. */
public final class Mailbox<T> {

    static final long MOST_BYTES = 64L << 20;

    /** After this many items the thread is given back, in case other mailboxes wait for one. */
    private static final int TURN = 256;

    private record Letter<T>(T item, long bytes) {}

    private final Recipient<T> recipient;
    private final Loss loss;
    private final int capacity;
    private final Executor threads;
    private final EventCounters counters;

    private final ArrayDeque<Letter<T>> letters = new ArrayDeque<>(0);
    private long bytes;
    private boolean running;
    private boolean missed;
    private boolean failed;
    private boolean ending;
    private boolean closed;

    public Mailbox(Recipient<T> recipient, Loss loss, int capacity, Executor threads, EventCounters counters) {
        this.recipient = recipient;
        this.loss = loss;
        this.capacity = capacity;
        this.threads = threads;
        this.counters = counters;
    }

    /** Never blocks. An empty mailbox takes an item of any size. */
    public void offer(T item, long weight) {
        int dropped = 0;
        synchronized (this) {
            if (closed || ending) {
                return;
            }
            if (letters.isEmpty() || (letters.size() < capacity && bytes + weight <= MOST_BYTES)) {
                letters.add(new Letter<>(item, weight));
                bytes += weight;
            } else if (loss == Loss.TOLERATED) {
                dropped = 1;
            } else {
                dropped = 1 + letters.size();
                discard();
                missed = true;
            }
        }
        if (dropped > 0) {
            counters.overflowed(dropped, capacity);
        }
        wake();
    }

    /** An item may have been lost before it got here. */
    void mayHaveMissed() {
        if (loss == Loss.ANY_MATTERS) {
            synchronized (this) {
                discard();
                missed = true;
            }
            wake();
        }
    }

    /** Has a recipient that threw, and so may be out of step, start afresh. */
    void retryIfFailed() {
        synchronized (this) {
            if (!failed) {
                return;
            }
            failed = false;
        }
        mayHaveMissed();
    }

    /** Delivers what is waiting, and then tells the recipient that no more will come. */
    void end() {
        synchronized (this) {
            ending = true;
        }
        wake();
    }

    /** The recipient gets nothing more, though a call that has begun goes on. */
    public synchronized void close() {
        closed = true;
        discard();
    }

    public void wake() {
        synchronized (this) {
            if (running || closed || !(missed || hasDeliverable() || (ending && letters.isEmpty()))) {
                return;
            }
            running = true;
        }
        try {
            threads.execute(this::deliver);
        } catch (RuntimeException | Error notStarted) {
            endTurn();
            throw notStarted;
        }
    }

    private void deliver() {
        try {
            deliverSome();
        } finally {
            endTurn();
        }
        wake();
    }

    private synchronized void endTurn() {
        running = false;
    }

    private void deliverSome() {
        for (int i = 0; i < TURN; i++) {
            Runnable next = next();
            if (next == null) {
                break;
            }
            try {
                next.run();
            } catch (Throwable thrown) {
                counters.failed(thrown);
                synchronized (this) {
                    failed = true;
                }
            }
            // An interrupt that a listener left behind must not fail its next call.
            Thread.interrupted();
        }
    }

    private synchronized @Nullable Runnable next() {
        if (closed) {
            return null;
        }
        if (missed) {
            missed = false;
            return recipient::missed;
        }
        if (hasDeliverable()) {
            Letter<T> letter = letters.remove();
            bytes -= letter.bytes();
            return () -> {
                if (recipient.accept(letter.item())) {
                    counters.delivered();
                }
            };
        }
        if (ending && letters.isEmpty()) {
            close();
            return recipient::ended;
        }
        return null;
    }

    private boolean hasDeliverable() {
        return !letters.isEmpty() && recipient.isReady();
    }

    private void discard() {
        letters.clear();
        bytes = 0;
    }
}
