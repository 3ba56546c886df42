package io.mapgrid.behaviour;

import static io.mapgrid.behaviour.Fixtures.entries;
import static io.mapgrid.behaviour.Fixtures.inParallel;
import static io.mapgrid.behaviour.Fixtures.total;
import static io.mapgrid.behaviour.Waiting.advanceUntil;
import static io.mapgrid.behaviour.Waiting.eventually;
import static io.mapgrid.behaviour.Waiting.result;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Timeout.ThreadMode.SEPARATE_THREAD;

import ch.qos.logback.classic.Level;
import io.mapgrid.Grid;
import io.mapgrid.GridMap;
import io.mapgrid.LocalMapStats;
import io.mapgrid.config.GridConfig;
import io.mapgrid.testing.TestCluster;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executors;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@Timeout(value = 120, threadMode = SEPARATE_THREAD)
class WriteBehindFailoverTests {

    @AutoClose
    private final Gate gate = Gate.shut();

    private final RecordingStore store = new RecordingStore();

    private TestCluster cluster(int members, Duration delay, boolean coalescing) {
        return TestCluster.of(
                members,
                grid -> grid.partitionCount(31)
                        .map(
                                "orders",
                                map -> map.mapStore(settings -> settings.implementation(store)
                                        .writeDelay(delay)
                                        .writeCoalescing(coalescing))));
    }

    private static GridMap<Integer, String> orders(Grid member) {
        return member.getMap("orders");
    }

    @Test
    void writesMadeWhileTheStoreIsDownSurviveACrash() {
        try (TestCluster cluster = cluster(3, Duration.ofMillis(50), true)) {
            store.refuseWrites();
            entries(100, "old").forEach(orders(cluster.member(0))::set);
            entries(100, "new").forEach(orders(cluster.member(1))::set);
            eventually().until(() -> !store.writes().isEmpty());

            cluster.crash(cluster.member(0));
            cluster.awaitSafe();
            store.recover();

            advanceUntil(
                    cluster,
                    Duration.ofSeconds(1),
                    () -> assertThat(total(cluster, "orders", LocalMapStats::getDirtyEntryCount))
                            .isZero());
            assertThat(store.rows).isEqualTo(entries(100, "new"));
        }
    }

    @Test
    void pendingWritesSurviveTwoCrashesInTurnEvenWhenTheirEntriesWereEvicted() {
        try (TestCluster cluster = cluster(3, Duration.ofHours(1), true)) {
            List<Grid> members = List.copyOf(cluster.members());
            store.rows.put(-1, "to be deleted");
            orders(members.get(0)).setAll(entries(100, "v"));
            orders(members.get(0)).delete(-1);
            orders(members.get(0)).evictAll();

            cluster.crash(members.get(0));
            cluster.awaitSafe();
            cluster.crash(members.get(1));
            orders(members.get(2)).flush();

            assertThat(store.rows).isEqualTo(entries(100, "v"));
        }
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void stoppingEveryMemberWritesEverything(boolean allAtOnce) {
        try (TestCluster cluster = cluster(3, Duration.ofHours(1), true)) {
            List<Grid> members = List.copyOf(cluster.members());
            orders(members.get(0)).setAll(entries(1000, "v"));

            if (allAtOnce) {
                inParallel(3, member -> members.get(member).close());
            } else {
                members.forEach(cluster::stop);
            }

            assertThat(store.rows).isEqualTo(entries(1000, "v"));
        }
    }

    @Test
    void aMemberThatStopsDuringAnOutageHandsOverWithoutSittingOutItsRetries() {
        try (Log log = new Log();
                TestCluster cluster = TestCluster.of(
                        2,
                        config -> config.partitionCount(7)
                                .map(
                                        "orders",
                                        map -> map.backupCount(0)
                                                .mapStore(settings -> settings.implementation(store)
                                                        .writeDelay(Duration.ofMillis(500)))))) {
            AtomicBoolean down = new AtomicBoolean(true);
            AtomicInteger tries = new AtomicInteger();
            store.before(call -> {
                if (call.writes() && down.get()) {
                    tries.incrementAndGet();
                    // As a pool does that waits for a connection. All tries of one batch outlast the shutdown timeout.
                    LockSupport.parkNanos(2_000_000_000L);
                    throw new IllegalStateException("no connection");
                }
            });
            orders(cluster.member(0)).setAll(entries(100, "v"));
            eventually().until(() -> tries.get() >= 2);

            cluster.stop(cluster.member(0));

            assertThat(log.lines(Level.WARN)).noneMatch(line -> line.contains("shutdown-timeout"));
            down.set(false);
            eventually().untilAsserted(() -> assertThat(store.rows).isEqualTo(entries(100, "v")));
        }
    }

    @Test
    void aHandOverThatNeverEndsIsNamedAndLeavesTimeToWrite() {
        try (Log log = new Log();
                TestCluster cluster = TestCluster.of(
                        2,
                        config -> config.partitionCount(7)
                                .cluster(member -> member.shutdownTimeout(Duration.ofSeconds(4)))
                                .map(
                                        "orders",
                                        map -> map.backupCount(0)
                                                .mapStore(settings -> settings.implementation(store)
                                                        .writeDelay(Duration.ofHours(1)))));
                var unused = cluster.drop((from, to, kind) -> kind.equals("Chunk"))) {
            Grid leaver = cluster.member(0);
            int key = cluster.keyOwnedBy("orders", leaver);
            orders(leaver).set(key, "a");

            cluster.stop(leaver);

            assertThat(store.rows).containsEntry(key, "a");
            assertThat(log.lines(Level.WARN))
                    .anySatisfy(line -> assertThat(line).contains("shutdown-timeout", "bound for"));
        }
    }

    @Test
    void theLastMemberNamesWhatItCouldNotWrite() {
        GridConfig config = GridConfig.builder()
                .cluster(cluster -> cluster.shutdownTimeout(Duration.ofSeconds(1)))
                .map(
                        "orders",
                        map -> map.mapStore(
                                settings -> settings.implementation(store).writeDelay(Duration.ofHours(1))))
                .build();
        store.refuseWrites();

        try (Log log = new Log()) {
            try (Grid alone = Grid.start(config)) {
                orders(alone).setAll(Map.of(4711, "a", 4712, "b"));
            }

            assertThat(log.lines(Level.ERROR))
                    .anySatisfy(line -> assertThat(line).contains("orders", "4711", "4712"));
        }
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void rowsEndAsTheMapDoesWhileMembersJoin(boolean coalescing) {
        try (TestCluster cluster = cluster(1, Duration.ofMillis(5), coalescing);
                OtherThread joiner = new OtherThread()) {
            GridMap<Integer, String> map = orders(cluster.member(0));
            CompletableFuture<?> joins = joiner.start(() -> {
                cluster.addMember();
                cluster.addMember();
                cluster.awaitSafe();
                return null;
            });
            Map<Integer, String> expected = new HashMap<>();

            // Each key is written in one round only, so that no later write can cover up a wrong order.
            for (int key = 0; key < 200 || !joins.isDone(); key += 2) {
                map.set(key, "first");
                map.set(key, "second");
                map.remove(key);
                store.rows.put(key + 1, "old");
                map.delete(key + 1);
                map.set(key + 1, "kept");
                expected.put(key + 1, "kept");
            }
            result(joins);
            map.flush();

            assertThat(store.rows).isEqualTo(expected);
            assertThat(map.entrySet()).isEqualTo(expected.entrySet());
        }
    }

    @Test
    void aHandOverWaitsForTheStoreCallInFlight() {
        try (TestCluster cluster = cluster(2, Duration.ofMillis(5), true);
                OtherThread stopper = new OtherThread()) {
            Grid leaving = cluster.member(1);
            GridMap<Integer, String> map = orders(cluster.member(0));
            int key = cluster.keyOwnedBy("orders", leaving);
            store.before(call -> {
                if (call.writes()) {
                    gate.pass();
                }
            });
            map.set(key, "first");
            gate.awaitArrival();
            map.set(key, "second");

            CompletableFuture<?> stopped = stopper.start(Executors.callable(() -> cluster.stop(leaving)));

            eventually().during(Duration.ofMillis(500)).until(() -> gate.arrivals() == 1);
            gate.open();
            result(stopped);
            map.flush();
            assertThat(store.history(key)).startsWith("first").endsWith("second");
        }
    }
}
