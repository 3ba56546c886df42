package io.mapgrid.spring.internal.member;

import static io.mapgrid.spring.internal.member.OptionalProperties.set;

import io.mapgrid.MapEvictionPolicyComparator;
import io.mapgrid.MergePolicy;
import io.mapgrid.QueryException;
import io.mapgrid.config.CompressionConfig;
import io.mapgrid.config.EntryListenerConfig;
import io.mapgrid.config.EvictionConfig;
import io.mapgrid.config.JournalConfig;
import io.mapgrid.config.MapConfig;
import io.mapgrid.config.MapStoreConfig;
import io.mapgrid.config.MergePolicies;
import io.mapgrid.config.NearCacheConfig;
import io.mapgrid.config.QueryCacheConfig;
import io.mapgrid.config.SplitBrainConfig;
import io.mapgrid.query.IndexConfig;
import io.mapgrid.query.IndexType;
import io.mapgrid.query.Predicate;
import io.mapgrid.query.Predicates;
import io.mapgrid.query.ValueExtractor;
import io.mapgrid.spring.internal.properties.GridSettings;
import io.mapgrid.spring.internal.properties.MapProperties;
import io.mapgrid.spring.internal.properties.Spelling;
import io.mapgrid.spring.internal.properties.StoreProperties;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.function.Consumer;

/** Carries the keys of one map over to the engine's builder, on top of what the default map put there. */
final class MapConfigurer implements Consumer<MapConfig.Builder> {

    private static final List<MergePolicy<Object, Object>> MERGE_POLICIES = List.of(
            MergePolicies.putIfAbsent(),
            MergePolicies.latestUpdate(),
            MergePolicies.higherHits(),
            MergePolicies.passThrough(),
            MergePolicies.discard());

    private final String name;
    private final String key;
    private final MapProperties map;
    private final Beans beans;
    private final Stores stores;

    MapConfigurer(String name, MapProperties map, Beans beans, Stores stores) {
        this.name = name;
        this.key = GridSettings.keyOf(name);
        this.map = map;
        this.beans = beans;
        this.stores = stores;
    }

    @Override
    public void accept(MapConfig.Builder to) {
        set(map.backupCount(), to::backupCount);
        set(map.asyncBackupCount(), to::asyncBackupCount);
        set(map.readBackupData(), to::readBackupData);
        set(map.timeToLive(), to::timeToLive);
        set(map.maxIdle(), to::maxIdle);
        set(map.resetExpiryOnUpdate(), to::resetExpiryOnUpdate);
        set(map.refreshAfter(), to::refreshAfter);
        set(map.inMemoryFormat(), to::inMemoryFormat);
        set(map.statisticsEnabled(), to::statisticsEnabled);
        set(map.metadataPolicy(), to::metadataPolicy);
        set(map.naturalEventTypes(), to::naturalEventTypes);
        set(map.transactionAware(), to::transactionAware);
        set(map.persistent(), to::persistent);
        set(map.indexes(), indexes -> to.indexes(indexes(key, indexes)));
        set(
                map.attributes(),
                attributes -> attributes.forEach((attribute, extractor) -> to.attribute(
                        attribute,
                        beans.beanOrInstance(
                                key + ".attributes." + attribute, extractor, ValueExtractor.class, List.of()))));
        set(
                map.queryCaches(),
                caches -> caches.forEach((cacheName, from) -> to.queryCache(
                        cacheName, cache -> queryCache(GridSettings.keyOf(name, cacheName), from, cache))));
        set(map.entryListeners(), listeners -> to.entryListeners(entryListeners(listeners)));
        set(map.eviction(), from -> to.eviction(eviction -> eviction(from, eviction)));
        set(map.splitBrain(), from -> to.splitBrain(splitBrain -> splitBrain(from, splitBrain)));
        set(map.mapStore(), from -> to.mapStore(store -> store(from, store)));
        set(map.nearCache(), from -> to.nearCache(nearCache -> nearCache(from, nearCache)));
        set(map.journal(), from -> to.journal(journal -> journal(from, journal)));
        set(map.compression(), from -> to.compression(compression -> compression(from, compression)));
    }

    private List<EntryListenerConfig> entryListeners(List<MapProperties.EntryListener> from) {
        List<EntryListenerConfig> listeners = new ArrayList<>();
        for (MapProperties.EntryListener listener : from) {
            listeners.add(new EntryListenerConfig(
                    LateListener.of(
                            key + ".entry-listeners[" + listeners.size() + "]", listener, beans, stores.startUp()),
                    Objects.requireNonNullElse(listener.includeValue(), true),
                    Objects.requireNonNullElse(listener.local(), false)));
        }
        return listeners;
    }

    private void eviction(MapProperties.Eviction from, EvictionConfig.Builder to) {
        // A map's own policy replaces an inherited comparator.
        set(from.policy(), policy -> to.policy(policy).comparator(null));
        set(
                from.comparator(),
                comparator -> to.comparator(beans.beanOrInstance(
                        key + ".eviction.comparator", comparator, MapEvictionPolicyComparator.class, List.of())));
        set(from.maxSizePolicy(), to::maxSizePolicy);
        set(from.size(), to::size);
        set(from.sampleCount(), to::sampleCount);
        set(from.batchSize(), to::batchSize);
        set(from.percentage(), to::percentage);
    }

    private static void nearCache(MapProperties.NearCache from, NearCacheConfig.Builder to) {
        set(from.enabled(), to::enabled);
        set(from.maxSize(), to::maxSize);
        set(from.timeToLive(), to::timeToLive);
        set(from.maxIdle(), to::maxIdle);
        set(from.policy(), to::policy);
        set(from.invalidateOnChange(), to::invalidateOnChange);
        set(from.inMemoryFormat(), to::inMemoryFormat);
    }

    private static void journal(MapProperties.Journal from, JournalConfig.Builder to) {
        set(from.enabled(), to::enabled);
        set(from.capacity(), to::capacity);
        set(from.timeToLive(), to::timeToLive);
    }

    private void compression(MapProperties.Compression from, CompressionConfig.Builder to) {
        set(from.enabled(), to::enabled);
        set(from.minSize(), size -> to.minSize(MemberConfigurer.bytes(key + ".compression.min-size", size)));
    }

    private void splitBrain(MapProperties.SplitBrain from, SplitBrainConfig.Builder to) {
        set(from.minimumClusterSize(), to::minimumClusterSize);
        set(from.protectOn(), to::protectOn);
        set(from.lockMinimumClusterSize(), to::lockMinimumClusterSize);
        set(from.mergePolicy(), policy -> to.mergePolicy(mergePolicy(policy)));
    }

    private MergePolicy<?, ?> mergePolicy(String written) {
        for (MergePolicy<?, ?> policy : MERGE_POLICIES) {
            if (Spelling.uniform(policy.toString()).equals(Spelling.uniform(written))) {
                return policy;
            }
        }
        List<String> builtIn = MERGE_POLICIES.stream().map(Object::toString).toList();
        return beans.beanOrInstance(key + ".split-brain.merge-policy", written, MergePolicy.class, builtIn);
    }

    private void store(StoreProperties from, MapStoreConfig.Builder to) {
        set(stores.factoryOf(name), to::factory);
        if (stores.isNamedBy(name)) {
            // It wants the store, even if the default map turns its own off.
            to.enabled(true);
        }
        set(from.enabled(), to::enabled);
        if (stores.isLeftOut(name)) {
            to.enabled(false);
        }
        set(from.properties(), properties -> properties.forEach(to::property));
        set(from.initialMode(), to::initialMode);
        set(from.writeDelay(), to::writeDelay);
        set(from.writeBatchSize(), to::writeBatchSize);
        set(from.writeCoalescing(), to::writeCoalescing);
        set(from.initialMinimumClusterSize(), to::initialMinimumClusterSize);
        set(from.loadBatchSize(), to::loadBatchSize);
        set(from.maxConcurrentCalls(), to::maxConcurrentCalls);
    }

    private void queryCache(String cacheKey, MapProperties.QueryCache from, QueryCacheConfig.Builder to) {
        if (from.predicate() != null && from.predicateClassName() != null) {
            throw Beans.refusal(cacheKey + ".predicate", "and predicate-class-name are both set; keep one");
        }
        try {
            set(from.predicate(), sql -> to.predicate(Predicates.sql(sql)));
        } catch (QueryException | IllegalArgumentException e) {
            throw Beans.refusal(cacheKey + ".predicate", "cannot be parsed: " + e.getMessage());
        }
        set(
                from.predicateClassName(),
                className -> to.predicate((Predicate<?, ?>)
                        beans.instance(beans.type(cacheKey + ".predicate-class-name", className, Predicate.class))));
        set(from.includeValue(), to::includeValue);
        set(from.populate(), to::populate);
        set(from.indexes(), indexes -> to.indexes(indexes(cacheKey, indexes)));
    }

    private static List<IndexConfig> indexes(String parentKey, List<MapProperties.Index> from) {
        List<IndexConfig> indexes = new ArrayList<>();
        for (MapProperties.Index index : from) {
            try {
                IndexConfig config = new IndexConfig(
                        Objects.requireNonNullElse(index.type(), IndexType.SORTED),
                        Objects.requireNonNullElse(index.attributes(), List.<String>of())
                                .toArray(String[]::new));
                indexes.add(index.name() != null ? config.withName(index.name()) : config);
            } catch (IllegalArgumentException e) {
                throw Beans.refusal(parentKey + ".indexes[" + indexes.size() + "]", "is no index. " + e.getMessage());
            }
        }
        return indexes;
    }
}
