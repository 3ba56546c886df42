package io.mapgrid.behaviour;

import static io.mapgrid.behaviour.Fixtures.newName;
import static java.util.concurrent.TimeUnit.HOURS;
import static java.util.concurrent.TimeUnit.MINUTES;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.mapgrid.EntryProcessor;
import io.mapgrid.ExtendedMapEntry;
import io.mapgrid.Grid;
import io.mapgrid.GridMap;
import io.mapgrid.store.EntryLoader.MetadataAwareValue;
import io.mapgrid.store.EntryStore;
import io.mapgrid.store.MapStoreAdapter;
import io.mapgrid.testing.TestCluster;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.BiConsumer;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.Test;

/** What an update does to the lifetime that its entry had. */
class EntryExpiryTests {

    private static final class ExpiryTimes extends MapStoreAdapter<Integer, MetadataAwareValue<String>>
            implements EntryStore<Integer, String> {

        final Map<Integer, Long> byKey = new ConcurrentHashMap<>();

        @Override
        public void store(Integer key, MetadataAwareValue<String> value) {
            byKey.put(key, value.getExpirationTime());
        }
    }

    private static final ExpiryTimes ROWS = new ExpiryTimes();
    private static final TestCluster CLUSTER = TestCluster.of(
            2,
            config -> config.partitionCount(7)
                    .map("reset-*", map -> map.timeToLive(Duration.ofHours(5)).resetExpiryOnUpdate(true))
                    .map("stored", map -> map.mapStore(store -> store.implementation(ROWS))));

    private static final EntryProcessor<Integer, String, String> KEEP_EXPIRY =
            entry -> ((ExtendedMapEntry<Integer, String>) entry).setValueWithoutChangingExpiryTime("new");

    @AfterAll
    static void stop() {
        CLUSTER.close();
    }

    @Test
    void everyUpdateWithoutALifetimeReturnsToTheMapsIfTheMapSaysSo() {
        List<BiConsumer<GridMap<Integer, String>, Integer>> updates = List.of(
                (map, key) -> map.put(key, "b"),
                (map, key) -> map.set(key, "b"),
                (map, key) -> map.replace(key, "a", "b"),
                (map, key) -> map.putAll(Map.of(key, "b")),
                (map, key) -> map.merge(key, "b", String::concat),
                (map, key) -> map.executeOnKey(key, entry -> entry.setValue("b")));
        GridMap<Integer, String> resetting = CLUSTER.member(0).getMap(newName("reset"));
        GridMap<Integer, String> keeping = CLUSTER.member(0).getMap(newName("plain"));
        for (int key = 0; key < updates.size(); key++) {
            for (GridMap<Integer, String> map : List.of(resetting, keeping)) {
                map.set(key, "a", 1, HOURS, 2, HOURS);
                updates.get(key).accept(map, key);
            }
            assertThat(resetting.getEntryView(key).getTtl()).isEqualTo(HOURS.toMillis(5));
            assertThat(resetting.getEntryView(key).getMaxIdle()).isEqualTo(Long.MAX_VALUE);
            assertThat(keeping.getEntryView(key).getTtl()).isEqualTo(HOURS.toMillis(1));
            assertThat(keeping.getEntryView(key).getMaxIdle()).isEqualTo(HOURS.toMillis(2));
        }
    }

    @Test
    void settingOfANewerMemberHoldsForEveryOwnerUntilThatMemberLeaves() {
        GridMap<Integer, String> map = CLUSTER.member(0).getMap("deployed");
        int key = CLUSTER.keyOwnedBy("deployed", CLUSTER.member(0));
        Grid newer = CLUSTER.addMember(config -> config.map("deployed", own -> own.resetExpiryOnUpdate(true)));
        CLUSTER.awaitSafe();
        for (int each = 0; each < 30; each++) {
            map.set(each, "a", 1, HOURS);
            map.set(each, "b");
            assertThat(map.getEntryView(each).getTtl()).isEqualTo(Long.MAX_VALUE);
        }
        CLUSTER.stop(newer);
        CLUSTER.awaitSafe();
        map.set(key, "a", 1, HOURS);
        map.set(key, "b");
        assertThat(map.getEntryView(key).getTtl()).isEqualTo(HOURS.toMillis(1));
    }

    @Test
    void processorGivesATimeToLiveOrLetsItRunOnThroughACrash() {
        String name = newName("reset");
        Grid owner = CLUSTER.addMember();
        CLUSTER.awaitSafe();
        int key = CLUSTER.keyOwnedBy(name, owner);
        GridMap<Integer, String> map = CLUSTER.member(0).getMap(name);

        map.executeOnKey(key, entry -> ((ExtendedMapEntry<Integer, String>) entry).setValue("old", 10, MINUTES));
        CLUSTER.advance(Duration.ofMinutes(6));
        assertThat(map.executeOnKey(key, KEEP_EXPIRY)).isEqualTo("old");
        CLUSTER.crash(owner);
        CLUSTER.awaitSafe();

        assertThat(map.get(key)).isEqualTo("new");
        CLUSTER.advance(Duration.ofMinutes(5));
        assertThat(map.get(key)).isNull();
    }

    @Test
    void storeIsGivenTheExpiryTimeThatRunsOn() {
        GridMap<Integer, String> map = CLUSTER.member(0).getMap("stored");
        map.set(1, "old", 10, MINUTES);
        long first = ROWS.byKey.remove(1);
        CLUSTER.advance(Duration.ofMinutes(6));

        map.executeOnKey(1, KEEP_EXPIRY);

        assertThat(ROWS.byKey.get(1)).isCloseTo(first, within(MINUTES.toMillis(1)));
    }
}
