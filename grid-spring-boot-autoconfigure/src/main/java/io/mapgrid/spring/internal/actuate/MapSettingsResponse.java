package io.mapgrid.spring.internal.actuate;

import io.mapgrid.config.MapConfig;
import io.mapgrid.config.NearCacheConfig;
import io.mapgrid.query.IndexConfig;
import io.mapgrid.spi.EffectiveMapSettings;
import java.time.Duration;
import java.util.Locale;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * A map's settings: those in force in the cluster, and this member's own for the rest. Each is named here, so that none
 * gets out by accident: a store's properties and a query cache's predicate may hold secrets, and so may the text of a
 * user's object.
 */
final class MapSettingsResponse {

    private MapSettingsResponse() {}

    static ResponseFields of(MapConfig map, EffectiveMapSettings inForce) {
        NearCacheConfig nearCache = map.nearCache();
        Map<String, Object> shared = inForce.properties();
        return new ResponseFields()
                .with("backupCount", shared.get("backup-count"))
                .with("asyncBackupCount", shared.get("async-backup-count"))
                .with("readBackupData", map.readBackupData())
                .with("timeToLive", inForce.timeToLive().toString())
                .with("maxIdle", inForce.maxIdle().toString())
                .with("refreshAfter", inForce.refreshAfter().toString())
                .with("inMemoryFormat", spelled(inForce.inMemoryFormat()))
                .with("persistent", shared.get("persistent"))
                .with("compression", shared.containsKey("compression.min-size") ? compression(shared) : null)
                .with("statisticsEnabled", map.statisticsEnabled())
                .with("metadataPolicy", spelled(map.metadataPolicy()))
                .with("naturalEventTypes", map.naturalEventTypes())
                .with("eviction", eviction(shared))
                .with("nearCache", nearCache == null ? null : nearCache(nearCache))
                .with(
                        "indexes",
                        inForce.indexes().stream()
                                .map(MapSettingsResponse::index)
                                .toList())
                .with(
                        "queryCaches",
                        map.queryCaches().keySet().stream().sorted().toList())
                .with("journal", shared.containsKey("journal.capacity") ? journal(shared) : null)
                .with("splitBrain", splitBrain(shared))
                .with("mapStore", inForce.hasStore() ? store(shared) : null);
    }

    private static ResponseFields compression(Map<String, Object> shared) {
        return new ResponseFields().with("minSize", shared.get("compression.min-size"));
    }

    private static ResponseFields eviction(Map<String, Object> shared) {
        return new ResponseFields()
                .with("policy", shown(shared.get("eviction.policy")))
                .with("comparator", shown(shared.get("eviction.comparator")))
                .with("maxSizePolicy", shown(shared.get("eviction.max-size-policy")))
                .with("size", shown(shared.get("eviction.size")))
                .with("sampleCount", shown(shared.get("eviction.sample-count")))
                .with("batchSize", shown(shared.get("eviction.batch-size")))
                .with("percentage", shown(shared.get("eviction.percentage")));
    }

    private static ResponseFields nearCache(NearCacheConfig cache) {
        return new ResponseFields()
                .with("maxSize", cache.maxSize())
                .with("timeToLive", cache.timeToLive().toString())
                .with("maxIdle", cache.maxIdle().toString())
                .with("policy", spelled(cache.policy()))
                .with("invalidateOnChange", cache.invalidateOnChange())
                .with("inMemoryFormat", spelled(cache.inMemoryFormat()));
    }

    private static Map<String, Object> index(IndexConfig index) {
        return new ResponseFields()
                .with("type", spelled(index.getType()))
                .with("attributes", index.getAttributes())
                .toMap();
    }

    private static ResponseFields journal(Map<String, Object> shared) {
        return new ResponseFields()
                .with("capacity", shown(shared.get("journal.capacity")))
                .with("timeToLive", shown(shared.get("journal.time-to-live")));
    }

    private static ResponseFields splitBrain(Map<String, Object> shared) {
        return new ResponseFields()
                .with("minimumClusterSize", shown(shared.get("split-brain.minimum-cluster-size")))
                .with("protectOn", shown(shared.get("split-brain.protect-on")))
                .with("lockMinimumClusterSize", shown(shared.get("split-brain.lock-minimum-cluster-size")))
                .with("mergePolicy", shown(shared.get("split-brain.merge-policy")));
    }

    private static ResponseFields store(Map<String, Object> shared) {
        return new ResponseFields()
                .with("initialMode", shown(shared.get("map-store.initial-mode")))
                .with("writeDelay", shown(shared.get("map-store.write-delay")))
                .with("writeBatchSize", shown(shared.get("map-store.write-batch-size")))
                .with("writeCoalescing", shown(shared.get("map-store.write-coalescing")))
                .with("initialMinimumClusterSize", shown(shared.get("map-store.initial-minimum-cluster-size")))
                .with("loadBatchSize", shown(shared.get("map-store.load-batch-size")));
    }

    private static @Nullable Object shown(@Nullable Object value) {
        if (value instanceof Enum<?> constant) {
            return spelled(constant);
        }
        return value instanceof Duration ? value.toString() : value;
    }

    /** As it is written in a setting. */
    private static String spelled(Enum<?> constant) {
        return constant.name().toLowerCase(Locale.ROOT).replace('_', '-');
    }
}
