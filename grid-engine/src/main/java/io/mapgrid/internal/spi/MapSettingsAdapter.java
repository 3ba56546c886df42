package io.mapgrid.internal.spi;

import io.mapgrid.config.InMemoryFormat;
import io.mapgrid.internal.definition.EvictionDefinition;
import io.mapgrid.internal.definition.MapDefinition;
import io.mapgrid.internal.definition.Protection;
import io.mapgrid.internal.definition.StoreDefinition;
import io.mapgrid.query.IndexConfig;
import io.mapgrid.spi.EffectiveMapSettings;
import java.time.Duration;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** A map's definition as {@link EffectiveMapSettings}. */
record MapSettingsAdapter(MapDefinition definition) implements EffectiveMapSettings {

    @Override
    public Duration timeToLive() {
        return Duration.ofMillis(definition.timeToLive());
    }

    @Override
    public Duration maxIdle() {
        return Duration.ofMillis(definition.maxIdle());
    }

    @Override
    public Duration refreshAfter() {
        return Duration.ofMillis(definition.refreshAfter());
    }

    @Override
    public InMemoryFormat inMemoryFormat() {
        return definition.format();
    }

    @Override
    public List<IndexConfig> indexes() {
        return List.copyOf(definition.indexes());
    }

    @Override
    public boolean hasStore() {
        return definition.store() != null;
    }

    @Override
    public Duration writeDelay() {
        StoreDefinition store = definition.store();
        return store == null ? Duration.ZERO : Duration.ofMillis(store.writeDelay());
    }

    @Override
    public Map<String, Object> properties() {
        Map<String, Object> values = new LinkedHashMap<>();
        values.put("backup-count", definition.backupCount());
        values.put("async-backup-count", definition.asyncBackupCount());
        values.put("time-to-live", timeToLive());
        values.put("max-idle", maxIdle());
        values.put("reset-expiry-on-update", definition.resetExpiryOnUpdate());
        values.put("refresh-after", refreshAfter());
        values.put("in-memory-format", inMemoryFormat());
        values.put("persistent", definition.persistent());
        if (definition.compresses()) {
            values.put("compression.min-size", definition.compressionMinSize());
        }
        values.put("indexes", indexes());
        EvictionDefinition eviction = definition.eviction();
        values.put("eviction.policy", eviction.policy());
        if (!eviction.comparator().isEmpty()) {
            values.put("eviction.comparator", eviction.comparator());
        }
        values.put("eviction.max-size-policy", eviction.maxSizePolicy());
        values.put("eviction.size", eviction.size());
        values.put("eviction.sample-count", eviction.sampleCount());
        values.put("eviction.batch-size", eviction.batchSize());
        values.put("eviction.percentage", eviction.percentage());
        Protection protection = definition.protection();
        values.put("split-brain.minimum-cluster-size", protection.minimumClusterSize());
        values.put("split-brain.protect-on", protection.protectOn());
        values.put("split-brain.lock-minimum-cluster-size", protection.lockMinimumClusterSize());
        values.put("split-brain.merge-policy", protection.mergePolicy());
        if (definition.journal().isEnabled()) {
            values.put("journal.capacity", definition.journal().capacity());
            values.put(
                    "journal.time-to-live",
                    Duration.ofMillis(definition.journal().timeToLive()));
        }
        StoreDefinition store = definition.store();
        if (store != null) {
            values.put("map-store.initial-mode", store.initialMode());
            values.put("map-store.write-delay", writeDelay());
            values.put("map-store.write-batch-size", store.writeBatchSize());
            values.put("map-store.write-coalescing", store.writeCoalescing());
            values.put("map-store.initial-minimum-cluster-size", store.initialMinimumClusterSize());
            values.put("map-store.load-batch-size", store.loadBatchSize());
        }
        return Collections.unmodifiableMap(values);
    }
}
