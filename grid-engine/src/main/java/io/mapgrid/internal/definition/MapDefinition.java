package io.mapgrid.internal.definition;

import io.mapgrid.config.CompressionConfig;
import io.mapgrid.config.InMemoryFormat;
import io.mapgrid.config.MapConfig;
import io.mapgrid.config.MapStoreConfig;
import io.mapgrid.internal.codec.In;
import io.mapgrid.internal.codec.Out;
import io.mapgrid.internal.partition.Durability;
import io.mapgrid.internal.partition.Lane;
import io.mapgrid.query.IndexConfig;
import io.mapgrid.query.IndexType;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The settings of a map on which all members must act alike. The others, such as its near cache, are each member's own.
 *
 * @param timeToLive in milliseconds, as are {@code maxIdle} and {@code refreshAfter}; 0 for none
 * @param compressionMinSize in bytes, or {@link #NO_COMPRESSION}
 */
public record MapDefinition(
        int backupCount,
        int asyncBackupCount,
        long timeToLive,
        long maxIdle,
        InMemoryFormat format,
        EvictionDefinition eviction,
        List<IndexConfig> indexes,
        Protection protection,
        @Nullable StoreDefinition store,
        boolean resetExpiryOnUpdate,
        JournalDefinition journal,
        long refreshAfter,
        boolean persistent,
        int compressionMinSize) {

    /** A size that no value reaches. */
    private static final int NO_COMPRESSION = Integer.MAX_VALUE;

    public static MapDefinition of(MapConfig config) {
        MapStoreConfig store = config.mapStore();
        CompressionConfig compression = config.compression();
        return new MapDefinition(
                config.backupCount(),
                config.asyncBackupCount(),
                config.timeToLive().toMillis(),
                config.maxIdle().toMillis(),
                config.inMemoryFormat(),
                EvictionDefinition.of(config.eviction()),
                config.indexes().stream().distinct().toList(),
                Protection.of(config.splitBrain()),
                store == null ? null : StoreDefinition.of(store),
                config.resetExpiryOnUpdate(),
                JournalDefinition.of(config.journal()),
                config.refreshAfter().toMillis(),
                config.persistent(),
                compression == null ? NO_COMPRESSION : compression.minSize());
    }

    public boolean compresses() {
        return compressionMinSize != NO_COMPRESSION;
    }

    /** In memory; see {@link #durability()}. */
    public Lane lane() {
        return Lane.of(backupCount, asyncBackupCount, protection.writeQuorum());
    }

    /** What members keep of the map, if they have directories. */
    public Durability durability() {
        if (persistent) {
            return Durability.ENTRIES;
        }
        return store != null && store.writeDelay() > 0 ? Durability.PENDING_WRITES : Durability.NONE;
    }

    MapDefinition with(@Nullable StoreDefinition other) {
        return new MapDefinition(
                backupCount,
                asyncBackupCount,
                timeToLive,
                maxIdle,
                format,
                eviction,
                indexes,
                protection,
                other,
                resetExpiryOnUpdate,
                journal,
                refreshAfter,
                persistent,
                compressionMinSize);
    }

    /** Each property, without {@code grid.maps.<name>.}, and its value as a person would write it. */
    public Map<String, String> properties() {
        Map<String, Object> values = new LinkedHashMap<>();
        values.put("backup-count", backupCount);
        values.put("async-backup-count", asyncBackupCount);
        values.put("time-to-live", duration(timeToLive));
        values.put("max-idle", duration(maxIdle));
        values.put("refresh-after", duration(refreshAfter));
        values.put("reset-expiry-on-update", resetExpiryOnUpdate);
        values.put("in-memory-format", format);
        values.put("persistent", persistent);
        values.put("compression", compresses() ? "on from " + compressionMinSize + "B" : "off");
        values.put("indexes", indexes);
        values.put("eviction.policy", eviction.policy());
        values.put("eviction.comparator", eviction.comparator().isEmpty() ? "none" : eviction.comparator());
        values.put("eviction.max-size-policy", eviction.maxSizePolicy());
        values.put("eviction.size", eviction.size());
        values.put("eviction.sample-count", eviction.sampleCount());
        values.put("eviction.batch-size", eviction.batchSize());
        values.put("eviction.percentage", eviction.percentage());
        values.put("split-brain.minimum-cluster-size", protection.minimumClusterSize());
        values.put("split-brain.protect-on", protection.protectOn());
        values.put("split-brain.lock-minimum-cluster-size", protection.lockMinimumClusterSize());
        values.put("split-brain.merge-policy", protection.mergePolicy());
        values.put("journal.capacity", journal.isEnabled() ? journal.capacity() : "none");
        values.put("journal.time-to-live", duration(journal.timeToLive()));
        values.put("map-store", store == null ? "none" : store.name());
        if (store != null) {
            values.put("map-store.initial-mode", store.initialMode());
            values.put("map-store.write-delay", duration(store.writeDelay()));
            values.put("map-store.write-batch-size", store.writeBatchSize());
            values.put("map-store.write-coalescing", store.writeCoalescing());
            values.put("map-store.initial-minimum-cluster-size", store.initialMinimumClusterSize());
            values.put("map-store.load-batch-size", store.loadBatchSize());
        }
        Map<String, String> written = new LinkedHashMap<>();
        values.forEach((property, value) -> written.put(
                property,
                value instanceof Enum<?> constant
                        ? constant.name().toLowerCase(Locale.ROOT).replace('_', '-')
                        : value.toString()));
        return written;
    }

    private static String duration(long millis) {
        return millis % 1000 == 0 ? millis / 1000 + "s" : millis + "ms";
    }

    /** As a section, so that a later release can add settings. */
    void writeTo(Out out) {
        int section = out.beginSection();
        out.writeInt(backupCount)
                .writeInt(asyncBackupCount)
                .writeLong(timeToLive)
                .writeLong(maxIdle)
                .writeEnum(format);
        eviction.writeTo(out);
        out.writeList(
                indexes,
                (index, to) -> to.writeString(index.getName())
                        .writeEnum(index.getType())
                        .writeList(index.getAttributes(), (attribute, list) -> list.writeString(attribute)));
        protection.writeTo(out);
        out.writeBoolean(store != null);
        if (store != null) {
            store.writeTo(out);
        }
        out.writeBoolean(resetExpiryOnUpdate);
        journal.writeTo(out);
        out.writeLong(refreshAfter).writeBoolean(persistent).writeInt(compressionMinSize);
        out.endSection(section);
    }

    static MapDefinition read(In from) {
        In in = from.readSection();
        return new MapDefinition(
                in.readInt(),
                in.readInt(),
                in.readLong(),
                in.readLong(),
                in.readEnum(InMemoryFormat.values()),
                EvictionDefinition.read(in),
                in.readList(MapDefinition::readIndex),
                Protection.read(in),
                in.readBoolean() ? StoreDefinition.read(in) : null,
                in.hasMore() && in.readBoolean(),
                JournalDefinition.read(in),
                in.hasMore() ? in.readLong() : 0,
                in.hasMore() && in.readBoolean(),
                in.hasMore() ? in.readInt() : NO_COMPRESSION);
    }

    private static IndexConfig readIndex(In in) {
        String name = in.readString();
        IndexConfig index = new IndexConfig(
                in.readEnum(IndexType.values()), in.readList(In::readString).toArray(String[]::new));
        return index.getName().equals(name) ? index : index.withName(name);
    }
}
