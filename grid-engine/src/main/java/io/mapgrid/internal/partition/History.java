package io.mapgrid.internal.partition;

import io.mapgrid.internal.codec.In;
import io.mapgrid.internal.codec.Out;
import java.util.ArrayList;
import java.util.List;

/**
 * Which epoch wrote which stretch of a copy's sequence. As an epoch has one writer, two copies that agree on an epoch
 * and a sequence number agree on everything before it.
 *
 * @param origin the epoch in which the partition was created empty
 * @param runs the latest stretches, oldest first
 */
public record History(long origin, List<Run> runs) {

    /** The changes that follow sequence number {@code after}, up to the next run, are of this epoch. */
    record Run(long epoch, long after) {}

    private static final int KEPT = 16;

    /** Later origins start higher, so that fencing tokens rise even when a partition is lost. */
    static History startingIn(long epoch) {
        return new History(epoch, List.of(new Run(epoch, roundOf(epoch) << 32)));
    }

    Run last() {
        return runs.get(runs.size() - 1);
    }

    History with(long epoch, long sequence) {
        if (last().epoch() == epoch) {
            return this;
        }
        List<Run> longer = new ArrayList<>(runs.subList(runs.size() == KEPT ? 1 : 0, runs.size()));
        longer.add(new Run(epoch, sequence - 1));
        return new History(origin, List.copyOf(longer));
    }

    /** The last sequence number that two copies are known to share, or 0. */
    static long fork(History a, long aSequence, History b, long bSequence) {
        for (int i = a.runs.size() - 1; i >= 0; i--) {
            for (int j = b.runs.size() - 1; j >= 0; j--) {
                if (a.runs.get(i).epoch() == b.runs.get(j).epoch()) {
                    return Math.min(a.endOf(i, aSequence), b.endOf(j, bSequence));
                }
            }
        }
        return 0;
    }

    /** The last sequence number written in a round before the one in which the other history was created empty, or 0. */
    long endBefore(History other, long sequence) {
        for (int i = runs.size() - 1; i >= 0; i--) {
            if (roundOf(runs.get(i).epoch()) < roundOf(other.origin)) {
                return endOf(i, sequence);
            }
        }
        return 0;
    }

    private static long roundOf(long epoch) {
        return Term.round(Term.ofEpoch(epoch));
    }

    private long endOf(int run, long sequence) {
        return run + 1 < runs.size() ? runs.get(run + 1).after() : sequence;
    }

    /** The sequence number before the first change of a term later than that one. */
    long endOfTerm(long term, long sequence) {
        return runs.stream()
                .filter(run -> Term.ofEpoch(run.epoch()) > term)
                .mapToLong(Run::after)
                .findFirst()
                .orElse(sequence);
    }

    void writeTo(Out out) {
        out.writeLong(origin)
                .writeList(runs, (run, to) -> to.writeLong(run.epoch()).writeLong(run.after()));
    }

    static History read(In in) {
        History history = new History(in.readLong(), in.readList(from -> new Run(from.readLong(), from.readLong())));
        if (history.runs.isEmpty()) {
            throw new In.MalformedException("An empty history");
        }
        return history;
    }
}
