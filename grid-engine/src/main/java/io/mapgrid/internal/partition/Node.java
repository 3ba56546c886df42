package io.mapgrid.internal.partition;

import io.mapgrid.ClusterJoinException;
import io.mapgrid.GridClosedException;
import io.mapgrid.Member;
import io.mapgrid.config.GridConfig;
import io.mapgrid.internal.cluster.Clock;
import io.mapgrid.internal.cluster.Transport;
import io.mapgrid.internal.cluster.View;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.Codec;
import io.mapgrid.internal.codec.In;
import io.mapgrid.internal.partition.Message.*;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** One member's partition layer: it builds the parts, routes messages to them and gives them their ticks. */
public final class Node {

    private static final Logger log = LoggerFactory.getLogger(Node.class);
    private static final long TICK = 10;
    private static final long KEEP_RESULTS = 600_000;

    /**
     * Shared by the members in a JVM, since a thread flushes for one before it works for another. Callers' threads may
     * outlive the engine's class loader, so they keep only the JDK's types.
     */
    private static final ThreadLocal<ArrayDeque<Runnable>> CHORES = ThreadLocal.withInitial(() -> new ArrayDeque<>(4));

    private static final ThreadLocal<Boolean> IN_CHORES = ThreadLocal.withInitial(() -> false);

    private final GridConfig config;
    private final Transport transport;
    private final Clock clock;
    private final Codec codec;

    private final UUID self;
    private final Workers workers;
    private final ScheduledThreadPoolExecutor control;
    private final Links links;
    private final Batching batching = new Batching(Runtime.getRuntime().availableProcessors());
    private final Results results = new Results();
    private final Calls calls;
    private final Peers peers;
    private final RemoteWork remoteWork;
    private final Registry registry;
    private final Lease lease;
    private final Fills fills;
    private final Membership membership;
    private final Safety safety;
    private final Runnable sweep;

    private volatile Partition[][] lanes = new Partition[Lane.MAX_ID + 1][];
    private volatile List<Partition> partitions = List.of();
    private volatile List<UUID> view = List.of();
    private volatile boolean refusesWrites;
    private long forgetAt;

    /** Set once, before anything runs: the host is made from this node's parts. */
    @SuppressWarnings("NullAway.Init")
    private Host host;

    public Node(GridConfig config, Transport transport, Clock clock, Codec codec) {
        this.config = config;
        this.transport = transport;
        this.clock = clock;
        this.codec = codec;

        this.self = transport.self();
        this.workers = new Workers("worker", config.classLoader());
        this.control = new ScheduledThreadPoolExecutor(
                1, Workers.threads("control", config.classLoader()), new ThreadPoolExecutor.DiscardPolicy());
        this.links = new Links(transport);
        this.calls = new Calls(this, config.limits());
        this.peers = new Peers(this, config.limits().callTimeout());
        this.remoteWork = new RemoteWork(peers, new Workers("delegate", config.classLoader()));
        this.registry = new Registry(this);
        Releases.markAsCurrent(registry, self);
        this.lease = new Lease(this, config.cluster().lease());
        this.fills = new Fills(this);
        this.membership = new Membership(this, config);
        this.safety = new Safety(this);
        this.sweep = calls::sweep;
    }

    /** Returns once this member is in a term. */
    public void join(Host joining) {
        host = joining;
        control.scheduleWithFixedDelay(() -> runSafely(this::tick), TICK, TICK, TimeUnit.MILLISECONDS);
        transport.connect(new Transport.Receiver() {
            @Override
            public void receive(UUID sender, Bytes message) {
                Node.this.receive(sender, message);
            }

            @Override
            public void viewChanged(View next) {
                view = next.members();
                onControlThread(() -> {
                    links.retain(next.members());
                    membership.onView(next);
                });
            }
        });
        CompletableFuture<?> joined = membership.joined();
        if (!Safety.await(Deadline.after(config.cluster().joinTimeout()).nanoTime(), joined::isDone)) {
            throw notAnswered();
        }
        Futures.join(joined);
    }

    private void receive(UUID sender, Bytes frames) {
        try {
            for (In in = new In(frames); in.hasMore(); ) {
                Message message = Wire.read(in, host);
                if (message != null) {
                    dispatch(sender, message);
                }
            }
        } catch (RuntimeException e) {
            log.error("Dropped the rest of a message from member {}", sender, e);
        }
        batching.arrived();
        flush();
    }

    private void dispatch(UUID sender, Message message) {
        if (message instanceof Request request) {
            Partition partition = find(request.partition());
            if (partition != null) {
                partition.onRequest(sender, request);
            } else {
                links.add(sender, new Rejected(request.slot(), request.number(), request.epoch()));
            }
        } else if (message instanceof Reply reply) {
            calls.onReply(sender, reply);
        } else if (message instanceof CallAck ack) {
            calls.onCallAck(sender, ack);
        } else if (message instanceof Replication replication) {
            Partition partition = find(replication.partition());
            if (partition != null) {
                partition.onReplication(sender, replication);
            }
        } else if (message instanceof Rejected rejected) {
            calls.onRejected(rejected);
        } else if (message instanceof Waiting waiting) {
            calls.onWaiting(waiting);
        } else if (message instanceof Notice notice) {
            peers.onNotice(sender, notice);
        } else if (message instanceof Answer answer) {
            peers.onAnswer(answer);
        } else {
            onControlThread(() -> membership.onMessage(sender, (Control) message));
        }
    }

    private void tick() {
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
        control.schedule(task, millis, TimeUnit.MILLISECONDS);
    }

    /** Has this thread run the task at its next {@link #flush()}, when it holds no monitor. Equal tasks in a row run once. */
    public void afterwards(Runnable task) {
        ArrayDeque<Runnable> tasks = CHORES.get();
        if (tasks.peekLast() != task) {
            tasks.add(task);
        }
    }

    /** Sends what is queued. Whoever starts calls or takes a partition's monitor to change it calls this afterwards. */
    public void flush() {
        runChores();
        links.flush();
    }

    /** As {@link #flush()} after starting one call, except that {@link Batching} may hold its request for a moment. */
    public void flushAfter(Call call) {
        runChores();
        if (!(call.isDone() ? batching.isHolding() : batching.holds(calls.inFlight()))) {
            links.flush();
        }
    }

    private static void runChores() {
        ArrayDeque<Runnable> tasks = CHORES.get();
        if (!tasks.isEmpty() && !IN_CHORES.get()) {
            IN_CHORES.set(true);
            for (Runnable task = tasks.poll(); task != null; task = tasks.poll()) {
                try {
                    task.run();
                } catch (RuntimeException | Error e) {
                    log.error("A task failed", e);
                }
            }
            IN_CHORES.set(false);
        }
    }

    /** Has this thread send again, at its next {@link #flush()}, the calls whose route or partition has changed. */
    public void resendCalls() {
        afterwards(sweep);
    }

    void toCaller(UUID caller, Message answer) {
        if (isSelf(caller)) {
            dispatch(self, answer);
        } else {
            links.add(caller, answer);
        }
    }

    void control(UUID member, Control message) {
        toCaller(member, message);
    }

    void onControlThread(Runnable task) {
        control.execute(() -> runSafely(task));
    }

    private void runSafely(Runnable task) {
        try {
            task.run();
            flush();
        } catch (RuntimeException | Error e) {
            log.error("A task of the control thread failed", e);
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

    private @Nullable Partition find(int id) {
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
        List<UUID> members = view;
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

    boolean refusesWrites() {
        return refusesWrites;
    }

    /** Leaves a cluster that will not have this member. */
    void abandon(ClusterJoinException reason) {
        calls.endAll(() -> new ClusterJoinException(String.valueOf(reason.getMessage())));
        new Thread(this::close, "mapgrid-close").start();
    }

    /** Stops at once: what this member still holds is gone. */
    public void close() {
        CompletableFuture<Void> stopped = new CompletableFuture<>();
        synchronized (control) {
            if (control.isShutdown()) {
                return;
            }
            onControlThread(() -> {
                try {
                    membership.stop();
                    flush();
                } finally {
                    stopped.complete(null);
                }
            });
            control.shutdown();
        }
        stopped.join();
        calls.endAll(() -> new GridClosedException("This member is closed"));
        peers.close();
        transport.close();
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

    public Safety safety() {
        return safety;
    }

    Host host() {
        return host;
    }

    Links links() {
        return links;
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
}
