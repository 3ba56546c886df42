package io.mapgrid.spring.actuate;

import io.mapgrid.config.EvictionConfig;
import io.mapgrid.config.MapConfig;
import io.mapgrid.config.MapStoreConfig;
import io.mapgrid.config.NearCacheConfig;
import io.mapgrid.config.SplitBrainConfig;
import io.mapgrid.query.IndexConfig;
import java.util.Locale;
import java.util.Map;

/**
 * A map's settings after patterns and defaults. Each is named here, so that none gets out by accident: a store's
 * properties and a query cache's predicate may hold secrets, and so may the text of a user's object.
 */
final class EffectiveSettings {

    private EffectiveSettings() {}

    static Fields of(MapConfig map) {
        NearCacheConfig nearCache = map.nearCache();
        MapStoreConfig store = map.mapStore();
        return new Fields()
                .with("backupCount", map.backupCount())
                .with("asyncBackupCount", map.asyncBackupCount())
                .with("readBackupData", map.readBackupData())
                .with("timeToLive", map.timeToLive().toString())
                .with("maxIdle", map.maxIdle().toString())
                .with("inMemoryFormat", spelled(map.inMemoryFormat()))
                .with("statisticsEnabled", map.statisticsEnabled())
                .with("metadataPolicy", spelled(map.metadataPolicy()))
                .with("naturalEventTypes", map.naturalEventTypes())
                .with("eviction", eviction(map.eviction()))
                .with("nearCache", nearCache == null ? null : nearCache(nearCache))
                .with(
                        "indexes",
                        map.indexes().stream().map(EffectiveSettings::index).toList())
                .with(
                        "queryCaches",
                        map.queryCaches().keySet().stream().sorted().toList())
                .with("splitBrain", splitBrain(map.splitBrain()))
                .with("mapStore", store == null ? null : store(store));
    }

    private static Fields eviction(EvictionConfig eviction) {
        Object comparator = eviction.comparator();
        return new Fields()
                .with("policy", spelled(eviction.policy()))
                .with("comparator", comparator == null ? null : spelled(comparator))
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

    private static Fields splitBrain(SplitBrainConfig rule) {
        return new Fields()
                .with("minimumClusterSize", rule.minimumClusterSize())
                .with("protectOn", spelled(rule.protectOn()))
                .with("lockMinimumClusterSize", rule.lockMinimumClusterSize())
                .with("mergePolicy", spelled(rule.mergePolicy()));
    }

    private static Fields store(MapStoreConfig store) {
        return new Fields()
                .with("initialMode", spelled(store.initialMode()))
                .with("writeDelay", store.writeDelay().toString())
                .with("writeBatchSize", store.writeBatchSize())
                .with("writeCoalescing", store.writeCoalescing())
                .with("initialMinimumClusterSize", store.initialMinimumClusterSize())
                .with("loadBatchSize", store.loadBatchSize());
    }

    /** A constant as it is written in a setting, and anything else by its class. */
    private static String spelled(Object choice) {
        return choice instanceof Enum<?> constant
                ? constant.name().toLowerCase(Locale.ROOT).replace('_', '-')
                : choice.getClass().getName();
    }
}
