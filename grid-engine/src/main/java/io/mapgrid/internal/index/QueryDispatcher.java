package io.mapgrid.internal.index;

import io.mapgrid.CallTimeoutException;
import io.mapgrid.GridException;
import io.mapgrid.config.LimitsConfig;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.In;
import io.mapgrid.internal.codec.Out;
import io.mapgrid.internal.partition.Futures;
import io.mapgrid.internal.partition.Lifecycle;
import io.mapgrid.internal.partition.Node;
import io.mapgrid.internal.partition.Partition;
import io.mapgrid.internal.partition.Peers;
import io.mapgrid.internal.partition.Route;
import io.mapgrid.internal.partition.Safety;
import io.mapgrid.internal.query.QueryRequest;
import io.mapgrid.internal.query.QueryResponse;
import io.mapgrid.internal.shard.PerMap;
import io.mapgrid.internal.shard.ShardedMap;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;

/**
 * Runs a query on the owners of a map's partitions, as one question to each member. A member answers for the partitions
 * that it could read and names them; the rest are asked for again wherever they are by then. So each partition is
 * covered exactly once, whatever migrates.
 */
public final class QueryDispatcher {

    private static final String TOPIC = "query";

    private final Node node;
    private final PerMap<IndexedMap> maps;
    private final Lifecycle lifecycle;
    private final LimitsConfig limits;

    QueryDispatcher(Node node, PerMap<IndexedMap> maps, Lifecycle lifecycle, LimitsConfig limits) {
        this.node = node;
        this.maps = maps;
        this.lifecycle = lifecycle;
        this.limits = limits;
        node.peers()
                .respond(TOPIC, (sender, body) -> CompletableFuture.supplyAsync(() -> answer(body), node.workers()));
    }

    /** Returns the members' answers. This member's own part runs on the calling thread. */
    public List<QueryResponse> ask(ShardedMap map, int[] partitions, QueryRequest request) {
        Bytes question = request.toBytes();
        BitSet left = new BitSet();
        for (int partition : partitions) {
            left.set(partition);
        }
        List<QueryResponse> answers = new ArrayList<>();
        long timeout = limits.callTimeout().toNanos();
        if (!Safety.await(System.nanoTime() + timeout, () -> askOnce(map, left, question, answers))) {
            throw new CallTimeoutException(left.cardinality() + " partition(s) of map '" + map
                    + "' could not be read within " + timeout / 1_000_000 + " ms (grid.limits.call-timeout)");
        }
        return answers;
    }

    private boolean askOnce(ShardedMap map, BitSet left, Bytes question, List<QueryResponse> answers) {
        Map<UUID, BitSet> byOwner = new HashMap<>();
        Partition[] partitions = map.partitions();
        for (int index = left.nextSetBit(0); index >= 0; index = left.nextSetBit(index + 1)) {
            Partition partition = partitions[index];
            Route route = partition.route();
            GridException refusal = partition.refusal(route, false);
            if (refusal != null) {
                throw refusal;
            }
            if (route.owner() != null) {
                byOwner.computeIfAbsent(route.owner(), owner -> new BitSet()).set(index);
            }
        }
        lifecycle.checkOpen();
        long term = node.term().number();
        boolean tooFew = node.hasStarted(term) && map.readQuorum() > 1 && !node.mayGetLease(map.readQuorum());
        // While a term is being installed, the definition and the lease may be of different ones.
        if (tooFew && node.term().number() == term) {
            throw map.partitions()[0].noQuorum("a query of map '" + map + "'");
        }
        BitSet own = byOwner.remove(node.self());
        List<CompletableFuture<Bytes>> asked = new ArrayList<>();
        byOwner.forEach(
                (owner, indexes) -> asked.add(node.peers().ask(owner, TOPIC, envelope(map, indexes, question))));
        if (own != null) {
            take(answer(envelope(map, own, question)), left, answers);
        }
        for (CompletableFuture<Bytes> answer : asked) {
            try {
                take(Futures.join(answer), left, answers);
            } catch (Peers.MemberLeftException askedAgain) {
                // Its partitions are still left.
            }
        }
        return left.isEmpty();
    }

    private static Bytes envelope(ShardedMap map, BitSet partitions, Bytes question) {
        return new Out(question.length() + 128)
                .writeBytes(map.id())
                .writeBytes(Bytes.of(partitions.toByteArray()))
                .writeBytes(question)
                .toBytes();
    }

    private static void take(Bytes answer, BitSet left, List<QueryResponse> answers) {
        In in = new In(answer);
        BitSet covered = BitSet.valueOf(in.readBytes().toArray());
        if (!covered.isEmpty()) {
            left.andNot(covered);
            answers.add(QueryResponse.read(in.readBytes()));
        }
    }

    private Bytes answer(Bytes envelope) {
        In in = new In(envelope);
        IndexedMap indexed = maps.of(in.readBytes());
        ShardedMap map = indexed.map();
        QueriedShards shards = new QueriedShards(
                map, node.codec(), BitSet.valueOf(in.readBytes().toArray()));
        Bytes answer = new QueryExecution(shards, QueryRequest.read(in.readBytes()), indexed, node).run();
        node.flush();
        long deadline = System.nanoTime() + limits.callTimeout().toNanos();
        boolean sound = shards.areCommittedBy(deadline) && (map.readQuorum() <= 1 || node.holdsLease(map.readQuorum()));
        Bytes covered = sound ? Bytes.of(shards.covered().toByteArray()) : Bytes.EMPTY;
        return new Out(answer.length() + 64)
                .writeBytes(covered)
                .writeBytes(answer)
                .toBytes();
    }
}
