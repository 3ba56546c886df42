package io.mapgrid.spring.actuate;

import io.mapgrid.config.MapConfig;
import io.mapgrid.config.NearCacheConfig;
import io.mapgrid.internal.definition.EvictionDefinition;
import io.mapgrid.internal.definition.MapDefinition;
import io.mapgrid.internal.definition.Protection;
import io.mapgrid.internal.definition.StoreDefinition;
import io.mapgrid.query.IndexConfig;
import java.time.Duration;
import java.util.Locale;
import java.util.Map;

/**
 * A map's settings: those in force in the cluster, and this member's own for the rest. Each is named here, so that none
 * gets out by accident: a store's properties and a query cache's predicate may hold secrets, and so may the text of a
 * user's object.
 */
final class EffectiveSettings {

    private EffectiveSettings() {}

    static Fields of(MapConfig map, MapDefinition inForce) {
        NearCacheConfig nearCache = map.nearCache();
        StoreDefinition store = inForce.store();
        return new Fields()
                .with("backupCount", inForce.backupCount())
                .with("asyncBackupCount", inForce.asyncBackupCount())
                .with("readBackupData", map.readBackupData())
                .with("timeToLive", duration(inForce.timeToLive()))
                .with("maxIdle", duration(inForce.maxIdle()))
                .with("inMemoryFormat", spelled(inForce.format()))
                .with("statisticsEnabled", map.statisticsEnabled())
                .with("metadataPolicy", spelled(map.metadataPolicy()))
                .with("naturalEventTypes", map.naturalEventTypes())
                .with("eviction", eviction(inForce.eviction()))
                .with("nearCache", nearCache == null ? null : nearCache(nearCache))
                .with(
                        "indexes",
                        inForce.indexes().stream().map(EffectiveSettings::index).toList())
                .with(
                        "queryCaches",
                        map.queryCaches().keySet().stream().sorted().toList())
                .with("splitBrain", splitBrain(inForce.protection()))
                .with("mapStore", store == null ? null : store(store));
    }

    private static Fields eviction(EvictionDefinition eviction) {
        return new Fields()
                .with("policy", spelled(eviction.policy()))
                .with("comparator", eviction.comparator().isEmpty() ? null : eviction.comparator())
                .with("maxSizePolicy", spelled(eviction.maxSizePolicy()))
                .with("size", eviction.size())
                .with("sampleCount", eviction.sampleCount())
                .with("batchSize", eviction.batchSize())
                .with("percentage", eviction.percentage());
    }

    private static Fields nearCache(NearCacheConfig cache) {
        return new Fields()
                .with("maxSize", cache.maxSize())
                .with("timeToLive", cache.timeToLive().toString())
                .with("maxIdle", cache.maxIdle().toString())
                .with("policy", spelled(cache.policy()))
                .with("invalidateOnChange", cache.invalidateOnChange())
                .with("inMemoryFormat", spelled(cache.inMemoryFormat()));
    }

    private static Map<String, Object> index(IndexConfig index) {
        return new Fields()
                .with("type", spelled(index.getType()))
                .with("attributes", index.getAttributes())
                .toMap();
    }

    private static Fields splitBrain(Protection rule) {
        return new Fields()
                .with("minimumClusterSize", rule.minimumClusterSize())
                .with("protectOn", spelled(rule.protectOn()))
                .with("lockMinimumClusterSize", rule.lockMinimumClusterSize())
                .with("mergePolicy", rule.mergePolicy());
    }

    private static Fields store(StoreDefinition store) {
        return new Fields()
                .with("initialMode", spelled(store.initialMode()))
                .with("writeDelay", duration(store.writeDelay()))
                .with("writeBatchSize", store.writeBatchSize())
                .with("writeCoalescing", store.writeCoalescing())
                .with("initialMinimumClusterSize", store.initialMinimumClusterSize())
                .with("loadBatchSize", store.loadBatchSize());
    }

    private static String duration(long millis) {
        return Duration.ofMillis(millis).toString();
    }

    /** As it is written in a setting. */
    private static String spelled(Enum<?> constant) {
        return constant.name().toLowerCase(Locale.ROOT).replace('_', '-');
    }
}
