package io.mapgrid.faults;

import io.mapgrid.faults.Operation.Kind;
import io.mapgrid.faults.Operation.Status;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;

/** Checks what clients saw against the grid's promises, key by key. Each finding is a line of text. */
final class HistoryChecker {

    private HistoryChecker() {}

    /** @param history ends with a read of each key after all else is over; for a stored map also one of its row */
    static List<String> violations(List<Operation> history) {
        List<String> found = new ArrayList<>();
        history.stream()
                .collect(Collectors.groupingBy(call -> call.map() + "[" + call.key() + "]"))
                .forEach((key, calls) -> {
                    Set<Kind> kinds = calls.stream().map(Operation::kind).collect(Collectors.toSet());
                    List<String> own = kinds.contains(Kind.LOCK)
                            ? ofLock(calls)
                            : kinds.contains(Kind.INCREMENT) ? ofCounter(calls) : ofRegister(calls);
                    own.forEach(violation -> found.add(key + " " + violation));
                });
        return found;
    }

    private static List<String> ofRegister(List<Operation> calls) {
        List<Operation> around = Linearizability.violation(calls);
        return around.isEmpty()
                ? List.of()
                : List.of("is not linearizable near\n"
                        + around.stream().map(Operation::toLine).collect(Collectors.joining("\n")));
    }

    /** An increment's result is the value that it found. */
    private static List<String> ofCounter(List<Operation> calls) {
        List<String> found = new ArrayList<>();
        List<Operation> increments =
                calls.stream().filter(call -> call.kind() == Kind.INCREMENT).toList();
        List<Operation> done = increments.stream().filter(Operation::isDone).toList();
        if (done.stream().map(Operation::result).distinct().count() < done.size()) {
            found.add("gave two increments the same value");
        }
        for (Operation read : only(Kind.GET, calls)) {
            long least = done.stream().filter(call -> call.end() < read.start()).count();
            long most = increments.stream()
                    .filter(call -> call.status() != Status.REFUSED && call.start() < read.end())
                    .count();
            if (read.result() < least || read.result() > most) {
                found.add("read " + read.result() + " after between " + least + " and " + most + " increments");
            }
        }
        return found;
    }

    /** A hold that was taken away may overlap the next, but from then on its holder can neither write nor unlock. */
    private static List<String> ofLock(List<Operation> calls) {
        List<String> found = new ArrayList<>();
        List<Operation> locks = only(Kind.LOCK, calls);
        Map<Long, Operation> byHold = locks.stream().collect(Collectors.toMap(Operation::argument, lock -> lock));
        for (Operation lock : locks) {
            for (Operation other : locks) {
                if (!other.equals(lock)
                        && (other.result() == lock.result()
                                || (lock.end() < other.start() && other.result() < lock.result()))) {
                    found.add("gave token " + other.result() + " after token " + lock.result());
                }
            }
        }
        for (Operation call : calls) {
            Operation hold = byHold.get(call.argument());
            boolean asHolder = call.kind() == Kind.FENCED_WRITE
                    || ((call.kind() == Kind.UNLOCK || call.kind() == Kind.STILL_HELD) && call.result() == 1);
            if (asHolder
                    && call.isDone()
                    && hold != null
                    && locks.stream().anyMatch(later -> later.result() > hold.result() && later.end() < call.start())) {
                found.add("let the holder of token " + hold.result() + " go on after another had the lock: "
                        + call.toLine());
            }
        }
        return found;
    }

    private static List<Operation> only(Kind kind, List<Operation> calls) {
        return calls.stream()
                .filter(call -> call.kind() == kind && call.isDone())
                .toList();
    }
}
