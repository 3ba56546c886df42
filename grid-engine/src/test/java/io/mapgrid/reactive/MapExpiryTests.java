package io.mapgrid.reactive;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.mapgrid.Grid;
import io.mapgrid.GridMap;
import io.mapgrid.config.MapConfig;
import io.mapgrid.event.EntryExpiredListener;
import io.mapgrid.internal.member.GridMember;
import io.mapgrid.internal.partition.Change;
import io.mapgrid.internal.shard.ShardsSnapshot;
import io.mapgrid.store.MapStoreAdapter;
import io.mapgrid.testing.TestCluster;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** The expiry of a whole map. */
class MapExpiryTests {

    private static final String MAP = "sale";
    private static final Duration HOUR = Duration.ofHours(1);
    private static final Duration PAST_IT = HOUR.plusSeconds(10);

    private static TestCluster cluster(int size, Consumer<MapConfig.Builder> settings) {
        return TestCluster.of(size, config -> config.partitionCount(7).map(MAP, settings));
    }

    private static GridMap<Integer, String> plain(Grid member) {
        return member.getMap(MAP);
    }

    private static ReactiveGridMap<Integer, String> on(Grid member) {
        return ReactiveGridMap.of(plain(member));
    }

    private static void fill(Grid member) {
        IntStream.range(0, 50).forEach(key -> plain(member).set(key, "v"));
    }

    @Test
    void expiresOnceWithoutACallAndTellsListeners() {
        try (TestCluster cluster = cluster(2, map -> {})) {
            Grid member = cluster.member(0);
            List<Object> expired = new CopyOnWriteArrayList<>();
            plain(member)
                    .addEntryListener(
                            (EntryExpiredListener<Integer, String>) event -> expired.add(event.getKey()), false);
            assertThat(on(member).remainTimeToLive().block()).isEqualTo(-1);
            on(member).expire(HOUR).block();
            fill(member);
            assertThat(on(cluster.member(1)).remainTimeToLive().block()).isBetween(3_500_000L, 3_600_000L);

            cluster.advance(PAST_IT);

            await().until(() -> expired.size() == 50);
            assertThat(plain(member).size()).isZero();
            assertThat(on(member).remainTimeToLive().block()).isEqualTo(-1);
            fill(member);
            cluster.advance(PAST_IT);
            assertThat(plain(member).size()).isEqualTo(50);
        }
    }

    @Test
    void aWriteRightAfterTheDeadlineStays() {
        try (TestCluster cluster = cluster(1, map -> {})) {
            Grid member = cluster.member(0);
            for (int round = 0; round < 5; round++) {
                fill(member);
                on(member).expire(HOUR).block();
                cluster.advance(PAST_IT);

                assertThat(plain(member).put(1, "after")).isNull();
                assertThat(plain(member).keySet()).containsExactly(1);
            }
        }
    }

    @Test
    void theOwnerReadsNoEntryThatALockKeptPastTheDeadline() {
        try (TestCluster cluster = cluster(1, map -> {})) {
            GridMap<Integer, String> map = plain(cluster.member(0));
            fill(cluster.member(0));
            on(cluster.member(0)).expire(HOUR).block();
            map.lock(1);
            map.lock(2);
            cluster.advance(PAST_IT);
            await().until(() -> map.size() == 2);
            assertThat(map.get(1)).isEqualTo("v");

            map.unlock(1);
            assertThat(map.get(1)).isNull();
            map.unlock(2);
            assertThat(map.getAsync(2).toCompletableFuture().join()).isNull();
        }
    }

    @Test
    void isReplacedCancelledOrDestroyed() {
        try (TestCluster cluster = cluster(2, map -> {})) {
            Grid member = cluster.member(0);
            fill(member);
            on(member).expire(Duration.ofMinutes(5)).block();
            on(cluster.member(1)).expire(HOUR).block();
            cluster.advance(Duration.ofMinutes(30));
            assertThat(on(member).clearExpire().block()).isTrue();
            assertThat(on(member).clearExpire().block()).isFalse();
            cluster.advance(PAST_IT);
            assertThat(plain(member).size()).isEqualTo(50);

            on(member).expire(HOUR).block();
            plain(member).destroy();
            await().until(() -> ((GridMember) cluster.member(1)).maps().find(MAP) == null);
            fill(member);
            cluster.advance(PAST_IT);
            assertThat(plain(member).size()).isEqualTo(50);

            assertThatThrownBy(() -> on(member).expire(Duration.ZERO).block()).hasMessageContaining("must be positive");
            on(member).expire(Instant.MAX).block();
            assertThat(plain(member).size()).isEqualTo(50);
            on(member).expire(Instant.EPOCH).block();
            assertThat(plain(member).size()).isZero();
        }
    }

    @Test
    void outlastsItsMemberAndAMoveToAnotherLane() {
        try (TestCluster cluster = cluster(2, map -> {})) {
            fill(cluster.member(0));
            on(cluster.member(0)).expire(HOUR).block();
            cluster.advance(Duration.ofMinutes(40));
            cluster.crash(cluster.member(0));
            Grid last = cluster.addMember(config -> config.map(MAP, map -> map.backupCount(2)));
            cluster.awaitSafe();
            cluster.crash(cluster.member(0));
            assertThat(plain(last).size()).isEqualTo(50);

            cluster.advance(Duration.ofMinutes(21));

            await().until(() -> plain(last).getLocalMapStats().getOwnedEntryCount() == 0);
        }
    }

    @Test
    void reachesAPartitionThatWasLost() {
        try (TestCluster cluster = cluster(2, map -> map.backupCount(0))) {
            Grid survivor = cluster.member(0);
            on(survivor).expire(HOUR).block();
            cluster.crash(cluster.member(1));
            fill(survivor);
            await().until(() -> shardsWithADeadline(survivor) == 7);

            cluster.advance(PAST_IT);

            assertThat(plain(survivor).size()).isZero();
        }
    }

    private static int shardsWithADeadline(Grid member) {
        AtomicInteger count = new AtomicInteger();
        ((GridMember) member).maps().get(MAP).forEachShard(shard -> {
            List<Change> changes = new ArrayList<>();
            new ShardsSnapshot(List.of(shard), false).next(Integer.MAX_VALUE, changes);
            count.addAndGet(changes.size() - shard.entries().size());
        });
        return count.get();
    }

    @Test
    void aLockedEntryGoesWhenItIsUnlockedUnlessItWasWritten() {
        try (TestCluster cluster = cluster(2, map -> {})) {
            GridMap<Integer, String> map = plain(cluster.member(0));
            int kept = cluster.keyOwnedBy(MAP, cluster.member(0));
            int moved = cluster.keyOwnedBy(MAP, cluster.member(1));
            fill(cluster.member(0));
            map.lock(kept);
            map.lock(moved);
            on(cluster.member(0)).expire(Instant.EPOCH).block();
            assertThat(map.keySet()).containsOnly(kept, moved);
            cluster.awaitSafe();
            cluster.crash(cluster.member(1));

            map.set(kept, "after");
            map.unlock(kept);
            map.unlock(moved);

            assertThat(map.keySet()).containsOnly(kept);
        }
    }

    @Test
    void leavesRowsAndPendingWritesAlone() {
        Map<Integer, String> rows = new ConcurrentHashMap<>(Map.of(100, "row", 101, "to be deleted"));
        MapStoreAdapter<Integer, String> store = new MapStoreAdapter<>() {
            @Override
            public String load(Integer key) {
                return rows.get(key);
            }

            @Override
            public void store(Integer key, String value) {
                rows.put(key, value);
            }

            @Override
            public void delete(Integer key) {
                rows.remove(key);
            }
        };
        try (TestCluster cluster =
                cluster(2, map -> map.mapStore(to -> to.implementation(store).writeDelay(Duration.ofDays(1))))) {
            GridMap<Integer, String> map = plain(cluster.member(0));
            fill(cluster.member(0));
            map.get(100);
            map.delete(101);

            on(cluster.member(0)).expire(Instant.EPOCH).block();
            assertThat(map.size()).isZero();
            cluster.crash(cluster.member(1));

            assertThat(map.get(1)).isEqualTo("v");
            assertThat(map.get(101)).isNull();
            map.flush();
            assertThat(rows).hasSize(51).containsEntry(100, "row").doesNotContainKey(101);
        }
    }
}
