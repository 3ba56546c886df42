package io.mapgrid.internal.partition;

import io.mapgrid.internal.partition.PartitionTable.Assignment;
import io.mapgrid.internal.partition.Report.Custody;
import io.mapgrid.internal.partition.Report.Holding;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.UUID;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Decides which of a partition's copies carries on, which follow it, and which must be merged into it. */
final class Succession {

    /**
     * @param side how many of the members present come from the same term as the holder
     * @param apart whether the largest such side has been running without it
     */
    record Candidate(UUID member, Holding copy, int side, boolean apart, boolean leaving) {}

    private static final Comparator<Candidate> STRONGEST = Comparator.comparingInt(Candidate::side)
            .thenComparingLong(candidate -> candidate.copy().term())
            .thenComparingLong(candidate -> candidate.copy().history().last().epoch())
            .thenComparing(candidate -> candidate.copy().owner())
            .thenComparing(candidate -> !candidate.leaving())
            .reversed();

    private Succession() {}

    /** An unguarded partition always runs: on the best copy there is, or else empty. */
    static Assignment available(int partition, List<Candidate> copies, boolean servedBefore) {
        if (copies.isEmpty()) {
            return created(partition, servedBefore);
        }
        // What the smaller side of a split wrote goes through the merge policy, even if the larger side wrote nothing.
        Map<Boolean, List<Candidate>> byApart = copies.stream().collect(Collectors.partitioningBy(Candidate::apart));
        List<Candidate> larger = Objects.requireNonNull(byApart.get(false));
        return larger.stream().allMatch(candidate -> candidate.copy().isBlank())
                ? among(partition, copies, List.of())
                : among(partition, larger, Objects.requireNonNull(byApart.get(true)));
    }

    /** A guarded partition runs only with a quorum, and on a copy that has all that was ever acknowledged. */
    static Assignment guarded(
            int partition, List<Candidate> copies, @Nullable Custody custody, boolean quorum, boolean acceptLoss) {
        if (!quorum) {
            return Assignment.idle(
                    partition,
                    Route.State.NO_QUORUM,
                    copies.isEmpty() ? null : tips(copies).get(0).member());
        }
        List<Candidate> current = copies.stream()
                .filter(candidate -> isCurrent(candidate, custody))
                .toList();
        if (!current.isEmpty()) {
            // What a copy that is not current has of its own was never acknowledged, unless it comes from a cluster
            // that started separately or was given up for lost.
            long origin = tips(current).get(0).copy().history().origin();
            List<Candidate> strangers = copies.stream()
                    .filter(other -> other.copy().history().origin() != origin)
                    .toList();
            return among(
                    partition,
                    current.stream().filter(other -> !strangers.contains(other)).toList(),
                    strangers);
        }
        if (custody != null && !acceptLoss) {
            return new Assignment(partition, Route.State.LOST, null, false, true, Map.of(), Map.of(), List.of());
        }
        Assignment left = available(partition, copies, false);
        return custody == null ? left : left.withLoss(true);
    }

    /** A holder that never installed the term kept its owner from acknowledging anything in it. */
    private static boolean isCurrent(Candidate candidate, @Nullable Custody custody) {
        return custody == null
                || candidate.copy().term() >= custody.term()
                || custody.holders().contains(candidate.member());
    }

    private static Assignment created(int partition, boolean lost) {
        return new Assignment(partition, Route.State.SERVING, null, true, lost, Map.of(), Map.of(), List.of());
    }

    /** The strongest of the copies carries on. What the strangers have of their own is merged. */
    static Assignment among(int partition, List<Candidate> copies, List<Candidate> strangers) {
        List<Candidate> tips = tips(copies);
        Candidate winner = tips.get(0);
        Holding won = winner.copy();
        Map<UUID, Long> backups = new LinkedHashMap<>();
        for (Candidate other : copies) {
            long sequence = other.copy().sequence();
            if (!other.equals(winner) && other.copy().forkWith(won) == sequence && sequence >= won.logStart()) {
                backups.put(other.member(), sequence);
            }
        }
        Map<UUID, Long> diverged = new LinkedHashMap<>();
        for (Candidate loser :
                Stream.concat(tips.stream().skip(1), tips(strangers).stream()).toList()) {
            // A copy that began empty shares nothing with the winner, but the moment of the split is still known.
            long split = won.history().endBefore(loser.copy().history(), won.sequence());
            if (!isContainedIn(loser.copy(), won)) {
                diverged.put(loser.member(), Math.max(split, loser.copy().forkWith(won)));
            }
        }
        return new Assignment(
                partition, Route.State.SERVING, winner.member(), false, false, backups, diverged, List.of());
    }

    /** One copy for each line of history that no other copy extends, the strongest first. */
    private static List<Candidate> tips(List<Candidate> copies) {
        List<Candidate> tips = new ArrayList<>();
        for (Candidate candidate : copies.stream().sorted(STRONGEST).toList()) {
            if (tips.stream().noneMatch(tip -> isContainedIn(candidate.copy(), tip.copy()))) {
                tips.removeIf(tip -> isContainedIn(tip.copy(), candidate.copy()));
                tips.add(candidate);
            }
        }
        return tips;
    }

    private static boolean isContainedIn(Holding copy, Holding other) {
        return copy.isBlank() || copy.forkWith(other) == copy.sequence();
    }
}
