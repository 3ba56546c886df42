package io.mapgrid.jcache;

import static io.mapgrid.jcache.Fixtures.createOnAll;
import static io.mapgrid.jcache.Fixtures.inParallel;
import static io.mapgrid.jcache.Fixtures.managerOn;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.github.bucket4j.Bucket;
import io.github.bucket4j.BucketConfiguration;
import io.github.bucket4j.grid.jcache.Bucket4jJCache;
import io.mapgrid.Grid;
import io.mapgrid.GridSerializationException;
import io.mapgrid.config.EvictionPolicy;
import io.mapgrid.config.MaxSizePolicy;
import io.mapgrid.spi.GridSpi;
import io.mapgrid.testing.TestCluster;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import javax.cache.Cache;
import javax.cache.CacheException;
import javax.cache.CacheManager;
import javax.cache.configuration.MutableCacheEntryListenerConfiguration;
import javax.cache.configuration.MutableConfiguration;
import javax.cache.event.CacheEntryCreatedListener;
import javax.cache.event.CacheEntryEvent;
import javax.cache.event.CacheEntryExpiredListener;
import javax.cache.event.CacheEntryListenerException;
import javax.cache.event.CacheEntryRemovedListener;
import javax.cache.event.CacheEntryUpdatedListener;
import javax.cache.expiry.AccessedExpiryPolicy;
import javax.cache.expiry.CreatedExpiryPolicy;
import javax.cache.expiry.ModifiedExpiryPolicy;
import javax.cache.integration.CacheLoader;
import javax.cache.integration.CacheWriter;
import javax.cache.processor.EntryProcessor;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

class ClusterTests {

    private static final javax.cache.expiry.Duration TEN_MINUTES = javax.cache.expiry.Duration.TEN_MINUTES;
    private static final EntryProcessor<Integer, Integer, Integer> INCREMENT = (entry, arguments) -> {
        entry.setValue(entry.exists() ? entry.getValue() + 1 : 1);
        return entry.getValue();
    };

    private static TestCluster cluster;

    @BeforeAll
    static void start() {
        cluster = TestCluster.of(
                2,
                config -> config.map("timed*", map -> map.timeToLive(Duration.ofMinutes(5)))
                        .map("near", map -> map.nearCache(near -> near.enabled(true)))
                        .map(
                                "small",
                                map -> map.eviction(eviction -> eviction.policy(EvictionPolicy.LRU)
                                        .maxSizePolicy(MaxSizePolicy.PER_PARTITION)
                                        .size(1))));
    }

    @AfterAll
    static void stop() {
        cluster.close();
    }

    private static MutableConfiguration<Integer, Integer> numbers() {
        return new MutableConfiguration<>();
    }

    @Test
    void processorsAndConditionalWritesAreAtomicAcrossMembersEvenWithANearCache() throws Exception {
        List<Cache<Integer, Integer>> caches = createOnAll(cluster, "near", numbers());
        AtomicInteger created = new AtomicInteger();

        inParallel(6, thread -> {
            Cache<Integer, Integer> cache = caches.get(thread % 2);
            created.addAndGet(cache.putIfAbsent(0, 0) ? 1 : 0);
            for (int i = 0; i < 50; i++) {
                cache.invoke(0, INCREMENT);
                int seen;
                do {
                    seen = cache.get(0);
                } while (!cache.replace(0, seen, seen + 1));
            }
        });

        assertThat(created).hasValue(1);
        assertThat(caches.get(0).getAndRemove(0)).isEqualTo(600);
    }

    @Test
    void conditionalWritesMatchValuesFromBeforeAndAfterCompressionWasTurnedOn() {
        String page = "page ".repeat(2000);
        try (TestCluster own = TestCluster.of(1)) {
            Cache<Integer, String> cache = createOnAll(own, "pages", new MutableConfiguration<Integer, String>())
                    .get(0);
            cache.put(1, page);
            Grid compressing = own.addMember(config -> config.map("pages", map -> map.compression(defaults -> {})));
            own.awaitSafe();

            assertThat(cache.replace(1, page + "?", "wrong")).isFalse();
            assertThat(cache.replace(1, page, page + "!")).isTrue();
            assertThat(compressing.getMap("pages").getEntryView(1).getCost()).isLessThan(page.length() / 4);
            own.stop(compressing);
            assertThat(cache.remove(1, page + "!")).isTrue();
        }
    }

    @Test
    void aCacheHasTheSettingsOfItsMapAndAPolicyOverridesTheTimeToLive() {
        Cache<Integer, Integer> ofMap = createOnAll(cluster, "timed", numbers()).get(0);
        Cache<Integer, Integer> own = createOnAll(
                        cluster,
                        "timed-own",
                        numbers().setExpiryPolicyFactory(ModifiedExpiryPolicy.factoryOf(TEN_MINUTES)))
                .get(0);
        Cache<Integer, Integer> small = createOnAll(cluster, "small", numbers()).get(0);
        ofMap.put(1, 1);
        ofMap.invoke(2, INCREMENT);
        own.put(1, 1);
        IntStream.range(0, 1000).forEach(key -> small.put(key, key));

        assertThat(cluster.member(1).getMap("timed").get(1)).isEqualTo(1);
        assertThat(cluster.member(1).getMap("small").size())
                .isBetween(1, GridSpi.of(cluster.member(0)).config().partitionCount());
        cluster.advance(Duration.ofMinutes(6));
        assertThat(ofMap.getAll(Set.of(1, 2))).isEmpty();
        assertThat(own.get(1)).isEqualTo(1);
        cluster.advance(Duration.ofMinutes(5));
        assertThat(own.get(1)).isNull();
    }

    @Test
    void anUpdateOnAnyMemberLeavesTheExpiryOfCreationAlone() {
        List<Cache<Integer, Integer>> caches = createOnAll(
                cluster, "created", numbers().setExpiryPolicyFactory(CreatedExpiryPolicy.factoryOf(TEN_MINUTES)));
        caches.get(0).put(1, 1);
        cluster.advance(Duration.ofMinutes(6));

        caches.get(0).invoke(1, INCREMENT);
        caches.get(1).put(1, 3);

        assertThat(caches.get(0).get(1)).isEqualTo(3);
        cluster.advance(Duration.ofMinutes(5));
        assertThat(caches.get(1).get(1)).isNull();
    }

    @Test
    void aReadOnOneMemberExtendsTheLifeOnAll() {
        List<Cache<Integer, Integer>> caches = createOnAll(
                cluster, "accessed", numbers().setExpiryPolicyFactory(AccessedExpiryPolicy.factoryOf(TEN_MINUTES)));
        caches.get(0).putAll(Map.of(1, 1, 2, 2));
        cluster.advance(Duration.ofMinutes(6));

        caches.get(1).get(1);
        cluster.advance(Duration.ofMinutes(6));

        assertThat(caches.get(0).containsKey(1)).isTrue();
        assertThat(caches.get(0).containsKey(2)).isFalse();
    }

    @Test
    void aListenerHearsEveryMembersChangesInOrderAndBeforeTheyReturn() throws Exception {
        List<Cache<Integer, Integer>> caches = createOnAll(
                cluster, "heard", numbers().setExpiryPolicyFactory(ModifiedExpiryPolicy.factoryOf(TEN_MINUTES)));
        List<String> heard = new CopyOnWriteArrayList<>();
        caches.get(0)
                .registerCacheEntryListener(
                        synchronous(event -> heard.add(event.getEventType() + " " + event.getValue())));

        inParallel(4, thread -> {
            for (int i = 0; i < 25; i++) {
                int value = caches.get(thread % 2).invoke(0, INCREMENT);
                assertThat(heard).contains(value == 1 ? "CREATED 1" : "UPDATED " + value);
            }
        });
        caches.get(1).remove(0);
        caches.get(1).put(0, 7);
        cluster.advance(Duration.ofMinutes(11));

        List<String> expected = new ArrayList<>(List.of("CREATED 1"));
        IntStream.rangeClosed(2, 100).forEach(value -> expected.add("UPDATED " + value));
        expected.addAll(List.of("REMOVED 100", "CREATED 7", "EXPIRED 7"));
        await().untilAsserted(() -> assertThat(heard).isEqualTo(expected));
    }

    @Test
    void aSynchronousListenerMayWriteItsKeyAndItsFailureReachesTheWriter() {
        Cache<Integer, Integer> cache =
                createOnAll(cluster, "reentrant", numbers()).get(0);
        cache.registerCacheEntryListener(synchronous(event -> {
            if (event.getValue() == 1) {
                cache.put(event.getKey(), 2);
            } else if (event.getValue() == 3) {
                throw new IllegalStateException("three");
            }
        }));

        cache.put(0, 1);

        assertThat(cache.get(0)).isEqualTo(2);
        assertThatThrownBy(() -> cache.put(0, 3))
                .isInstanceOf(CacheEntryListenerException.class)
                .hasRootCauseMessage("three");
    }

    @Test
    void aWriterWaitsForAListenerThatAnotherMemberHadBeforeUntilItIsDeregistered() {
        var failing = synchronous(event -> {
            throw new IllegalStateException("heard " + event.getValue());
        });
        Cache<Integer, Integer> listening = managerOn(cluster.member(0))
                .createCache("elsewhere", numbers().addCacheEntryListenerConfiguration(failing));
        Cache<Integer, Integer> writing = managerOn(cluster.member(1)).createCache("elsewhere", numbers());

        assertThatThrownBy(() -> writing.putAll(Map.of(0, 1)))
                .isInstanceOf(CacheEntryListenerException.class)
                .hasRootCauseMessage("heard 1");

        listening.deregisterCacheEntryListener(failing);
        assertThat(writing.getAndPut(0, 2)).isOne();
    }

    @Test
    void aWriterStopsWaitingForTheListenerOfAMemberThatCrashes() {
        try (TestCluster two = TestCluster.of(2)) {
            List<Cache<Integer, Integer>> caches = createOnAll(two, "heard", numbers());
            CompletableFuture<Boolean> returned = new CompletableFuture<>();
            caches.get(1).registerCacheEntryListener(synchronous(event -> {
                CompletableFuture.runAsync(() -> two.crash(two.member(1)));
                returned.join();
            }));

            try {
                caches.get(0).put(0, 1);
            } finally {
                returned.complete(true);
            }

            await().until(() -> two.members().size() == 1);
            assertThat(caches.get(0).get(0)).isOne();
        }
    }

    @Test
    void clearEmptiesAllMembersCloseKeepsTheEntriesAndDestroyClosesEverywhere() {
        List<Cache<Integer, Integer>> caches = createOnAll(cluster, "life", numbers());
        CacheManager first = caches.get(0).getCacheManager();
        CacheManager second = caches.get(1).getCacheManager();
        IntStream.range(0, 50).forEach(key -> caches.get(0).put(key, key));

        caches.get(1).clear();
        assertThat(caches.get(0)).isEmpty();

        caches.get(0).put(1, 1);
        caches.get(0).close();
        assertThat(first.createCache("life", numbers()).get(1)).isEqualTo(1);

        first.destroyCache("life");
        await().until(caches.get(1)::isClosed);
        assertThat(second.getCache("life")).isNull();
        Cache<Integer, Integer> again = second.createCache("life", numbers());
        List<Integer> heard = new CopyOnWriteArrayList<>();
        again.registerCacheEntryListener(synchronous(event -> heard.add(event.getValue())));
        assertThat(again).isEmpty();
        first.createCache("life", numbers()).put(1, 2);
        await().untilAsserted(() -> assertThat(heard).containsExactly(2));
    }

    @Test
    void theCacheAndTheSystemBehindItAgreeAfterMembersRaced() throws Exception {
        Rows rows = new Rows();
        List<Cache<Integer, Object>> caches = createOnAll(cluster, "through", rows.configuration());
        Set<Integer> keys = Set.of(0, 1, 2, 3);

        for (int round = 0; round < 25; round++) {
            inParallel(6, thread -> {
                Cache<Integer, Object> cache = caches.get(thread % 2);
                Map<Integer, Object> entries = new LinkedHashMap<>();
                keys.forEach(key -> entries.put((key + thread) % 4, thread));
                switch (thread) {
                    case 0, 1 -> cache.putAll(entries);
                    case 2 -> cache.removeAll(Set.of(1, 2));
                    case 3 -> cache.getAll(keys);
                    case 4 -> cache.put(2, thread);
                    default -> cache.remove(3);
                }
            });
            assertThat(caches.get(0).getAll(keys)).isEqualTo(rows.rows);
        }
    }

    @Test
    void membersThatMissTogetherLoadOnce() throws Exception {
        Rows rows = new Rows();
        rows.rows.put(1, "one");
        List<Cache<Integer, Object>> caches = createOnAll(cluster, "loaded", rows.configuration());

        inParallel(6, thread -> assertThat(caches.get(thread % 2).get(1)).isEqualTo("one"));

        assertThat(rows.loads).hasValue(1);
    }

    @Test
    void aValueThatOnlyTheWriterTookDoesNotLeaveTheOldOneCached() {
        Rows rows = new Rows();
        Cache<Integer, Object> cache =
                createOnAll(cluster, "refused", rows.configuration()).get(0);
        cache.putAll(Map.of(1, "old", 2, "old"));

        assertThatThrownBy(() -> cache.put(1, Runtime.getRuntime()))
                .isInstanceOf(CacheException.class)
                .hasCauseInstanceOf(GridSerializationException.class);
        assertThatThrownBy(() -> cache.putAll(Map.of(2, Runtime.getRuntime()))).isInstanceOf(CacheException.class);

        assertThat(cache).isEmpty();
    }

    @Test
    void nothingIsLostOrRepeatedWhenTheOwnerCrashesUnderLoad() throws Exception {
        try (TestCluster three = TestCluster.of(3)) {
            Grid owner = three.member(2);
            int key = three.keyOwnedBy("counts", owner);
            List<Cache<Integer, Integer>> caches = createOnAll(
                    three, "counts", numbers().setExpiryPolicyFactory(CreatedExpiryPolicy.factoryOf(TEN_MINUTES)));
            List<Integer> heard = new CopyOnWriteArrayList<>();
            caches.get(0).registerCacheEntryListener(synchronous(event -> heard.add(event.getValue())));
            Set<Integer> results = ConcurrentHashMap.newKeySet();

            inParallel(5, thread -> {
                if (thread == 4) {
                    await().pollInterval(Duration.ofMillis(1)).until(() -> results.size() >= 50);
                    three.crash(owner);
                }
                for (int i = 0; i < 60; i++) {
                    results.add(caches.get(thread % 2).invoke(key, INCREMENT));
                }
            });

            assertThat(results).hasSize(300);
            assertThat(caches.get(1).get(key)).isEqualTo(300);
            await().untilAsserted(() ->
                    assertThat(heard).isSorted().doesNotHaveDuplicates().endsWith(300));
            three.advance(Duration.ofMinutes(11));
            assertThat(caches.get(1).get(key)).isNull();
        }
    }

    @Test
    void aCallerThatCrashesInsideItsProcessorFreesTheKey() throws Exception {
        try (TestCluster two = TestCluster.of(2)) {
            List<Cache<Integer, Integer>> caches = createOnAll(two, "counts", numbers());
            caches.get(0).put(0, 1);

            assertThatThrownBy(() -> caches.get(1).invoke(0, (entry, arguments) -> {
                        entry.setValue(100);
                        CompletableFuture.runAsync(() -> two.crash(two.member(1)))
                                .join();
                        return null;
                    }))
                    .isInstanceOf(CacheException.class);

            assertThat(caches.get(0).invoke(0, INCREMENT)).isEqualTo(2);
        }
    }

    @Test
    void entriesOutliveARollingDeployThatChangesThePolicyAndOwnersNeedNoCache() {
        try (TestCluster two = TestCluster.of(2)) {
            Cache<Integer, Integer> before = managerOn(two.member(0))
                    .createCache(
                            "deployed", numbers().setExpiryPolicyFactory(CreatedExpiryPolicy.factoryOf(TEN_MINUTES)));
            IntStream.range(0, 40).forEach(key -> before.invoke(key, INCREMENT));

            Cache<Integer, Integer> after = managerOn(two.addMember()).createCache("deployed", numbers());
            before.getCacheManager().close();
            two.stop(two.member(0));
            two.addMember();
            two.stop(two.member(0));
            after.put(40, 1);

            assertThat(after).hasSize(41);
            two.advance(Duration.ofMinutes(11));
            assertThat(after).extracting(Cache.Entry::getKey).containsExactly(40);
        }
    }

    @Test
    void bucket4jGrantsExactlyItsLimitUnderContentionAndACrash() throws Exception {
        try (TestCluster three = TestCluster.of(3)) {
            Grid owner = three.member(2);
            int key = three.keyOwnedBy("limits", owner);
            BucketConfiguration limit = BucketConfiguration.builder()
                    .addLimit(tokens -> tokens.capacity(500).refillIntervally(500, Duration.ofDays(1)))
                    .build();
            List<Bucket> buckets = createOnAll(three, "limits", new MutableConfiguration<Integer, byte[]>()).stream()
                    .<Bucket>map(cache -> Bucket4jJCache.entryProcessorBasedBuilder(cache)
                            .build()
                            .getProxy(key, () -> limit))
                    .toList();
            AtomicInteger granted = new AtomicInteger();

            inParallel(8, thread -> {
                for (int i = 0; i < 100; i++) {
                    if (buckets.get(thread % 2).tryConsume(1) && granted.incrementAndGet() == 250) {
                        three.crash(owner);
                    }
                }
            });

            assertThat(granted).hasValue(500);
            assertThat(three.members()).hasSize(2);
            assertThat(buckets.get(0).getAvailableTokens()).isZero();
        }
    }

    private static MutableCacheEntryListenerConfiguration<Integer, Integer> synchronous(
            Consumer<CacheEntryEvent<? extends Integer, ? extends Integer>> action) {
        return new MutableCacheEntryListenerConfiguration<>(() -> new AllEvents<>(action), null, true, true);
    }

    private record AllEvents<K, V>(Consumer<CacheEntryEvent<? extends K, ? extends V>> action)
            implements CacheEntryCreatedListener<K, V>,
                    CacheEntryUpdatedListener<K, V>,
                    CacheEntryRemovedListener<K, V>,
                    CacheEntryExpiredListener<K, V> {

        @Override
        public void onCreated(Iterable<CacheEntryEvent<? extends K, ? extends V>> events) {
            events.forEach(action);
        }

        @Override
        public void onUpdated(Iterable<CacheEntryEvent<? extends K, ? extends V>> events) {
            events.forEach(action);
        }

        @Override
        public void onRemoved(Iterable<CacheEntryEvent<? extends K, ? extends V>> events) {
            events.forEach(action);
        }

        @Override
        public void onExpired(Iterable<CacheEntryEvent<? extends K, ? extends V>> events) {
            events.forEach(action);
        }
    }

    private static final class Rows implements CacheLoader<Integer, Object>, CacheWriter<Integer, Object> {

        final Map<Integer, Object> rows = new ConcurrentHashMap<>();
        final AtomicInteger loads = new AtomicInteger();

        MutableConfiguration<Integer, Object> configuration() {
            return new MutableConfiguration<Integer, Object>()
                    .setReadThrough(true)
                    .setWriteThrough(true)
                    .setCacheLoaderFactory(() -> this)
                    .setCacheWriterFactory(() -> this);
        }

        @Override
        public Object load(Integer key) {
            loads.incrementAndGet();
            return rows.get(key);
        }

        @Override
        public Map<Integer, Object> loadAll(Iterable<? extends Integer> keys) {
            Map<Integer, Object> found = new HashMap<>();
            keys.forEach(key -> found.put(key, load(key)));
            return found;
        }

        @Override
        public void write(Cache.Entry<? extends Integer, ?> entry) {
            rows.put(entry.getKey(), entry.getValue());
        }

        @Override
        public void writeAll(Collection<Cache.Entry<? extends Integer, ?>> entries) {
            entries.forEach(this::write);
        }

        @Override
        public void delete(Object key) {
            rows.remove(key);
        }

        @Override
        public void deleteAll(Collection<?> keys) {
            keys.forEach(this::delete);
        }
    }
}
