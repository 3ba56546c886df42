package io.mapgrid.behaviour;

import static org.assertj.core.api.Assertions.assertThat;

import io.mapgrid.GridMap;
import io.mapgrid.config.MapConfig;
import io.mapgrid.event.EntryLoadedListener;
import io.mapgrid.event.EntryRemovedListener;
import io.mapgrid.internal.partition.Safety;
import io.mapgrid.testing.TestCluster;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

/** {@code refresh-after} on a map with a store. */
class StoreRefreshTests {

    private static final Duration DUE = Duration.ofMinutes(5);

    private final RecordingStore store = new RecordingStore();
    private TestCluster cluster;

    @AfterEach
    void close() {
        cluster.close();
    }

    private GridMap<Integer, String> start(int size, Consumer<MapConfig.Builder> settings) {
        cluster = TestCluster.of(
                size,
                config -> config.partitionCount(7)
                        .map(
                                "rows",
                                withStore()
                                        .andThen(map -> map.refreshAfter(DUE))
                                        .andThen(settings)));
        return cluster.member(0).getMap("rows");
    }

    private Consumer<MapConfig.Builder> withStore() {
        return map -> map.mapStore(settings -> settings.implementation(store));
    }

    /** Loads the key, changes its row and lets it fall due. */
    private void outdate(GridMap<Integer, String> map, int... keys) {
        for (int key : keys) {
            store.rows.put(key, "old");
            assertThat(map.get(key)).isEqualTo("old");
            store.rows.put(key, "new");
        }
        cluster.advance(DUE);
    }

    private static void await(BooleanSupplier condition) {
        assertThat(Safety.await(System.nanoTime() + 60_000_000_000L, condition)).isTrue();
    }

    /** A member makes one reload at a time, so those that it began earlier have landed when this returns. */
    private static void awaitReloadOf(GridMap<Integer, String> map, int key) {
        await(() -> "new".equals(map.get(key)));
    }

    /** The next reload stops after it has read its rows, until the future is completed. */
    private CompletableFuture<Void> holdReload(Runnable trigger) {
        CompletableFuture<Void> read = new CompletableFuture<>();
        CompletableFuture<Void> gate = new CompletableFuture<>();
        store.afterReading(call -> {
            if (call.method().equals("loadAll") && read.complete(null)) {
                gate.join();
            }
        });
        trigger.run();
        await(read::isDone);
        return gate;
    }

    @Test
    void readersGetTheOldValueWhileTheDueKeysAreReloadedInBatches() {
        GridMap<Integer, String> map = start(1, settings -> settings.mapStore(rows -> rows.loadBatchSize(40)));
        outdate(map, IntStream.rangeClosed(0, 101).toArray());
        CompletableFuture<Void> gate = holdReload(() -> assertThat(map.get(0)).isEqualTo("old"));

        for (int round = 0; round < 3; round++) {
            IntStream.rangeClosed(0, 100)
                    .forEach(key -> assertThat(map.get(key)).isEqualTo("old"));
        }
        gate.complete(null);

        awaitReloadOf(map, 100);
        assertThat(store.calls("loadAll")).map(call -> call.keys().size()).containsExactly(1, 40, 40, 20);
        assertThat(map.getEntryView(101).getValue()).as("never read").isEqualTo("old");
        assertThat(store.writes()).isEmpty();
    }

    @Test
    void reloadUndoesNoWriteRemovalOrEvictionAndChangesNoLockedEntry() {
        GridMap<Integer, String> map = start(1, settings -> {});
        outdate(map, 0, 1, 2, 3, 4, 5, 6);
        CompletableFuture<Void> first = holdReload(() -> map.get(0));
        map.getAll(Set.of(1, 2, 3, 4, 5));
        CompletableFuture<Void> gate = holdReload(() -> first.complete(null));

        map.set(1, "written");
        map.set(2, "old");
        map.delete(3);
        map.evict(4);
        map.lock(5);
        gate.complete(null);
        awaitReloadOf(map, 6);

        assertThat(map.get(1)).isEqualTo("written");
        assertThat(map.get(2)).isEqualTo("old");
        assertThat(map.getEntryView(3)).isNull();
        assertThat(map.getEntryView(4)).isNull();
        assertThat(map.get(5)).isEqualTo("old");
    }

    @Test
    void entryWithAPendingWriteIsNotReloadedUntilThatIsStored() {
        GridMap<Integer, String> map =
                start(1, settings -> settings.mapStore(rows -> rows.writeDelay(Duration.ofDays(1))));
        map.set(1, "pending");
        outdate(map, 2);

        assertThat(map.get(1)).isEqualTo("pending");
        awaitReloadOf(map, 2);
        assertThat(map.get(1)).isEqualTo("pending");
        assertThat(store.calls("loadAll")).flatMap(RecordingStore.Call::keys).containsExactly(2);

        map.flush();
        store.rows.put(1, "new");
        awaitReloadOf(map, 1);
    }

    @Test
    void entryWhoseRowWasDeletedGoesAndListenersHearOnlyOfChanges() {
        GridMap<Integer, String> map = start(1, settings -> {});
        outdate(map, 1, 2, 3);
        List<String> heard = new CopyOnWriteArrayList<>();
        map.addEntryListener(
                (EntryRemovedListener<Integer, String>) event -> heard.add("removed " + event.getKey()), true);
        map.addEntryListener(
                (EntryLoadedListener<Integer, String>) event -> heard.add("loaded " + event.getKey()), true);
        store.rows.put(1, "old");
        store.rows.remove(2);

        IntStream.of(1, 2, 3).forEach(map::get);

        await(() -> heard.containsAll(List.of("removed 2", "loaded 3")));
        assertThat(heard).hasSize(2);
        assertThat(map.keySet()).containsOnly(1, 3);
        assertThat(store.writes()).isEmpty();
    }

    @Test
    void rowThatFailsKeepsItsValueWithBackoffAndHoldsNoOtherUpForGood() {
        GridMap<Integer, String> map = start(1, settings -> {});
        outdate(map, 1, 2, 3, 4);
        store.before(call -> {
            if (call.keys().contains(1)) {
                throw new IllegalStateException("bad row");
            }
        });
        await(() -> {
            cluster.advance(Duration.ofSeconds(1));
            return map.getAll(Set.of(1, 2)).equals(Map.of(1, "old", 2, "new"));
        });
        await(() -> {
            cluster.advance(Duration.ofSeconds(1));
            return map.get(1).equals("old") && failedCalls() >= 7;
        });

        awaitReloadOf(map, 3);
        long tries = failedCalls();
        assertThat(map.get(1)).isEqualTo("old");
        awaitReloadOf(map, 4);
        store.recover();
        assertThat(failedCalls()).isEqualTo(tries);

        cluster.advance(Duration.ofMinutes(1));
        awaitReloadOf(map, 1);
    }

    private long failedCalls() {
        return store.calls("loadAll").stream()
                .filter(call -> call.keys().contains(1))
                .count();
    }

    @Test
    void readsThatANearCacheServesLeadToAReload() {
        GridMap<Integer, String> map = start(2, settings -> settings.nearCache(near -> near.invalidateOnChange(false)));
        int key = cluster.keyOwnedBy("rows", cluster.member(1));
        outdate(map, key);

        awaitReloadOf(map, key);

        long hits = map.getLocalMapStats().getNearCacheStats().getHits();
        map.get(key);
        assertThat(map.getLocalMapStats().getNearCacheStats().getHits()).isEqualTo(hits + 1);
    }

    @Test
    void readsThatABackupServesLeadToAReload() {
        GridMap<Integer, String> map = start(2, settings -> settings.readBackupData(true));
        int key = cluster.keyOwnedBy("rows", cluster.member(1));
        outdate(map, key);

        awaitReloadOf(map, key);
    }

    @Test
    void nextOwnerReloadsWhatACrashedOneHadBegun() {
        GridMap<Integer, String> map = start(2, settings -> {});
        int key = cluster.keyOwnedBy("rows", cluster.member(1));
        outdate(map, key);
        CompletableFuture<Void> gate = holdReload(() -> map.get(key));

        cluster.crash(cluster.member(1));

        awaitReloadOf(map, key);
        gate.complete(null);
    }

    @Test
    void ownerWithNeitherTheSettingNorTheStoreReloadsOnceAnotherMemberDeclaresThem() {
        cluster = TestCluster.of(1, config -> config.partitionCount(7));
        cluster.addMember(config -> config.map("rows", withStore().andThen(map -> map.refreshAfter(DUE))));
        cluster.awaitSafe();
        GridMap<Integer, String> map = cluster.member(0).getMap("rows");
        int key = cluster.keyOwnedBy("rows", cluster.member(0));
        outdate(map, key);

        awaitReloadOf(map, key);
    }
}
