package io.mapgrid.internal.partition;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Set;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/** Takes turns among the partitions that are filling a copy, so that calls never queue behind much migrating data. */
final class Fills {

    private record Turn(UUID receiver, Runnable task) {}

    private static final long WINDOW = 256 * 1024;

    private final Node node;
    private final Deque<Turn> turns = new ArrayDeque<>();
    private final List<Turn> setAside = new ArrayList<>();
    private final Runnable pump = this::pump;
    private long term;
    private long inFlight;
    private Set<UUID> paused = Set.of();

    Fills(Node node) {
        this.node = node;
    }

    synchronized void startTerm(long number) {
        term = number;
        inFlight = 0;
        turns.clear();
        setAside.clear();
    }

    /** These members get no chunks for now, and all others do again. */
    void pause(Set<UUID> members) {
        synchronized (this) {
            if (members.equals(paused)) {
                return;
            }
            paused = members;
            for (int i = setAside.size() - 1; i >= 0; i--) {
                turns.addFirst(setAside.remove(i));
            }
        }
        node.afterwards(pump);
    }

    synchronized boolean isPaused(UUID member) {
        return paused.contains(member);
    }

    /** The task, which sends one chunk, is run outside any partition's monitor. */
    void request(UUID receiver, boolean first, Runnable task) {
        Turn turn = new Turn(receiver, task);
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
        while (inFlight < WINDOW && !turns.isEmpty()) {
            Turn turn = turns.remove();
            if (!paused.contains(turn.receiver())) {
                return turn.task();
            }
            setAside.add(turn);
        }
        return null;
    }
}
