package io.mapgrid.internal.partition;

import io.mapgrid.ClusterJoinException;
import io.mapgrid.GridClosedException;
import io.mapgrid.GridException;
import io.mapgrid.Member;
import io.mapgrid.config.GridConfig;
import io.mapgrid.internal.cluster.Clock;
import io.mapgrid.internal.cluster.Transport;
import io.mapgrid.internal.cluster.View;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.Codec;
import io.mapgrid.internal.partition.Message.*;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** One member's partition layer: it builds the parts, and gives them their ticks. */
public final class Node {

    private static final Logger log = LoggerFactory.getLogger(Node.class);

    private static final long KEEP_RESULTS = 600_000;

    private final GridConfig config;
    private final Transport transport;
    private final Clock clock;
    private final Codec codec;

    private final UUID self;
    private final Workers workers;
    private final ControlThread control;
    private final Recovery recovery = new Recovery(this);
    private final Watchdog watchdog;
    private final Links links;
    private final Batching batching = new Batching(Runtime.getRuntime().availableProcessors());
    private final Results results = new Results();
    private final Calls calls;
    private final Peers peers;
    private final RemoteWork remoteWork;
    private final Registry registry;
    private final Lease lease;
    private final LockLane lockLane;
    private final Fills fills;
    private final Membership membership;
    private final DiskMembership diskMembership = new DiskMembership(this);
    private final Safety safety;
    private final Dispatcher dispatcher = new Dispatcher(this);
    private final Runnable sweep;

    private volatile Partition[][] lanes = new Partition[Lane.MAX_ID + 1][];
    private volatile List<Partition> partitions = List.of();
    private volatile @Nullable View view;
    private volatile boolean refusesWrites;
    private long forgetAt;
    private @Nullable View followedView;

    /** Set once, before anything runs: the host is made from this node's parts. */
    @SuppressWarnings("NullAway.Init")
    private Host host;

    public Node(GridConfig config, Transport transport, Clock clock, Codec codec) {
        this.config = config;
        this.transport = transport;
        this.clock = clock;
        this.codec = codec;

        this.self = transport.self();
        this.workers = new Workers("worker", config.classLoader(), this::notice);
        this.control = new ControlThread(
                Workers.threads("control", config.classLoader(), this::notice), this::tick, this::runSafely);
        this.watchdog = new Watchdog(this, control, recovery, config.cluster().failureTimeout());
        this.links = new Links(transport);
        this.calls = new Calls(this, config.limits());
        this.peers = new Peers(this, config.limits().callTimeout());
        this.remoteWork = new RemoteWork(peers, new Workers("delegate", config.classLoader(), this::notice));
        this.registry = new Registry(this, config.cluster().failureTimeout());
        Releases.markAsCurrent(registry, self);
        this.lease = new Lease(this, config.cluster().lease());
        this.lockLane = new LockLane(this, config.cluster().lockInitialClusterSize());
        this.fills = new Fills(this);
        this.membership = new Membership(this, config);
        this.safety = new Safety(this);
        this.sweep = calls::sweep;
    }

    public void attach(Host attached) {
        host = attached;
    }

    /** Returns once this member is in a term. */
    public void join() {
        control.start();
        transport.connect(new Transport.Receiver() {
            @Override
            public void receive(UUID sender, Bytes message) {
                dispatcher.receive(sender, message);
            }

            @Override
            public void viewChanged(View next) {
                view = next;
                onControlThread(Node.this::followView);
            }

            @Override
            public long progress() {
                return control.activeAt();
            }

            @Override
            public void stalled() {
                Throwable where = new Throwable("The control thread is here");
                where.setStackTrace(control.stack());
                log.error(
                        "This member's control thread has stalled. It leaves the cluster until the thread goes on",
                        where);
            }
        });
        CompletableFuture<?> joined = membership.joined();
        if (!Safety.await(Deadline.after(config.cluster().joinTimeout()).nanoTime(), joined::isDone)) {
            throw notAnswered();
        }
        Futures.join(joined);
    }

    /** Each tick calls this too, in case the task for a view was lost to an error. */
    @SuppressWarnings("ReferenceEquality")
    private void followView() {
        View latest = view;
        if (latest != null && latest != followedView) {
            links.retain(latest.members());
            membership.onView(latest);
            followedView = latest;
        }
    }

    private void tick() {
        watchdog.tick();
        recovery.tick();
        workers.tick();
        followView();
        long now = clock.now();
        membership.tick(now);
        for (Partition partition : partitions) {
            partition.tick(now);
        }
        calls.sweep();
        batching.tick();
        peers.tick(now);
        host.tick(now);
        if (now >= forgetAt) {
            forgetAt = now + 1000;
            registry.forgetPassing();
            results.forgetAbsent(
                    term(),
                    now,
                    Math.max(KEEP_RESULTS, 2 * config.limits().callTimeout().toMillis()));
        }
    }

    /**
     * Runs a task that must not block, unless the member closes first. The timer behind {@link CompletableFuture#orTimeout}
     * would hold on to the engine's class loader for good.
     */
    public void schedule(long millis, Runnable task) {
        control.schedule(millis, task);
    }

    /** Has this thread run the task at its next {@link #flush()}, when it holds no monitor. Equal tasks in a row run once. */
    public void afterwards(Runnable task) {
        Chores.add(task);
    }

    /** Sends what is queued. Whoever starts calls or takes a partition's monitor to change it calls this afterwards. */
    public void flush() {
        Chores.run(this);
        links.flush();
    }

    /** As {@link #flush()} after starting one call, except that {@link Batching} may hold its request for a moment. */
    public void flushAfter(Call call) {
        Chores.run(this);
        if (!(call.isDone() ? batching.isHolding() : batching.holds(calls.inFlight()))) {
            links.flush();
        }
    }

    /** Has this thread send again, at its next {@link #flush()}, the calls whose route or partition has changed. */
    public void resendCalls() {
        afterwards(sweep);
    }

    void toCaller(UUID caller, Message answer) {
        if (isSelf(caller)) {
            dispatcher.dispatch(self, answer);
        } else {
            links.add(caller, answer);
        }
    }

    void control(UUID member, Control message) {
        toCaller(member, message);
    }

    void onControlThread(Runnable task) {
        control.execute(task);
    }

    private void runSafely(Runnable task) {
        try {
            task.run();
            flush();
        } catch (RuntimeException | Error e) {
            notice(e);
        }
    }

    /** Something that nobody is left to catch has broken off the engine's own work. Needs no memory, and throws nothing. */
    public void notice(Throwable thrown) {
        if (thrown instanceof Error) {
            recovery.notice(thrown);
            return;
        }
        try {
            log.error("A task failed", thrown);
        } catch (RuntimeException | Error e) {
            recovery.notice(e);
        }
    }

    void install(PartitionTable table) {
        for (PartitionTable.Assignment assignment : table.assignments()) {
            int id = assignment.partition();
            partitions(Lane.ofPartition(id))[Lane.indexOf(id)].install(table.term(), assignment);
        }
    }

    /** The lane's partitions by index. Do not change the array. */
    public synchronized Partition[] partitions(Lane lane) {
        Partition[] known = lanes[lane.id()];
        if (known == null) {
            known = new Partition[config.partitionCount()];
            Arrays.setAll(known, index -> new Partition(this, lane, index));
            Partition[][] more = lanes.clone();
            more[lane.id()] = known;
            partitions =
                    Stream.concat(partitions.stream(), Arrays.stream(known)).toList();
            lanes = more;
        }
        return known;
    }

    public List<Partition> partitions() {
        return partitions;
    }

    @Nullable
    Partition find(int id) {
        Partition[] lane = lanes[id & Lane.MAX_ID];
        return lane != null && Lane.indexOf(id) < lane.length ? lane[Lane.indexOf(id)] : null;
    }

    /** Whether a majority, and at least this many members, vouch for this one right now. */
    public boolean holdsLease(int members) {
        return lease.isHeldWith(Math.max(1, members));
    }

    /** Whether {@link #holdsLease} can become true in this term. */
    public boolean mayGetLease(int members) {
        return lease.isPossibleWith(members);
    }

    /** Whether the term has caught up with the transport's view, and has been installed whole. */
    public boolean isInViewOf(Term term) {
        View latest = view;
        List<UUID> members = latest == null ? List.of() : latest.members();
        return membership.isRunning(term)
                && members.size() == term.members().size()
                && members.stream().allMatch(term::contains);
    }

    /** Whether the host has been told of the term with this number, or of a later one. */
    public boolean hasStarted(long term) {
        return membership.hasStarted(term);
    }

    /** Blocks for the moment between a term's being known and its running. Never on the control thread. */
    public void awaitTermStarted() {
        Safety.await(System.nanoTime() + config.limits().callTimeout().toNanos(), () -> hasStarted(term().number()));
    }

    /** Asks for a new term with the same members, in which they agree afresh. */
    public void renewTerm() {
        onControlThread(membership::renew);
    }

    /** Whether this member has joined beside release 0.1, and is given nothing until {@link #endProbation()}. */
    public boolean isOnProbation() {
        return membership.isOnProbation();
    }

    /** Returns once this member is in a term that gives it its share. */
    public void endProbation() {
        onControlThread(membership::endProbation);
        if (!Safety.await(
                System.nanoTime() + config.cluster().joinTimeout().toNanos(),
                () -> !term().leaving().contains(self))) {
            throw notAnswered();
        }
    }

    private ClusterJoinException notAnswered() {
        return new ClusterJoinException(
                "The members of cluster '" + config.cluster().name() + "' did not all answer within "
                        + config.cluster().joinTimeout().toMillis() + " ms (grid.cluster.join-timeout)");
    }

    /** From now on callers are put off when they write to a partition of this member's. */
    public void refuseWrites() {
        refusesWrites = true;
    }

    /** Fails this member's calls, now and from now on. */
    public void endCalls() {
        calls.endAll(() -> new GridClosedException("This member is closed"));
    }

    /** These members have no room for a new copy just now, and all others have. {@link #flush()} must follow. */
    public void pauseFillsTo(Set<UUID> members) {
        fills.pause(members);
    }

    /** Why this member cannot do its work just now, if it cannot. Takes no lock. */
    public @Nullable String problem() {
        String problem = watchdog.problem();
        return problem != null ? problem : host.copyLog().problem();
    }

    public boolean refusesWrites() {
        return refusesWrites;
    }

    /** Leaves a cluster that will not have this member, or in which it can no longer do its part. */
    public void abandon(String reason, Function<String, GridException> failure) {
        watchdog.expelled(reason);
        calls.endAll(() -> failure.apply(reason));
        new Thread(this::close, "mapgrid-close").start();
    }

    /** Stops at once: what this member still holds is gone. */
    public void close() {
        CompletableFuture<Void> stopped = new CompletableFuture<>();
        Runnable stop = () -> {
            try {
                membership.stop();
                flush();
            } finally {
                stopped.complete(null);
            }
        };
        if (!control.stopAfter(stop)) {
            return;
        }
        stopped.join();
        endCalls();
        peers.close();
        transport.close();
        host.copyLog().close();
        partitions.forEach(Partition::close);
        workers.close();
        remoteWork.close();
    }

    public UUID self() {
        return self;
    }

    public boolean isSelf(@Nullable UUID member) {
        return self.equals(member);
    }

    public Member localMember() {
        return new Member(
                self,
                transport.address(),
                config.cluster().zone(),
                config.cluster().holdsData());
    }

    public Term term() {
        return membership.term();
    }

    public Clock clock() {
        return clock;
    }

    public Codec codec() {
        return codec;
    }

    public Workers workers() {
        return workers;
    }

    public Calls calls() {
        return calls;
    }

    public Peers peers() {
        return peers;
    }

    public RemoteWork remoteWork() {
        return remoteWork;
    }

    public Registry registry() {
        return registry;
    }

    public LockLane lockLane() {
        return lockLane;
    }

    public Safety safety() {
        return safety;
    }

    public DiskMembership diskMembership() {
        return diskMembership;
    }

    Host host() {
        return host;
    }

    Links links() {
        return links;
    }

    Batching batching() {
        return batching;
    }

    Results results() {
        return results;
    }

    Lease lease() {
        return lease;
    }

    Fills fills() {
        return fills;
    }

    Membership membership() {
        return membership;
    }

    Watchdog watchdog() {
        return watchdog;
    }

    Recovery recovery() {
        return recovery;
    }
}
