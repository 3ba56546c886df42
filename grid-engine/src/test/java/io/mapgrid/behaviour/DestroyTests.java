package io.mapgrid.behaviour;

import static io.mapgrid.behaviour.Fixtures.entries;
import static io.mapgrid.behaviour.Fixtures.newName;
import static io.mapgrid.behaviour.Fixtures.total;
import static io.mapgrid.behaviour.Waiting.advanceUntil;
import static io.mapgrid.behaviour.Waiting.eventually;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Timeout.ThreadMode.SEPARATE_THREAD;

import io.mapgrid.Grid;
import io.mapgrid.GridMap;
import io.mapgrid.LocalMapStats;
import io.mapgrid.config.GridConfig;
import io.mapgrid.internal.member.GridMember;
import io.mapgrid.spi.GridSpi;
import io.mapgrid.store.MapLoaderLifecycleSupport;
import io.mapgrid.testing.TestCluster;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(value = 120, threadMode = SEPARATE_THREAD)
class DestroyTests {

    private static final Stores STORES = new Stores();

    @AutoClose
    private static final TestCluster CLUSTER = TestCluster.of(
            3,
            grid -> grid.map("near-*", map -> map.nearCache(near -> {}))
                    .map(
                            "stored-*",
                            map -> map.mapStore(store -> store.factory(STORES).writeDelay(Duration.ofHours(1)))));

    private final String name = newName("doomed");
    private final GridMap<Integer, String> map = CLUSTER.member(0).getMap(name);

    @Test
    void aDestroyedMapLeavesNothingForItsSuccessor() {
        map.putAll(entries(100, "v"));
        map.lock(1);
        map.addInterceptor(new InterceptorTests.AppendOnPut("!"));
        CLUSTER.member(0).getMap(name + "x").set(1, "another map's");

        CLUSTER.member(1).getMap(name).destroy();

        assertThat(total(CLUSTER, name, LocalMapStats::getOwnedEntryCount)).isZero();
        assertThat(total(CLUSTER, name, LocalMapStats::getBackupEntryCount)).isZero();
        GridMap<Integer, String> successor = CLUSTER.member(2).getMap(name);
        assertThat(successor.isLocked(1)).isFalse();
        successor.set(1, "new");
        assertThat(map.entrySet()).containsExactly(Map.entry(1, "new"));
        assertThat(CLUSTER.member(0).getMap(name + "x").size()).isEqualTo(1);
    }

    @Test
    void destroyingAMapKeepsItsRowsAndItsPendingWrites() {
        RecordingStore store = new RecordingStore();
        GridMap<Integer, String> stored = CLUSTER.member(0).getMap(STORES.register("stored", store));
        stored.set(1, "written");
        stored.flush();
        stored.set(2, "pending");

        stored.destroy();

        CLUSTER.advance(Duration.ofHours(1));
        eventually().untilAsserted(() -> assertThat(store.rows).isEqualTo(Map.of(1, "written", 2, "pending")));
    }

    @Test
    void aMapThatWasKeptWorksAgainAfterItsMemberHasLetGoOfIt() {
        RecordingStore store = new RecordingStore();
        String stored = STORES.register("stored", store);
        GridMap<Integer, String> kept = CLUSTER.member(0).getMap(stored);
        kept.putAll(entries(50, "old"));
        kept.flush();
        kept.destroy();
        awaitRelease(stored);

        kept.putAll(entries(100, "new"));

        assertThat((Object) CLUSTER.member(0).getMap(stored)).isSameAs(kept);
        assertThat(total(CLUSTER, stored, LocalMapStats::getBackupEntryCount)).isEqualTo(100);
        advanceUntil(CLUSTER, Duration.ofHours(1), () -> assertThat(store.rows).isEqualTo(entries(100, "new")));
    }

    @Test
    void aNearCacheThatWasKeptHearsOfChangesAgain() {
        String near = newName("near");
        GridMap<Integer, String> kept = CLUSTER.member(0).getMap(near);
        int key = CLUSTER.keyOwnedBy(near, CLUSTER.member(1));
        kept.destroy();
        awaitRelease(near);

        CLUSTER.member(1).getMap(near).set(key, "first");
        eventually()
                .until(() -> "first".equals(kept.get(key))
                        && kept.getLocalMapStats().getNearCacheStats().getHits() > 0);
        CLUSTER.member(1).getMap(near).set(key, "second");

        eventually().until(() -> kept.getLocalMapStats().getNearCacheStats().getInvalidations() > 0);
        assertThat(kept.get(key)).isEqualTo("second");
    }

    @Test
    void aCacheThatWasKeptIsStillACache() {
        GridSpi.of(CLUSTER.member(0)).openCache(name);
        map.destroy();
        awaitRelease(name);

        map.set(1, "again");

        eventually()
                .until(() -> ((GridMember) CLUSTER.member(1)).maps().get(name).isCache());
    }

    private static void awaitRelease(String map) {
        advanceUntil(
                CLUSTER,
                Duration.ofSeconds(1),
                () -> assertThat(CLUSTER.members())
                        .allMatch(member -> ((GridMember) member).maps().find(map) == null));
    }

    /** Counts how many members have it open, and refuses writes while none has. */
    private static final class CountedStore extends RecordingStore implements MapLoaderLifecycleSupport {

        final AtomicInteger open = new AtomicInteger();

        CountedStore() {
            before(call -> assertThat(open).hasPositiveValue());
        }

        @Override
        public void init(Grid grid, Properties properties, String mapName) {
            open.incrementAndGet();
        }

        @Override
        public void destroy() {
            open.decrementAndGet();
        }
    }

    @Test
    void theStoreOfADestroyedMapIsClosedAfterItsLastWriteAndOpenedAtTheNextUse() {
        CountedStore store = new CountedStore();
        GridMap<Integer, String> stored = CLUSTER.member(0).getMap(STORES.register("stored", store));
        stored.setAll(entries(50, "pending"));
        assertThat(stored.size()).isEqualTo(50);

        stored.destroy();
        assertThat(store.open).hasValue(3);
        CLUSTER.advance(Duration.ofHours(1));
        eventually().untilAsserted(() -> assertThat(store.open).hasValue(0));
        assertThat(store.rows).isEqualTo(entries(50, "pending"));

        assertThat(stored.getAll(store.rows.keySet())).hasSize(50);
        assertThat(store.open).hasValue(3);
    }

    @Test
    void aStoreThatAnotherMapUsesStaysOpen() {
        CountedStore shared = new CountedStore();
        CountedStore own = new CountedStore();
        try (Grid grid = Grid.start(GridConfig.builder()
                .map("shared-*", config -> config.mapStore(store -> store.implementation(shared)))
                .map("own", config -> config.mapStore(store -> store.implementation(own)))
                .build())) {
            List.of("shared-1", "shared-2", "own")
                    .forEach(each -> assertThat(grid.getMap(each).size()).isZero());

            grid.getMap("shared-1").destroy();
            grid.getMap("own").destroy();

            assertThat(shared.open).hasValue(2);
            assertThat(own.open).hasValue(0);
        }
        assertThat(shared.open).hasValue(0);
        assertThat(own.open).hasValue(0);
    }
}
