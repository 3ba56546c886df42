package io.mapgrid.event;

import static io.mapgrid.testing.Heard.eventually;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.mapgrid.Grid;
import io.mapgrid.GridConfigurationException;
import io.mapgrid.GridMap;
import io.mapgrid.config.EntryListenerConfig;
import io.mapgrid.config.GridConfig;
import io.mapgrid.internal.member.GridMember;
import io.mapgrid.testing.Heard;
import io.mapgrid.testing.TestCluster;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** Listeners that are part of a member's settings. */
class DeclaredListenerTest {

    private final Heard<Integer, String> heard = new Heard<>();

    private TestCluster cluster(int size, String map, boolean local) {
        return TestCluster.of(
                size,
                config -> config.partitionCount(7)
                        .map(map, settings -> settings.entryListener(new EntryListenerConfig(heard, true, local))));
    }

    @Test
    void aMemberThatNeverUsesTheMapHearsItFromItsStartAndAfterItIsDestroyed() {
        try (TestCluster cluster = TestCluster.of(1, config -> config.partitionCount(7))) {
            GridMap<Integer, String> map = cluster.member(0).getMap("orders");
            cluster.addMember(config -> config.cluster(member -> member.holdsData(false))
                    .map("orders", settings -> settings.entryListener(new EntryListenerConfig(heard, false, false))));

            map.set(1, "a");
            heard.expect("ADDED 1 null>null");
            map.destroy();
            map.set(2, "b");
            heard.expect("ADDED 1 null>null", "ADDED 2 null>null");
        }
    }

    @Test
    void localListenersOfAPatternHearEachChangeOnceWhoeverOwnsIt() {
        try (TestCluster cluster = cluster(2, "orders-*", true)) {
            GridMap<Integer, String> map = cluster.member(0).getMap("orders-1");
            IntStream.range(0, 20).forEach(key -> map.set(key, "v"));
            eventually(() -> assertThat(heard.lines()).hasSize(20));
            cluster.addMember();
            cluster.crash(cluster.member(1));
            cluster.awaitSafe();
            IntStream.range(20, 40).forEach(key -> map.set(key, "v"));
            map.destroy();
            IntStream.range(40, 60).forEach(key -> map.set(key, "v"));

            eventually(() -> assertThat(heard.lines())
                    .containsExactlyInAnyOrderElementsOf(IntStream.range(0, 60)
                            .mapToObj(key -> "ADDED " + key + " null>v")
                            .toList()));
        }
    }

    @Test
    void aPatternsListenerHearsItsMembersFirstWriteAndKeepsNoDestroyedMap() {
        try (TestCluster cluster = TestCluster.of(1, config -> config.partitionCount(7))) {
            Grid listening = cluster.addMember(config -> config.cluster(member -> member.holdsData(false))
                    .map("default", settings -> settings.entryListener(new EntryListenerConfig(heard, true, false))));
            listening.getMap("any").set(1, "a");
            heard.expect("ADDED 1 null>a");

            listening.getMap("any").destroy();
            eventually(() -> {
                cluster.advance(Duration.ofSeconds(1));
                assertThat(cluster.members())
                        .allMatch(member -> ((GridMember) member).maps().find("any") == null);
            });

            listening.getMap("any").set(2, "b");
            heard.expect("ADDED 1 null>a", "ADDED 2 null>b");
        }
    }

    @Test
    void aListenerThatCouldHearNothingIsRefused() {
        assertThatThrownBy(() -> GridConfig.builder()
                        .map(
                                "orders",
                                map -> map.entryListener(new EntryListenerConfig(new MapListener() {}, true, false)))
                        .build())
                .isInstanceOf(GridConfigurationException.class)
                .hasMessageContainingAll("grid.maps.orders.entry-listeners[0]", "EntryAddedListener");
    }

    @Test
    void anAdapterGathersTheEventsWhoseMethodsAreNotOverridden() {
        List<String> lines = new CopyOnWriteArrayList<>();
        EntryAdapter<Integer, String> adapter = new EntryAdapter<>() {
            @Override
            public void entryAdded(EntryEvent<Integer, String> event) {
                lines.add("own");
            }

            @Override
            public void onEntryEvent(EntryEvent<Integer, String> event) {
                lines.add(event.getEventType().name());
            }

            @Override
            public void onMapEvent(MapEvent event) {
                lines.add(event.getEventType().name());
            }
        };
        try (Grid grid = Grid.start(GridConfig.builder()
                .map("orders", map -> map.entryListener(new EntryListenerConfig(adapter, true, false)))
                .build())) {
            GridMap<Integer, String> map = grid.getMap("orders");
            map.set(1, "a");
            map.set(1, "b");
            assertThat(map.deleteAsync(1).toCompletableFuture().join()).isTrue();
            assertThat(map.deleteAsync(1).toCompletableFuture().join()).isFalse();
            map.set(2, "a");
            map.clear();

            eventually(
                    () -> assertThat(lines).containsExactlyInAnyOrder("own", "UPDATED", "REMOVED", "own", "CLEAR_ALL"));
        }
    }
}
