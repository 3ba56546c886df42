package io.mapgrid.internal.eviction;

import io.mapgrid.Member;
import io.mapgrid.config.EvictionPolicy;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.In;
import io.mapgrid.internal.codec.Out;
import io.mapgrid.internal.partition.Futures;
import io.mapgrid.internal.partition.Lifecycle;
import io.mapgrid.internal.partition.Node;
import io.mapgrid.internal.partition.Peers;
import io.mapgrid.internal.partition.Term;
import io.mapgrid.internal.shard.PerMap;
import io.mapgrid.internal.shard.ShardedMap;
import java.util.HashMap;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;

/** Limits that are set at run time. They are in the registry, so every member has them, present and future. */
public final class RuntimeLimits {

    private static final String KIND = "max-size";
    private static final String CLAIM = "max-size-claim";
    private static final String COUNT = "max-size-count";
    private static final String TRIM = "max-size-trim";

    /** @param id tells a repeated request from a rival one */
    record Setting(int maxSize, EvictionPolicy policy, UUID id) {

        static Setting read(In in) {
            return new Setting(in.readInt(), in.readEnum(EvictionPolicy.values()), in.readUuid());
        }

        Out writeTo(Out out) {
            return out.writeInt(maxSize).writeEnum(policy).writeUuid(id);
        }
    }

    private final PerMap<MapEviction> maps;
    private final Lifecycle lifecycle;
    private final Node node;

    RuntimeLimits(Node node, PerMap<MapEviction> maps, Lifecycle lifecycle) {
        this.node = node;
        this.maps = maps;
        this.lifecycle = lifecycle;
        maps.watch(KIND, (map, item, value) -> map.registered(value == null ? null : Setting.read(new In(value))));
        node.peers().respond(CLAIM, (sender, body) -> onWorker(() -> claim(new In(body))));
        node.peers().respond(COUNT, (sender, map) -> onWorker(() -> count(maps.of(map))));
        node.peers().respond(TRIM, (sender, body) -> onWorker(() -> trim(new In(body))));
    }

    public void set(ShardedMap map, int maxSize, EvictionPolicy policy) {
        Setting setting = checked(map, maxSize, policy);
        Futures.join(publish(map, setting));
        enforce(map);
    }

    /** The oldest member decides, so that of several callers one wins. */
    public boolean setIfAbsent(ShardedMap map, int maxSize, EvictionPolicy policy) {
        Bytes request = checked(map, maxSize, policy)
                .writeTo(new Out().writeBytes(map.id()))
                .toBytes();
        while (true) {
            try {
                Bytes answer = Futures.join(
                        node.peers().ask(node.term().members().get(0).id(), CLAIM, request));
                boolean won = new In(answer).readBoolean();
                if (won) {
                    enforce(map);
                }
                return won;
            } catch (Peers.MemberLeftException e) {
                lifecycle.checkOpen();
            }
        }
    }

    private Setting checked(ShardedMap map, int maxSize, EvictionPolicy policy) {
        lifecycle.checkOpen();
        if (maxSize < 0) {
            throw new IllegalArgumentException(
                    "The size limit of map '" + map + "' cannot be " + maxSize + "; 0 lifts it");
        }
        if (maxSize > 0
                && policy == EvictionPolicy.NONE
                && map.definition().settings().eviction().comparator().isEmpty()) {
            throw new IllegalArgumentException("A size limit of map '" + map
                    + "' needs the policy LRU, LFU or RANDOM, since the map has no eviction.comparator");
        }
        return new Setting(maxSize, policy, UUID.randomUUID());
    }

    private CompletableFuture<Void> publish(ShardedMap map, Setting setting) {
        return node.registry()
                .publish(map.registryName(KIND, ""), setting.writeTo(new Out()).toBytes());
    }

    private synchronized Bytes claim(In in) {
        MapEviction eviction = maps.of(in.readBytes());
        ShardedMap map = eviction.map();
        Setting wanted = Setting.read(in);
        Bytes known = node.registry().get(map.registryName(KIND, ""));
        boolean won = eviction.limit().size() == 0
                || (known != null && Setting.read(new In(known)).equals(wanted));
        if (won) {
            Futures.join(publish(map, wanted));
        }
        return new Out().writeBoolean(won).toBytes();
    }

    /** Has every member evict what is too much now, rather than in the next few ticks. */
    private void enforce(ShardedMap map) {
        Term term = node.term();
        Out counts = new Out().writeBytes(map.id()).writeLong(term.number());
        askAll(term, COUNT, map.id())
                .forEach((id, count) -> counts.writeUuid(id).writeLong(new In(count).readLong()));
        askAll(term, TRIM, counts.toBytes());
    }

    private static Bytes count(MapEviction eviction) {
        long owned = eviction.countOwned();
        return new Out()
                .writeLong(eviction.clusterCount().isSettled() ? owned : 0)
                .toBytes();
    }

    private Bytes trim(In in) {
        MapEviction eviction = maps.of(in.readBytes());
        long term = in.readLong();
        while (in.hasMore()) {
            eviction.clusterCount().heard(in.readUuid(), term, in.readLong());
        }
        eviction.trimAll();
        node.flush();
        return Bytes.EMPTY;
    }

    /** The answers of the members that have not left meanwhile. */
    private Map<UUID, Bytes> askAll(Term term, String topic, Bytes body) {
        Map<UUID, CompletableFuture<Bytes>> asked = new HashMap<>();
        for (Member each : term.members()) {
            asked.put(each.id(), node.peers().ask(each.id(), topic, body));
        }
        Map<UUID, Bytes> answers = new HashMap<>();
        asked.forEach((id, answer) -> {
            try {
                answers.put(id, Futures.join(answer));
            } catch (Peers.MemberLeftException e) {
                // Whoever has its partitions now catches up at its next tick.
            }
        });
        return answers;
    }

    private CompletableFuture<Bytes> onWorker(Supplier<Bytes> answer) {
        return CompletableFuture.supplyAsync(answer, node.workers());
    }
}
