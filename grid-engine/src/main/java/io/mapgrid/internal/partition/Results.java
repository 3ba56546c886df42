package io.mapgrid.internal.partition;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/**
 * The results of recent calls, so that a retry gets the answer and not a second run. One result is kept for each slot
 * of each caller, until the slot's next call arrives or the caller says that it waits for nothing that old.
 */
final class Results {

    /** What is known of a call: {@code running} or {@code result}, or neither if its caller no longer waits. */
    record Known(@Nullable Invocation running, @Nullable Result result) {
        static final Known STALE = new Known(null, null);
    }

    private static final class Slot {
        long number;
        boolean replicated;

        @Nullable
        Copy copy;

        @Nullable
        Result result;

        @Nullable
        Invocation running;

        void set(long number, @Nullable Copy copy, @Nullable Result result, @Nullable Invocation running) {
            this.number = number;
            this.copy = copy;
            this.result = result;
            this.running = running;
        }
    }

    private static final class Caller {
        final List<Slot> slots = new ArrayList<>();
        long floor;
        long absentSince;
        long sweptFloor;
        long sweptAt = System.nanoTime() - SWEEP_NANOS;

        Slot slot(int index) {
            while (slots.size() <= index) {
                slots.add(new Slot());
            }
            return slots.get(index);
        }
    }

    private static final long SWEEP_NANOS = 400_000_000;

    private final Map<UUID, Caller> callers = new ConcurrentHashMap<>();

    /** Null if the call is new to this copy. */
    @Nullable
    Known find(CallId id, Copy copy) {
        Caller caller = caller(id);
        synchronized (caller) {
            Slot slot = caller.slot(id.slot());
            if (id.number() < slot.number || id.number() < caller.floor) {
                return Known.STALE;
            }
            boolean known = id.number() == slot.number && slot.copy == copy;
            return known ? new Known(slot.running, slot.result) : null;
        }
    }

    void record(Outcome outcome, Copy copy, boolean replicated) {
        put(outcome.call(), copy, outcome.result(), null, replicated);
    }

    void markRunning(CallId id, Copy copy, Invocation invocation) {
        put(id, copy, null, invocation, false);
    }

    private void put(CallId id, Copy copy, @Nullable Result result, @Nullable Invocation running, boolean replicated) {
        Caller caller = caller(id);
        synchronized (caller) {
            Slot slot = caller.slot(id.slot());
            if (id.number() >= slot.number) {
                slot.set(id.number(), copy, result, running);
                slot.replicated = replicated;
            }
        }
    }

    /** What a new copy of the partition must know; with {@code all}, also the results that changed nothing. */
    List<Outcome> of(Copy copy, boolean all) {
        List<Outcome> outcomes = new ArrayList<>();
        callers.forEach((id, caller) -> {
            synchronized (caller) {
                for (int i = 0; i < caller.slots.size(); i++) {
                    Slot slot = caller.slots.get(i);
                    if (slot.copy == copy && (all || slot.replicated) && slot.result != null) {
                        outcomes.add(new Outcome(new CallId(id, i, slot.number), slot.result));
                    }
                }
            }
        });
        return outcomes;
    }

    /** The caller waits for no call below {@code floor}. */
    void raiseFloor(UUID id, long floor) {
        Caller caller = callers.get(id);
        if (caller == null) {
            return;
        }
        synchronized (caller) {
            caller.floor = Math.max(caller.floor, floor);
            // One bulk call leaves thousands of slots, and beats may come many times a second.
            if (floor > caller.sweptFloor && System.nanoTime() - caller.sweptAt >= SWEEP_NANOS) {
                caller.sweptFloor = floor;
                caller.sweptAt = System.nanoTime();
                for (Slot slot : caller.slots) {
                    if (slot.number < floor) {
                        slot.set(slot.number, null, null, null);
                    }
                }
            }
        }
    }

    /** A member that was expelled may come back and retry, so its results outlive it by {@code keep}. */
    void forgetAbsent(Term term, long now, long keep) {
        callers.forEach((id, caller) -> {
            if (term.contains(id)) {
                caller.absentSince = 0;
            } else if (caller.absentSince == 0) {
                caller.absentSince = now;
            } else if (now - caller.absentSince > keep) {
                callers.remove(id);
            }
        });
    }

    private Caller caller(CallId id) {
        Caller caller = callers.get(id.caller());
        return caller != null ? caller : callers.computeIfAbsent(id.caller(), unused -> new Caller());
    }
}
