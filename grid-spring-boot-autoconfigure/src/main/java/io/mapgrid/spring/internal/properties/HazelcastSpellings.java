package io.mapgrid.spring.internal.properties;

import static java.util.Map.entry;

import java.util.Map;

/** The one table of what Hazelcast calls the keys of a map and their values. */
public final class HazelcastSpellings {

    /** From Hazelcast's key to ours, both relative to the map. */
    public static final Map<String, String> KEYS = Map.ofEntries(
            entry("time-to-live-seconds", "time-to-live"),
            entry("max-idle-seconds", "max-idle"),
            entry("eviction-policy", "eviction.policy"),
            entry("eviction-percentage", "eviction.percentage"),
            entry("max-size", "eviction.size"),
            entry("max-size-policy", "eviction.max-size-policy"),
            entry("eviction.eviction-policy", "eviction.policy"),
            entry("eviction.comparator-class-name", "eviction.comparator"),
            entry("merge-policy", "split-brain.merge-policy"),
            entry("merge-policy.class-name", "split-brain.merge-policy"),
            entry("near-cache.time-to-live-seconds", "near-cache.time-to-live"),
            entry("near-cache.max-idle-seconds", "near-cache.max-idle"),
            entry("near-cache.eviction-policy", "near-cache.policy"),
            entry("near-cache.eviction.eviction-policy", "near-cache.policy"),
            entry("near-cache.eviction.size", "near-cache.max-size"),
            entry("map-store.write-delay-seconds", "map-store.write-delay"),
            entry("map-store.factory-class-name", "map-store.class-name"));

    /** Hazelcast's switch for the hits and times of an entry. They are always kept, so either value is accepted. */
    public static final String PER_ENTRY_STATS = "per-entry-stats-enabled";

    private static final Map<String, String> MAX_SIZE_POLICIES = Map.of(
            "clusterwidemapsize", "cluster-wide",
            "mapsizeperjvm", "per-node");

    private static final Map<String, String> MERGE_POLICIES = Map.of(
            "putifabsentmergepolicy", "put-if-absent",
            "latestupdatemergepolicy", "latest-update",
            "higherhitsmergepolicy", "higher-hits",
            "passthroughmergepolicy", "pass-through",
            "discardmergepolicy", "discard",
            "hzaddnewentry", "put-if-absent",
            "hzlatestupdate", "latest-update",
            "hzhigherhits", "higher-hits",
            "hznomerge", "discard");

    private HazelcastSpellings() {}

    /** Our word for the value of one of our keys, or the value itself if it is not one of Hazelcast's. */
    public static String value(String key, String value) {
        if (key.endsWith("eviction.max-size-policy")) {
            return MAX_SIZE_POLICIES.getOrDefault(Spelling.uniform(value), value);
        }
        if (key.endsWith("split-brain.merge-policy")) {
            String simpleName = value.replaceFirst("^com\\.hazelcast\\.(\\w+\\.)*", "");
            return MERGE_POLICIES.getOrDefault(Spelling.uniform(simpleName), value);
        }
        return value;
    }
}
