package io.mapgrid.internal.partition;

import io.mapgrid.internal.partition.Message.*;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;

/** A call as the owner sees it. It is answered once, under the partition's monitor. */
public final class Invocation {

    /** The answer where the members in reach are too few. */
    static final Result NO_QUORUM = new Result(true, -1, null);

    /** A live caller repeats its request every second. */
    private static final long ABANDONED_AFTER = 30_000;

    private final Node node;
    private final Leader leader;
    private final CallId id;
    private final Command command;
    private final boolean repeated;
    private final @Nullable Trace trace;
    private long epoch;
    private long patience;

    // Set once it has had to wait.
    private long heardAt;
    private @Nullable LongConsumer lockReview;
    private boolean over;

    Invocation(Node node, Leader leader, CallId id, Request request) {
        this.node = node;
        this.leader = leader;
        this.id = id;
        this.command = request.command();
        this.repeated = request.repeated();
        this.trace = request.trace();
        this.epoch = request.epoch();
        this.patience = request.patience();
    }

    public Command command() {
        return command;
    }

    public @Nullable Trace trace() {
        return trace;
    }

    public CallId id() {
        return id;
    }

    /** Whether an earlier request of this call may have been run somewhere. */
    public boolean isRepeated() {
        return repeated;
    }

    /** Applies and replicates the change; the caller gets the result when the synchronous backups have it. */
    public long commit(Change change, Result result) {
        over = true;
        return leader.commit(change, new Outcome(id, result));
    }

    /** Answers without a change, once the change that the result rests on is committed. */
    public void reply(Result result, long restsOn) {
        over = true;
        if (command.writes()) {
            node.results().record(new Outcome(id, result), leader.copy(), false);
        }
        leader.reply(id, result, restsOn);
    }

    public void fail(Throwable failure) {
        reply(Result.failure(node.codec().encodeFailure(failure)), 0);
    }

    /** Has the caller send it again in a moment. It must have had no effect. */
    public void reject() {
        over = true;
        node.toCaller(id.caller(), new Rejected(id.slot(), id.number(), epoch));
    }

    /**
     * Whether at least this many members are known to be in reach. If not, the invocation has been refused or its
     * caller told to try again.
     */
    public boolean hasQuorum(int members) {
        if (members <= 1 || node.lease().isHeldWith(members)) {
            return true;
        }
        if (node.lease().isPossibleWith(members)) {
            reject();
        } else {
            reply(NO_QUORUM, 0);
        }
        return false;
    }

    /**
     * Must be called before the invocation is left unanswered, so that a repeated request is not run beside it.
     *
     * @param lockReview if it waits for a lock, has it run again by a given time, as its caller may lose patience
     */
    public void suspend(@Nullable LongConsumer lockReview) {
        this.lockReview = lockReview;
        if (heardAt == 0) {
            heardAt = node.clock().now();
            node.results().markRunning(id, leader.copy(), this);
        }
    }

    public boolean hasWaited() {
        return heardAt != 0;
    }

    /** When it should stop waiting for a lock. */
    public long patientUntil(long now) {
        return patience < 0 ? Long.MAX_VALUE : (heardAt == 0 ? now : heardAt) + patience;
    }

    /**
     * Whether a suspended invocation should still run. It should not if its caller has gone, or if what an earlier
     * owner began for it has been finished meanwhile; then it has been answered.
     */
    public boolean isWanted(long now) {
        Results.Known known = node.results().find(id, leader.copy());
        if (known != null && known.result() != null) {
            leader.reply(id, known.result(), leader.sequence());
        } else if (known != null && known.running() == this) {
            over = now - heardAt > ABANDONED_AFTER || !node.term().contains(id.caller());
            return !over;
        }
        over = true;
        return false;
    }

    /** Takes a repeated request as a sign of life. False if the request should run afresh. */
    boolean absorb(Request request, Leader current) {
        if (over || current != leader) {
            return false;
        }
        heardAt = node.clock().now();
        epoch = request.epoch();
        patience = request.patience();
        if (lockReview != null) {
            lockReview.accept(patientUntil(heardAt));
            node.toCaller(id.caller(), new Waiting(id.slot(), id.number()));
        }
        return true;
    }
}
