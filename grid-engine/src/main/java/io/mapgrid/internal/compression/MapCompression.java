package io.mapgrid.internal.compression;

import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.CompressedValues;
import io.mapgrid.internal.partition.Node;
import io.mapgrid.internal.shard.MapHooks;
import io.mapgrid.internal.shard.ShardedMap;

/** Compresses one map's values, and tells the cluster once the map has any. */
final class MapCompression implements MapHooks.Compressor {

    /** The kind of a map's registry item that lasts from its first compressed value until it is destroyed. */
    static final String MARK = "compressed";

    private final ShardedMap map;
    private final Node node;
    private volatile boolean marked;

    MapCompression(ShardedMap map, Node node) {
        this.map = map;
        this.node = node;
    }

    @Override
    public Bytes compress(Bytes value) {
        if (!node.term().oldRelease().isEmpty()) {
            return value;
        }
        Bytes compressed = CompressedValues.compress(value);
        if (!marked && CompressedValues.isCompressed(compressed)) {
            node.registry().publish(map.registryName(MARK, ""), Bytes.EMPTY);
            node.flush();
        }
        return compressed;
    }

    void setMarked(boolean marked) {
        this.marked = marked;
    }
}
