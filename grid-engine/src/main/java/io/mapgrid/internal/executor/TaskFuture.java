package io.mapgrid.internal.executor;

import io.mapgrid.GridClosedException;
import io.mapgrid.Member;
import io.mapgrid.OutcomeUnknownException;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.Out;
import io.mapgrid.internal.partition.Futures;
import io.mapgrid.internal.partition.Node;
import io.mapgrid.internal.partition.Term;
import java.util.Objects;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** One task on the caller's side: it sends the task, asks for the outcome, and passes on a cancellation. */
final class TaskFuture<T extends @Nullable Object> extends CompletableFuture<T> {

    private record Attempt(Member member, long number) {

        Out body() {
            return new Out().writeLong(number);
        }
    }

    private static final AtomicLong NUMBERS = new AtomicLong();
    private static final long FOR_EVER = Long.MAX_VALUE / 2;
    private static final long MOST_BACKLOG = 64L << 20;

    /** How often a task that a stopping member has turned away is sent again. This member's routes may lag a little. */
    private static final int MOST_REDIRECTS = 10;

    private static final long REDIRECT_MILLIS = 50;

    private final Node node;
    private final Executor completions;
    private final Task task;
    private final Supplier<UUID> target;
    private final boolean pinned;

    private volatile @Nullable Attempt attempt;
    private volatile boolean interrupts;
    private volatile int redirects;

    /**
     * @param target chooses the member, each time that the task is sent
     * @param pinned whether the caller has named the member, so that no other may stand in for it
     */
    TaskFuture(Node node, Executor completions, Task task, Supplier<UUID> target, boolean pinned) {
        this.node = node;
        this.completions = completions;
        this.task = task;
        this.target = target;
        this.pinned = pinned;
    }

    void start() {
        try {
            sendTo(target.get());
        } catch (RuntimeException e) {
            completeExceptionally(e);
        }
    }

    private void sendTo(UUID id) {
        if (isDone()) {
            return;
        }
        Attempt sent = new Attempt(able(id), NUMBERS.incrementAndGet());
        node.peers().tell(id, Task.RUN, task.toBytes(sent.number()));
        attempt = sent;
        if (isCancelled()) {
            passOnCancellation(sent);
        }
        node.peers()
                .ask(id, Task.OUTCOME, sent.body().toBytes(), FOR_EVER)
                .whenComplete((answer, failure) -> completions.execute(() -> ended(sent, answer, failure)));
    }

    private Member able(UUID id) {
        Term term = node.term();
        Member member = term.member(id);
        if (member == null) {
            throw notRun("member " + id + " is not in the cluster");
        }
        if (term.oldRelease().contains(id)) {
            throw notRun("member " + member.address() + " runs MapGrid 0.1, which has no executors");
        }
        if (!node.isSelf(id) && node.peers().backlog(id) > MOST_BACKLOG) {
            throw notRun(
                    "member " + member.address() + " has yet to read " + (MOST_BACKLOG >> 20) + " MiB from this one");
        }
        return member;
    }

    private void ended(Attempt sent, Bytes answer, @Nullable Throwable failure) {
        if (failure != null) {
            Throwable cause = Futures.cause(failure);
            completeExceptionally(unknown(
                    sent,
                    cause instanceof GridClosedException ? "this member has closed" : "that member has left",
                    cause));
            return;
        }
        try {
            node.peers().tell(sent.member().id(), Task.FORGET, sent.body().toBytes());
            node.flush();
            follow(sent, TaskOutcome.read(answer));
        } catch (RuntimeException | Error e) {
            completeExceptionally(e);
        }
    }

    private void follow(Attempt sent, TaskOutcome outcome) {
        Bytes value = outcome.value();
        switch (outcome.kind()) {
            case RETURNED -> complete(value == null ? null : node.codec().decodeValue(value));
            case FAILED -> fail(value);
            case UNREADABLE -> {
                if (pinned || node.isSelf(sent.member().id())) {
                    fail(value);
                } else {
                    sendTo(node.self());
                }
            }
            case TURNED_AWAY -> redirect(sent);
            case INTERRUPTED -> throw unknown(sent, "that member stopped, and interrupted it", null);
            case CANCELLED -> super.cancel(false);
            case UNKNOWN ->
                throw unknown(sent, "that member has no record of it after an error or a loss of messages", null);
        }
    }

    private void fail(@Nullable Bytes failure) {
        completeExceptionally(node.codec().decodeFailure(Objects.requireNonNull(failure)));
    }

    /** Waits on a worker and not on the member's timer, which would drop the task if this member closed meanwhile. */
    private void redirect(Attempt sent) {
        int made = redirects;
        if (pinned || made == MOST_REDIRECTS || node.isSelf(sent.member().id())) {
            throw notRun("member " + sent.member().address() + " is stopping");
        }
        redirects = made + 1;
        if (made > 0) {
            LockSupport.parkNanos(REDIRECT_MILLIS * 1_000_000);
        }
        start();
    }

    @Override
    public boolean cancel(boolean mayInterruptIfRunning) {
        if (mayInterruptIfRunning) {
            interrupts = true;
        }
        boolean cancelled = super.cancel(mayInterruptIfRunning);
        Attempt sent = attempt;
        if (cancelled && sent != null) {
            passOnCancellation(sent);
        }
        return cancelled;
    }

    private void passOnCancellation(Attempt sent) {
        node.peers()
                .ask(
                        sent.member().id(),
                        Task.CANCEL,
                        sent.body().writeBoolean(interrupts).toBytes());
    }

    private RejectedExecutionException notRun(String reason) {
        return new RejectedExecutionException("A " + task + " was not run: " + reason);
    }

    private OutcomeUnknownException unknown(Attempt sent, String reason, @Nullable Throwable cause) {
        return new OutcomeUnknownException(
                "It is not known what a " + task + " did on member "
                        + sent.member().address() + ": " + reason,
                cause);
    }
}
