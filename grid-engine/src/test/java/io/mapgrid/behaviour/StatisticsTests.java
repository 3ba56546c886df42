package io.mapgrid.behaviour;

import static io.mapgrid.behaviour.Fixtures.entries;
import static io.mapgrid.behaviour.Fixtures.newName;
import static io.mapgrid.behaviour.Fixtures.total;
import static io.mapgrid.behaviour.Waiting.eventually;
import static java.util.concurrent.TimeUnit.HOURS;
import static java.util.concurrent.TimeUnit.MINUTES;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.junit.jupiter.api.Timeout.ThreadMode.SEPARATE_THREAD;

import io.mapgrid.EntryView;
import io.mapgrid.Grid;
import io.mapgrid.GridMap;
import io.mapgrid.LocalMapStats;
import io.mapgrid.config.GridConfig;
import io.mapgrid.config.InMemoryFormat;
import io.mapgrid.query.Predicates;
import io.mapgrid.testing.TestCluster;
import java.time.Duration;
import java.util.List;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@Timeout(value = 120, threadMode = SEPARATE_THREAD)
class StatisticsTests {

    private static final Stores STORES = new Stores();

    @AutoClose
    private static final TestCluster CLUSTER = TestCluster.of(
            3,
            grid -> grid.map("quiet-*", map -> map.statisticsEnabled(false))
                    .map("through-*", map -> map.mapStore(store -> store.factory(STORES)))
                    .map(
                            "behind-*",
                            map -> map.mapStore(store -> store.factory(STORES).writeDelay(Duration.ofDays(100))))
                    .map(
                            "native-*",
                            map -> map.inMemoryFormat(InMemoryFormat.NATIVE)
                                    .timeToLive(Duration.ofDays(100))
                                    .mapStore(store -> store.factory(STORES).writeDelay(Duration.ofDays(100))))
                    .map("copies-*", map -> map.backupCount(1).asyncBackupCount(1)));

    private static GridMap<Integer, String> newMap(String kind) {
        return CLUSTER.member(0).getMap(newName(kind));
    }

    @Test
    void anEntryViewTellsTheEntrysStory() {
        GridMap<Integer, String> map = newMap("plain");
        map.set(1, "a", 5, HOURS);
        EntryView<Integer, String> first = map.getEntryView(1);
        CLUSTER.advance(Duration.ofHours(1));
        map.set(1, "b");
        CLUSTER.advance(Duration.ofHours(1));
        long hitsBefore = map.getEntryView(1).getHits();
        assertThat(map.get(1)).isEqualTo("b");
        assertThat(map.get(1)).isEqualTo("b");

        EntryView<Integer, String> view = map.getEntryView(1);

        long slack = MINUTES.toMillis(2);
        assertThat(view.getKey()).isEqualTo(1);
        assertThat(view.getValue()).isEqualTo("b");
        assertThat(view.getVersion()).isGreaterThan(first.getVersion());
        assertThat(view.getHits()).isEqualTo(hitsBefore + 2);
        assertThat(view.getCost()).isPositive();
        assertThat(view.getTtl()).isEqualTo(HOURS.toMillis(5));
        assertThat(view.getCreationTime()).isCloseTo(first.getCreationTime(), within(slack));
        assertThat(view.getLastUpdateTime() - view.getCreationTime()).isCloseTo(HOURS.toMillis(1), within(slack));
        assertThat(view.getLastAccessTime() - view.getCreationTime()).isCloseTo(HOURS.toMillis(2), within(slack));
        assertThat(view.getExpirationTime() - view.getCreationTime()).isCloseTo(HOURS.toMillis(6), within(slack));
        assertThat(first.getValue()).isEqualTo("a");
    }

    @Test
    void anEntryViewGivesTimesSinceTheEpochAndSaysNeverWithTheLargestLong() {
        try (Grid alone = Grid.start(GridConfig.defaults())) {
            GridMap<Integer, String> map = alone.getMap("plain");
            map.set(1, "a");

            EntryView<Integer, String> view = map.getEntryView(1);

            assertThat(view.getLastUpdateTime()).isCloseTo(System.currentTimeMillis(), within(MINUTES.toMillis(2)));
            assertThat(List.of(view.getTtl(), view.getMaxIdle(), view.getExpirationTime()))
                    .containsOnly(Long.MAX_VALUE);
            assertThat(map.getEntryView(2)).isNull();
        }
    }

    @Test
    void operationsAreCountedOnTheCallerAndHitsOnTheOwner() {
        GridMap<Integer, String> map = newMap("counted");
        int key = CLUSTER.keyOwnedBy(map.getName(), CLUSTER.member(1));

        assertThat(map.get(key)).isNull();
        map.set(key, "a");
        assertThat(map.get(key)).isEqualTo("a");
        assertThat(map.get(key)).isEqualTo("a");

        LocalMapStats owner = CLUSTER.member(1).getMap(map.getName()).getLocalMapStats();
        assertThat(owner.getHits()).isEqualTo(2);
        assertThat(owner.getMisses()).isEqualTo(1);
        assertThat(owner.getOwnedEntryMemoryCost()).isPositive();

        map.put(key, "b");
        map.remove(key);

        LocalMapStats caller = map.getLocalMapStats();
        assertThat(caller.getGetOperationCount()).isEqualTo(3);
        assertThat(caller.getSetOperationCount()).isEqualTo(1);
        assertThat(caller.getPutOperationCount()).isEqualTo(1);
        assertThat(caller.getRemoveOperationCount()).isEqualTo(1);
        assertThat(caller.getHits()).isZero();
        assertThat(caller.getNearCacheStats()).isNull();
    }

    @Test
    void withStatisticsOffOnlyWhatIsHeldIsReported() {
        GridMap<Integer, String> map = newMap("quiet");

        map.set(1, "a");
        assertThat(map.get(1)).isEqualTo("a");

        assertThat(map.getLocalMapStats().getGetOperationCount()).isZero();
        assertThat(total(CLUSTER, map.getName(), LocalMapStats::getHits)).isZero();
        assertThat(total(CLUSTER, map.getName(), LocalMapStats::getOwnedEntryCount))
                .isEqualTo(1);
    }

    @Test
    void backupsOfBothKindsAreCounted() {
        GridMap<Integer, String> map = newMap("copies");

        map.setAll(entries(100, "v"));

        assertThat(map.getLocalMapStats().getBackupCount()).isEqualTo(2);
        eventually()
                .untilAsserted(() -> assertThat(total(CLUSTER, map.getName(), LocalMapStats::getBackupEntryCount))
                        .isEqualTo(200));
    }

    @Test
    void viewsOfAnUnusedEntryHaveTheSameTimesOnEveryMember() {
        GridMap<Integer, String> map = newMap("plain");
        map.set(1, "a", 5, HOURS);

        assertThat(IntStream.range(0, 600)
                        .mapToObj(
                                i -> CLUSTER.member(i % 3).getMap(map.getName()).getEntryView(1))
                        .map(view -> List.of(
                                view.getCreationTime(),
                                view.getLastUpdateTime(),
                                view.getLastAccessTime(),
                                view.getExpirationTime()))
                        .distinct())
                .hasSize(1);
    }

    @ParameterizedTest
    @ValueSource(strings = {"through", "behind", "native"})
    void theStoredTimeIsThatOfTheStoresLastWriteAlsoAfterAMigrationAndACrash(String kind) {
        RecordingStore store = new RecordingStore();
        store.rows.put(-1, "row");
        GridMap<Integer, String> map = CLUSTER.member(0).getMap(STORES.register(kind, store));
        long slack = MINUTES.toMillis(2);
        boolean behind = !kind.equals("through");
        assertThat(map.get(-1)).isEqualTo("row");
        assertThat(map.getEntryView(-1).getLastStoredTime()).isZero();

        map.setAll(entries(30, "v"));
        assertThat(map.getEntryView(1).getLastStoredTime() == 0).isEqualTo(behind);
        CLUSTER.advance(Duration.ofHours(1));
        Grid passing = CLUSTER.addMember();
        CLUSTER.awaitSafe();
        map.flush();
        CLUSTER.advance(Duration.ofHours(1));
        map.putTransient(1, "not for the store", -1, HOURS);
        CLUSTER.crash(passing);
        CLUSTER.awaitSafe();

        for (int key = 0; key < 30; key++) {
            EntryView<Integer, String> view = map.getEntryView(key);
            assertThat(view.getLastStoredTime() - view.getCreationTime())
                    .isCloseTo(behind ? HOURS.toMillis(1) : 0, within(slack));
            assertThat(map.get(key)).isEqualTo(key == 1 ? "not for the store" : "v" + key);
        }
    }

    @Test
    void eachCallOnTheWholeMapCountsAsOneOtherOperation() {
        GridMap<Integer, String> map = newMap("counted");
        List<Supplier<Object>> calls = List.of(
                map::size,
                map::isEmpty,
                map::keySet,
                map::values,
                map::entrySet,
                map::localKeySet,
                map::localValues,
                map::iterator,
                () -> map.containsValue("a"),
                () -> map.values(Predicates.alwaysTrue()));
        for (int i = 0; i < calls.size(); i++) {
            assertThat(calls.get(i).get()).isNotNull();
            assertThat(map.getLocalMapStats().getOtherOperationCount()).isEqualTo(i + 1);
        }
    }
}
