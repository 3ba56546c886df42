package io.mapgrid.internal.index;

import io.mapgrid.CallTimeoutException;
import io.mapgrid.GridClosedException;
import io.mapgrid.GridException;
import io.mapgrid.config.LimitsConfig;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.In;
import io.mapgrid.internal.codec.Out;
import io.mapgrid.internal.partition.CancellableWork;
import io.mapgrid.internal.partition.Deadline;
import io.mapgrid.internal.partition.Futures;
import io.mapgrid.internal.partition.Lifecycle;
import io.mapgrid.internal.partition.Node;
import io.mapgrid.internal.partition.Partition;
import io.mapgrid.internal.partition.Peers;
import io.mapgrid.internal.partition.Route;
import io.mapgrid.internal.partition.Safety;
import io.mapgrid.internal.query.ConditionForm;
import io.mapgrid.internal.query.QueryRequest;
import io.mapgrid.internal.query.QueryResponse;
import io.mapgrid.internal.query.Search;
import io.mapgrid.internal.shard.PerMap;
import io.mapgrid.internal.shard.ShardedMap;
import io.mapgrid.internal.shard.WorkWatchdog;
import io.mapgrid.internal.shard.WorkWatchdog.Caller;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Runs a query on the owners of a map's partitions, as one question to each member. A member answers for the partitions
 * that it could read and names them; the rest are asked for again wherever they are by then. So each partition is
 * covered exactly once, whatever migrates.
 *
 * <p>The question ends with the time that is left and the query's number, by which the caller cancels it when it has
 * failed. Release 0.1 sends neither, and ignores both.
 */
public final class QueryDispatcher {

    private static final String TOPIC = "query";
    private static final String CANCEL = "cancel-query";

    private final Node node;
    private final PerMap<IndexedMap> maps;
    private final Lifecycle lifecycle;
    private final LimitsConfig limits;
    private final WorkWatchdog watchdog;
    private final AtomicLong numbers = new AtomicLong();

    QueryDispatcher(
            Node node, PerMap<IndexedMap> maps, Lifecycle lifecycle, LimitsConfig limits, WorkWatchdog watchdog) {
        this.node = node;
        this.maps = maps;
        this.lifecycle = lifecycle;
        this.limits = limits;
        this.watchdog = watchdog;
        node.peers().respond(TOPIC, this::onQuestion);
        node.peers().listen(CANCEL, (sender, body) -> watchdog.cancel(new Caller(sender, new In(body).readLong())));
    }

    /** Work for a query of the map, which is to end by the deadline. */
    public CancellableWork newWork(ShardedMap map, Deadline deadline) {
        return new CancellableWork(
                deadline,
                () -> lifecycle.isClosing() && !deadline.hasPassed()
                        ? new GridClosedException("This member is closed")
                        : new CallTimeoutException("A query of map '" + map
                                + "' did not end in time (grid.limits.call-timeout), and was stopped"));
    }

    /** Returns the members' answers. This member's own part runs on the calling thread, unless it has users' functions. */
    public List<QueryResponse> ask(ShardedMap map, int[] partitions, QueryRequest request) {
        BitSet left = new BitSet(map.partitions().length);
        for (int partition : partitions) {
            left.set(partition);
        }
        List<QueryResponse> answers = new ArrayList<>();
        Deadline deadline = CancellableWork.deadlineAfter(limits.callTimeout());
        if (!Safety.await(deadline.nanoTime(), () -> askOnce(map, left, request, deadline, answers))) {
            throw new CallTimeoutException(
                    left.cardinality() + " partition(s) of map '" + map + "' could not be read within "
                            + limits.callTimeout().toMillis() + " ms (grid.limits.call-timeout)");
        }
        return answers;
    }

    private boolean askOnce(
            ShardedMap map, BitSet left, QueryRequest request, Deadline deadline, List<QueryResponse> answers) {
        Map<UUID, BitSet> byOwner = byOwner(map, left);
        lifecycle.checkOpen();
        long term = node.term().number();
        boolean tooFew = node.hasStarted(term) && map.readQuorum() > 1 && !node.mayGetLease(map.readQuorum());
        // While a term is being installed, the definition and the lease may be of different ones.
        if (tooFew && node.term().number() == term) {
            throw map.partitions()[0].noQuorum("a query of map '" + map + "'");
        }
        BitSet own = byOwner.remove(node.self());
        Caller caller = new Caller(node.self(), numbers.incrementAndGet());
        try {
            List<CompletableFuture<Bytes>> asked = new ArrayList<>();
            Bytes question = byOwner.isEmpty() ? Bytes.EMPTY : request.toBytes();
            byOwner.forEach((owner, indexes) -> asked.add(node.peers()
                    .ask(owner, TOPIC, envelope(map, indexes, question, deadline, caller), deadline.millisLeft())));
            if (own != null) {
                asked.add(answerOwn(maps.of(map), own, request, deadline, caller));
            }
            gather(asked, left, answers);
        } catch (RuntimeException | Error e) {
            watchdog.cancel(caller);
            Bytes number = new Out().writeLong(caller.number()).toBytes();
            byOwner.keySet().forEach(owner -> node.peers().tell(owner, CANCEL, number));
            node.flush();
            if (e instanceof CallTimeoutException
                    && !String.valueOf(e.getMessage()).contains("'" + map + "'")) {
                throw new CallTimeoutException(
                        "A query of map '" + map
                                + "' did not end on every member in time (grid.limits.call-timeout), and was stopped",
                        e);
            }
            throw e;
        }
        return left.isEmpty();
    }

    private static Map<UUID, BitSet> byOwner(ShardedMap map, BitSet wanted) {
        Map<UUID, BitSet> byOwner = new HashMap<>();
        Partition[] partitions = map.partitions();
        for (int index = wanted.nextSetBit(0); index >= 0; index = wanted.nextSetBit(index + 1)) {
            Route route = partitions[index].route();
            GridException refusal = partitions[index].refusal(route, false);
            if (refusal != null) {
                throw refusal;
            }
            if (route.owner() != null) {
                BitSet owned = byOwner.get(route.owner());
                if (owned == null) {
                    owned = new BitSet(partitions.length);
                    byOwner.put(route.owner(), owned);
                }
                owned.set(index);
            }
        }
        return byOwner;
    }

    /** Waits for all answers, or for the first failure. */
    private static void gather(List<CompletableFuture<Bytes>> asked, BitSet left, List<QueryResponse> answers) {
        CompletableFuture<Void> ended = new CompletableFuture<>();
        AtomicInteger open = new AtomicInteger(asked.size());
        for (CompletableFuture<Bytes> answer : asked) {
            answer.whenComplete((body, failure) -> {
                // The partitions of a member that has gone are still left, and are asked for again.
                if (failure != null && !(failure instanceof Peers.MemberLeftException)) {
                    ended.completeExceptionally(failure);
                } else if (open.decrementAndGet() == 0) {
                    ended.complete(null);
                }
            });
        }
        if (!asked.isEmpty()) {
            Futures.join(ended);
        }
        for (CompletableFuture<Bytes> answer : asked) {
            if (!answer.isCompletedExceptionally()) {
                take(answer.join(), left, answers);
            }
        }
    }

    private static Bytes envelope(ShardedMap map, BitSet partitions, Bytes question, Deadline deadline, Caller caller) {
        Out out = new Out(question.length() + 128)
                .writeBytes(map.id())
                .writeBytes(Bytes.of(partitions.toByteArray()))
                .writeBytes(question);
        deadline.writeTo(out);
        return out.writeLong(caller.number()).toBytes();
    }

    private static void take(Bytes answer, BitSet left, List<QueryResponse> answers) {
        In in = new In(answer);
        BitSet covered = BitSet.valueOf(in.readBytes().toArray());
        if (!covered.isEmpty()) {
            left.andNot(covered);
            answers.add(QueryResponse.read(in.readBytes()));
        }
    }

    private CompletableFuture<Bytes> onQuestion(UUID sender, Bytes envelope) {
        In in = new In(envelope);
        IndexedMap map = maps.of(in.readBytes());
        BitSet partitions = BitSet.valueOf(in.readBytes().toArray());
        Bytes question = in.readBytes();
        Bytes ready = question.length() > IndexOnlyQuery.LONGEST_QUESTION
                ? null
                : answerFromIndexes(map, partitions, QueryRequest.read(question));
        if (ready != null) {
            return CompletableFuture.completedFuture(ready);
        }
        Deadline sent = Deadline.readIfPresent(in);
        CancellableWork work = newWork(map.map(), sent != null ? sent : Deadline.after(limits.callTimeout()));
        return onWorker(map, work, new Caller(sender, sent != null ? in.readLong() : 0), () -> {
                    QueryRequest request = QueryRequest.read(question);
                    return answer(map, partitions, request, searchFor(map, request), work);
                })
                // A caller that was taken for gone, and is not, asks again.
                .exceptionally(failure -> {
                    if (work.isCancelled() && !work.deadline().hasPassed()) {
                        return reply(new BitSet(), Bytes.EMPTY);
                    }
                    throw new CompletionException(Futures.cause(failure));
                });
    }

    /** Users' functions may never return, and only a worker can be interrupted or left behind. */
    private CompletableFuture<Bytes> answerOwn(
            IndexedMap map, BitSet partitions, QueryRequest request, Deadline deadline, Caller caller) {
        Bytes ready = answerFromIndexes(map, partitions, request);
        if (ready != null) {
            return CompletableFuture.completedFuture(ready);
        }
        CancellableWork work = newWork(map.map(), deadline);
        Search search = searchFor(map, request);
        Supplier<Bytes> task = () -> answer(map, partitions, request, search, work);
        if (search.mayNotEnd() || request.hasUsersFunction(node.codec())) {
            return onWorker(map, work, caller, task);
        }
        watchdog.watch(work, null);
        try {
            return CompletableFuture.completedFuture(work.run(task));
        } finally {
            watchdog.forget(work);
        }
    }

    private CompletableFuture<Bytes> onWorker(
            IndexedMap map, CancellableWork work, Caller caller, Supplier<Bytes> task) {
        CompletableFuture<Bytes> answer = new CompletableFuture<>();
        work.failOnCancel(answer);
        watchdog.watch(work, caller);
        Runnable run = () -> {
            try {
                answer.complete(work.runInterruptibly(task));
            } catch (Throwable thrown) {
                answer.completeExceptionally(thrown);
            }
        };
        map.workers().execute(run);
        answer.whenComplete((body, failure) -> {
            watchdog.forget(work);
            if (work.isCancelled()) {
                // The threads may all be in functions that never return.
                map.workers().removeWaiting(run::equals);
            }
        });
        return answer;
    }

    private Search searchFor(IndexedMap map, QueryRequest request) {
        return new Search(
                new ConditionForm(node.codec()).decode(request.condition()),
                map.indexes().definitions(),
                map.map().extractors());
    }

    private Bytes answer(
            IndexedMap indexed, BitSet partitions, QueryRequest request, Search search, CancellableWork work) {
        ShardedMap map = indexed.map();
        QueriedShards shards = new QueriedShards(map, node.codec(), partitions);
        Bytes answer = new QueryExecution(shards, request, search, work, indexed, node).run();
        node.flush();
        boolean sound = shards.areCommittedBy(work.deadline().nanoTime()) && mayRead(map);
        return reply(sound ? shards.covered() : new BitSet(), answer);
    }

    /** Null if the indexes alone cannot answer at once. */
    private @Nullable Bytes answerFromIndexes(IndexedMap map, BitSet partitions, QueryRequest request) {
        Bytes answer = IndexOnlyQuery.answer(map, partitions, request, node.codec());
        return answer == null ? null : reply(mayRead(map.map()) ? partitions : new BitSet(), answer);
    }

    private boolean mayRead(ShardedMap map) {
        return map.readQuorum() <= 1 || node.holdsLease(map.readQuorum());
    }

    private static Bytes reply(BitSet covered, Bytes answer) {
        return new Out(answer.length() + 64)
                .writeBytes(Bytes.of(covered.toByteArray()))
                .writeBytes(answer)
                .toBytes();
    }
}
