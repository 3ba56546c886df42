package io.mapgrid.internal.map;

import io.mapgrid.CallTimeoutException;
import io.mapgrid.GridException;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.In;
import io.mapgrid.internal.codec.Out;
import io.mapgrid.internal.partition.Futures;
import io.mapgrid.internal.partition.Node;
import io.mapgrid.internal.partition.Ownership;
import io.mapgrid.internal.partition.Partition;
import io.mapgrid.internal.partition.Peers;
import io.mapgrid.internal.partition.Route;
import io.mapgrid.internal.partition.Safety;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Runs a read on the owners of a map's partitions, as one question to each member. A member answers for the partitions
 * that it could read and names them; the rest are asked for again wherever they are by then. So each partition is
 * covered exactly once, whatever migrates.
 */
final class Scatter {

    /** The owner's part. Runs on a worker, or on the caller's thread for its own partitions. */
    interface Reader {
        Bytes read(OwnedShards shards, Bytes question);
    }

    /** The shards that one question covers on one member. */
    static final class OwnedShards {
        private final MapContext map;
        private final BitSet asked;
        private final BitSet covered = new BitSet();
        private final long[] sequences;
        private final List<CompletableFuture<Boolean>> commits = new ArrayList<>();

        private OwnedShards(MapContext map, BitSet asked) {
            this.map = map;
            this.asked = asked;
            this.sequences = new long[map.partitions().length];
        }

        MapContext map() {
            return map;
        }

        int[] partitions() {
            int[] indexes = new int[asked.cardinality()];
            for (int i = 0, index = -1; i < indexes.length; i++) {
                index = asked.nextSetBit(index + 1);
                indexes[i] = index;
            }
            return indexes;
        }

        /** For each partition, the last change that its reading includes; 0 for those not read. */
        synchronized long[] sequences() {
            return sequences;
        }

        /** Counts a partition as read. The caller knows that it is owned and committed, and adds nothing to the answer. */
        synchronized void cover(int index, long sequence) {
            covered.set(index);
            sequences[index] = sequence;
        }

        /**
         * Runs a function under the partition's monitor, at most once for each partition. Returns null without running
         * it if the map has nothing there or the partition has moved. It may be called from several threads.
         */
        <T> @Nullable T read(int index, Function<Shard, @Nullable T> function) {
            Partition partition = map.partitions()[index];
            synchronized (partition) {
                Ownership ownership = partition.ownership();
                if (ownership == null && !(partition.servesStaleReads() && map.readQuorum() <= 1)) {
                    return null;
                }
                Shard shard = map.shardIn(partition);
                if (partition.content() instanceof Shards shards && !shards.serves(map, shard)) {
                    return null;
                }
                synchronized (this) {
                    cover(index, shard == null ? 0 : shard.positionOf(shard.changedAt));
                    if (shard != null
                            && shard.owner != null
                            && ownership != null
                            && !ownership.isCommitted(shard.changedAt)) {
                        commits.add(shard.owner.committed());
                    }
                }
                return shard == null ? null : function.apply(shard);
            }
        }
    }

    private final GridMember member;
    private final Node node;
    private final Map<String, Reader> readers = new ConcurrentHashMap<>();

    Scatter(GridMember member) {
        this.member = member;
        this.node = member.node();
    }

    /** A reader must {@link OwnedShards#read} or {@link OwnedShards#cover} every partition that it is given. */
    void respond(String topic, Reader reader) {
        readers.put(topic, reader);
        node.peers()
                .respond(
                        topic,
                        (sender, body) -> CompletableFuture.supplyAsync(() -> answer(reader, body), node.workers()));
    }

    /** Waits for the first load, and returns the members' answers. */
    List<Bytes> ask(MapContext map, int[] partitions, String topic, Bytes question) {
        map.firstLoad().await();
        BitSet left = new BitSet();
        for (int partition : partitions) {
            left.set(partition);
        }
        List<Bytes> answers = new ArrayList<>();
        long timeout = member.config().limits().callTimeout().toNanos();
        if (!Safety.await(System.nanoTime() + timeout, () -> askOnce(map, left, topic, question, answers))) {
            throw new CallTimeoutException(left.cardinality() + " partition(s) of map '" + map
                    + "' could not be read within " + timeout / 1_000_000 + " ms (grid.limits.call-timeout)");
        }
        return answers;
    }

    private boolean askOnce(MapContext map, BitSet left, String topic, Bytes question, List<Bytes> answers) {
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
        member.checkOpen();
        long term = node.term().number();
        boolean tooFew = node.hasStarted(term) && map.readQuorum() > 1 && !node.mayGetLease(map.readQuorum());
        // While a term is being installed, the definition and the lease may be of different ones.
        if (tooFew && node.term().number() == term) {
            throw map.partitions()[0].noQuorum("a query of map '" + map + "'");
        }
        BitSet own = byOwner.remove(node.self());
        List<CompletableFuture<Bytes>> asked = new ArrayList<>();
        byOwner.forEach(
                (owner, indexes) -> asked.add(node.peers().ask(owner, topic, envelope(map, indexes, question))));
        if (own != null) {
            take(answer(Objects.requireNonNull(readers.get(topic)), envelope(map, own, question)), left, answers);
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

    private static Bytes envelope(MapContext map, BitSet partitions, Bytes question) {
        return new Out(question.length() + 128)
                .writeBytes(map.id())
                .writeBytes(Bytes.of(partitions.toByteArray()))
                .writeBytes(question)
                .toBytes();
    }

    private static void take(Bytes answer, BitSet left, List<Bytes> answers) {
        In in = new In(answer);
        BitSet covered = BitSet.valueOf(in.readBytes().toArray());
        if (!covered.isEmpty()) {
            left.andNot(covered);
            answers.add(in.readBytes());
        }
    }

    private Bytes answer(Reader reader, Bytes envelope) {
        In in = new In(envelope);
        MapContext map = member.context(in.readBytes());
        OwnedShards shards = new OwnedShards(map, BitSet.valueOf(in.readBytes().toArray()));
        Bytes answer = reader.read(shards, in.readBytes());
        node.flush();
        long deadline =
                System.nanoTime() + member.config().limits().callTimeout().toNanos();
        boolean sound = shards.commits.stream().allMatch(commit -> Futures.isTrueBy(commit, deadline))
                && (map.readQuorum() <= 1 || node.holdsLease(map.readQuorum()));
        Bytes covered = sound ? Bytes.of(shards.covered.toByteArray()) : Bytes.EMPTY;
        return new Out(answer.length() + 64)
                .writeBytes(covered)
                .writeBytes(answer)
                .toBytes();
    }
}
