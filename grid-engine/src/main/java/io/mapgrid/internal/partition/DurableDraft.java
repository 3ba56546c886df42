package io.mapgrid.internal.partition;

import io.mapgrid.Member;
import io.mapgrid.internal.partition.ClusterRecord.Custody;
import io.mapgrid.internal.partition.ClusterRecord.Sighting;
import io.mapgrid.internal.partition.PartitionTable.Assignment;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.UUID;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Works out a term's table for the durable lanes, from the members' reports alone.
 *
 * <p>A durable partition runs only on a copy that is known to have all that was acknowledged. Members that were down cannot tell
 * what happened meanwhile, so that takes two things:
 *
 * <ol>
 *   <li>A quorum of the directories that last ran. Members go on if they are at least half of those, and so members that
 *       restart must be more than half: then the absent ones were too few to go on, and somebody present knows the last term.
 *   <li>One of the copies that the partition had in its last term.
 * </ol>
 */
final class DurableDraft {
    private static final int MOST_SEEN = 256;

    private final long term;
    private final List<Report> reports;
    private final boolean acceptLoss;

    /** Whether no earlier voters bind: nothing is on disk, or what is absent has been given up. */
    private final boolean founding;

    private final List<Report> leading;
    private final ClusterRecord latest;
    private final Map<UUID, Report> present = new HashMap<>();
    private final List<Electorate> voters;
    private final List<Electorate> guardedVoters;
    private final Map<Integer, List<DurableSuccession.Offer>> offers = new HashMap<>();

    /** By partition: the record that knows of its latest term. */
    private final Map<Integer, ClusterRecord> custodians = new HashMap<>();

    private final Map<Integer, Custody> custodies = new HashMap<>();
    private final Set<UUID> awaited = new LinkedHashSet<>();
    private final Set<UUID> diverged = new HashSet<>();

    DurableDraft(long term, List<Report> reports, boolean acceptLoss) {
        this.term = term;
        this.reports = reports;
        this.acceptLoss = acceptLoss;
        this.leading = new Lineages(reports).leading();
        this.latest =
                records().max(Comparator.comparingLong(ClusterRecord::term)).orElse(ClusterRecord.NONE);
        this.voters = Electorate.binding(
                records().flatMap(known -> known.voters().stream()).toList());
        this.guardedVoters = Electorate.binding(
                records().flatMap(known -> known.guardedVoters().stream()).toList());
        learnCustodies(latest);
        for (Report report : reports) {
            present.put(report.holder(), report);
            ClusterRecord known = report.disk().cluster();
            boolean ofCluster = leading.contains(report);
            if (ofCluster && report.disk().directory() != null && known.term() > latest.lastSeen(report.holder())) {
                learnCustodies(known);
            }
            for (Report.Holding holding : report.holdings()) {
                if (Lane.ofPartition(holding.partition()).isDurable()) {
                    offers.computeIfAbsent(holding.partition(), partition -> new ArrayList<>())
                            .add(new DurableSuccession.Offer(report, holding, report.sideAmong(reports), ofCluster));
                }
            }
        }
        this.founding = acceptLoss || custodies.isEmpty();
    }

    private Stream<ClusterRecord> records() {
        return leading.stream().map(report -> report.disk().cluster());
    }

    private void learnCustodies(ClusterRecord known) {
        known.custodies().forEach((partition, custody) -> {
            Custody other = custodies.get(partition);
            if (other == null || custody.term() > other.term()) {
                custodies.put(partition, custody);
                custodians.put(partition, known);
            }
        });
    }

    /** Whether durable lanes may run. */
    boolean hasQuorum() {
        return isCarried(voters);
    }

    private boolean isCarried(List<Electorate> electorates) {
        List<UUID> restarted = reports.stream()
                .filter(report -> report.disk().restarted())
                .map(Report::holder)
                .toList();
        return founding
                || electorates.stream().allMatch(electorate -> electorate.isCarriedBy(present.keySet(), restarted));
    }

    /** See {@link Proposal#diskRank()}. */
    long rankOf(Report report) {
        return !latest.custodies().isEmpty() && leading.contains(report)
                ? report.disk().cluster().guardedTerm() + 1
                : 0;
    }

    /** The lanes that ran last, or of which there are copies. */
    Set<Lane> lanes() {
        return Stream.concat(custodies.keySet().stream(), offers.keySet().stream())
                .map(Lane::ofPartition)
                .collect(Collectors.toSet());
    }

    /**
     * @param used whether a map is in the lane, or may come to be
     * @param majority whether guarded lanes may run
     */
    List<Assignment> assign(
            Lane lane,
            int partitionCount,
            boolean used,
            boolean majority,
            List<Member> heirs,
            LanePlacements placements) {
        List<Electorate> electorates = lane.guarded() && hasQuorum() ? guardedVoters : voters;
        boolean carried = isCarried(electorates);
        if (used && !carried) {
            electorates.forEach(electorate -> awaited.addAll(electorate.voters()));
        }
        List<Assignment> assignments = new ArrayList<>();
        List<Assignment> serving = new ArrayList<>();
        Map<Integer, DurableSuccession> successions = new HashMap<>();
        for (int index = 0; index < partitionCount; index++) {
            int id = lane.partitionId(index);
            DurableSuccession succession = new DurableSuccession(
                    id, offers.getOrDefault(id, List.of()), custodies.get(id), custodians.getOrDefault(id, latest));
            successions.put(id, succession);
            Assignment assignment;
            if (!hasQuorum()) {
                assignment = Assignment.idle(id, used ? Route.State.LOST : Route.State.VACANT, null);
            } else if (!carried || (lane.guarded() && !majority)) {
                assignment = succession.idle(
                        !used ? Route.State.VACANT : carried ? Route.State.NO_QUORUM : Route.State.LOST);
            } else {
                assignment = decide(id, succession, used, heirs);
            }
            (assignment.state() == Route.State.SERVING ? serving : assignments).add(assignment);
            diverged.addAll(assignment.diverged().keySet());
        }
        List<List<UUID>> targets = place(lane, serving, heirs, placements);
        for (int i = 0; i < serving.size(); i++) {
            Assignment assignment = serving.get(i).toward(targets.get(i));
            assignments.add(assignment);
            custodies.put(
                    assignment.partition(),
                    Objects.requireNonNull(successions.get(assignment.partition()))
                            .custodyIn(term, assignment, reports));
        }
        return assignments;
    }

    private Assignment decide(int id, DurableSuccession succession, boolean used, List<Member> heirs) {
        if (!used && succession.holdsNothing()) {
            custodies.remove(id);
            return new Assignment(id, Route.State.VACANT, null, true, false, Map.of(), Map.of(), List.of());
        }
        Custody custody = custodies.get(id);
        boolean neverRan = custody == null
                || (custody.created() && hasNotRecorded(custody.holders().get(0), custody.term()));
        List<UUID> absent = lastWith(custody);
        Assignment assignment = succession.decide(neverRan, acceptLoss, hasRunOn(), absent.isEmpty());
        if (assignment.state() == Route.State.LOST && custody != null) {
            awaited.addAll(absent);
        }
        return assignment.created() && heirs.isEmpty() ? succession.idle(Route.State.VACANT) : assignment;
    }

    private boolean hasNotRecorded(UUID holder, long number) {
        Report report = present.get(holder);
        return report != null && report.disk().recordedTerm() < number;
    }

    /** The absent directories that were last seen in the partition's latest term, and so may have a copy from it. */
    private List<UUID> lastWith(@Nullable Custody custody) {
        return custody == null
                ? List.of()
                : Stream.concat(
                                custody.holders().stream(),
                                latest.seen().keySet().stream()
                                        .filter(directory -> latest.lastSeen(directory) == custody.term()))
                        .filter(directory -> !present.containsKey(directory))
                        .toList();
    }

    /** Whether some member has been running since durable lanes last did. */
    private boolean hasRunOn() {
        return leading.stream().anyMatch(report -> !report.disk().restarted());
    }

    /** Copies go to members with a directory. If none of those stays, they remain where they are. */
    private List<List<UUID>> place(Lane lane, List<Assignment> serving, List<Member> heirs, LanePlacements placements) {
        List<Member> withDisk = reports.stream()
                .filter(report -> report.disk().directory() != null && heirs.contains(report.member()))
                .map(Report::member)
                .toList();
        return withDisk.isEmpty()
                ? serving.stream()
                        .map(assignment ->
                                assignment.created() ? List.of(heirs.get(0).id()) : assignment.holders())
                        .toList()
                : placements.of(
                        lane,
                        withDisk,
                        serving.stream().map(Assignment::holders).toList());
    }

    /** After a stop of all members, the registry goes on from the latest directories'. An older one's may have been undone. */
    List<Registry.Item> restoredRegistry() {
        return !hasQuorum() || hasRunOn()
                ? List.of()
                : leading.stream()
                        .filter(report -> report.disk().cluster().term() == latest.term())
                        .flatMap(report -> report.disk().registry().stream())
                        .toList();
    }

    /** Once every lane has been assigned. */
    DiskTerm finish(boolean majority) {
        List<String> addresses = awaited.stream()
                .filter(holder -> !present.containsKey(holder))
                .map(latest::addressOf)
                .distinct()
                .toList();
        if (!hasQuorum()) {
            return new DiskTerm(null, addresses);
        }
        Map<UUID, Sighting> seen = sightings();
        long horizon = acceptLoss ? term : latest.horizon();
        while (seen.size() > MOST_SEEN) {
            Map.Entry<UUID, Sighting> oldest = Collections.min(
                    seen.entrySet(),
                    Comparator.comparingLong(entry -> entry.getValue().term()));
            horizon = Math.max(horizon, oldest.getValue().term());
            seen.remove(oldest.getKey());
        }
        boolean guardedRun = majority && isCarried(guardedVoters);
        return new DiskTerm(
                new ClusterRecord(
                        term,
                        succeeding(voters),
                        guardedRun
                                ? term
                                : records()
                                        .mapToLong(ClusterRecord::guardedTerm)
                                        .max()
                                        .orElse(0),
                        guardedRun ? succeeding(guardedVoters) : guardedVoters,
                        seen,
                        horizon,
                        custodies),
                addresses);
    }

    /** When all members stop, the voters stay as they are, so that any quorum of them can start again. */
    private List<Electorate> succeeding(List<Electorate> former) {
        List<UUID> staying = reports.stream()
                .filter(report ->
                        report.disk().directory() != null && report.member().holdsData() && !report.leaving())
                .map(Report::holder)
                .toList();
        if (staying.isEmpty()) {
            return founding ? List.of() : former;
        }
        return Stream.concat(
                        founding ? Stream.empty() : former.stream(), Stream.of(new Electorate(term, staying, false)))
                .toList();
    }

    private Map<UUID, Sighting> sightings() {
        Map<UUID, Sighting> seen = new HashMap<>(latest.seen());
        for (Report report : reports) {
            ClusterRecord known = report.disk().cluster();
            known.seen().forEach((directory, other) -> {
                // What a member wrote on another side of a split is still to be merged, unless that side went on
                // without it.
                long settled = other.term() < known.term() ? other.term() : latest.horizon();
                seen.merge(
                        directory,
                        new Sighting(settled, other.address()),
                        (a, b) -> a.term() >= b.term() || other.term() >= known.term() ? a : b);
            });
        }
        if (acceptLoss) {
            seen.replaceAll((directory, former) -> new Sighting(term, former.address()));
        }
        for (Report report : reports) {
            if (report.disk().directory() != null) {
                long since = diverged.contains(report.member().id()) ? latest.lastSeen(report.holder()) : term;
                seen.put(report.holder(), new Sighting(since, report.member().address()));
            }
        }
        return seen;
    }
}
