package io.mapgrid.config;

import io.mapgrid.query.IndexConfig;
import io.mapgrid.query.ValueExtractor;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** The settings of one map, with all that it inherits: the {@code grid.maps.<name>.*} keys. */
public final class MapConfig {

    private static final int MOST_BACKUPS = 6;

    private final String name;
    private final int backupCount;
    private final int asyncBackupCount;
    private final boolean readBackupData;
    private final Duration timeToLive;
    private final Duration maxIdle;
    private final Duration refreshAfter;
    private final boolean resetExpiryOnUpdate;
    private final InMemoryFormat inMemoryFormat;
    private final boolean statisticsEnabled;
    private final MetadataPolicy metadataPolicy;
    private final boolean naturalEventTypes;
    private final boolean transactionAware;
    private final boolean persistent;
    private final EvictionConfig eviction;
    private final @Nullable NearCacheConfig nearCache;
    private final @Nullable JournalConfig journal;
    private final @Nullable CompressionConfig compression;
    private final List<IndexConfig> indexes;
    private final List<EntryListenerConfig> entryListeners;
    private final Map<String, ValueExtractor<?, ?>> attributes;
    private final Map<String, QueryCacheConfig> queryCaches;
    private final SplitBrainConfig splitBrain;
    private final @Nullable MapStoreConfig mapStore;

    MapConfig(Builder builder, String name, String key, ClassLoader classLoader) {
        this.name = name;
        this.backupCount = builder.backupCount;
        this.asyncBackupCount = builder.asyncBackupCount;
        this.readBackupData = builder.readBackupData;
        this.timeToLive = builder.timeToLive;
        this.maxIdle = builder.maxIdle;
        this.refreshAfter = builder.refreshAfter;
        this.resetExpiryOnUpdate = builder.resetExpiryOnUpdate;
        this.inMemoryFormat = builder.inMemoryFormat;
        this.statisticsEnabled = builder.statisticsEnabled;
        this.metadataPolicy = builder.metadataPolicy;
        this.naturalEventTypes = builder.naturalEventTypes;
        this.transactionAware = builder.transactionAware;
        this.persistent = builder.persistent;
        this.eviction = new EvictionConfig(builder.eviction, key + ".eviction", inMemoryFormat);
        this.nearCache = builder.nearCache.build(key + ".near-cache");
        this.journal = builder.journal.build(key + ".journal");
        this.compression = builder.compression.build(key + ".compression");
        this.indexes = builder.indexes;
        this.entryListeners = builder.entryListeners;
        this.attributes = builder.buildAttributes(key + ".attributes");
        this.queryCaches = builder.buildQueryCaches(key + ".query-caches");
        this.splitBrain = new SplitBrainConfig(builder.splitBrain, key + ".split-brain");
        this.mapStore = builder.mapStore.build(key + ".map-store", classLoader, builder.needsStore);
        Checks.between(key + ".backup-count", backupCount, 0, MOST_BACKUPS);
        Checks.between(key + ".async-backup-count", asyncBackupCount, 0, MOST_BACKUPS);
        if (backupCount + asyncBackupCount > MOST_BACKUPS) {
            throw Checks.refusal(
                    key + ".async-backup-count",
                    "is " + asyncBackupCount + " and backup-count is " + backupCount + ", but a map has at most "
                            + MOST_BACKUPS + " backups in all");
        }
        Checks.zeroOrPositive(key + ".time-to-live", timeToLive);
        Checks.zeroOrPositive(key + ".max-idle", maxIdle);
        for (int i = 0; i < entryListeners.size(); i++) {
            Checks.hearsEvents(
                    key + ".entry-listeners[" + i + "]", entryListeners.get(i).listener());
        }
        Checks.zeroOrPositive(key + ".refresh-after", refreshAfter);
    }

    /** The settings of a pattern or of the default map, for one map that they apply to. */
    MapConfig(MapConfig template, String name) {
        this.name = name;
        this.backupCount = template.backupCount;
        this.asyncBackupCount = template.asyncBackupCount;
        this.readBackupData = template.readBackupData;
        this.timeToLive = template.timeToLive;
        this.maxIdle = template.maxIdle;
        this.refreshAfter = template.refreshAfter;
        this.resetExpiryOnUpdate = template.resetExpiryOnUpdate;
        this.inMemoryFormat = template.inMemoryFormat;
        this.statisticsEnabled = template.statisticsEnabled;
        this.metadataPolicy = template.metadataPolicy;
        this.naturalEventTypes = template.naturalEventTypes;
        this.transactionAware = template.transactionAware;
        this.persistent = template.persistent;
        this.eviction = template.eviction;
        this.nearCache = template.nearCache;
        this.journal = template.journal;
        this.compression = template.compression;
        this.indexes = template.indexes;
        this.entryListeners = template.entryListeners;
        this.attributes = template.attributes;
        this.queryCaches = template.queryCaches;
        this.splitBrain = template.splitBrain;
        this.mapStore = template.mapStore;
    }

    /** The name of the map. */
    public String name() {
        return name;
    }

    /** How many backups must have a write before it returns. 1 by default. */
    public int backupCount() {
        return backupCount;
    }

    /**
     * How many more backups get a write without its waiting for them. A map whose writes are protected by a
     * {@link SplitBrainConfig#minimumClusterSize()} above 1 waits for these too.
     */
    public int asyncBackupCount() {
        return asyncBackupCount;
    }

    /**
     * Whether a member may answer {@code get} from its own backup copy, which can lag behind the owner. Bulk and
     * asynchronous reads go to the owner, as do reads that a {@link SplitBrainConfig#minimumClusterSize()} above 1
     * protects.
     */
    public boolean readBackupData() {
        return readBackupData;
    }

    /** How long an entry lives after it was written. Zero is for ever. */
    public Duration timeToLive() {
        return timeToLive;
    }

    /** How long an entry lives after it was last read or written. Zero is for ever. */
    public Duration maxIdle() {
        return maxIdle;
    }

    /**
     * Whether a write that gives no lifetime returns its entry to the map's {@link #timeToLive()} and {@link #maxIdle()}.
     * False by default: the entry keeps a lifetime that an earlier write gave it.
     */
    public boolean resetExpiryOnUpdate() {
        return resetExpiryOnUpdate;
    }

    /**
     * The age from which a read has an entry loaded again, while readers still get the old value. A map with a store
     * reloads it in the background, and in a Spring cache without one a caller runs its method again. Zero is never.
     */
    public Duration refreshAfter() {
        return refreshAfter;
    }

    /** How values are held. */
    public InMemoryFormat inMemoryFormat() {
        return inMemoryFormat;
    }

    /** Whether the member counts and times the calls to the map. True by default. */
    public boolean statisticsEnabled() {
        return statisticsEnabled;
    }

    /** Whether an owner keeps the JSON that a query has parsed. */
    public MetadataPolicy metadataPolicy() {
        return metadataPolicy;
    }

    /**
     * Whether a listener with a predicate sees an entry that starts to match as added, and one that stops as removed.
     */
    public boolean naturalEventTypes() {
        return naturalEventTypes;
    }

    /**
     * Whether this member's writes inside a transaction wait for its commit. Transactions are those of Spring, or of
     * another {@link io.mapgrid.spi.TransactionBinding}. False by default.
     */
    public boolean transactionAware() {
        return transactionAware;
    }

    /**
     * Whether the entries are kept in the {@link PersistenceConfig#directory()}, and outlast a stop of all members. False by
     * default. Pending store writes are kept there either way.
     */
    public boolean persistent() {
        return persistent;
    }

    /** How large the map may grow. */
    public EvictionConfig eviction() {
        return eviction;
    }

    /** The near cache, or null for none. */
    public @Nullable NearCacheConfig nearCache() {
        return nearCache;
    }

    /** The event journal, or null for none. */
    public @Nullable JournalConfig journal() {
        return journal;
    }

    /** How large values are compressed, or null if they are not, which is the default. */
    public @Nullable CompressionConfig compression() {
        return compression;
    }

    /** The indexes that the map starts with. */
    public List<IndexConfig> indexes() {
        return indexes;
    }

    /** The listeners that this member adds to the map. */
    public List<EntryListenerConfig> entryListeners() {
        return entryListeners;
    }

    /** The extractors of custom attributes, by the names that this member's queries use for them. */
    public Map<String, ValueExtractor<?, ?>> attributes() {
        return attributes;
    }

    /** The query caches, by name. A member fills one when {@code getQueryCache} first asks for it there. */
    public Map<String, QueryCacheConfig> queryCaches() {
        return queryCaches;
    }

    /** What the map does during a network split and after it. */
    public SplitBrainConfig splitBrain() {
        return splitBrain;
    }

    /** The store behind the map, or null for none. */
    public @Nullable MapStoreConfig mapStore() {
        return mapStore;
    }

    @Override
    public String toString() {
        return "MapConfig[name=" + name + ", backupCount=" + backupCount + ", asyncBackupCount=" + asyncBackupCount
                + ", readBackupData=" + readBackupData + ", timeToLive=" + timeToLive + ", maxIdle=" + maxIdle
                + ", refreshAfter=" + refreshAfter
                + ", resetExpiryOnUpdate=" + resetExpiryOnUpdate
                + ", inMemoryFormat=" + inMemoryFormat + ", statisticsEnabled=" + statisticsEnabled
                + ", metadataPolicy=" + metadataPolicy
                + ", naturalEventTypes=" + naturalEventTypes + ", transactionAware=" + transactionAware
                + ", persistent=" + persistent
                + ", eviction=" + eviction + ", nearCache=" + nearCache + ", journal=" + journal
                + ", compression=" + compression
                + ", attributes=" + attributes.keySet() + ", indexes=" + indexes + ", entryListeners="
                + entryListeners.size() + ", queryCaches=" + queryCaches
                + ", splitBrain=" + splitBrain + ", mapStore="
                + mapStore + "]";
    }

    /** Collects the settings of a {@link MapConfig}. They are checked by {@link GridConfig.Builder#build()}. */
    public static final class Builder {

        private int backupCount = 1;
        private int asyncBackupCount;
        private boolean readBackupData;
        private Duration timeToLive = Duration.ZERO;
        private Duration maxIdle = Duration.ZERO;
        private Duration refreshAfter = Duration.ZERO;
        private boolean resetExpiryOnUpdate;
        private InMemoryFormat inMemoryFormat = InMemoryFormat.BINARY;
        private boolean statisticsEnabled = true;
        private MetadataPolicy metadataPolicy = MetadataPolicy.CREATE_ON_UPDATE;
        private boolean naturalEventTypes;
        private boolean transactionAware;
        private boolean persistent;
        private List<IndexConfig> indexes = List.of();
        private List<EntryListenerConfig> entryListeners = List.of();
        private final Map<String, ValueExtractor<?, ?>> attributes = new LinkedHashMap<>();
        private final EvictionConfig.Builder eviction = new EvictionConfig.Builder();
        private final NearCacheConfig.Builder nearCache = new NearCacheConfig.Builder();
        private final JournalConfig.Builder journal = new JournalConfig.Builder();
        private final CompressionConfig.Builder compression = new CompressionConfig.Builder();
        private final Map<String, QueryCacheConfig.Builder> queryCaches = new LinkedHashMap<>();
        private final SplitBrainConfig.Builder splitBrain = new SplitBrainConfig.Builder();
        private final MapStoreConfig.Builder mapStore = new MapStoreConfig.Builder();
        private boolean needsStore;

        Builder() {}

        /** Sets {@link MapConfig#backupCount()}. */
        public Builder backupCount(int backupCount) {
            this.backupCount = backupCount;
            return this;
        }

        /** Sets {@link MapConfig#asyncBackupCount()}. */
        public Builder asyncBackupCount(int asyncBackupCount) {
            this.asyncBackupCount = asyncBackupCount;
            return this;
        }

        /** Sets {@link MapConfig#readBackupData()}. */
        public Builder readBackupData(boolean readBackupData) {
            this.readBackupData = readBackupData;
            return this;
        }

        /** Sets {@link MapConfig#timeToLive()}. */
        public Builder timeToLive(Duration timeToLive) {
            this.timeToLive = Objects.requireNonNull(timeToLive, "timeToLive");
            return this;
        }

        /** Sets {@link MapConfig#maxIdle()}. */
        public Builder maxIdle(Duration maxIdle) {
            this.maxIdle = Objects.requireNonNull(maxIdle, "maxIdle");
            return this;
        }

        /** Sets {@link MapConfig#resetExpiryOnUpdate()}. */
        public Builder resetExpiryOnUpdate(boolean resetExpiryOnUpdate) {
            this.resetExpiryOnUpdate = resetExpiryOnUpdate;
            return this;
        }

        /** Sets {@link MapConfig#refreshAfter()}. */
        public Builder refreshAfter(Duration refreshAfter) {
            this.refreshAfter = Objects.requireNonNull(refreshAfter, "refreshAfter");
            return this;
        }

        /** Sets {@link MapConfig#inMemoryFormat()}. */
        public Builder inMemoryFormat(InMemoryFormat inMemoryFormat) {
            this.inMemoryFormat = Objects.requireNonNull(inMemoryFormat, "inMemoryFormat");
            return this;
        }

        /** Sets {@link MapConfig#statisticsEnabled()}. */
        public Builder statisticsEnabled(boolean statisticsEnabled) {
            this.statisticsEnabled = statisticsEnabled;
            return this;
        }

        /** Sets {@link MapConfig#metadataPolicy()}. */
        public Builder metadataPolicy(MetadataPolicy metadataPolicy) {
            this.metadataPolicy = Objects.requireNonNull(metadataPolicy, "metadataPolicy");
            return this;
        }

        /** Sets {@link MapConfig#transactionAware()}. */
        public Builder transactionAware(boolean transactionAware) {
            this.transactionAware = transactionAware;
            return this;
        }

        /** Sets {@link MapConfig#persistent()}. */
        public Builder persistent(boolean persistent) {
            this.persistent = persistent;
            return this;
        }

        /** Sets {@link MapConfig#naturalEventTypes()}. */
        public Builder naturalEventTypes(boolean naturalEventTypes) {
            this.naturalEventTypes = naturalEventTypes;
            return this;
        }

        /** Sets {@link MapConfig#indexes()}. */
        public Builder indexes(List<IndexConfig> indexes) {
            this.indexes = List.copyOf(indexes);
            return this;
        }

        /** Adds to {@link MapConfig#indexes()}. */
        public Builder index(IndexConfig index) {
            List<IndexConfig> longer = new ArrayList<>(indexes);
            longer.add(index);
            return indexes(longer);
        }

        /** Sets {@link MapConfig#entryListeners()}. */
        public Builder entryListeners(List<EntryListenerConfig> entryListeners) {
            this.entryListeners = List.copyOf(entryListeners);
            return this;
        }

        /** Adds to {@link MapConfig#entryListeners()}. */
        public Builder entryListener(EntryListenerConfig entryListener) {
            List<EntryListenerConfig> longer = new ArrayList<>(entryListeners);
            longer.add(entryListener);
            return entryListeners(longer);
        }

        /** Adds to {@link MapConfig#attributes()}, or replaces the one of that name. */
        public Builder attribute(String name, ValueExtractor<?, ?> extractor) {
            attributes.put(Objects.requireNonNull(name, "name"), Objects.requireNonNull(extractor, "extractor"));
            return this;
        }

        /** Changes {@link MapConfig#eviction()}. */
        public Builder eviction(Consumer<EvictionConfig.Builder> settings) {
            settings.accept(eviction);
            return this;
        }

        /** Gives the map a near cache, or changes the one that it has. */
        public Builder nearCache(Consumer<NearCacheConfig.Builder> settings) {
            settings.accept(nearCache.enabled(true));
            return this;
        }

        /** Gives the map an event journal, or changes the one that it has. */
        public Builder journal(Consumer<JournalConfig.Builder> settings) {
            settings.accept(journal.enabled(true));
            return this;
        }

        /** Turns on the compression of the map's large values, or changes its settings. */
        public Builder compression(Consumer<CompressionConfig.Builder> settings) {
            settings.accept(compression.enabled(true));
            return this;
        }

        /** Adds to {@link MapConfig#queryCaches()}, or changes the one of that name. */
        public Builder queryCache(String name, Consumer<QueryCacheConfig.Builder> settings) {
            settings.accept(queryCaches.computeIfAbsent(name, unused -> new QueryCacheConfig.Builder()));
            return this;
        }

        /** Changes {@link MapConfig#splitBrain()}. */
        public Builder splitBrain(Consumer<SplitBrainConfig.Builder> settings) {
            settings.accept(splitBrain);
            return this;
        }

        /** Gives the map a store, or changes the settings of the one that it has. */
        public Builder mapStore(Consumer<MapStoreConfig.Builder> settings) {
            needsStore = true;
            settings.accept(mapStore);
            return this;
        }

        /** Marks all that was set so far as inherited: store settings among it do not call for a store. */
        void inherited() {
            needsStore = false;
        }

        private Map<String, ValueExtractor<?, ?>> buildAttributes(String key) {
            for (String name : attributes.keySet()) {
                if (!name.matches("[\\p{L}\\p{N}][\\p{L}\\p{N}_-]*") || name.equals("this")) {
                    throw Checks.refusal(
                            Checks.element(key, name),
                            "needs another name: one of letters, digits, '_' and '-' that starts with a letter or a"
                                    + " digit and is not 'this'");
                }
            }
            return Collections.unmodifiableMap(new LinkedHashMap<>(attributes));
        }

        private Map<String, QueryCacheConfig> buildQueryCaches(String key) {
            Map<String, QueryCacheConfig> built = new LinkedHashMap<>();
            queryCaches.forEach(
                    (name, cache) -> built.put(name, new QueryCacheConfig(cache, name, Checks.element(key, name))));
            return Collections.unmodifiableMap(built);
        }
    }
}
