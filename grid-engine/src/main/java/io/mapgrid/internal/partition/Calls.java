package io.mapgrid.internal.partition;

import io.mapgrid.CallTimeoutException;
import io.mapgrid.GridException;
import io.mapgrid.OutcomeUnknownException;
import io.mapgrid.PartitionLostException;
import io.mapgrid.ReachedMaxSizeException;
import io.mapgrid.config.LimitsConfig;
import io.mapgrid.internal.partition.Message.*;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.UUID;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ForkJoinWorkerThread;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * This member's calls in flight. A call is sent again whenever its partition's route changes, shortly after it is
 * rejected, and after a silence, until it has a result or its time is up.
 */
public final class Calls {

    /** What to do when too much is in flight already. */
    public enum Admission {
        /** The caller waits for the result, so its thread is the bound. */
        ALWAYS,
        WAIT,
        REFUSE
    }

    private record Shares(Map<Object, Integer> permits, long countedAt) {}

    private static final long SHARES_VALID_NANOS = 10_000_000;
    private static final long SILENCE = 1000;
    private static final long LONGEST_PAUSE = 100;
    private static final int BYTES_PER_PERMIT = 8 * 1024;

    private final Node node;
    private final long timeout;
    private final int maxPermits;
    private final Semaphore room;

    // Guarded by this.
    private @Nullable Call[] slots = new Call[64];
    private int[] free = new int[64];
    private int freeCount;
    private int used;
    private volatile int inFlight;
    private long lastNumber;
    private @Nullable Call oldest;
    private @Nullable Call newest;

    /** The first of a list of calls that have ended, when an error kept their callers from being told. */
    private @Nullable Call untold;

    private volatile @Nullable Supplier<GridException> ended;
    private volatile @Nullable Shares shares;

    Calls(Node node, LimitsConfig limits) {
        this.node = node;
        this.timeout = limits.callTimeout().toMillis();
        this.maxPermits = limits.callsInFlight();
        this.room = new Semaphore(maxPermits);
    }

    /**
     * Starts a call; {@link Node#flush()} sends it. Never call it under a partition's monitor.
     *
     * @param patience how long the command may wait for a key's lock, in milliseconds
     */
    public Call start(Partition partition, Command command, long patience, Admission admission) {
        return start(partition, command, patience, admission, null);
    }

    /** @param trace what the owner is told of the call's cause */
    public Call start(Partition partition, Command command, long patience, Admission admission, @Nullable Trace trace) {
        int permits = admission == Admission.ALWAYS ? 0 : Math.min(maxPermits, permitsFor(command.size()));
        Call call = new Call(partition, command, permits, trace);
        if (permits > 0 && !room.tryAcquire(permits) && !(admission == Admission.WAIT && awaitRoom(permits))) {
            call.completeExceptionally(new ReachedMaxSizeException("Refused " + command.describe()
                    + ": too many calls are in flight. Wait for some to end, or raise grid.limits.calls-in-flight"));
            return call;
        }
        long now = node.clock().now();
        call.patientUntil = patience > Call.FOR_EVER - now ? Call.FOR_EVER : now + patience;
        call.deadline = now + timeout;
        call.sendAt = Long.MAX_VALUE;
        register(call);
        send(call, now);
        return call;
    }

    /** How many of {@code grid.limits.calls-in-flight} a command of this size counts as. */
    public static int permitsFor(int size) {
        return 1 + size / BYTES_PER_PERMIT;
    }

    /** Tells a call that waits for a lock to give up. It may still turn out to have succeeded. */
    public void loseHope(Call call) {
        long now = node.clock().now();
        synchronized (call) {
            call.patientUntil = now;
            call.queuedUpTo = 0;
        }
        send(call, now);
        node.flush();
    }

    /** Blocks until the call has ended. */
    public Result await(Call call) throws InterruptedException, ExecutionException {
        // A worker of a fork-join pool may run other tasks, for any length of time, before it looks at the result.
        if (call.isDone() || Thread.currentThread() instanceof ForkJoinWorkerThread) {
            return call.get();
        }
        call.awaited = true;
        try {
            return call.get();
        } finally {
            boolean counted;
            synchronized (call) {
                call.awaited = false;
                counted = call.waking;
            }
            if (counted && node.batching().resumed(inFlight)) {
                node.flush();
            }
        }
    }

    private void noteWaking(Call call) {
        if (!call.awaited) {
            return;
        }
        synchronized (call) {
            if (call.awaited) {
                call.waking = true;
                node.batching().woke();
            }
        }
    }

    public int inFlight() {
        return inFlight;
    }

    /** Whether the command finds no room, although its own group has less than half of it. */
    public boolean isCrowdedOut(Command command) {
        if (room.availablePermits() >= Math.min(maxPermits, permitsFor(command.size()))) {
            return false;
        }
        Shares known = shares;
        if (known == null || System.nanoTime() - known.countedAt() > SHARES_VALID_NANOS) {
            known = new Shares(
                    snapshot().stream()
                            .collect(
                                    Collectors.toMap(call -> call.command.group(), call -> call.permits, Integer::sum)),
                    System.nanoTime());
            shares = known;
        }
        int all = known.permits().values().stream().mapToInt(Integer::intValue).sum();
        return 2 * known.permits().getOrDefault(command.group(), 0) < all;
    }

    private boolean awaitRoom(int permits) {
        node.flush();
        try {
            return room.tryAcquire(permits, timeout, TimeUnit.MILLISECONDS);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            return false;
        }
    }

    private void send(Call call, long now) {
        Supplier<GridException> end = ended;
        Partition partition = call.partition;
        Route route = partition.route();
        GridException refusal = end != null ? end.get() : partition.refusal(route, call.command.writes());
        if (refusal == null && partition.isDurable() && cannotBeRepeated(call, partition)) {
            refusal = new PartitionLostException(
                    "Every member with a copy of partition " + partition.index() + " has restarted since");
        }
        if (refusal != null) {
            fail(call, refusal);
            return;
        }
        UUID owner = route.owner();
        if (owner != null && !maySend(call, owner, now)) {
            return;
        }
        Request request;
        synchronized (call) {
            if (call.isDone() || route.epoch() < call.sentEpoch || partition != call.partition) {
                return;
            }
            if (route.epoch() > call.sentEpoch) {
                call.startOver(route.epoch());
            }
            call.sendAt = now + SILENCE;
            if (owner == null) {
                return;
            }
            // A request that is still in the backlog is slow rather than lost, and another would only add to that.
            if (call.sends > call.rejections && !node.links().hasDrained(owner, call.queuedUpTo)) {
                return;
            }
            boolean repeated = call.inDoubt || call.sends > call.rejections;
            if (!repeated) {
                call.firstEpoch = route.epoch();
            }
            call.sends++;
            call.answerer = call.changedLanes ? owner : null;
            long patience = call.patientUntil == Call.FOR_EVER ? -1 : Math.max(0, call.patientUntil - now);
            request = new Request(
                    partition.id(),
                    route.epoch(),
                    call.slot,
                    call.number,
                    repeated,
                    patience,
                    call.command,
                    call.trace);
        }
        if (node.isSelf(owner)) {
            partition.onRequest(owner, request);
        } else {
            node.links().add(owner, request);
            call.queuedUpTo = node.links().position(owner);
        }
    }

    /** The results of calls are not kept on disk, so a copy from there would run one again that it already has. */
    private boolean cannotBeRepeated(Call call, Partition partition) {
        synchronized (call) {
            return call.mayHaveRun()
                    && call.firstEpoch < Term.firstEpoch(node.diskMembership().restoredIn(partition));
        }
    }

    /** Whether calls have been ended for good. */
    public boolean haveEnded() {
        return ended != null;
    }

    private boolean maySend(Call call, UUID owner, long now) {
        Term term = node.term();
        try {
            boolean ordinary =
                    !term.oldRelease().contains(owner) && !term.leaving().contains(node.self());
            if (ordinary || node.host().maySend(call.command, owner)) {
                return true;
            }
            synchronized (call) {
                call.sendAt = now;
            }
        } catch (GridException refusal) {
            fail(call, refusal);
        }
        return false;
    }

    /** Points the call at its map's present lane, and says whether that is another. */
    private boolean followMap(Call call) {
        Partition serving = node.host().partitionFor(call.command, call.partition);
        synchronized (call) {
            if (serving == call.partition || call.sentEpoch == Long.MAX_VALUE) {
                return false;
            }
            call.partition = serving;
            call.changedLanes = true;
            call.answerer = null;
            call.startOver(-1);
            return true;
        }
    }

    void onReply(UUID sender, Reply reply) {
        Call call = find(reply.slot(), reply.number());
        if (call == null) {
            return;
        }
        boolean unknown;
        synchronized (call) {
            // A result that changed nothing is not replicated, so a later request may yet change something.
            boolean outdated = reply.epoch() < call.sentEpoch || (call.changedLanes && !sender.equals(call.answerer));
            if (outdated && call.command.writes()) {
                return;
            }
            // From here on no request may be sent for a later epoch, for the same reason.
            call.sentEpoch = Long.MAX_VALUE;
            unknown = call.inDoubt && call.command.writes() && reply.result().equals(Invocation.NO_QUORUM);
        }
        if (reply.result().equals(Invocation.NO_QUORUM)) {
            GridException refusal = call.partition.noQuorum(call.command.describe());
            end(call, null, unknown ? unknownOutcome(call, refusal) : refusal);
        } else {
            end(call, reply.result(), null);
        }
    }

    void onCallAck(UUID backup, CallAck ack) {
        Call call = find(ack.slot(), ack.number());
        if (call != null && (ack.needed() == 1 || call.acknowledge(backup, ack.epoch(), ack.needed()))) {
            end(call, ack.result(), null);
        }
    }

    void onRejected(Rejected rejected) {
        Call call = find(rejected.slot(), rejected.number());
        if (call != null) {
            long now = node.clock().now();
            synchronized (call) {
                if (rejected.epoch() == call.sentEpoch) {
                    call.rejections++;
                    // A request has arrived, though the transport may not have said so yet.
                    call.queuedUpTo = 0;
                    call.sendAt = now + Math.min(LONGEST_PAUSE, 2L * call.rejections);
                }
            }
        }
    }

    void onWaiting(Waiting waiting) {
        Call call = find(waiting.slot(), waiting.number());
        if (call != null) {
            long now = node.clock().now();
            synchronized (call) {
                call.deadline = now + timeout;
            }
        }
    }

    /** Sends what is due, oldest first, and fails what is overdue. */
    void sweep() {
        tellUntold();
        long now = node.clock().now();
        List<Call> due = new ArrayList<>();
        for (Call call : snapshot()) {
            boolean moved = followMap(call);
            boolean overdue;
            synchronized (call) {
                overdue = now >= call.deadline;
                boolean rerouted = call.sentEpoch >= 0 && call.partition.route().epoch() > call.sentEpoch;
                if (!overdue && (now >= call.sendAt || rerouted || moved)) {
                    due.add(call);
                }
            }
            if (overdue) {
                fail(
                        call,
                        new CallTimeoutException("No answer to " + call.command.describe() + " within " + timeout
                                + " ms (grid.limits.call-timeout)"));
            }
        }

        due.forEach(call -> send(call, now));
    }

    private void tellUntold() {
        for (Call call = firstUntold(); call != null; call = firstUntold()) {
            call.completeExceptionally(Objects.requireNonNull(call.failure));

            synchronized (this) {
                untold = untold == call ? call.nextUntold : untold;
            }
        }
    }

    private synchronized @Nullable Call firstUntold() {
        return untold;
    }

    /** The lowest number that this member may still wait for. */
    synchronized long floor() {
        return oldest == null ? lastNumber + 1 : oldest.number;
    }

    /** Fails every call, now and from now on. */
    void endAll(Supplier<GridException> reason) {
        ended = reason;
        snapshot().forEach(call -> fail(call, reason.get()));
    }

    private void fail(Call call, GridException cause) {
        boolean mayHaveRun;
        synchronized (call) {
            mayHaveRun = call.mayHaveRun();
            call.sentEpoch = Long.MAX_VALUE;
        }
        end(call, null, mayHaveRun ? unknownOutcome(call, cause) : cause);
    }

    private static GridException unknownOutcome(Call call, GridException cause) {
        return new OutcomeUnknownException(
                "It is not known whether " + call.command.describe() + " took effect: " + cause.getMessage(), cause);
    }

    private void end(Call call, @Nullable Result result, @Nullable GridException failure) {
        if (!unregister(call)) {
            return;
        }
        if (call.permits > 0) {
            room.release(call.permits);
        }
        if (failure == null) {
            noteWaking(call);
            call.complete(result);
            return;
        }
        try {
            call.completeExceptionally(failure);
        } catch (Error e) {
            // Nothing else would ever wake its caller.
            synchronized (this) {
                call.failure = failure;
                call.nextUntold = untold;
                untold = call;
            }
            throw e;
        }
    }

    private synchronized void register(Call call) {
        if (freeCount == 0 && used == slots.length) {
            free = Arrays.copyOf(free, used * 2);
            slots = Arrays.copyOf(slots, used * 2);
        }
        call.slot = freeCount > 0 ? free[--freeCount] : used++;
        call.number = ++lastNumber;
        slots[call.slot] = call;
        inFlight = used - freeCount;
        call.older = newest;
        if (newest != null) {
            newest.newer = call;
        } else {
            oldest = call;
        }
        newest = call;
    }

    private synchronized boolean unregister(Call call) {
        if (slots[call.slot] != call) {
            return false;
        }
        slots[call.slot] = null;
        free[freeCount++] = call.slot;
        inFlight = used - freeCount;
        if (call.older != null) {
            call.older.newer = call.newer;
        } else {
            oldest = call.newer;
        }
        if (call.newer != null) {
            call.newer.older = call.older;
        } else {
            newest = call.older;
        }
        call.older = null;
        call.newer = null;
        return true;
    }

    private synchronized @Nullable Call find(int slot, long number) {
        Call call = slot >= 0 && slot < used ? slots[slot] : null;
        return call != null && call.number == number ? call : null;
    }

    /** The oldest first. */
    private synchronized List<Call> snapshot() {
        List<Call> calls = new ArrayList<>(used - freeCount);
        for (Call call = oldest; call != null; call = call.newer) {
            calls.add(call);
        }
        return calls;
    }
}
