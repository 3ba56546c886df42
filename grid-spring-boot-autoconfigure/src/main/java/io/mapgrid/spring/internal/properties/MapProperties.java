package io.mapgrid.spring.internal.properties;

import io.mapgrid.config.EvictionPolicy;
import io.mapgrid.config.InMemoryFormat;
import io.mapgrid.config.MaxSizePolicy;
import io.mapgrid.config.MetadataPolicy;
import io.mapgrid.config.ProtectOn;
import io.mapgrid.query.IndexType;
import java.time.Duration;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.NestedConfigurationProperty;
import org.springframework.boot.convert.DurationUnit;
import org.springframework.util.unit.DataSize;

/**
 * The keys of one map. Null means that a key is inherited. The annotation gives them metadata under the one name that
 * every application has.
 *
 * @param backupCount Number of backups that must have a write before it returns. At most 6, with the asynchronous
 *     ones.
 * @param asyncBackupCount Number of further backups that get a write without its waiting for them. A protected write
 *     waits for these too.
 * @param readBackupData Whether a member may answer a get from its own backup copy, which can lag behind the owner.
 *     Bulk, asynchronous and protected reads go to the owner.
 * @param timeToLive How long an entry lives after it was written. 0 is for ever.
 * @param maxIdle How long an entry lives after it was last read or written. 0 is for ever.
 * @param refreshAfter Age from which a read has an entry loaded again, from the store or by the @Cacheable method,
 *     while readers get the old value. 0 is never.
 * @param resetExpiryOnUpdate Whether a write that gives no lifetime returns its entry to the map's time-to-live and
 *     max-idle. If not, the entry keeps a lifetime that an earlier write gave it.
 * @param inMemoryFormat How values are held: encoded on the heap, also decoded once a query has read them, or encoded
 *     outside the heap.
 * @param statisticsEnabled Whether calls to the map are counted and timed.
 * @param metadataPolicy Whether an owner keeps the JSON that a query has parsed, until the next write. It never changes
 *     an answer.
 * @param naturalEventTypes Whether a listener with a predicate sees an entry that starts to match as added, and one
 *     that stops as removed.
 * @param transactionAware Whether writes inside a Spring transaction wait for its commit, and are discarded if it
 *     rolls back.
 * @param persistent Whether the entries are kept in grid.persistence.directory, and outlast a stop of all members.
 * @param indexes Indexes that the map starts with. The list replaces an inherited one.
 * @param attributes Custom attributes for queries, by name: the bean name or class name of each one's ValueExtractor.
 * @param queryCaches Live local copies of the entries that match a predicate, by name.
 * @param entryListeners Listeners that each member adds to the map. The list replaces an inherited one.
 * @param eviction How large the map may grow.
 * @param nearCache The member's own copies of entries that others hold.
 * @param journal The log of the map's latest changes.
 * @param compression The compression of large values.
 * @param splitBrain What the map does during a network split and after it.
 * @param mapStore The store behind the map.
 */
@ConfigurationProperties("grid.maps.default")
public record MapProperties(
        @Nullable Integer backupCount,
        @Nullable Integer asyncBackupCount,
        @Nullable Boolean readBackupData,
        @DurationUnit(ChronoUnit.SECONDS) @Nullable Duration timeToLive,
        @DurationUnit(ChronoUnit.SECONDS) @Nullable Duration maxIdle,
        @DurationUnit(ChronoUnit.SECONDS) @Nullable Duration refreshAfter,
        @Nullable Boolean resetExpiryOnUpdate,
        @Nullable InMemoryFormat inMemoryFormat,
        @Nullable Boolean statisticsEnabled,
        @Nullable MetadataPolicy metadataPolicy,
        @Nullable Boolean naturalEventTypes,
        @Nullable Boolean transactionAware,
        @Nullable Boolean persistent,
        @Nullable List<Index> indexes,
        @Nullable Map<String, String> attributes,
        @Nullable Map<String, QueryCache> queryCaches,
        @Nullable List<EntryListener> entryListeners,
        @Nullable Eviction eviction,
        @Nullable NearCache nearCache,
        @Nullable Journal journal,
        @Nullable Compression compression,
        @Nullable SplitBrain splitBrain,
        @NestedConfigurationProperty @Nullable StoreProperties mapStore) {

    /**
     * A map's {@code eviction.*} keys.
     *
     * @param policy Which entry leaves first.
     * @param comparator Bean name or class name of a MapEvictionPolicyComparator to use in place of the policy.
     * @param maxSizePolicy What the size measures. By default, the entries that one member owns.
     * @param size Limit in entries, MiB or percent, as max-size-policy says. 0 is no limit. A limit needs a policy or
     *     a comparator.
     * @param sampleCount Number of entries that are compared to choose one that leaves.
     * @param batchSize Number of entries that leave at once.
     * @param percentage Percentage of the entries that leave at once, or 0 to go by batch-size.
     */
    public record Eviction(
            @Nullable EvictionPolicy policy,
            @Nullable String comparator,
            @Nullable MaxSizePolicy maxSizePolicy,
            @Nullable Integer size,
            @Nullable Integer sampleCount,
            @Nullable Integer batchSize,
            @Nullable Integer percentage) {}

    /**
     * A map's {@code near-cache.*} keys.
     *
     * @param enabled Whether the map has a near cache. Setting any other near-cache key turns it on.
     * @param maxSize Most entries in the near cache.
     * @param timeToLive How long a copy is kept. 0 is for ever.
     * @param maxIdle How long a copy is kept without being read. 0 is for ever.
     * @param policy Which copy leaves when the near cache is full. With none, it then takes no more.
     * @param invalidateOnChange Whether a change made through another member removes the copy.
     * @param inMemoryFormat Whether copies are held encoded, or as objects that all readers share. It cannot be
     *     native.
     */
    public record NearCache(
            @Nullable Boolean enabled,
            @Nullable Integer maxSize,
            @DurationUnit(ChronoUnit.SECONDS) @Nullable Duration timeToLive,
            @DurationUnit(ChronoUnit.SECONDS) @Nullable Duration maxIdle,
            @Nullable EvictionPolicy policy,
            @Nullable Boolean invalidateOnChange,
            @Nullable InMemoryFormat inMemoryFormat) {}

    /**
     * A map's {@code journal.*} keys.
     *
     * @param enabled Whether the map has an event journal. Setting any other journal key turns it on.
     * @param capacity Most events that are kept. Each partition keeps an equal share, rounded up.
     * @param timeToLive How long an event is kept. 0 is until newer events take its place.
     */
    public record Journal(
            @Nullable Boolean enabled,
            @Nullable Integer capacity,
            @DurationUnit(ChronoUnit.SECONDS) @Nullable Duration timeToLive) {}

    /**
     * A map's {@code compression.*} keys.
     *
     * @param enabled Whether large values are compressed. Setting compression.min-size also turns it on.
     * @param minSize Size from which an encoded value is compressed.
     */
    public record Compression(
            @Nullable Boolean enabled, @Nullable DataSize minSize) {}

    /**
     * One index.
     *
     * @param type How the index arranges its entries.
     * @param attributes Attributes of the index, the most significant first.
     * @param name Name of the index in statistics.
     */
    public record Index(
            @Nullable IndexType type,
            @Nullable List<String> attributes,
            @Nullable String name) {}

    /**
     * One listener.
     *
     * @param bean Name of a bean that is a MapListener.
     * @param className Class of a MapListener to make, with its dependencies injected, in place of a bean.
     * @param includeValue Whether events carry values as well as keys.
     * @param local Whether it hears only of the keys that its member owns.
     */
    public record EntryListener(
            @Nullable String bean,
            @Nullable String className,
            @Nullable Boolean includeValue,
            @Nullable Boolean local) {}

    /**
     * One query cache.
     *
     * @param predicate Which entries it holds, in the syntax of Predicates.sql.
     * @param predicateClassName Class of a Predicate to use in place of that text.
     * @param includeValue Whether it holds values as well as keys.
     * @param populate Whether it starts with the entries that already match.
     * @param indexes Its own indexes, with the same keys as those of a map.
     */
    public record QueryCache(
            @Nullable String predicate,
            @Nullable String predicateClassName,
            @Nullable Boolean includeValue,
            @Nullable Boolean populate,
            @Nullable List<Index> indexes) {}

    /**
     * A map's {@code split-brain.*} keys.
     *
     * @param minimumClusterSize Number of members that must be in reach for the map to serve. With 0, it serves on
     *     every side of a split.
     * @param protectOn Which calls are refused below the minimum size.
     * @param lockMinimumClusterSize Number of members that must be in reach for the map's locks. Defaults to
     *     minimum-cluster-size.
     * @param mergePolicy What settles each entry when a split heals: put-if-absent, latest-update, higher-hits,
     *     pass-through, discard, or the bean name or class name of a MergePolicy.
     */
    public record SplitBrain(
            @Nullable Integer minimumClusterSize,
            @Nullable ProtectOn protectOn,
            @Nullable Integer lockMinimumClusterSize,
            @Nullable String mergePolicy) {}
}
