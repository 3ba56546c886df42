package io.mapgrid.internal.partition;

import io.mapgrid.internal.partition.ClusterRecord.Custody;
import io.mapgrid.internal.partition.PartitionTable.Assignment;
import io.mapgrid.internal.partition.Succession.Candidate;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * As {@link Succession}, for a durable partition, whose copies may be of any age. Each is one of three kinds:
 *
 * <ul>
 *   <li><em>Current</em>: it has all that was acknowledged. One of these goes on.
 *   <li><em>Apart</em>: it took writes in a term that the cluster had no part in. Those writes are merged.
 *   <li><em>Behind</em>: whatever it alone has was never acknowledged, or has been replaced or removed since. It is dropped.
 * </ul>
 */
final class DurableSuccession {
    /** @param ofCluster whether its member is of the cluster that goes on; see {@link Lineages} */
    record Offer(Report from, Report.Holding copy, int side, boolean ofCluster) {
        boolean isRestored() {
            return from.disk().restored().contains(copy.partition());
        }

        UUID member() {
            return from.member().id();
        }

        Candidate candidate() {
            return new Candidate(member(), copy, side, false, from.leaving());
        }
    }

    private final int partition;
    private final Lane lane;
    private final List<Offer> offers;
    private final @Nullable Custody custody;
    private final ClusterRecord custodian;
    private final List<Offer> current;
    private final List<Offer> apart;

    /** @param custodian the record that {@code custody} is from */
    DurableSuccession(int partition, List<Offer> offers, @Nullable Custody custody, ClusterRecord custodian) {
        this.partition = partition;
        this.lane = Lane.ofPartition(partition);
        this.offers = offers;
        this.custody = custody;
        this.custodian = custodian;
        this.current = offers.stream().filter(this::isCurrent).toList();
        this.apart = offers.stream()
                .filter(offer -> !isCurrent(offer) && isApart(offer))
                .toList();
    }

    /** A holder that never recorded the term kept the partition from acknowledging anything in it. */
    private boolean isCurrent(Offer offer) {
        return custody != null
                && offer.ofCluster()
                && (offer.copy().term() >= custody.term()
                        || (custody.holders().contains(offer.from().holder())
                                && offer.copy().term() >= custody.floor()));
    }

    private boolean isApart(Offer offer) {
        return !offer.ofCluster()
                || (offer.from().disk().directory() != null
                        && ownStart(offer) < offer.copy().sequence());
    }

    /** The sequence number after which the copy has changes of terms that the cluster had no part in. */
    private long ownStart(Offer offer) {
        return offer.copy()
                .history()
                .endOfTerm(
                        custodian.lastSeen(offer.from().holder()), offer.copy().sequence());
    }

    boolean holdsNothing() {
        return Stream.concat(current.stream(), apart.stream())
                .noneMatch(offer -> offer.from().disk().occupied().contains(partition));
    }

    /** The partition does not run. What is to be merged is set aside now, since the next term could not tell it from the rest. */
    Assignment idle(Route.State state) {
        Map<UUID, Long> diverged = new LinkedHashMap<>();
        apart.forEach(offer -> diverged.put(offer.member(), offer.ofCluster() ? ownStart(offer) : 0));
        UUID reader = state != Route.State.NO_QUORUM
                ? null
                : current.stream()
                        .filter(offer -> !offer.isRestored())
                        .map(Offer::member)
                        .findFirst()
                        .orElse(null);
        return new Assignment(partition, state, reader, false, false, Map.of(), diverged, List.of());
    }

    /**
     * @param neverRan whether it is known that nothing was acknowledged
     * @param hasRunOn whether some member has been running all along, and may have seen entries that are gone
     * @param allPresent whether no member that last ran is absent
     */
    Assignment decide(boolean neverRan, boolean acceptLoss, boolean hasRunOn, boolean allPresent) {
        if (!acceptLoss && (current.isEmpty() ? !neverRan : !allPresent && mayAllLag())) {
            return idle(Route.State.LOST);
        }
        boolean lost = current.isEmpty() && !neverRan;
        List<Offer> written = withChanges(current);
        List<Offer> contenders = !written.isEmpty() ? preferRunning(current) : withChanges(apart);
        if (contenders.isEmpty()) {
            // A blank copy that is restored begins afresh, which makes its fencing tokens rise.
            contenders = current.stream().filter(offer -> !offer.isRestored()).toList();
        }
        if (contenders.isEmpty()) {
            return new Assignment(partition, Route.State.SERVING, null, true, lost, Map.of(), Map.of(), List.of());
        }
        List<Offer> merging = written.isEmpty() ? List.of() : merging();
        Assignment chosen = Succession.among(partition, candidates(contenders), candidates(merging));
        Offer winner = offerOf(chosen.owner());
        Map<UUID, Long> backups = new LinkedHashMap<>();
        chosen.backups().forEach((member, sequence) -> {
            // A copy that keeps only pending writes has entries of its own making once it is restored.
            if (offerOf(member).isRestored() == winner.isRestored()
                    && (!winner.isRestored() || lane.durability() == Durability.ENTRIES)) {
                backups.put(member, winner.isRestored() ? sequence + Copy.RESTART_GAP : sequence);
            }
        });
        Map<UUID, Long> diverged = new LinkedHashMap<>(chosen.diverged());
        // Histories are short. Where they no longer overlap, the copy's own says where it went its way.
        diverged.replaceAll(
                (member, fork) -> fork == 0 && offerOf(member).ofCluster() ? ownStart(offerOf(member)) : fork);
        lost |= hasRunOn && winner.isRestored() && lane.durability() == Durability.PENDING_WRITES;
        return new Assignment(
                partition, Route.State.SERVING, winner.member(), false, lost, backups, diverged, List.of());
    }

    /** Whether the current copies could all be asynchronous backups, with a better one on a disk that is yet to come. */
    private boolean mayAllLag() {
        return current.size() <= lane.asyncBackups() && current.stream().allMatch(Offer::isRestored);
    }

    /** A copy that has never stopped has the locks and the calls' results too. Only an asynchronous one may lack a write. */
    private List<Offer> preferRunning(List<Offer> among) {
        List<Offer> running =
                among.stream().filter(offer -> !offer.isRestored()).toList();
        return running.isEmpty() || lane.asyncBackups() > 0 ? among : running;
    }

    /** An owner that was cut off may have acknowledged writes that its asynchronous backups never got. */
    private List<Offer> merging() {
        return offers.stream()
                .filter(offer -> apart.contains(offer)
                        || (lane.asyncBackups() > 0
                                && !offer.isRestored()
                                && !current.contains(offer)
                                && current.stream()
                                        .anyMatch(other -> offer.copy().forkWith(other.copy()) != 0)))
                .toList();
    }

    private static List<Offer> withChanges(List<Offer> among) {
        return among.stream().filter(offer -> !offer.copy().isBlank()).toList();
    }

    private static List<Candidate> candidates(List<Offer> among) {
        return among.stream().map(Offer::candidate).toList();
    }

    private Offer offerOf(@Nullable UUID member) {
        return offers.stream()
                .filter(offer -> offer.member().equals(member))
                .findAny()
                .orElseThrow();
    }

    /** The custody that begins with that assignment, which has an owner. */
    Custody custodyIn(long term, Assignment assignment, List<Report> reports) {
        List<UUID> holders = assignment.holders().stream()
                .flatMap(member ->
                        reports.stream().filter(report -> report.member().id().equals(member)))
                .map(Report::holder)
                .toList();
        long restoredIn = custody == null ? 0 : custody.restoredIn();
        if (assignment.created()) {
            return new Custody(term, holders, term, true, restoredIn);
        }
        long floor = assignment.holders().stream()
                .mapToLong(member -> offerOf(member).copy().term())
                .min()
                .orElseThrow();
        return new Custody(
                term, holders, floor, false, offerOf(assignment.owner()).isRestored() ? term : restoredIn);
    }
}
