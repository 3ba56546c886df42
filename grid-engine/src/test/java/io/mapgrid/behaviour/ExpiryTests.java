package io.mapgrid.behaviour;

import static io.mapgrid.behaviour.Fixtures.entries;
import static io.mapgrid.behaviour.Fixtures.newName;
import static io.mapgrid.behaviour.Fixtures.total;
import static io.mapgrid.behaviour.Waiting.eventually;
import static io.mapgrid.behaviour.Waiting.result;
import static java.util.concurrent.TimeUnit.HOURS;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.MINUTES;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Timeout.ThreadMode.SEPARATE_THREAD;

import io.mapgrid.Grid;
import io.mapgrid.GridMap;
import io.mapgrid.LocalMapStats;
import io.mapgrid.config.GridConfig;
import io.mapgrid.testing.TestCluster;
import java.time.Duration;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(value = 120, threadMode = SEPARATE_THREAD)
class ExpiryTests {

    @AutoClose
    private static final TestCluster CLUSTER = TestCluster.of(3, ExpiryTests::configure);

    private static void configure(GridConfig.Builder grid) {
        grid.map("hour-*", map -> map.timeToLive(Duration.ofHours(1)))
                .map("idle-*", map -> map.maxIdle(Duration.ofHours(1)));
    }

    private static GridMap<Integer, String> newMap(String kind) {
        return CLUSTER.member(0).getMap(newName(kind));
    }

    private static void pass(int minutes) {
        CLUSTER.advance(Duration.ofMinutes(minutes));
    }

    @Test
    void anEntryLivesForItsTimeToLiveHoweverOftenItIsRead() {
        GridMap<Integer, String> map = newMap("hour");
        map.set(1, "a");

        pass(55);
        assertThat(map.get(1)).isEqualTo("a");

        pass(5);
        assertThat(map.get(1)).isNull();
    }

    @Test
    void timesAreKeptToTheMillisecond() {
        GridMap<Integer, String> map = newMap("plain");
        map.set(1, "a", 3_600_123, MILLISECONDS, 7_200_456, MILLISECONDS);
        map.set(2, "b", 7, MILLISECONDS);
        map.set(3, "c", 1, TimeUnit.NANOSECONDS);

        CLUSTER.advance(Duration.ofMillis(7));

        assertThat(map.keySet()).containsExactly(1);
        assertThat(map.getEntryView(1).getTtl()).isEqualTo(3_600_123);
        assertThat(map.getEntryView(1).getMaxIdle()).isEqualTo(7_200_456);
    }

    @Test
    void zeroIsForEverAndANegativeTimeIsTheMapsOwn() {
        GridMap<Integer, String> map = newMap("hour");
        map.set(1, "for ever", 0, SECONDS);
        map.set(2, "the map's", -5, SECONDS);
        map.set(3, "its own", 2, HOURS);
        map.set(4, "longer than a clock can count", Long.MAX_VALUE, HOURS);

        pass(60);
        assertThat(map.keySet()).containsExactlyInAnyOrder(1, 3, 4);

        pass(60);
        assertThat(map.keySet()).containsExactlyInAnyOrder(1, 4);
    }

    @Test
    void everyWriteThatTakesATimeToLiveAppliesIt() {
        GridMap<Integer, String> map = newMap("plain");
        map.put(1, "v", 1, HOURS);
        map.set(2, "v", 1, HOURS);
        map.putIfAbsent(3, "v", 1, HOURS);
        map.putTransient(4, "v", 1, HOURS);
        result(map.putAsync(5, "v", 1, HOURS));
        result(map.setAsync(6, "v", 1, HOURS));
        assertThat(map.size()).isEqualTo(6);

        pass(60);

        assertThat(map.keySet()).isEmpty();
    }

    @Test
    void anUpdateWithNoTimeKeepsTheEntrysAndStartsItAgain() {
        GridMap<Integer, String> map = newMap("hour");
        for (int key = 1; key <= 7; key++) {
            map.set(key, "old", 3, HOURS);
        }
        pass(120);

        map.put(1, "new");
        map.set(2, "new");
        map.replace(3, "old", "new");
        map.putAll(Map.of(4, "new"));
        map.tryPut(5, "new", 0, SECONDS);
        map.compute(6, (key, value) -> "new");
        map.executeOnKey(7, entry -> entry.setValue("new"));

        pass(170);
        assertThat(map.values()).hasSize(7).containsOnly("new");
        pass(10);
        assertThat(map.values()).isEmpty();
    }

    @Test
    void setTtlCountsFromNowAndRevivesNothing() {
        GridMap<Integer, String> map = newMap("hour");
        map.set(1, "a");
        pass(50);

        assertThat(map.setTtl(1, 30, MINUTES)).isTrue();
        assertThat(map.setTtl(2, 30, MINUTES)).isFalse();

        pass(25);
        assertThat(map.get(1)).isEqualTo("a");
        pass(5);
        assertThat(map.setTtl(1, 30, MINUTES)).isFalse();
        assertThat(map.get(1)).isNull();
    }

    @Test
    void readsKeepAnIdleEntryAliveButViewsAndScansDoNot() {
        GridMap<Integer, String> map = newMap("idle");
        map.putAll(entries(5, "v"));
        pass(40);

        assertThat(map.get(0)).isEqualTo("v0");
        assertThat(map.containsKey(1)).isTrue();
        assertThat(map.getAll(Set.of(2))).hasSize(1);
        assertThat(map.getEntryView(3)).isNotNull();
        assertThat(map.values()).hasSize(5);

        pass(40);
        assertThat(map.keySet()).containsExactlyInAnyOrder(0, 1, 2);
    }

    @Test
    void anExpiredEntryIsAbsentToEveryCall() {
        GridMap<Integer, String> map = newMap("hour");
        map.putAll(entries(10, "v"));

        pass(60);

        assertThat(map.size()).isZero();
        assertThat(map.containsValue("v0")).isFalse();
        assertThat(map.iterator().hasNext()).isFalse();
        assertThat(map.<String>executeOnEntries(Map.Entry::getValue)).isEmpty();
        assertThat(map.containsKey(0)).isFalse();
        assertThat(map.getEntryView(1)).isNull();
        assertThat(map.replace(2, "new")).isNull();
        assertThat(map.remove(3)).isNull();
        assertThat(map.evict(4)).isFalse();
        assertThat(map.putIfAbsent(5, "new")).isNull();
        assertThat(map.put(6, "new")).isNull();
        assertThat(map.<String>executeOnKey(7, Map.Entry::getValue)).isNull();
    }

    @Test
    void expiredEntriesAreFreedOnOwnersAndBackupsWithoutBeingRead() {
        GridMap<Integer, String> map = newMap("hour");
        map.setAll(entries(2000, "v"));
        map.set(-1, "stays", 0, SECONDS);

        pass(60);

        eventually().untilAsserted(() -> {
            assertThat(total(CLUSTER, map.getName(), LocalMapStats::getOwnedEntryCount))
                    .isEqualTo(1);
            assertThat(total(CLUSTER, map.getName(), LocalMapStats::getBackupEntryCount))
                    .isEqualTo(1);
            assertThat(total(CLUSTER, map.getName(), LocalMapStats::getExpirationCount))
                    .isEqualTo(2000);
        });
    }

    @Test
    void aLockedEntryExpiresOnlyOnceItIsUnlocked() {
        GridMap<Integer, String> map = newMap("hour");
        map.set(1, "a");
        map.lock(1);

        pass(120);
        assertThat(map.get(1)).isEqualTo("a");
        assertThat(map.size()).isEqualTo(1);
        assertThat(map.keySet()).containsExactly(1);

        map.unlock(1);
        assertThat(map.get(1)).isNull();
    }

    @Test
    void lockingAnExpiredEntryDoesNotBringItBack() {
        GridMap<Integer, String> map = newMap("hour");
        map.set(1, "a");
        pass(60);

        map.lock(1);

        assertThat(map.get(1)).isNull();
    }

    @Test
    void anIdleEntryThatIsReadSteadilyOutlivesItsOwnerAndGoesWhenReadsStop() {
        try (TestCluster cluster = TestCluster.of(3, ExpiryTests::configure)) {
            int key = cluster.keyOwnedBy("idle-session", cluster.member(2));
            GridMap<Integer, String> map = cluster.member(0).getMap("idle-session");
            map.set(key, "alive");
            for (int read = 0; read < 30; read++) {
                cluster.advance(Duration.ofMinutes(10));
                assertThat(map.get(key)).isEqualTo("alive");
            }

            cluster.crash(cluster.member(2));

            assertThat(map.get(key)).isEqualTo("alive");
            cluster.awaitSafe();
            cluster.advance(Duration.ofHours(2));
            eventually().untilAsserted(() -> {
                assertThat(total(cluster, "idle-session", LocalMapStats::getOwnedEntryCount))
                        .isZero();
                assertThat(total(cluster, "idle-session", LocalMapStats::getBackupEntryCount))
                        .isZero();
            });
        }
    }

    @Test
    void aReadThatProlongsAnIdleEntryEndsOnlyOnceTheBackupKnows() {
        try (TestCluster cluster = TestCluster.of(2, ExpiryTests::configure)) {
            int key = cluster.keyOwnedBy("idle-session", cluster.member(0));
            GridMap<Integer, String> map = cluster.member(0).getMap("idle-session");
            map.set(key, "alive");
            cluster.advance(Duration.ofMinutes(10));

            CompletableFuture<String> read;
            try (TestCluster.Dropping unused = cluster.hold(cluster.member(1))) {
                read = map.getAsync(key).toCompletableFuture();
                assertThatThrownBy(() -> read.get(300, TimeUnit.MILLISECONDS)).isInstanceOf(TimeoutException.class);
            }

            assertThat(read.join()).isEqualTo("alive");
        }
    }

    @Test
    void entriesThatMigrateExpireAtTheSameMoment() {
        try (TestCluster cluster = TestCluster.of(1, ExpiryTests::configure)) {
            Grid first = cluster.member(0);
            first.<Integer, String>getMap("hour-moved").putAll(entries(100, "v"));
            cluster.advance(Duration.ofMinutes(40));

            GridMap<Integer, String> map = cluster.addMember().getMap("hour-moved");
            cluster.stop(first);

            cluster.advance(Duration.ofMinutes(17));
            assertThat(map.size()).isEqualTo(100);
            cluster.advance(Duration.ofMinutes(3).plusSeconds(10));
            assertThat(map.size()).isZero();
        }
    }
}
