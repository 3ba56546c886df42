package io.mapgrid.internal.partition;

import io.mapgrid.Member;
import io.mapgrid.internal.partition.PartitionTable.Assignment;
import io.mapgrid.internal.partition.Report.Custody;
import io.mapgrid.internal.partition.Succession.Candidate;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.UUID;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Works out a term's table from the members' reports, and from nothing else. */
final class TableDraft {

    private final long term;
    private final int partitionCount;
    private final List<Report> reports;
    private final boolean acceptLoss;
    private final DurableDraft durable;
    private final LanePlacements placements;
    private final Map<Integer, List<Candidate>> copies = new HashMap<>();
    private final Map<Integer, Custody> custodies = new HashMap<>();

    /** @param reports oldest member first */
    TableDraft(long term, int partitionCount, List<Report> reports, boolean acceptLoss, DurableDraft durable) {
        this.durable = durable;
        this.placements = new LanePlacements(partitionCount);
        this.term = term;
        this.partitionCount = partitionCount;
        this.reports = reports;
        this.acceptLoss = acceptLoss;
        Report leading = reports.stream()
                .max(Comparator.comparing((Report report) -> report.term() != 0)
                        .thenComparingInt(report -> report.sideAmong(reports))
                        .thenComparingLong(Report::term))
                .orElseThrow();
        for (Report report : reports) {
            int side = report.sideAmong(reports);
            boolean apart = !leading.lastMembers().contains(report.member().id());
            for (Report.Holding holding : report.holdings()) {
                copies.computeIfAbsent(holding.partition(), partition -> new ArrayList<>())
                        .add(new Candidate(report.member().id(), holding, side, apart, report.leaving()));
            }
            for (Custody custody : report.custodies()) {
                custodies.merge(custody.partition(), custody, (a, b) -> a.term() >= b.term() ? a : b);
            }
        }
    }

    PartitionTable finish(Negotiation negotiation) {
        List<Member> members = reports.stream().map(Report::member).toList();
        List<UUID> ids = members.stream().map(Member::id).toList();
        List<UUID> leaving = reports.stream()
                .filter(Report::leaving)
                .map(report -> report.member().id())
                .toList();

        List<Report> ofOldRelease =
                reports.stream().filter(report -> report.proposal() == null).toList();
        // Members that started apart from the rest, too few to serve any protected map, must not found a majority.
        int founders = IntStream.concat(
                        IntStream.of(negotiation.smallestQuorum()),
                        ofOldRelease.stream().mapToInt(Report::smallestQuorum))
                .filter(size -> size > 0)
                .min()
                .orElse(0);
        List<Electorate> electorates =
                new ArrayList<>(founders == 0 ? List.of() : Electorate.binding(all(Report::electorates)));
        boolean founding = electorates.isEmpty() || acceptLoss;
        boolean carried =
                !electorates.isEmpty() && electorates.stream().allMatch(electorate -> electorate.isCarriedBy(ids));
        boolean quorum = carried || (founding && ids.size() >= founders);
        List<UUID> staying = ids.stream().filter(id -> !leaving.contains(id)).toList();
        List<UUID> voters = staying.isEmpty() ? ids : staying;
        if (quorum && founders > 0) {
            electorates.add(new Electorate(term, voters, false));
        }
        LockQuorum locks =
                LockQuorum.draft(term, reports.stream().map(Report::locks).toList(), ids, voters, acceptLoss);

        Set<Lane> served = new HashSet<>(all(Report::servedLanes));
        Negotiation.Conclusion agreed = negotiation.conclude(quorum, durable.hasQuorum());
        Set<Lane> used = new HashSet<>(agreed.lanes());
        ofOldRelease.forEach(report -> used.addAll(report.declaredLanes()));
        Set<Lane> lanes = new LinkedHashSet<>(used);
        lanes.addAll(served);
        lanes.addAll(durable.lanes());
        Set<Lane> copied = copies.keySet().stream().map(Lane::ofPartition).collect(Collectors.toSet());
        lanes.addAll(copied);
        List<Member> heirs = members.stream()
                .filter(member -> member.holdsData() && !leaving.contains(member.id()))
                .toList();
        List<Assignment> assignments = new ArrayList<>();
        if (lanes.remove(Lane.LOCKS) || locks.inUse()) {
            assignments.addAll(assignLocks(locks, !ofOldRelease.isEmpty(), heirs));
        }
        for (Lane lane : LanePlacements.inOrder(lanes, copied::contains)) {
            if (lane.isDurable()) {
                assignments.addAll(
                        durable.assign(lane, partitionCount, used.contains(lane), quorum, heirs, placements));
            } else if (lane.guarded() && !used.contains(lane)) {
                assignments.addAll(rest(lane));
            } else {
                boolean empty = !used.contains(lane) || (agreed.fresh().contains(lane) && ofOldRelease.isEmpty());
                assignments.addAll(assign(lane, served.contains(lane), quorum, empty, heirs));
            }
        }
        long holdOff = reports.stream().mapToLong(Report::holdOff).max().orElse(0);
        return new PartitionTable(
                term,
                members,
                leaving,
                isMerge(),
                quorum,
                electorates,
                holdOff,
                assignments,
                List.copyOf(custodies.values()),
                Registry.latest(Stream.concat(all(Report::registry).stream(), durable.restoredRegistry().stream())
                        .toList()),
                agreed.agreement(),
                locks,
                durable.finish(quorum),
                acceptLoss);
    }

    /** Release 0.1 could never run this lane. Beside it the lane goes, unless a member may be holding a lock. */
    private List<Assignment> assignLocks(LockQuorum locks, boolean besideOldRelease, List<Member> heirs) {
        if (!besideOldRelease) {
            return assign(Lane.LOCKS, false, locks.electorateOf(term) != null, false, heirs).stream()
                    .map(each -> each.state() == Route.State.NO_QUORUM
                            // With no member named, not even a read is answered.
                            ? Assignment.idle(each.partition(), each.state(), null)
                            : each.withLoss(each.state() == Route.State.LOST))
                    .toList();
        }
        if (locks.inUse()) {
            return rest(Lane.LOCKS);
        }
        custodies.keySet().removeIf(partition -> Lane.ofPartition(partition).isOfLocks());
        return List.of();
    }

    /** A guarded lane that no map uses keeps its copies and custodies as they are: it may have no majority to alter them. */
    private List<Assignment> rest(Lane lane) {
        return IntStream.range(0, partitionCount)
                .mapToObj(index -> Assignment.idle(lane.partitionId(index), Route.State.VACANT, null))
                .toList();
    }

    /** @param empty whether the lane is known to hold no map, so that no copy of it is missed */
    private List<Assignment> assign(
            Lane lane, boolean servedBefore, boolean quorum, boolean empty, List<Member> heirs) {
        List<Assignment> assignments = new ArrayList<>();
        List<Assignment> serving = new ArrayList<>();
        for (int index = 0; index < partitionCount; index++) {
            int id = lane.partitionId(index);
            List<Candidate> candidates = copies.getOrDefault(id, List.of());
            Assignment assignment = lane.guarded()
                    ? Succession.guarded(id, candidates, custodies.get(id), quorum, acceptLoss || empty)
                    : Succession.available(id, candidates, servedBefore);
            if (empty) {
                assignment = assignment.withLoss(false);
            }
            if (assignment.created() && heirs.isEmpty()) {
                assignment = new Assignment(
                        id, Route.State.VACANT, null, false, assignment.lost(), Map.of(), Map.of(), List.of());
            }
            (assignment.state() == Route.State.SERVING ? serving : assignments).add(assignment);
        }
        List<List<UUID>> holders = serving.stream().map(Assignment::holders).toList();
        List<List<UUID>> targets = heirs.isEmpty() ? holders : placements.of(lane, heirs, holders);
        for (int i = 0; i < serving.size(); i++) {
            Assignment assignment = serving.get(i).toward(targets.get(i));
            assignments.add(assignment);
            if (lane.guarded()) {
                custodies.put(assignment.partition(), new Custody(assignment.partition(), term, assignment.holders()));
            }
        }
        return assignments;
    }

    /** Whether some member has been through a term without another that was running at the time. */
    private boolean isMerge() {
        return reports.stream()
                .anyMatch(later -> reports.stream()
                        .anyMatch(other -> other.term() != 0
                                && other.term() < later.term()
                                && !later.lastMembers().contains(other.member().id())));
    }

    private <T> List<T> all(Function<Report, List<T>> part) {
        return reports.stream().flatMap(report -> part.apply(report).stream()).toList();
    }
}
