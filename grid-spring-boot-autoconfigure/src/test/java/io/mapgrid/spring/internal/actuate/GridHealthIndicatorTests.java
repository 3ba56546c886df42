package io.mapgrid.spring.internal.actuate;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.awaitility.Awaitility.await;

import io.mapgrid.Grid;
import io.mapgrid.GridMap;
import io.mapgrid.config.GridConfig;
import io.mapgrid.spi.GridSpi;
import io.mapgrid.testing.SimulatedDisk;
import io.mapgrid.testing.TestCluster;
import java.lang.ref.Reference;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.springframework.boot.health.contributor.Health;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

class GridHealthIndicatorTests {

    private static final long DISK_SIZE = 4 << 20;

    @Test
    void partitionsWithoutTheirBackupsDegradeUntilTheyAreCopied() {
        try (TestCluster cluster = TestCluster.of(3)) {
            Grid member = cluster.member(0);
            IntStream.range(0, 1000).forEach(key -> member.getMap("numbers").set(key, key));
            cluster.awaitSafe();
            awaitHealth(member, "UP STABLE");

            try (TestCluster.Dropping unused = cluster.drop((from, to, kind) -> kind.equals("Chunk"))) {
                cluster.crash(cluster.member(2));
                awaitHealth(member, "DEGRADED UNDER_REPLICATED");
            }
            awaitHealth(member, "UP STABLE");
            try (TestCluster.Dropping unused = cluster.drop((from, to, kind) -> kind.equals("Chunk"))) {
                cluster.addMember();
                awaitHealth(member, "UP REBALANCING");
            }
        }
    }

    @Test
    void failingStoreDegradesUntilItWorksAgain() {
        Table table = new Table();
        try (TestCluster cluster = TestCluster.of(
                1, grid -> grid.map("rows", map -> map.mapStore(store -> store.implementation(table))))) {
            GridMap<String, String> rows = cluster.member(0).getMap("rows");
            assertThat(rows.isEmpty()).isTrue();
            table.down = true;
            assertThatIllegalStateException().isThrownBy(() -> rows.set("k", "v"));

            awaitHealth(cluster.member(0), "DEGRADED STORE_FAILING");
            assertThat(health(cluster.member(0)).getDetails()).containsEntry("failingStores", List.of("rows"));

            table.down = false;
            rows.set("k", "v");
            awaitHealth(cluster.member(0), "UP STABLE");
        }
    }

    @Test
    void aHungStoreCallDegradesAndShowsItsMapAndAge() {
        Table table = new Table();
        try (TestCluster cluster = TestCluster.of(
                1,
                grid -> grid.limits(limits -> limits.callTimeout(Duration.ofSeconds(4)))
                        .map("rows", map -> map.mapStore(store -> store.implementation(table))))) {
            Grid member = cluster.member(0);
            assertThat(member.getMap("rows").isEmpty()).isTrue();
            table.gate = new CompletableFuture<>();
            try {
                member.getMap("rows").getAsync("k");

                awaitHealth(member, "DEGRADED STORE_HUNG");
                JsonNode hung = JsonMapper.shared()
                        .valueToTree(health(member).getDetails().get("hungStores"));
                assertThat(hung.at("/0/map").asString()).isEqualTo("rows");
                assertThat(hung.at("/0/calls").asInt()).isEqualTo(1);
                assertThat(hung.at("/0/ageMillis").asLong()).isGreaterThanOrEqualTo(2000);
            } finally {
                table.gate.complete(null);
            }
            awaitHealth(member, "UP STABLE");
        }
    }

    @Test
    void aHeapAtItsLimitDegrades() {
        byte[] live = new byte[(int) (Runtime.getRuntime().maxMemory() / 90)];
        try (TestCluster cluster = TestCluster.of(1, grid -> grid.limits(limits -> limits.heapPercentage(1)))) {
            awaitHealth(cluster.member(0), "DEGRADED HEAP_FULL");
        } finally {
            Reference.reachabilityFence(live);
        }
    }

    @Test
    void aStalledMemberIsDownUntilItMovesAgain() {
        try (TestCluster cluster = TestCluster.of(
                1,
                grid -> grid.cluster(
                        member -> member.failureTimeout(Duration.ofSeconds(2)).lease(Duration.ofMillis(500))))) {
            Grid member = cluster.member(0);
            cluster.pause(member);
            await().atMost(Duration.ofSeconds(30))
                    .until(() -> GridSpi.of(member).problem().isPresent());

            awaitHealth(member, "DOWN UNAVAILABLE");
            assertThat(health(member).getDetails()).containsKey("problem");

            cluster.resume(member);
            awaitHealth(member, "UP STABLE");
        }
    }

    @Test
    void smallerSideOfASplitIsOutOfService() {
        try (TestCluster cluster = TestCluster.of(
                3,
                grid -> grid.map(
                        "guarded", map -> map.backupCount(2).splitBrain(rule -> rule.minimumClusterSize(2))))) {
            Grid alone = cluster.member(2);
            alone.getMap("guarded").set(1, 1);
            cluster.awaitSafe();

            cluster.split(List.of(alone));
            cluster.detect();

            awaitHealth(alone, "OUT_OF_SERVICE NO_QUORUM");
            awaitHealth(cluster.member(0), "UP STABLE");
        }
    }

    @Test
    void lostPartitionsAreDownUntilAnOperatorAcceptsTheLoss() {
        try (TestCluster cluster = TestCluster.of(
                3,
                grid -> grid.map(
                        "guarded", map -> map.backupCount(0).splitBrain(rule -> rule.minimumClusterSize(2))))) {
            Grid member = cluster.member(0);
            member.getMap("guarded").set(1, 1);
            cluster.awaitSafe();

            cluster.crash(cluster.member(2));
            awaitHealth(member, "DOWN PARTITIONS_LOST");

            assertThat((int) new GridEndpoint(member)
                            .act("accept-lost-partitions", null)
                            .get("partitions"))
                    .isPositive();
            awaitHealth(member, "UP STABLE");
        }
    }

    @Test
    void waitingPartitionsDegradeUntilAnOperatorAcceptsTheLoss() {
        SimulatedDisk disk = new SimulatedDisk("a", DISK_SIZE);
        try (TestCluster cluster = TestCluster.of(0, grid -> grid.partitionCount(7))) {
            start(cluster, disk);
            Grid gone = start(cluster, new SimulatedDisk("b", DISK_SIZE));
            String address = gone.localMember().address();
            cluster.awaitSafe();
            IntStream.range(0, 50).forEach(key -> gone.getMap("kept").set(key, key));
            cluster.crash(List.copyOf(cluster.members()));

            Grid member = start(cluster, disk);
            awaitHealth(member, "DEGRADED AWAITING_MEMBERS");
            GridEndpoint endpoint = new GridEndpoint(member);
            JsonNode answer = JsonMapper.shared().valueToTree(endpoint.cluster(null));
            assertThat(answer.at("/partitions/waiting").asInt()).isEqualTo(7);
            assertThat(answer.at("/members/0/disk/awaitedMembers/0").asString()).isEqualTo(address);
            assertThat(answer.at("/members/0/disk/recoveredBytes").asLong()).isPositive();

            assertThat(endpoint.act("accept-lost-partitions", null)).containsEntry("partitions", 7);
            awaitHealth(member, "UP STABLE");
            assertThat(member.getMap("kept").size()).isEqualTo(50);
        }
    }

    @Test
    void aFullDiskAndAMapThatIsNotOnDiskDegradeWhileTheyLast() {
        SimulatedDisk disk = new SimulatedDisk("a", DISK_SIZE);
        try (TestCluster cluster = TestCluster.of(0, grid -> grid.partitionCount(7))) {
            Grid member = start(cluster, disk);
            member.getMap("kept").set(1, 1);
            disk.leaveFree(0);
            awaitHealth(member, "DEGRADED DISK_FULL");
            disk.makeRoom();
            awaitHealth(member, "UP STABLE");

            Grid without = cluster.addMember(grid -> grid.map("kept", map -> map.persistent(false)));
            awaitHealth(member, "DEGRADED NOT_ON_DISK");
            assertThat(health(member).getDetails().get("disk")).asString().contains("mapsNotOnDisk=[kept]");
            assertThat(health(without).getDetails()).doesNotContainKey("disk");
            cluster.stop(without);
            awaitHealth(member, "UP STABLE");
        }
    }

    @Test
    void closedMemberIsOutOfService() {
        Grid member = Grid.start(GridConfig.defaults());
        member.close();

        awaitHealth(member, "OUT_OF_SERVICE CLOSED");
    }

    private static Grid start(TestCluster cluster, SimulatedDisk disk) {
        return cluster.addMember(disk, grid -> grid.map("kept", map -> map.persistent(true)));
    }

    private static Health health(Grid member) {
        return new GridHealthIndicator(GridSpi.of(member)).health();
    }

    private static void awaitHealth(Grid member, String expected) {
        await().atMost(Duration.ofSeconds(30)).untilAsserted(() -> {
            Health health = health(member);
            assertThat(health.getStatus() + " " + health.getDetails().get("state"))
                    .isEqualTo(expected);
        });
    }
}
