package io.mapgrid.faults;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Collections;
import java.util.Comparator;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/**
 * Decides whether one key's calls can be put in an order that agrees with a single register and with real time. It is a
 * depth-first search that takes, at each step, any call that began before the earliest remaining one ended, and never
 * visits the same set of taken calls with the same value twice. A call of unknown outcome may be taken at any time after
 * it began, or never.
 */
final class Linearizability {

    private static final long IMPOSSIBLE = -1;

    /** All calls before {@code first} are taken, and of the others those in {@code taken}, counted from it. */
    private record State(int first, BitSet taken, BitSet takenUnknown, long value) {}

    private final List<Operation> done;
    private final List<Operation> unknown;
    private int furthest;

    private Linearizability(List<Operation> history) {
        done = history.stream()
                .filter(Operation::isDone)
                .sorted(Comparator.comparingLong(Operation::start))
                .toList();
        unknown = history.stream()
                .filter(call -> call.status() == Operation.Status.UNKNOWN && call.kind() != Operation.Kind.GET)
                .toList();
    }

    /** Empty if there is such an order, and else the calls around the point that no order gets past. */
    static List<Operation> violation(List<Operation> history) {
        Linearizability search = new Linearizability(history);
        if (search.findsOrder()) {
            return List.of();
        }
        List<Operation> around = new ArrayList<>(search.done.subList(
                Math.max(0, search.furthest - 6), Math.min(search.done.size(), search.furthest + 4)));
        around.addAll(search.unknown);
        return around;
    }

    private boolean findsOrder() {
        Set<State> seen = new HashSet<>();
        Deque<State> open = new ArrayDeque<>(List.of(new State(0, new BitSet(), new BitSet(), 0)));
        while (!open.isEmpty()) {
            State state = open.pop();
            furthest = Math.max(furthest, state.first());
            if (state.first() == done.size()) {
                return true;
            }
            successors(state).stream().filter(seen::add).forEach(open::push);
        }
        return false;
    }

    private List<State> successors(State state) {
        List<State> next = new ArrayList<>();
        long deadline = Long.MAX_VALUE;
        for (int i = state.first(); i < done.size() && done.get(i).start() <= deadline; i++) {
            if (!state.taken().get(i - state.first())) {
                deadline = Math.min(deadline, done.get(i).end());
                long value = after(done.get(i), state.value());
                if (value != IMPOSSIBLE) {
                    BitSet taken = with(state.taken(), i - state.first());
                    int passed = taken.nextClearBit(0);
                    next.add(new State(
                            state.first() + passed,
                            taken.get(passed, Math.max(passed, taken.length())),
                            state.takenUnknown(),
                            value));
                    if (done.get(i).kind() == Operation.Kind.GET) {
                        // A read that fits now changes nothing, so no order is lost by taking it.
                        return List.of(next.get(next.size() - 1));
                    }
                }
            }
        }
        Collections.reverse(next);
        for (int i = 0; i < unknown.size(); i++) {
            long value = effect(unknown.get(i), state.value());
            if (!state.takenUnknown().get(i) && unknown.get(i).start() <= deadline && value != state.value()) {
                next.add(0, new State(state.first(), state.taken(), with(state.takenUnknown(), i), value));
            }
        }
        return next;
    }

    private static long after(Operation call, long value) {
        long answer = call.kind() == Operation.Kind.COMPARE_AND_SET ? (value == call.expected() ? 1 : 0) : value;
        return answer == call.result() ? effect(call, value) : IMPOSSIBLE;
    }

    private static long effect(Operation call, long value) {
        return switch (call.kind()) {
            case PUT -> call.argument();
            case PUT_IF_ABSENT -> value == 0 ? call.argument() : value;
            case COMPARE_AND_SET -> value == call.expected() ? call.argument() : value;
            case REMOVE -> 0;
            default -> value;
        };
    }

    private static BitSet with(BitSet bits, int index) {
        BitSet more = (BitSet) bits.clone();
        more.set(index);
        return more;
    }
}
