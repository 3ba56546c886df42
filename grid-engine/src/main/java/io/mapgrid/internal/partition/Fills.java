package io.mapgrid.internal.partition;

import java.util.ArrayDeque;
import java.util.Deque;
import org.jspecify.annotations.Nullable;

/** Takes turns among the partitions that are filling a copy, so that calls never queue behind much migrating data. */
final class Fills {

    private static final long WINDOW = 256 * 1024;

    private final Node node;
    private final Deque<Runnable> turns = new ArrayDeque<>();
    private final Runnable pump = this::pump;
    private long term;
    private long inFlight;

    Fills(Node node) {
        this.node = node;
    }

    synchronized void startTerm(long number) {
        term = number;
        inFlight = 0;
        turns.clear();
    }

    /** The task, which sends one chunk, is run outside any partition's monitor. */
    void request(boolean first, Runnable turn) {
        synchronized (this) {
            if (first) {
                turns.addFirst(turn);
            } else {
                turns.addLast(turn);
            }
        }
        node.afterwards(pump);
    }

    synchronized void sent(long inTerm, int bytes) {
        if (inTerm == term) {
            inFlight += bytes;
        }
    }

    void arrived(long inTerm, int bytes) {
        sent(inTerm, -bytes);
        node.afterwards(pump);
    }

    private void pump() {
        for (Runnable turn = next(); turn != null; turn = next()) {
            turn.run();
        }
    }

    private synchronized @Nullable Runnable next() {
        return inFlight < WINDOW ? turns.poll() : null;
    }
}
