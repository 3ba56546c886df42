package io.mapgrid.internal.eviction;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.awaitility.Awaitility.await;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import io.mapgrid.Grid;
import io.mapgrid.GridMap;
import io.mapgrid.LocalMapStats;
import io.mapgrid.MapEvictionPolicyComparator;
import io.mapgrid.config.EvictionConfig;
import io.mapgrid.config.EvictionPolicy;
import io.mapgrid.config.InMemoryFormat;
import io.mapgrid.config.MaxSizePolicy;
import io.mapgrid.internal.member.GridMember;
import io.mapgrid.store.MapStoreAdapter;
import io.mapgrid.testing.TestCluster;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import java.util.function.ToLongFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.awaitility.core.ConditionFactory;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

class EvictionTests {

    private static final String MAP = "map";

    @ParameterizedTest
    @CsvSource({"LRU, BINARY, 271", "LRU, NATIVE, 1", "LFU, OBJECT, 271", "LFU, BINARY, 1", "RANDOM, NATIVE, 271"})
    void keepsExactlyTheLimitAndEvictsOneOtherForEachKeyMore(
            EvictionPolicy policy, InMemoryFormat format, int partitions) {
        try (TestCluster cluster = TestCluster.of(
                1,
                grid -> grid.partitionCount(partitions)
                        .map(
                                MAP,
                                map -> map.inMemoryFormat(format)
                                        .eviction(e -> e.policy(policy).size(50))))) {
            GridMap<Integer, String> map = map(cluster.anyMember());
            fill(map, 0, 50);
            assertThat(map.size()).isEqualTo(50);

            for (int key = 50; key < 100; key++) {
                map.set(key, "value");
                assertThat(map.keySet()).hasSize(50).contains(key);
            }
            assertThat(map.getLocalMapStats().getEvictionCount()).isEqualTo(50);
        }
    }

    @Test
    void concurrentWritersEvictNoMoreThanTheyAdd() {
        try (TestCluster cluster = limited(1, e -> e.policy(EvictionPolicy.LRU).size(100))) {
            GridMap<Integer, String> map = map(cluster.anyMember());

            inParallel(4, writer -> fill(map, writer * 5_000, (writer + 1) * 5_000));

            assertThat(map.size()).isEqualTo(100);
            assertThat(map.getLocalMapStats().getEvictionCount()).isEqualTo(19_900);
        }
    }

    @ParameterizedTest
    @CsvSource({"LRU, 0", "LFU, 9"})
    void policyChoosesTheVictim(EvictionPolicy policy, int victim) {
        try (TestCluster cluster = limited(1, e -> e.policy(policy).size(10))) {
            GridMap<Integer, String> map = map(cluster.anyMember());
            fill(map, 0, 10);
            for (int key = 0; key < 10; key++) {
                for (int reads = 10 - key; reads > 0; reads--) {
                    map.get(key);
                }
            }

            map.set(10, "value");

            assertThat(map.keySet()).hasSize(10).doesNotContain(victim);
        }
    }

    @ParameterizedTest
    @CsvSource({"1", "2"})
    @Tag("slow")
    void lfuHitsWithinThreePointsOfCaffeineOnZipfKeysAlsoAfterThePopularKeysChange(int phases) {
        double[] weights = IntStream.rangeClosed(1, 20_000)
                .mapToDouble(rank -> Math.pow(rank, -0.99))
                .toArray();
        Arrays.parallelPrefix(weights, Double::sum);
        Cache<Integer, String> peer =
                Caffeine.newBuilder().maximumSize(500).executor(Runnable::run).build();
        Random random = new Random(1);
        int requests = 150_000;
        int lead = 0;
        try (TestCluster cluster = limited(1, e -> e.policy(EvictionPolicy.LFU).size(500))) {
            GridMap<Integer, String> map = map(cluster.anyMember());
            for (int i = 0; i < requests * phases; i++) {
                int rank = Math.abs(Arrays.binarySearch(weights, random.nextDouble(weights[weights.length - 1])));
                int key = rank + i / requests * 100_000;
                if (map.get(key) == null) {
                    map.set(key, "value");
                    lead--;
                }
                if (peer.getIfPresent(key) == null) {
                    peer.put(key, "value");
                    lead++;
                }
            }
        }
        assertThat(100.0 * lead / requests / phases).isGreaterThan(-3);
    }

    @Test
    void comparatorChoosesTheVictimOnAWorker() {
        Set<String> threads = ConcurrentHashMap.newKeySet();
        MapEvictionPolicyComparator<Integer, String> oddFirst = (one, other) -> {
            threads.add(Thread.currentThread().getName());
            return Integer.compare(other.getKey() % 2, one.getKey() % 2);
        };
        try (TestCluster cluster = limited(1, e -> e.comparator(oddFirst).size(10))) {
            GridMap<Integer, String> map = map(cluster.anyMember());

            fill(map, 0, 19);

            assertThat(map.keySet()).containsExactlyInAnyOrder(0, 2, 4, 6, 8, 10, 12, 14, 16, 18);
            assertThat(threads).isNotEmpty().allMatch(name -> name.startsWith("mapgrid-worker"));
        }
    }

    @Test
    void limitHoldsThoughTheComparatorThrows() {
        MapEvictionPolicyComparator<Integer, String> broken = (one, other) -> {
            throw new IllegalStateException("Cannot compare " + one + " and " + other);
        };
        try (TestCluster cluster = limited(1, e -> e.comparator(broken).size(5))) {
            GridMap<Integer, String> map = map(cluster.anyMember());

            fill(map, 0, 20);

            assertThat(map.keySet()).hasSize(5).contains(19);
        }
    }

    @ParameterizedTest
    @CsvSource({"100, 10, 0, 91", "100, 1, 25, 76", "2000, 1, 50, 1001"})
    void batchesLeaveTogether(int limit, int batchSize, int percentage, int left) {
        try (TestCluster cluster = limited(
                1,
                e -> e.policy(EvictionPolicy.LRU)
                        .size(limit)
                        .batchSize(batchSize)
                        .percentage(percentage))) {
            GridMap<Integer, String> map = map(cluster.anyMember());

            fill(map, 0, limit + 1);

            eventually().until(map::size, size -> size == left);
            assertThat(map.containsKey(limit)).isTrue();
        }
    }

    @Test
    void perPartitionLimitHoldsInEachPartition() {
        try (TestCluster cluster = TestCluster.of(
                1,
                grid -> grid.partitionCount(7)
                        .map(
                                MAP,
                                map -> map.eviction(e -> e.policy(EvictionPolicy.LRU)
                                        .maxSizePolicy(MaxSizePolicy.PER_PARTITION)
                                        .size(3))))) {
            GridMap<Integer, String> map = map(cluster.anyMember());

            fill(map, 0, 500);

            assertThat(map.size()).isEqualTo(21);
        }
    }

    @Test
    void lockedEntriesStayUntilTheyAreUnlocked() {
        try (TestCluster cluster = limited(1, e -> e.policy(EvictionPolicy.LRU).size(40))) {
            GridMap<Integer, String> map = map(cluster.anyMember());
            IntStream.range(0, 45).forEach(map::lock);
            fill(map, 0, 39);
            fill(map, 100, 150);
            assertThat(map.keySet()).hasSize(40).contains(0, 38, 149);

            fill(map, 39, 45);
            assertThat(map.keySet())
                    .containsExactlyInAnyOrderElementsOf(
                            IntStream.range(0, 45).boxed().toList());

            IntStream.range(0, 45).forEach(map::unlock);
            eventually().until(map::size, size -> size == 40);
        }
    }

    @Test
    void backupsFollowTheirOwnersAndAnHeirTrimsWhatItInherits() {
        try (TestCluster cluster = limited(3, e -> e.policy(EvictionPolicy.LRU).size(50))) {
            GridMap<Integer, String> map = map(cluster.member(0));
            cluster.awaitSafe();
            fill(map, 0, 1_000);
            eventually().untilAsserted(() -> {
                assertThat(each(cluster, LocalMapStats::getOwnedEntryCount)).containsExactly(50L, 50L, 50L);
                assertThat(sum(cluster, LocalMapStats::getBackupEntryCount)).isEqualTo(150);
            });

            cluster.crash(cluster.member(2));
            cluster.awaitSafe();

            eventually().untilAsserted(() -> {
                assertThat(each(cluster, LocalMapStats::getOwnedEntryCount))
                        .allMatch(owned -> owned <= 50)
                        .contains(50L);
                assertThat(sum(cluster, LocalMapStats::getBackupEntryCount)).isEqualTo(map.size());
            });
        }
    }

    @ParameterizedTest
    @CsvSource({"0", "3600"})
    void evictedEntriesReachTheStoreAndAreReadBack(int writeDelaySeconds) {
        Map<Integer, String> rows = new ConcurrentHashMap<>();
        MapStoreAdapter<Integer, String> store = new MapStoreAdapter<>() {
            @Override
            public String load(Integer key) {
                return rows.get(key);
            }

            @Override
            public void store(Integer key, String value) {
                rows.put(key, value);
            }
        };
        try (TestCluster cluster = TestCluster.of(
                1,
                grid -> grid.map(
                        MAP,
                        map -> map.eviction(e -> e.policy(EvictionPolicy.LRU).size(10))
                                .mapStore(s ->
                                        s.implementation(store).writeDelay(Duration.ofSeconds(writeDelaySeconds)))))) {
            GridMap<Integer, String> map = map(cluster.anyMember());
            for (int key = 0; key < 100; key++) {
                map.set(key, "value " + key);
                assertThat(map.size()).isEqualTo(Math.min(key + 1, 10));
            }

            eventually()
                    .untilAsserted(() -> assertThat(rows.keySet())
                            .containsAll(IntStream.range(0, 90).boxed().toList()));
            for (int key = 0; key < 100; key++) {
                assertThat(map.get(key)).isEqualTo("value " + key);
                assertThat(map.size()).isEqualTo(10);
            }
        }
    }

    @Test
    void clusterWideLimitKeepsWhatFitsEvenOnOneMemberAndSettlesExactly() {
        try (TestCluster cluster = limited(
                3,
                e -> e.policy(EvictionPolicy.LRU)
                        .maxSizePolicy(MaxSizePolicy.CLUSTER_WIDE)
                        .size(20))) {
            GridMap<Integer, String> map = map(cluster.member(0));
            cluster.awaitSafe();
            GridMember first = (GridMember) cluster.member(0);
            Stream.iterate(0, key -> key + 1)
                    .filter(key -> first.placeOf(MAP, key)
                            .get(0)
                            .equals(first.localMember().id()))
                    .limit(20)
                    .forEach(key -> map.set(key, "value"));
            eventually().during(Duration.ofMillis(200)).until(map::size, size -> size == 20);

            fill(map, 1_000, 1_300);

            eventually().during(Duration.ofMillis(200)).until(map::size, size -> size == 20);
        }
    }

    @ParameterizedTest
    @EnumSource(names = {"LRU", "LFU"})
    void limitSetAtRunTimeHoldsAtOnceAndOutlivesTheMembersThatSawItSet(EvictionPolicy policy) {
        try (TestCluster cluster = TestCluster.of(2)) {
            GridMap<Integer, String> map = map(cluster.member(0));
            fill(map, 0, 300);
            cluster.awaitSafe();

            map.setMaxSize(25, policy);
            assertThat(map.size()).isEqualTo(25);

            GridMap<Integer, String> later = map(cluster.addMember());
            cluster.awaitSafe();
            cluster.stop(cluster.member(0));
            cluster.stop(cluster.member(0));
            assertThat(later.size()).isEqualTo(25);
            fill(later, 1_000, 1_100);
            assertThat(later.size()).isEqualTo(25);

            later.setMaxSize(0);
            fill(later, 2_000, 2_100);
            assertThat(later.size()).isEqualTo(125);
        }
    }

    @Test
    void oneOfSeveralCallersSetsTheLimitAndDestroyLiftsIt() {
        try (TestCluster cluster = TestCluster.of(3)) {
            Set<Integer> winners = ConcurrentHashMap.newKeySet();

            inParallel(3, index -> {
                if (map(cluster.member(index)).trySetMaxSize(10 + index)) {
                    winners.add(10 + index);
                }
            });

            assertThat(winners).hasSize(1);
            GridMap<Integer, String> map = map(cluster.member(1));
            fill(map, 0, 200);
            eventually().until(map::size, winners::contains);
            map.destroy();
            assertThat(map.trySetMaxSize(5)).isTrue();
        }
    }

    @Test
    void limitWithoutAPolicyIsRefusedAndAConfiguredOneIsNotReplacedByATry() {
        try (TestCluster cluster = limited(1, e -> e.policy(EvictionPolicy.LRU).size(10))) {
            GridMap<Integer, String> map = map(cluster.anyMember());

            assertThatIllegalArgumentException()
                    .isThrownBy(() -> map.setMaxSize(5, EvictionPolicy.NONE))
                    .withMessageContaining("LRU");
            assertThatIllegalArgumentException().isThrownBy(() -> map.setMaxSize(-1));
            assertThat(map.trySetMaxSize(5)).isFalse();
        }
    }

    private static TestCluster limited(int members, Consumer<EvictionConfig.Builder> eviction) {
        return TestCluster.of(members, grid -> grid.map(MAP, map -> map.eviction(eviction)));
    }

    private static GridMap<Integer, String> map(Grid member) {
        return member.getMap(MAP);
    }

    private static void fill(GridMap<Integer, String> map, int from, int to) {
        IntStream.range(from, to).forEach(key -> map.set(key, "value"));
    }

    private static List<Long> each(TestCluster cluster, ToLongFunction<LocalMapStats> figure) {
        return cluster.members().stream()
                .map(member -> figure.applyAsLong(map(member).getLocalMapStats()))
                .toList();
    }

    private static long sum(TestCluster cluster, ToLongFunction<LocalMapStats> figure) {
        return each(cluster, figure).stream().mapToLong(Long::longValue).sum();
    }

    private static void inParallel(int threads, Consumer<Integer> task) {
        CompletableFuture.allOf(IntStream.range(0, threads)
                        .mapToObj(index ->
                                CompletableFuture.runAsync(() -> task.accept(index), run -> new Thread(run).start()))
                        .toArray(CompletableFuture[]::new))
                .join();
    }

    private static ConditionFactory eventually() {
        return await().atMost(Duration.ofSeconds(30)).pollInterval(Duration.ofMillis(20));
    }
}
