package io.mapgrid.internal.partition;

import io.mapgrid.ClusterJoinException;
import io.mapgrid.Member;
import io.mapgrid.config.GridConfig;
import io.mapgrid.config.MapConfig;
import io.mapgrid.internal.cluster.View;
import io.mapgrid.internal.names.ReservedMaps;
import io.mapgrid.internal.partition.Message.*;
import java.util.ArrayList;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Every member's part in starting a term: freeze, report, install. Runs on the control thread. */
final class Membership {

    private static final Logger log = LoggerFactory.getLogger(Membership.class);
    private static final long REPEAT = 500;

    private final Node node;
    private final GridConfig config;
    private final List<Lane> declaredLanes;
    private final int smallestQuorum;
    private final CompletableFuture<Void> joined = new CompletableFuture<>();

    private volatile Term term = Term.NONE;
    private volatile long running;
    private volatile long lastStarted;
    private volatile long lastAccepting;
    private @Nullable View view;
    private @Nullable Coordinator coordinator;
    private @Nullable Survey early;
    private long promised;
    private List<Lane> servedLanes = List.of();
    private List<Electorate> electorates = List.of();
    private List<Report.Custody> custodies = List.of();
    private boolean leaving;

    /** Under a coordinator of release 0.1, a newcomer asks for no lane and no partition until it has compared itself. */
    private volatile boolean onProbation;

    private long repeatAt;

    /** While no later survey than this has come, this member asks for one. */
    private long rejoinAfter = -1;

    private boolean warnedOfTwo;

    Membership(Node node, GridConfig config) {
        this.node = node;
        this.config = config;
        // For a coordinator of release 0.1. Only "*" matches the empty name, which so stands for any other map.
        List<MapConfig> maps = Stream.concat(Stream.of("", ReservedMaps.PREFIX), config.declaredMaps().stream())
                .map(config::map)
                .toList();
        this.declaredLanes = maps.stream().map(Lane::of).distinct().toList();
        this.smallestQuorum = maps.stream()
                .map(MapConfig::splitBrain)
                .flatMapToInt(rule -> IntStream.of(rule.minimumClusterSize(), rule.lockMinimumClusterSize()))
                .filter(size -> size > 1)
                .min()
                .orElse(0);
    }

    Term term() {
        return term;
    }

    boolean isRunning(Term candidate) {
        return candidate.number() == running;
    }

    boolean hasStarted(long number) {
        return lastStarted >= number;
    }

    CompletableFuture<Void> joined() {
        return joined;
    }

    void onView(View next) {
        if (promised == 0) {
            promised = node.diskMembership().lowestTerm();
        }
        view = next;
        coordinator = null;
        if (node.isSelf(next.coordinator())) {
            coordinator = new Coordinator(node, next, promised);
            coordinator.survey(promised, false);
        } else if (early != null && early.view().equals(next.id())) {
            onSurvey(next.coordinator(), early);
        }
    }

    void onMessage(UUID sender, Control message) {
        if (message instanceof Beat beat) {
            node.lease().onBeat(sender, beat);
        } else if (message instanceof Grant grant) {
            node.lease().onGrant(sender, grant);
        } else if (message instanceof Bye) {
            node.lease().onBye(sender);
        } else if (message instanceof Survey survey) {
            onSurvey(sender, survey);
        } else if (message instanceof Install install) {
            install(install.table());
        } else if (message instanceof Refused refused && refused.term() == promised) {
            refuse(new ClusterJoinException(
                    "Cannot be a member of cluster '" + config.cluster().name() + "': " + refused.reason()));
        } else if (message instanceof Reported reported && coordinator != null) {
            coordinator.onReported(sender, reported);
        } else if (message instanceof Resurvey resurvey && coordinator != null) {
            coordinator.onResurvey(resurvey);
        }
    }

    private void onSurvey(UUID sender, Survey survey) {
        if (view == null || !view.id().equals(survey.view())) {
            early = survey;
            return;
        }
        if (survey.term() < promised) {
            node.control(sender, new Resurvey(promised, false));
        } else if (survey.term() != term.number()) {
            promised = survey.term();
            onProbation |= !survey.negotiates() && !joined.isDone();
            if (onProbation && !node.diskMembership().report().occupied().isEmpty()) {
                refuse(
                        new ClusterJoinException(
                                "Cannot join cluster '" + config.cluster().name()
                                        + "', which has members of MapGrid 0.1, with the data in grid.persistence.directory. Upgrade those members first"));
                return;
            }
            Settings settings = new Settings(Settings.PROTOCOL, config.partitionCount(), Term.round(term.number()));
            node.control(sender, new Reported(promised, settings, freeze(view).encode()));
        }
    }

    private Report freeze(View current) {
        running = 0;
        node.recovery().mark();
        List<Report.Holding> holdings = new ArrayList<>();
        for (Partition partition : node.partitions()) {
            Report.Holding holding = partition.freeze();
            // Release 0.1 does not know the numbers of durable lanes.
            if (holding != null && !(onProbation && partition.isDurable())) {
                holdings.add(holding);
            }
        }
        long holdOff = node.lease().freeze(current.members());
        boolean confirmed = node.lease().isConfirmed(term.number());
        if (confirmed) {
            electorates = Electorate.confirming(electorates, term.number());
        }
        List<UUID> lastMembers = term.members().stream().map(Member::id).toList();
        return new Report(
                node.localMember(),
                leaving || onProbation,
                term.number(),
                lastMembers,
                onProbation ? List.of() : declaredLanes,
                servedLanes,
                onProbation ? 0 : smallestQuorum,
                electorates,
                holdOff,
                holdings,
                custodies,
                node.registry().items(),
                node.host().proposal(),
                node.lockLane().report(confirmed ? term.number() : 0),
                node.diskMembership().report());
    }

    private void install(PartitionTable table) {
        if (table.term() != promised || table.term() == term.number()) {
            return;
        }
        Term agreed = table.toTerm(term, node.recovery().isMarked(table.registry()));
        // What a term brought still has to be acted on if an error kept it from starting.
        Term next = lastStarted == term.number() ? agreed : agreed.including(term);
        node.registry().absorb(table.registry(), next);
        announce(next, table);

        term = next;
        electorates = table.electorates();
        custodies = table.custodies();
        servedLanes = table.assignments().stream()
                .filter(assignment -> assignment.state() == Route.State.SERVING)
                .map(assignment -> Lane.ofPartition(assignment.partition()))
                .distinct()
                .toList();
        node.lease()
                .start(
                        next,
                        electorates.stream()
                                .filter(known -> known.term() == next.number())
                                .findAny()
                                .orElse(null),
                        table.locks().electorateOf(next.number()),
                        table.holdOff());
        node.lockLane().install(next, table.locks());
        node.fills().startTerm(next.number());
        node.host().termAgreed(next);
        node.diskMembership().termAgreed(next, table.disk());
        node.install(table);
        node.diskMembership().termInstalled();
        // Only now, since hearing a beat tells the others that this member's partitions are ready for the term.
        node.lease().beat();
        node.registry().share(table.registry(), next);
        node.peers().onTerm(next);
        node.remoteWork().onTerm(next);
        node.host().termStarted(next);
        node.resendCalls();
        if (table.acceptsLoss()) {
            lastAccepting = next.number();
        }
        running = next.number();
        lastStarted = next.number();
        joined.complete(null);
    }

    private void announce(Term next, PartitionTable table) {
        if (!config.cluster().alone() && !next.members().equals(term.members())) {
            log.info(
                    "Cluster '{}' has {} member(s): {}",
                    config.cluster().name(),
                    next.members().size(),
                    next.members().stream().map(Member::address).toList());
        }
        if (!table.quorum() && joined.isDone()) {
            log.warn(
                    "Too few members are in reach for the maps with a split-brain.minimum-cluster-size; they refuse calls");
        }
        boolean protectsMaps = next.lanes().stream().anyMatch(lane -> lane.guarded() && !lane.isOfLocks());
        if (protectsMaps
                && table.quorum()
                && next.members().size() == 2
                && next.leaving().isEmpty()
                && !warnedOfTwo) {
            warnedOfTwo = true;
            log.warn(
                    "Cluster '{}' has two members, and maps with a split-brain.minimum-cluster-size. If the older member crashes, the"
                            + " other has no majority: it refuses those maps' calls and cannot store their pending writes. Run at least three",
                    config.cluster().name());
        }
        if (!leaving) {
            next.lost().forEach((lane, lost) -> {
                if (lane.isDurable()) {
                    log.warn("{} partition(s) of the maps with {} have lost entries", lost.size(), lane);
                } else if (!lane.isOfLocks()) {
                    log.warn("No copy is in reach of {} partition(s) of the maps with {}", lost.size(), lane);
                }
            });
        }
    }

    private void refuse(ClusterJoinException reason) {
        if (!joined.completeExceptionally(reason)) {
            log.error("{}. This member refuses calls from now on.", reason.getMessage());
            node.abandon(String.valueOf(reason.getMessage()), ClusterJoinException::new);
        }
    }

    /** Asks for a term in which this member is to hold nothing. */
    void leave() {
        leaving = true;
        repeatAt = 0;
    }

    boolean isOnProbation() {
        return onProbation;
    }

    /** Asks for a term in which this member gets its share. */
    void endProbation() {

        onProbation = false;
        repeatAt = 0;
    }

    void renew() {
        requestTerm(false);
    }

    /** Asks for a new term until one is surveyed. Returns the number that it will be above. */
    long rejoin() {
        rejoinAfter = promised;
        repeatAt = 0;
        return promised;
    }

    void acceptLoss() {
        requestTerm(true);
    }

    /** From any thread: whether a term later than that one has given up what was out of reach. */
    boolean hasAcceptedLossSince(long number) {
        return lastAccepting > number;
    }

    private void requestTerm(boolean acceptLoss) {
        if (view != null) {
            node.control(view.coordinator(), new Resurvey(term.number(), acceptLoss));
        }
    }

    void tick(long now) {
        if (coordinator != null) {
            coordinator.tick(now);
        }
        node.lease().tick(now);
        if (promised == rejoinAfter && view != null && now >= repeatAt) {
            repeatAt = now + REPEAT;
            node.control(view.coordinator(), new Resurvey(promised, false));
        }
        boolean outdated = (leaving || onProbation) != term.leaving().contains(node.self())
                || node.lockLane().needsTerm(term);
        if (outdated && promised == term.number() && now >= repeatAt) {
            repeatAt = now + REPEAT;
            requestTerm(false);
        }
    }

    /** Stops for good, and tells the others that it holds no lease. */
    void stop() {
        if (view != null) {
            freeze(view);
        }
        view = null;
        coordinator = null;
        promised = Long.MAX_VALUE;
        node.links().addToAll(new Bye());
    }
}
