package io.mapgrid.faults;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.mapgrid.Grid;
import io.mapgrid.GridMap;
import io.mapgrid.config.GridConfig;
import io.mapgrid.internal.member.GridMember;
import io.mapgrid.query.IndexConfig;
import io.mapgrid.query.IndexType;
import io.mapgrid.query.Predicates;
import io.mapgrid.query.QueryCache;
import io.mapgrid.spi.GridSpi;
import io.mapgrid.testing.Table;
import io.mapgrid.testing.TestCluster;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@Tag("slow")
class ErrorRecoveryTest {

    private static final int KEYS = 40;

    private final Table table = new Table("orders");

    private void configure(GridConfig.Builder config) {
        config.partitionCount(7)
                .map("orders", table.as(Duration.ofMillis(20)))
                .map("orders", map -> map.nearCache(near -> {}).index(new IndexConfig(IndexType.HASH, "this")));
    }

    /** Breaks off the nth step of a write, for every n, on the caller's thread and so under the partition's monitor. */
    @ParameterizedTest
    @ValueSource(ints = {1, 2})
    void writeThatAnErrorBreaksOffAtAnyStepIsEverywhereOrNowhere(int members) {
        try (TestCluster cluster = TestCluster.of(members, this::configure)) {
            Grid owner = cluster.member(0);
            GridMap<Integer, String> map = owner.getMap("orders");
            GridMap<Integer, String> other = cluster.member(members - 1).getMap("orders");
            QueryCache<Integer, String> view = other.getQueryCache("all", Predicates.alwaysTrue(), true);
            int key = cluster.keyOwnedBy("orders", owner);
            Thread caller = Thread.currentThread();
            int broken = 0;
            for (int step = 1; step == broken + 1; step++) {
                String value = "v" + step;
                map.set(key, "before");
                await().untilAsserted(() -> assertThat(other.get(key)).isEqualTo("before"));
                AtomicInteger left = new AtomicInteger(step);
                try (var unused = cluster.runOutOfMemory(
                        owner, () -> Thread.currentThread().equals(caller) && left.decrementAndGet() == 0)) {
                    map.set(key, value);
                } catch (OutOfMemoryError e) {
                    Workload.expectInjected(e);
                }
                broken += left.get() <= 0 ? 1 : 0;

                cluster.awaitSafe();
                await().until(() -> ((GridMember) owner).node().calls().inFlight() == 0);
                map.flush();
                String stored = table.rows.get(key);
                assertThat(stored).isIn("before", value);
                assertThat(map.keySet(Predicates.equal("this", stored))).containsExactly(key);
                await().untilAsserted(() -> {
                    assertThat(other.get(key)).isEqualTo(stored);
                    assertThat(view.get(key)).isEqualTo(stored);
                });
            }
            assertThat(broken).isGreaterThan(4);
        }
    }

    @Test
    void membersThatAllRunOutOfMemoryAreDownMeanwhileAndLoseNothing() {
        try (TestCluster cluster =
                TestCluster.of(3, config -> config.partitionCount(7).map("orders", table.as(Duration.ofHours(1))))) {
            GridMap<Integer, String> map = cluster.member(0).getMap("orders");
            IntStream.range(0, KEYS).forEach(key -> map.set(key, "row"));
            assertThat(cluster.members())
                    .allMatch(member -> GridSpi.of(member).problem().isEmpty());

            Thread test = Thread.currentThread();
            List<TestCluster.Dropping> faults = cluster.members().stream()
                    .map(member -> cluster.runOutOfMemory(
                            member, () -> !Thread.currentThread().equals(test)))
                    .toList();
            await().untilAsserted(() -> assertThat(cluster.members())
                    .allSatisfy(member ->
                            assertThat(GridSpi.of(member).problem().orElse("")).contains("OutOfMemoryError")));
            faults.forEach(TestCluster.Dropping::close);

            await().until(() -> cluster.members().stream()
                    .allMatch(member -> GridSpi.of(member).problem().isEmpty()));
            map.flush();
            assertThat(table.rows).hasSize(KEYS);
        }
    }

    @Test
    void memberThatStallsOrWasExpelledUnawaresIsDownUntilItIsBack() {
        try (TestCluster cluster = TestCluster.of(
                3,
                config -> config.partitionCount(7).cluster(member -> member.failureTimeout(Duration.ofSeconds(4))))) {
            Grid sleeper = cluster.member(2);
            cluster.pause(sleeper);
            await().untilAsserted(() ->
                    assertThat(GridSpi.of(sleeper).problem().orElse("")).contains("control thread"));
            cluster.detect();

            cluster.resumeUnnoticed(sleeper);
            await().untilAsserted(() ->
                    assertThat(GridSpi.of(sleeper).problem().orElse("")).contains("has not heard from its cluster"));

            cluster.detect();
            await().until(() -> GridSpi.of(sleeper).problem().isEmpty());
        }
    }

    @Test
    void memberWhoseControlThreadIsStuckIsExpelledAndMergesWhenItGoesOn() {
        try (TestCluster cluster = TestCluster.overSockets(
                2,
                config -> config.partitionCount(7).cluster(member -> member.failureTimeout(Duration.ofSeconds(3))))) {
            Grid stuck = cluster.member(1);
            cluster.member(0).getMap("m").set(1, "kept");
            CompletableFuture<Void> freed = new CompletableFuture<>();
            try (var unused = cluster.runOutOfMemory(stuck, () -> {
                if (Thread.currentThread().getName().startsWith("mapgrid-control")) {
                    freed.join();
                }
                return false;
            })) {
                await().atMost(Duration.ofMinutes(1))
                        .until(() -> cluster.member(0).members().size() == 1);
                assertThat(GridSpi.of(stuck).problem()).isPresent();
                assertThat(cluster.member(0).getMap("m").get(1)).isEqualTo("kept");
            } finally {
                freed.complete(null);
            }

            await().atMost(Duration.ofMinutes(1))
                    .until(() -> cluster.member(0).members().size() == 2
                            && GridSpi.of(stuck).problem().isEmpty());
            assertThat(stuck.getMap("m").get(1)).isEqualTo("kept");
        }
    }

    @Test
    void storeCallThatOutlivesARecoveryBringsBackNoRemovedRow() {
        try (TestCluster cluster =
                TestCluster.of(1, config -> config.partitionCount(7).map("orders", table.as(Duration.ZERO)))) {
            GridMap<Integer, String> map = cluster.member(0).getMap("orders");
            CompletableFuture<Void> landing = new CompletableFuture<>();
            AtomicInteger calls = new AtomicInteger();
            table.beforeWrite(() -> {
                if (calls.incrementAndGet() == 1) {
                    landing.join();
                }
            });
            CompletableFuture<Void> written = map.setAsync(1, "slow").toCompletableFuture();
            await().until(() -> calls.get() == 1);

            ((GridMember) cluster.member(0)).node().notice(new OutOfMemoryError(TestCluster.INJECTED));
            written.join();
            map.delete(1);
            landing.complete(null);

            await().untilAsserted(() -> assertThat(table.history(1)).containsExactly("slow", "null", "slow", "null"));
        }
    }
}
