package io.mapgrid.faults;

import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * One call that a client made. Values are numbers, with 0 for no entry. Times are {@link System#nanoTime()}.
 *
 * @param argument the value written, or for a hold the number that names it
 * @param expected what a compare-and-set expected
 * @param result the value seen; 1 or 0 for a compare-and-set, an unlock or a holder's question; the token for a lock
 */
record Operation(
        String map,
        int key,
        Kind kind,
        long argument,
        long expected,
        long result,
        Status status,
        long start,
        long end) {

    enum Kind {
        GET,
        PUT,
        PUT_IF_ABSENT,
        COMPARE_AND_SET,
        REMOVE,
        INCREMENT,
        LOCK,
        /** A write by a lock's holder. */
        FENCED_WRITE,
        /** A holder asks whether it still is one. */
        STILL_HELD,
        UNLOCK
    }

    enum Status {
        DONE,
        /** Certain to have had no effect. */
        REFUSED,
        UNKNOWN
    }

    Operation ended(Status outcome, long seen) {
        return new Operation(map, key, kind, argument, expected, seen, outcome, start, System.nanoTime());
    }

    boolean isDone() {
        return status == Status.DONE;
    }

    String toLine() {
        return Stream.of(map, key, kind, argument, expected, result, status, start, end)
                .map(String::valueOf)
                .collect(Collectors.joining(" "));
    }

    static Operation parse(String line) {
        String[] parts = line.split(" ", -1);
        return new Operation(
                parts[0],
                Integer.parseInt(parts[1]),
                Kind.valueOf(parts[2]),
                Long.parseLong(parts[3]),
                Long.parseLong(parts[4]),
                Long.parseLong(parts[5]),
                Status.valueOf(parts[6]),
                Long.parseLong(parts[7]),
                Long.parseLong(parts[8]));
    }
}
