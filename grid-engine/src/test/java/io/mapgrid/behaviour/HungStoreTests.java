package io.mapgrid.behaviour;

import static io.mapgrid.behaviour.Waiting.eventually;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import ch.qos.logback.classic.Level;
import io.mapgrid.Grid;
import io.mapgrid.GridMap;
import io.mapgrid.MapStoreException;
import io.mapgrid.ReachedMaxSizeException;
import io.mapgrid.config.GridConfig;
import io.mapgrid.config.MapConfig;
import io.mapgrid.config.MapStoreConfig;
import io.mapgrid.query.Predicates;
import io.mapgrid.reactive.ReactiveGridMap;
import io.mapgrid.spi.GridSpi;
import io.mapgrid.spi.Metric;
import io.mapgrid.testing.Table;
import io.mapgrid.testing.TestCluster;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class HungStoreTests {

    private final RecordingStore hung = new RecordingStore();
    private final RecordingStore healthy = new RecordingStore();
    private final Gate gate = Gate.shut();

    @AfterEach
    void release() {
        gate.open();
    }

    private Consumer<GridConfig.Builder> stores(Consumer<MapStoreConfig.Builder> settings) {
        hung.before(call -> {
            if (call.method().equals("load")) {
                gate.pass();
            }
        });
        return config -> config.partitionCount(13)
                .map("hung*", map -> map.mapStore(store -> settings.accept(store.implementation(hung))))
                .map("through", map -> map.mapStore(store -> store.implementation(healthy)))
                .map(
                        "behind",
                        map -> map.mapStore(
                                store -> store.implementation(healthy).writeDelay(Duration.ofHours(1))));
    }

    private static List<CompletableFuture<Object>> read(Grid member, String map, int keys) {
        return IntStream.range(0, keys)
                .mapToObj(key -> member.getMap(map).getAsync(key).toCompletableFuture())
                .toList();
    }

    private static long metric(Grid member, String map, Metric metric) {
        return GridSpi.of(member).statistics().local(map, metric);
    }

    private void assertOtherMapsWork(Grid member) {
        healthy.rows.put(1, "row");
        GridMap<Integer, String> through = member.getMap("through");
        assertThat(through.get(1)).isEqualTo("row");
        through.set(2, "through");
        member.getMap("behind").set(3, "behind");
        member.getMap("behind").flush();
        assertThat(through.<Boolean>executeOnKey(2, entry -> entry.getValue().equals("through")))
                .isTrue();
        assertThat(through.values(Predicates.equal("this", "row"))).containsExactly("row");
        assertThat(healthy.rows).containsEntry(2, "through").containsEntry(3, "behind");
    }

    @Test
    void hungStoreTakesOnlyItsOwnCalls() {
        try (TestCluster cluster = TestCluster.of(1, stores(store -> {}))) {
            Grid member = cluster.member(0);
            List<CompletableFuture<Object>> reads = read(member, "hung", 600);
            eventually().until(() -> metric(member, "hung", Metric.WAITING_STORE_CALLS) == 600 - 32);

            assertOtherMapsWork(member);
            eventually().until(() -> gate.arrivals() == 32);

            gate.open();
            assertThat(reads).allSatisfy(read -> assertThat(read.join()).isNull());
        }
    }

    @Test
    void twoHundredHungMapsStopNoOtherAndTakeABoundedNumberOfThreads() {
        try (TestCluster cluster = TestCluster.of(1, stores(store -> {}))) {
            Grid member = cluster.member(0);
            for (int map = 0; map < 200; map++) {
                // The store is opened first, so that the reads come to it together.
                member.getMap("hung-" + map).set(-1, "");
                read(member, "hung-" + map, 40);
            }
            eventually().until(() -> gate.arrivals() >= 800);

            assertOtherMapsWork(member);
            assertThat(gate.arrivals()).isLessThan(1000);
        }
    }

    @Test
    void hungProcessorsTakeOnlyTheirMapsThreads() {
        try (TestCluster cluster = TestCluster.of(1, stores(store -> {}))) {
            Gate held = gate;
            for (int key = 0; key < 600; key++) {
                cluster.member(0).getMap("plain").submitToKey(key, entry -> {
                    held.pass();
                    return null;
                });
            }
            gate.awaitArrival();

            assertOtherMapsWork(cluster.member(0));
        }
    }

    @Test
    void waitEndsWithTheSettingAndNoEffectAndTheHungCallsAreCounted() {
        Consumer<GridConfig.Builder> settings = stores(store -> store.maxConcurrentCalls(2))
                .andThen(config -> config.limits(limits -> limits.callTimeout(Duration.ofSeconds(4))));
        try (TestCluster cluster = TestCluster.of(1, settings);
                Log log = new Log()) {
            Grid member = cluster.member(0);
            GridMap<Integer, String> map = member.getMap("hung");
            read(member, "hung", 2);
            eventually().until(() -> gate.arrivals() == 2);

            assertThatThrownBy(() -> map.set(7, "refused"))
                    .isInstanceOf(MapStoreException.class)
                    .hasMessageContaining("grid.maps.hung.map-store.max-concurrent-calls");
            eventually().until(() -> metric(member, "hung", Metric.HUNG_STORE_CALLS) == 2);
            assertThat(metric(member, "hung", Metric.OLDEST_STORE_CALL_MILLIS)).isGreaterThanOrEqualTo(2000);
            assertThat(metric(member, "hung", Metric.REJECTED_STORE_CALLS)).isEqualTo(1);
            eventually()
                    .until(() -> log.lines(Level.WARN).stream()
                            .anyMatch(line -> line.contains("map 'hung' has not returned")));

            gate.open();
            eventually().until(() -> metric(member, "hung", Metric.HUNG_STORE_CALLS) == 0);
            assertThat(map.get(7)).isNull();
            assertThat(hung.writes()).isEmpty();
        }
    }

    @Test
    void writeBehindAndAStopPassTheLoadsWithinTheBound() {
        try (TestCluster cluster =
                TestCluster.of(1, stores(store -> store.maxConcurrentCalls(4).writeDelay(Duration.ofHours(1))))) {
            Grid member = cluster.member(0);
            read(member, "hung", 100);
            eventually().until(() -> gate.arrivals() == 3);

            member.getMap("hung").set(-1, "flushed");
            member.getMap("hung").flush();
            member.getMap("hung").set(-2, "at the stop");
            member.getMap("behind").set(1, "another map's");
            cluster.stop(member);

            assertThat(hung.rows).isEqualTo(Map.of(-1, "flushed", -2, "at the stop"));
            assertThat(healthy.rows).containsEntry(1, "another map's");
            assertThat(gate.arrivals()).isEqualTo(3);
        }
    }

    @Test
    void boundHoldsForCallsMadeForOtherMembers() {
        try (TestCluster cluster = TestCluster.of(3, config -> config.partitionCount(13))) {
            Grid provider = cluster.addMember(stores(store -> store.maxConcurrentCalls(5)));
            cluster.awaitSafe();
            read(cluster.member(0), "hung", 600);
            eventually().until(() -> metric(provider, "hung", Metric.WAITING_STORE_CALLS) > 3 * 32);

            assertOtherMapsWork(cluster.member(1));
            assertThat(gate.arrivals()).isEqualTo(5);
        }
    }

    @Test
    void hungMapThatFillsTheMembersLimitsLeavesRoomForOthers() {
        Consumer<GridConfig.Builder> settings = stores(store -> store.writeDelay(Duration.ofMillis(1)))
                .andThen(config ->
                        config.limits(limits -> limits.pendingWrites(100).callsInFlight(50)));
        hung.before(call -> gate.pass());
        try (TestCluster cluster = TestCluster.of(1, settings)) {
            Grid member = cluster.member(0);
            IntStream.range(-100, 0).forEach(key -> member.getMap("hung").set(key, "pending"));
            assertThatThrownBy(() -> member.getMap("hung").set(0, "")).isInstanceOf(ReachedMaxSizeException.class);
            read(member, "hung", 50);

            assertOtherMapsWork(member);
            member.getMap("plain")
                    .putAll(IntStream.range(0, 1000).boxed().collect(Collectors.toMap(key -> key, key -> key)));
            assertThat(ReactiveGridMap.of(member.getMap("plain")).get(999).block())
                    .isEqualTo(999);
        }
    }

    @ParameterizedTest
    @ValueSource(longs = {0, 1})
    void membersThatCallEachOthersStoresDoNotWaitForEachOther(long delay) {
        Table other = new Table("other");
        Consumer<MapConfig.Builder> narrow =
                map -> map.mapStore(store -> store.maxConcurrentCalls(1).writeDelay(Duration.ofMillis(delay)));
        try (TestCluster cluster = TestCluster.of(0, config -> config.partitionCount(13))) {
            cluster.addMember(config -> config.map("m", map -> map.mapStore(store -> store.implementation(healthy)))
                    .map("m", narrow));
            cluster.addMember(config -> config.map("m", other.as(Duration.ZERO)).map("m", narrow));
            cluster.awaitSafe();
            Map<Integer, String> rows =
                    IntStream.range(0, 300).boxed().collect(Collectors.toMap(key -> key, key -> "row"));

            cluster.member(0).<Integer, String>getMap("m").setAll(rows);
            cluster.member(0).getMap("m").flush();

            assertThat(healthy.rows).isEqualTo(rows);
            assertThat(other.rows).isEqualTo(rows);
        }
    }

    @Test
    void partitionsThatAHungWriteKeepsFromMovingStillStoreTheOtherMapsWrites() {
        Consumer<GridConfig.Builder> settings = stores(store -> {}).andThen(config -> config.partitionCount(2));
        hung.before(call -> {
            if (call.writes()) {
                gate.pass();
            }
        });
        try (TestCluster cluster = TestCluster.of(1, settings)) {
            Grid member = cluster.member(0);
            for (int key = 0; key < 20; key++) {
                member.getMap("hung").setAsync(key, "hangs");
                member.getMap("behind").set(key, "pending");
            }
            eventually().until(() -> gate.arrivals() == 20);
            Grid heir = cluster.addMember();
            eventually()
                    .until(() ->
                            GridSpi.of(heir).statistics().local().partitions().backups() == 2
                                    && GridSpi.of(member)
                                                    .statistics()
                                                    .local()
                                                    .partitions()
                                                    .underReplicated()
                                            == 0);

            member.getMap("behind").flush();

            assertThat(healthy.rows).hasSize(20);
        }
    }
}
