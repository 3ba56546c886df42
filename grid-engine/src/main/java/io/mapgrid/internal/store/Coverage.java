package io.mapgrid.internal.store;

import io.mapgrid.config.InMemoryFormat;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.Out;
import io.mapgrid.internal.definition.MapDefinition;
import io.mapgrid.internal.partition.Futures;
import io.mapgrid.internal.partition.Node;
import io.mapgrid.internal.shard.ShardedMap;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Knows whether a map has every row of its store, so that a repository's answer is never silently partial. It has, from
 * a load of all keys until an entry is evicted or expires. The registry tells the other members; until it has, the
 * owner says so in its answers.
 */
public final class Coverage {

    static final String KIND = "coverage";

    /** The registry has this, or the token of a load that is running, or nothing when no row is missing. */
    private static final Bytes PARTIAL = Bytes.EMPTY;

    private final ShardedMap map;
    private final Node node;
    private volatile @Nullable Bytes shared;

    /** Whether an entry has left this member's memory, and not the store, since the last load began. */
    private volatile boolean dropped;

    Coverage(ShardedMap map, Node node) {
        this.node = node;

        this.map = map;
    }

    public boolean lacksRows() {
        return dropped || shared != null;
    }

    /** Why the map's settings let it lack rows at any time, or null if they do not. */
    @Nullable
    public String doubt() {
        MapDefinition settings = map.definition().settings();
        if (settings.eviction().size() > 0 || settings.format() == InMemoryFormat.NATIVE) {
            return "its size is limited";
        }
        if (settings.timeToLive() != 0 || settings.maxIdle() != 0) {
            return "its entries expire";
        }
        return null;
    }

    /** May be called under a partition's monitor. */
    void dropped() {
        if (!dropped && map.hasStore()) {
            dropped = true;
            node.afterwards(this::tick);
        }
    }

    /** Also mends the race in which the end of a load overwrites the news of a drop. */
    void tick() {
        if (dropped && !PARTIAL.equals(shared)) {
            publish(PARTIAL);
        }
    }

    /** Runs a load of all keys, which says whether the store named its keys. */
    void during(BooleanSupplier load) {
        Bytes token = new Out().writeUuid(UUID.randomUUID()).toBytes();
        // A map that lacks nothing lacks nothing while it is loaded again.
        boolean mending = lacksRows();
        if (mending) {
            Futures.join(publish(token));
        }
        if (!load.getAsBoolean()) {
            Futures.join(publish(PARTIAL));
        } else if (mending && token.equals(shared)) {
            Futures.join(publish(null));
        }
    }

    void registered(@Nullable Bytes value) {
        if (value != null && !value.equals(PARTIAL)) {
            dropped = false;
        }
        shared = value;
    }

    void forget() {
        dropped = false;
    }

    private CompletableFuture<Void> publish(@Nullable Bytes value) {
        return node.registry().publish(map.registryName(KIND, ""), value);
    }
}
