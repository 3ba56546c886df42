package io.mapgrid.internal.lock;

import io.mapgrid.CallTimeoutException;
import io.mapgrid.GridException;
import io.mapgrid.OutcomeUnknownException;
import io.mapgrid.PartitionLostException;
import io.mapgrid.SplitBrainProtectionException;
import io.mapgrid.internal.call.RetriedCommands;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.names.ReservedMaps;
import io.mapgrid.internal.partition.Call;
import io.mapgrid.internal.partition.Calls;
import io.mapgrid.internal.partition.Futures;
import io.mapgrid.internal.partition.Lane;
import io.mapgrid.internal.partition.Lifecycle;
import io.mapgrid.internal.partition.Node;
import io.mapgrid.internal.partition.Result;
import io.mapgrid.internal.partition.Safety;
import io.mapgrid.internal.shard.MapCommand;
import io.mapgrid.internal.shard.MapCommand.Get;
import io.mapgrid.internal.shard.MapCommand.Lock;
import io.mapgrid.internal.shard.MapCommand.Unlock;
import io.mapgrid.internal.shard.MapDirectory;
import io.mapgrid.internal.shard.ShardedMap;
import io.mapgrid.internal.shard.WriteOutcome;
import java.time.Duration;
import java.util.Objects;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;

/**
 * Sends the commands of named locks to their owners. Unlike a map's call, one that is not meant to wait gives up as soon as
 * this member has lost touch with the majority, so that a holder learns of that before another can be granted its lock.
 */
final class LockCalls {

    /** In place of a token: another holds the lock. */
    static final long TAKEN = 0;

    /** By then the owner has heard that the lock's call is over, and will not grant it late. */
    private static final long SETTLE_MILLIS = 2000;

    /** A member that wakes from a short pause needs a moment to be answered again. */
    private static final long GRACE_MILLIS = 250;

    private final Node node;
    private final MapDirectory maps;
    private final RetriedCommands retried;
    private final Lifecycle lifecycle;
    private final Duration callTimeout;

    LockCalls(Node node, MapDirectory maps, RetriedCommands retried, Lifecycle lifecycle, Duration callTimeout) {
        this.node = node;
        this.maps = maps;
        this.retried = retried;
        this.lifecycle = lifecycle;
        this.callTimeout = callTimeout;
    }

    /**
     * If it throws, the holder does not come to hold the lock.
     *
     * @param patience how long to wait for another holder; an interrupt ends that if {@code interruptible}
     * @return the token, or {@link #TAKEN}
     */
    long acquire(Bytes key, long holder, long lease, long patience, boolean interruptible) {
        ShardedMap map = map();
        Call call = start(map, new Lock(map.id(), key, holder, lease, false), patience);
        try {
            return tokenIn(await(call, patience, interruptible));
        } catch (RuntimeException | Error e) {
            if (!call.isDone()) {
                node.calls().loseHope(call);
            }
            call.whenComplete((result, failure) -> {
                if (failure == null ? !WriteOutcome.LOCKED.is(result) : failure instanceof OutcomeUnknownException) {
                    releaseLater(map, key, holder);
                }
            });
            throw e;
        }
    }

    /** Starts a holder's lease anew. If it had lost the lock, it gets another token or {@link #TAKEN}. */
    long renew(Bytes key, long holder, long lease) {
        ShardedMap map = map();
        return tokenIn(call(map, new Lock(map.id(), key, holder, lease, false)));
    }

    /** Says whether the holder had the lock. If it throws, the release is repeated until it gets through. */
    boolean release(Bytes key, long holder) {
        ShardedMap map = maps.get(ReservedMaps.LOCKS);
        try {
            return call(map(), new Unlock(map.id(), key, holder, false)).isYes();
        } catch (RuntimeException | Error e) {
            releaseLater(map, key, holder);
            throw e;
        }
    }

    boolean isHeldBy(Bytes key, long holder) {
        ShardedMap map = map();
        return call(map, new Unlock(map.id(), key, holder, true)).isYes();
    }

    boolean isLocked(Bytes key) {
        ShardedMap map = map();
        return call(map, new Get(map.id(), key, Get.Want.LOCK, false)).isYes();
    }

    private static long tokenIn(Result result) {
        return WriteOutcome.LOCKED.is(result) ? TAKEN : Lock.tokenIn(result);
    }

    private void releaseLater(ShardedMap map, Bytes key, long holder) {
        retried.runAt(node.clock().now() + SETTLE_MILLIS, map, new Unlock(map.id(), key, holder, false));
    }

    /** Waits, the first time, for a term that has the locks' lane. */
    private ShardedMap map() {
        lifecycle.checkOpen();
        refuseBesideOldRelease();
        node.lockLane().markInUse();
        if (!hasLane()) {
            boolean started = Safety.await(System.nanoTime() + callTimeout.toNanos(), () -> {
                lifecycle.checkOpen();
                refuseBesideOldRelease();
                return hasLane();
            });
            if (!started) {
                throw new CallTimeoutException("The members did not agree to set up locks within "
                        + callTimeout.toMillis() + " ms (grid.limits.call-timeout)");
            }
        }
        return maps.get(ReservedMaps.LOCKS);
    }

    private boolean hasLane() {
        return node.term().lanes().contains(Lane.LOCKS);
    }

    private void refuseBesideOldRelease() {
        if (!node.term().oldRelease().isEmpty()) {
            throw new SplitBrainProtectionException(
                    "Refused a call of a lock: a member runs MapGrid 0.1, which takes no part in granting locks."
                            + " They work once every member has been upgraded");
        }
    }

    private Result call(ShardedMap map, MapCommand.Keyed command) {
        return await(start(map, command, 0), 0, false);
    }

    private Call start(ShardedMap map, MapCommand.Keyed command, long patience) {
        Call call = node.calls().start(map.partitionOf(command.key()), command, patience, Calls.Admission.ALWAYS);
        node.flush();
        return call;
    }

    /** Keeps the thread's interrupt for its caller. */
    private Result await(Call call, long patience, boolean interruptible) {
        long start = System.nanoTime();
        boolean interrupted = false;
        try {
            while (true) {
                try {
                    return checked(call.get(GRACE_MILLIS, TimeUnit.MILLISECONDS));
                } catch (InterruptedException e) {
                    interrupted = true;
                    if (interruptible) {
                        node.calls().loseHope(call);
                    }
                } catch (ExecutionException e) {
                    throw explained(Objects.requireNonNull(e.getCause()));
                } catch (TimeoutException e) {
                    boolean impatient = (interrupted && interruptible)
                            || TimeUnit.NANOSECONDS.toMillis(System.nanoTime() - start) >= patience;
                    if (impatient && !node.lockLane().isInTouch() && !call.isDone()) {
                        throw new SplitBrainProtectionException(
                                "Refused a call of a lock: a majority of the members has not answered this one for"
                                        + " the length of grid.cluster.lease");
                    }
                }
            }
        } finally {
            if (interrupted) {
                Thread.currentThread().interrupt();
            }
        }
    }

    private Result checked(Result result) {
        if (result.failed()) {
            throw Futures.rethrow(node.codec().decodeFailure(Objects.requireNonNull(result.value())));
        }
        return result;
    }

    /** An unknown outcome is none for the caller, since whatever may have been granted is released. */
    private RuntimeException explained(Throwable failure) {
        Throwable cause =
                failure instanceof OutcomeUnknownException && failure.getCause() instanceof GridException reason
                        ? reason
                        : failure;
        if (cause instanceof SplitBrainProtectionException) {
            return new SplitBrainProtectionException(
                    "Refused a call of a lock: " + node.lockLane().whyNoQuorum());
        }
        if (cause instanceof PartitionLostException) {
            return new PartitionLostException("Refused a call of a lock: no member in reach knows who holds it. If the"
                    + " missing members are gone for good, call Grid.acceptLostPartitions()");
        }
        return Futures.rethrow(cause);
    }
}
