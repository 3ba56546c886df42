package io.mapgrid.internal.partition;

import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.In;
import io.mapgrid.internal.codec.Out;
import java.util.Map;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;

/**
 * Has another member run users' code that this one cannot, such as a store that only the other has. A request runs at
 * most once however often it is repeated, and is waited for until it ends or that member leaves, as a local call would be.
 * The work runs on threads of its own, since every worker of two members might be waiting for the other.
 */
public final class RemoteWork {

    /** May block. What it throws is thrown to the member that asked. */
    public interface Handler {
        Bytes run(UUID sender, Bytes request) throws Exception;
    }

    /** Finds a request its thread. Never blocks. */
    public interface Scheduler {

        /** Has either {@code work} run, or {@code refusal} told why not. */
        void schedule(Bytes request, Runnable work, Consumer<Throwable> refusal);
    }

    /** One member's requests that it may still repeat. Guarded by its own monitor. */
    private static final class Requests {
        final TreeMap<Long, CompletableFuture<Bytes>> answers = new TreeMap<>();
        long floor;
    }

    private static final long FOR_EVER = Long.MAX_VALUE / 2;

    private final Peers peers;
    private final Workers threads;
    private final Map<UUID, Requests> bySender = new ConcurrentHashMap<>();
    private final AtomicInteger running = new AtomicInteger();

    // Guarded by this.
    private final TreeSet<Long> awaited = new TreeSet<>();
    private long lastNumber;

    RemoteWork(Peers peers, Workers threads) {
        this.peers = peers;
        this.threads = threads;
    }

    public void handle(String topic, Handler handler) {
        handle(topic, (request, work, refusal) -> threads.execute(work), handler);
    }

    public void handle(String topic, Scheduler scheduler, Handler handler) {
        peers.respond(topic, (sender, body) -> {
            In in = new In(body);
            long number = in.readLong();
            long floor = in.readLong();
            Requests requests = bySender.computeIfAbsent(sender, unused -> new Requests());
            synchronized (requests) {
                requests.floor = Math.max(requests.floor, floor);
                requests.answers.headMap(requests.floor).clear();
                return number < requests.floor
                        ? CompletableFuture.completedFuture(Bytes.EMPTY)
                        : requests.answers.computeIfAbsent(
                                number, unused -> start(scheduler, handler, sender, in.readBytes()));
            }
        });
    }

    private CompletableFuture<Bytes> start(Scheduler scheduler, Handler handler, UUID sender, Bytes request) {
        CompletableFuture<Bytes> answer = new CompletableFuture<>();
        Consumer<Throwable> refusal = reason -> {
            running.decrementAndGet();
            answer.completeExceptionally(reason);
        };
        Runnable work = () -> {
            try {
                answer.complete(handler.run(sender, request));
            } catch (Throwable thrown) {
                answer.completeExceptionally(thrown);
            } finally {
                running.decrementAndGet();
            }
        };
        running.incrementAndGet();
        try {
            scheduler.schedule(request, work, refusal);
        } catch (RuntimeException | Error e) {
            running.decrementAndGet();
            throw e;
        }
        return answer;
    }

    /**
     * Blocks until the member has run the request.
     *
     * @throws Peers.MemberLeftException if it left first, having perhaps run it
     */
    public Bytes call(UUID member, String topic, Bytes request) {
        long number;
        long floor;
        synchronized (this) {
            number = ++lastNumber;
            awaited.add(number);
            floor = awaited.first();
        }
        try {
            Out body = new Out(request.length() + 32)
                    .writeLong(number)
                    .writeLong(floor)
                    .writeBytes(request);
            return Futures.join(peers.ask(member, topic, body.toBytes(), FOR_EVER));
        } finally {
            synchronized (this) {
                awaited.remove(number);
            }
        }
    }

    /** Whether this member is running nothing for another. */
    public boolean isIdle() {
        return running.get() == 0;
    }

    void onTerm(Term term) {
        bySender.keySet().removeIf(sender -> !term.contains(sender));
    }

    void close() {
        threads.close();
    }
}
