package io.mapgrid.internal.merge;

import io.mapgrid.EntryView;
import io.mapgrid.MergePolicy;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.In;
import io.mapgrid.internal.codec.Out;
import io.mapgrid.internal.definition.DefinitionInForce;
import io.mapgrid.internal.definition.Protection;
import io.mapgrid.internal.partition.Node;
import io.mapgrid.internal.shard.EntrySnapshot;
import io.mapgrid.internal.shard.MapDirectory;
import io.mapgrid.internal.shard.ShardedMap;
import io.mapgrid.internal.shard.WireEntry;
import io.mapgrid.internal.storage.Entry;
import java.util.Objects;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Runs the merge policy that is in force: here, or on the member that declares it if this one lacks it or the classes. */
final class MergeDecisions {

    private static final String TOPIC = "merge-policy";

    private final Node node;
    private final MapDirectory maps;

    MergeDecisions(Node node, MapDirectory maps) {
        this.node = node;
        this.maps = maps;
        node.remoteWork().handle(TOPIC, (sender, request) -> answer(request));
    }

    /** On a worker of the owner: the value that the key is to have. */
    @Nullable
    Bytes decide(ShardedMap map, Bytes key, WireEntry offered, @Nullable Entry existing) {
        DefinitionInForce definition = map.definition();

        MergePolicy<?, ?> policy = policyOf(map);
        if (policy == null && node.term().contains(definition.decidedBy())) {
            Out request = new Out().writeBytes(map.id()).writeBytes(key);
            offered.writeTo(request);
            WireEntry.writeNullable(
                    existing == null ? null : WireEntry.of(existing, map.clock().now()), request);
            return new In(node.remoteWork().call(definition.decidedBy(), TOPIC, request.toBytes())).readNullableBytes();
        }
        return apply(
                map,
                Objects.requireNonNullElse(policy, map.config().splitBrain().mergePolicy()),
                key,
                offered,
                existing);
    }

    private Bytes answer(Bytes request) {
        In in = new In(request);
        ShardedMap map = maps.get(in.readBytes());
        Bytes key = in.readBytes();
        WireEntry offered = WireEntry.read(in);
        WireEntry held = WireEntry.readNullable(in);
        Entry existing = held == null
                ? null
                : held.toEntry(key, held.version(), map.clock().now());
        return new Out()
                .writeBytes(apply(map, map.config().splitBrain().mergePolicy(), key, offered, existing))
                .toBytes();
    }

    private static @Nullable MergePolicy<?, ?> policyOf(ShardedMap map) {
        Protection protection = map.definition().settings().protection();
        MergePolicy<?, ?> own = map.config().splitBrain().mergePolicy();
        return Protection.nameOf(own).equals(protection.mergePolicy()) ? own : protection.builtInMergePolicy();
    }

    @SuppressWarnings("unchecked") // The map's types are the user's word.
    private @Nullable Bytes apply(
            ShardedMap map, MergePolicy<?, ?> policy, Bytes key, WireEntry offered, @Nullable Entry existing) {
        Entry merging = offered.toEntry(key, offered.version(), map.clock().now());
        // A built-in policy only chooses, so it needs none of the application's classes and can lose no field.
        boolean chooses = Protection.isBuiltIn(policy);
        Function<Entry, EntryView<Object, Object>> view = entry -> chooses
                ? new EntrySnapshot<>(key, entry.value(), entry, map.clock())
                : EntrySnapshot.of(entry, node.codec(), map.clock());
        EntryView<Object, Object> held = existing == null ? null : view.apply(existing);
        Object value = ((MergePolicy<Object, Object>) policy).merge(view.apply(merging), held);
        if (existing != null && held != null && Objects.equals(value, held.getValue())) {
            return existing.value();
        }
        return value == null || chooses
                ? (Bytes) value
                : map.compress(node.codec().encodeValue(value));
    }
}
