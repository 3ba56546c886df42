package io.mapgrid.internal.partition;

import io.mapgrid.CallTimeoutException;
import io.mapgrid.GridClosedException;
import io.mapgrid.GridException;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.partition.Message.*;
import java.time.Duration;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BiConsumer;

/**
 * Talk with a given member rather than with a partition's owner, by topic. Handlers and the futures that {@link #ask}
 * returns run on threads of the transport: they never block and never run users' code.
 */
public final class Peers {

    /** Answers questions. A question that was lost or is slow is asked again, so it must be harmless to repeat. */
    public interface Responder {
        CompletableFuture<Bytes> answer(UUID sender, Bytes question);
    }

    /** The member that was asked is no longer in the cluster. */
    public static final class MemberLeftException extends GridException {
        private static final long serialVersionUID = 1;

        MemberLeftException(UUID member) {
            super("Member " + member + " left before it answered");
        }
    }

    private record Asked(UUID member, long id) {}

    private static final class Question extends CompletableFuture<Bytes> {
        final UUID member;
        final Notice notice;
        final long deadline;
        volatile long repeatAt;

        Question(UUID member, Notice notice, long deadline) {
            this.member = member;
            this.notice = notice;
            this.deadline = deadline;
        }
    }

    private static final String PING = "ping";
    private static final long SILENCE = 1000;

    private final Node node;
    private final long callTimeout;
    private final Map<String, BiConsumer<UUID, Bytes>> listeners = new ConcurrentHashMap<>();
    private final Map<String, Responder> responders = new ConcurrentHashMap<>();
    private final Map<Long, Question> questions = new ConcurrentHashMap<>();
    private final Set<Asked> answering = ConcurrentHashMap.newKeySet();
    private final AtomicLong ids = new AtomicLong();
    private volatile boolean closed;

    Peers(Node node, Duration callTimeout) {
        this.node = node;
        this.callTimeout = callTimeout.toMillis();
        responders.put(PING, (sender, question) -> CompletableFuture.completedFuture(Bytes.EMPTY));
    }

    public void listen(String topic, BiConsumer<UUID, Bytes> listener) {
        listeners.put(topic, listener);
    }

    public void respond(String topic, Responder responder) {
        responders.put(topic, responder);
    }

    /**
     * Queues a notice, which arrives in order and at most once; {@link Node#flush()} sends it. A notice to this member
     * itself is handled at once. May be called under a partition's monitor.
     */
    public void tell(UUID member, String topic, Bytes body) {
        send(member, new Notice(0, topic, body));
    }

    /** Bytes on their way to the member. Whoever tells it things without limit checks this first. */
    public long backlog(UUID member) {
        return node.links().backlog(member);
    }

    public CompletableFuture<Bytes> ask(UUID member, String topic, Bytes body) {
        return ask(member, topic, body, callTimeout);
    }

    /** Fails with what the responder threw, {@link MemberLeftException} or {@link CallTimeoutException}. */
    public CompletableFuture<Bytes> ask(UUID member, String topic, Bytes body, long timeoutMillis) {
        return ask(member, topic, body, timeoutMillis, node.term().contains(member));
    }

    /** As {@link #ask}, of a member that is in the view and in no term yet. */
    public CompletableFuture<Bytes> askNewcomer(UUID member, String topic, Bytes body) {
        return ask(member, topic, body, callTimeout, true);
    }

    private CompletableFuture<Bytes> ask(UUID member, String topic, Bytes body, long timeoutMillis, boolean inReach) {
        long now = node.clock().now();
        Question question = new Question(member, new Notice(ids.incrementAndGet(), topic, body), now + timeoutMillis);
        question.repeatAt = now + SILENCE;
        questions.put(question.notice.id(), question);
        if (closed) {
            fail(question, new GridClosedException("This member is closed"));
        } else if (!inReach) {
            fail(question, new MemberLeftException(member));
        } else {
            send(member, question.notice);
            node.flush();
        }
        return question;
    }

    /** Completes when each of the other members has answered or left. */
    public CompletableFuture<Void> askOthers(String topic, Bytes body) {
        return CompletableFuture.allOf(node.term().members().stream()
                .filter(member -> !node.isSelf(member.id()))
                .map(member -> ask(member.id(), topic, body)
                        .exceptionallyCompose(failure -> failure instanceof MemberLeftException
                                ? CompletableFuture.completedFuture(Bytes.EMPTY)
                                : CompletableFuture.failedFuture(failure)))
                .toArray(CompletableFuture<?>[]::new));
    }

    /** Completes when all that was queued for other members before it has arrived. Safe under a partition's monitor. */
    public CompletableFuture<Void> pingAll() {
        CompletableFuture<Void> done = new CompletableFuture<>();
        node.afterwards(() -> askOthers(PING, Bytes.EMPTY).whenComplete((nothing, failure) -> done.complete(null)));
        return done;
    }

    private void send(UUID member, Message message) {
        if (!node.isSelf(member)) {
            node.links().add(member, message);
        } else if (message instanceof Notice notice) {
            onNotice(member, notice);
        } else {
            onAnswer((Answer) message);
        }
    }

    void onNotice(UUID sender, Notice notice) {
        if (notice.id() == 0) {
            BiConsumer<UUID, Bytes> listener = listeners.get(notice.topic());
            if (listener != null) {
                listener.accept(sender, notice.body());
            }
            return;
        }
        Asked asked = new Asked(sender, notice.id());
        if (answering.add(asked)) {
            CompletableFuture<Bytes> answer = answer(sender, notice);
            boolean later = !answer.isDone();
            answer.whenComplete((body, failure) -> {
                answering.remove(asked);
                Result result = failure == null
                        ? Result.of(0, body)
                        : Result.failure(node.codec().encodeFailure(Futures.cause(failure)));
                send(sender, new Answer(notice.id(), result));
                if (later) {
                    node.flush();
                }
            });
        }
    }

    private CompletableFuture<Bytes> answer(UUID sender, Notice notice) {
        Responder responder = responders.get(notice.topic());
        try {
            return responder != null
                    ? responder.answer(sender, notice.body())
                    : CompletableFuture.failedFuture(
                            new GridException("This member does not know '" + notice.topic() + "'"));
        } catch (RuntimeException e) {
            return CompletableFuture.failedFuture(e);
        }
    }

    void onAnswer(Answer answer) {
        Question question = questions.remove(answer.id());
        if (question == null) {
            return;
        }
        Bytes body = Objects.requireNonNullElse(answer.result().value(), Bytes.EMPTY);
        if (answer.result().failed()) {
            // Rebuilding an exception may load and run a class of the application's.
            node.workers()
                    .execute(() -> question.completeExceptionally(node.codec().decodeFailure(body)));
        } else {
            question.complete(body);
        }
    }

    void onTerm(Term term) {
        for (Question question : questions.values()) {
            if (!term.contains(question.member)) {
                fail(question, new MemberLeftException(question.member));
            }
        }
    }

    /** An error may have ended the work on a question, which is then started again when it is next asked. */
    void forgetAnswering() {
        answering.clear();
    }

    void tick(long now) {
        for (Question question : questions.values()) {
            if (now >= question.deadline) {
                fail(
                        question,
                        new CallTimeoutException("Member " + question.member + " did not answer '"
                                + question.notice.topic() + "' in time (grid.limits.call-timeout)"));
            } else if (now >= question.repeatAt && !node.isSelf(question.member)) {
                question.repeatAt = now + SILENCE;
                send(question.member, question.notice);
            }
        }
    }

    void close() {
        closed = true;
        questions.values().forEach(question -> fail(question, new GridClosedException("This member is closed")));
    }

    private void fail(Question question, GridException failure) {
        question.completeExceptionally(failure);
        questions.remove(question.notice.id());
    }
}
