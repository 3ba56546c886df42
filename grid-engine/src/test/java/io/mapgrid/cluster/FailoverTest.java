package io.mapgrid.cluster;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.mapgrid.CallTimeoutException;
import io.mapgrid.ClusterJoinException;
import io.mapgrid.EntryProcessor;
import io.mapgrid.Grid;
import io.mapgrid.GridMap;
import io.mapgrid.LocalMapStats;
import io.mapgrid.OutcomeUnknownException;
import io.mapgrid.internal.member.GridMember;
import io.mapgrid.internal.names.ReservedMaps;
import io.mapgrid.testing.TestCluster;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class FailoverTest {

    private static final int KEYS = 2000;

    @Test
    void backupServesAKeyOnceItsOwnerHasCrashed() {
        try (TestCluster cluster = TestCluster.of(3)) {
            var owner = cluster.ownerOf("tea");
            owner.getMap("stock").set("tea", 12);

            cluster.crash(owner);

            for (var survivor : cluster.members()) {
                assertThat(survivor.getMap("stock").get("tea")).isEqualTo(12);
            }
        }
    }

    @Test
    void acknowledgedWritesSurviveACrashOverSockets() {
        try (TestCluster cluster = TestCluster.overSockets(3, config -> {})) {
            fill(cluster.member(0));

            cluster.crash(cluster.member(0));

            assertFilled(cluster.anyMember());
            cluster.awaitSafe();
            assertCopies(cluster, 2);
        }
    }

    @ParameterizedTest
    @CsvSource({"0,0", "1,0", "0,1", "2,1", "6,0"})
    void mapKeepsAsManyCopiesAsItIsGiven(int sync, int async) {
        try (TestCluster cluster = TestCluster.of(
                7, config -> config.map("m", map -> map.backupCount(sync).asyncBackupCount(async)))) {
            fill(cluster.anyMember());

            await().untilAsserted(() -> assertCopies(cluster, 1 + sync + async));
        }
    }

    @Test
    void twoBackupsSurviveTwoCrashesAtOnce() {
        try (TestCluster cluster = TestCluster.of(5, config -> config.map("m", map -> map.backupCount(2)))) {
            fill(cluster.member(4));
            cluster.pause(cluster.member(1));

            cluster.crash(cluster.member(0));
            cluster.crash(cluster.member(0));

            assertFilled(cluster.anyMember());
            cluster.awaitSafe();
            assertCopies(cluster, 3);
        }
    }

    @Test
    void gracefulStopsLoseNothingEvenWithoutBackups() {
        try (TestCluster cluster = TestCluster.of(3, config -> config.map("m", map -> map.backupCount(0)))) {
            fill(cluster.anyMember());

            cluster.stop(cluster.member(0));
            cluster.stop(cluster.member(0));

            assertFilled(cluster.anyMember());
        }
    }

    @Test
    void joiningMembersTakeAnEvenShare() {
        try (TestCluster cluster = TestCluster.of(1)) {
            fill(cluster.anyMember());

            cluster.addMember();
            cluster.addMember();
            cluster.awaitSafe();

            assertCopies(cluster, 2);
            assertThat(cluster.members())
                    .allSatisfy(member -> assertThat(((GridMember) member)
                                    .node()
                                    .safety()
                                    .status()
                                    .owned())
                            .isBetween(90, 91));
            assertFilled(cluster.member(2));
        }
    }

    @Test
    void callsTakeEffectOnceWhenTheOwnerCrashesAfterTheBackupHasThem() {
        try (TestCluster cluster = TestCluster.of(3)) {
            Grid owner = cluster.ownerOf("k");
            Grid backup = cluster.backupsOf("m", "k").get(0);
            Grid caller = cluster.members().stream()
                    .filter(member -> !member.equals(owner) && !member.equals(backup))
                    .findAny()
                    .orElseThrow();
            caller.getMap("replaced").set("k", "old");
            caller.getMap("counted").set("k", 0);
            Set<String> answers = Set.of("CallAck", "Reply");
            AtomicInteger applied = new AtomicInteger();
            cluster.drop((from, to, kind) -> {
                applied.addAndGet(kind.equals("CallAck") ? 1 : 0);
                return answers.contains(kind) && cluster.members().contains(owner);
            });

            var added = CompletableFuture.supplyAsync(
                    () -> caller.getMap("added").putIfAbsent("k", "new"), task -> new Thread(task).start());
            var replaced = caller.getMap("replaced").putAsync("k", "new").toCompletableFuture();
            var counted = caller.<String, Integer>getMap("counted")
                    .submitToKey("k", entry -> entry.setValue(entry.getValue() + 1))
                    .toCompletableFuture();
            await().until(() -> applied.get() >= 3);
            cluster.crash(owner);

            assertThat(added.join()).isNull();
            assertThat(replaced.join()).isEqualTo("old");
            assertThat(counted.join()).isZero();
            assertThat(caller.getMap("counted").get("k")).isEqualTo(1);
        }
    }

    @Test
    void readWaitsUntilTheBackupHasWhatItWouldReturn() {
        try (TestCluster cluster = TestCluster.of(2)) {
            GridMap<String, String> map = cluster.ownerOf("k").getMap("m");
            map.set("k", "old");
            CompletableFuture<String> read;
            try (var dropping = cluster.drop((from, to, kind) -> kind.equals("Replicate"))) {
                map.setAsync("k", "new");
                read = map.getAsync("k").toCompletableFuture();

                assertThat(read).isNotDone();
            }
            assertThat(read.join()).isEqualTo("new");
        }
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "Request",
                "Reply",
                "Replicate",
                "CallAck",
                "Ack",
                "Replicate Probe",
                "Chunk",
                "HandOver",
                "Moved",
                "Drop",
                "Survey",
                "Reported",
                "Install",
                "Beat"
            })
    void lostMessagesAreMadeUpFor(String lost) {
        try (TestCluster cluster = TestCluster.of(3, config -> config.partitionCount(13))) {
            GridMap<Integer, Integer> map = cluster.member(1).getMap("m");
            Map<String, Integer> seen = new ConcurrentHashMap<>();
            List<String> kinds = List.of(lost.split(" "));
            cluster.drop((from, to, kind) -> kinds.contains(kind) && seen.merge(kind, 1, Integer::sum) <= 2);
            Set<Integer> keys = IntStream.range(0, 100).boxed().collect(Collectors.toSet());
            EntryProcessor<Integer, Integer, Integer> increment =
                    entry -> entry.setValue(entry.getValue() == null ? 1 : entry.getValue() + 1);

            map.executeOnKeys(keys, increment);
            assertThat(map.getAll(keys).values()).containsOnly(1);
            cluster.stop(cluster.member(2));
            map.executeOnKeys(keys, increment);
            cluster.awaitSafe();
            cluster.crash(cluster.member(0));

            assertThat(seen).containsOnlyKeys(kinds);
            assertThat(map.values()).hasSize(100).containsOnly(2);
        }
    }

    @Test
    void incrementsCountOnceThroughJoinsStopsAndCrashes() {
        try (TestCluster cluster = TestCluster.of(3)) {
            GridMap<Integer, Integer> map = cluster.member(2).getMap("m");
            AtomicBoolean running = new AtomicBoolean(true);
            ExecutorService threads = Executors.newCachedThreadPool();
            List<CompletableFuture<Integer>> counts = IntStream.range(0, 4)
                    .mapToObj(thread -> CompletableFuture.supplyAsync(
                            () -> {
                                int count = 0;
                                while (running.get()) {
                                    map.executeOnKey(
                                            count++ % 300,
                                            entry -> entry.setValue(
                                                    entry.getValue() == null ? 1 : entry.getValue() + 1));
                                }
                                return count;
                            },
                            threads))
                    .toList();

            for (int round = 0; round < 3; round++) {
                Grid joined = cluster.addMember();
                cluster.awaitSafe();
                cluster.crash(joined);
                cluster.awaitSafe();
                cluster.stop(cluster.addMember());
            }
            cluster.crash(cluster.member(0));
            running.set(false);

            int made = counts.stream().mapToInt(CompletableFuture::join).sum();
            threads.shutdown();
            assertThat(map.values().stream().mapToInt(Integer::intValue).sum())
                    .isEqualTo(made)
                    .isPositive();
        }
    }

    @Test
    void undeclaredMapIsServedThoughAPatternMatchesTheWordDefault() {
        try (TestCluster cluster = TestCluster.of(2, config -> config.map("d*", map -> map.backupCount(0)))) {
            fill(cluster.anyMember());

            assertCopies(cluster, 2);
        }
    }

    @ParameterizedTest
    @CsvSource({"0,0", "2,0", "1,2"})
    void reservedMapsAreServedWhateverTheDefaultMapIsLike(int backups, int minimumSize) {
        try (TestCluster cluster = TestCluster.of(
                2,
                config -> config.partitionCount(11)
                        .map(
                                "default",
                                map -> map.backupCount(backups)
                                        .splitBrain(rule -> rule.minimumClusterSize(minimumSize))))) {
            cluster.member(0).getMap(ReservedMaps.PREFIX + "claims").set(1, "mine");

            assertThat(cluster.member(1).getMap(ReservedMaps.PREFIX + "claims").get(1))
                    .isEqualTo("mine");
            assertThat(cluster.member(0).awaitSafe(Duration.ofMinutes(1))).isTrue();
        }
    }

    @Test
    void idleMemberThatMissesAHandOverLearnsOfIt() {
        try (TestCluster cluster = TestCluster.of(4)) {
            GridMember bystander = (GridMember) cluster.member(0);
            cluster.split(List.of(cluster.member(3)));
            cluster.detect();
            cluster.awaitSafe();

            try (var unused = cluster.drop((from, to, kind) -> kind.equals("Moved") && to.equals(bystander))) {
                cluster.heal();
                GridMember heir = (GridMember) cluster.member(3);
                await().until(() -> heir.members().size() == 4
                        && heir.node().safety().status().migrating() == 0);
                assertThat(bystander.node().safety().status().migrating()).isPositive();
            }

            assertThat(bystander.awaitSafe(Duration.ofMinutes(1))).isTrue();
        }
    }

    @Test
    void newcomerThatDoesNotAnswerFreezesNobody() {
        try (TestCluster cluster = TestCluster.of(3)) {
            Grid newcomer = cluster.member(2);
            cluster.split(List.of(newcomer));
            cluster.detect();
            cluster.awaitSafe();
            AtomicInteger lostReports = new AtomicInteger();

            try (var unused = cluster.drop((from, to, kind) ->
                    kind.equals("Reported") && from.equals(newcomer) && lostReports.incrementAndGet() > 0)) {
                cluster.heal();
                await().until(() -> lostReports.get() > 1);

                fill(cluster.member(0));
            }

            cluster.awaitSafe();
            assertFilled(newcomer);
        }
    }

    @Test
    void backupServesReadsWhenAllowed() {
        try (TestCluster cluster = TestCluster.of(2, config -> config.map("m", map -> map.readBackupData(true)))) {
            GridMap<String, String> onBackup =
                    cluster.backupsOf("m", "k").get(0).getMap("m");
            onBackup.set("k", "v");

            cluster.pause(cluster.ownerOf("m", "k"));

            assertThat(onBackup.get("k")).isEqualTo("v");
        }
    }

    @Test
    void overdueCallSaysWhetherItMayHaveRun() {
        try (TestCluster cluster =
                TestCluster.of(2, config -> config.limits(limits -> limits.callTimeout(Duration.ofMillis(200))))) {
            GridMap<String, String> map = cluster.backupsOf("m", "k").get(0).getMap("m");
            cluster.pause(cluster.ownerOf("k"));

            assertThatThrownBy(() -> map.get("k"))
                    .isInstanceOf(CallTimeoutException.class)
                    .hasMessageContaining("grid.limits.call-timeout");
            assertThatThrownBy(() -> map.set("k", "v")).isInstanceOf(OutcomeUnknownException.class);
        }
    }

    @Test
    void backupsLieInAnotherZoneAndMembersWithoutDataHoldNone() {
        try (TestCluster cluster = TestCluster.of(0)) {
            for (String zone : List.of("east", "east", "west", "west")) {
                cluster.addMember(config -> config.cluster(member -> member.zone(zone)));
            }
            Grid client = cluster.addMember(config -> config.cluster(member -> member.holdsData(false)));
            cluster.awaitSafe();
            fill(client);

            cluster.pause(cluster.member(1));
            cluster.crash(cluster.member(0));
            cluster.crash(cluster.member(0));

            assertFilled(client);
            assertThat(client.getMap("m").getLocalMapStats().getHeapCost()).isZero();
        }
    }

    @Test
    void memberThatDisagreesIsRefusedAndTheClusterCarriesOn() {
        try (TestCluster cluster = TestCluster.of(2)) {
            fill(cluster.anyMember());

            assertThatThrownBy(() -> cluster.addMember(config -> config.partitionCount(31)))
                    .isInstanceOf(ClusterJoinException.class)
                    .hasMessageContaining("grid.partition-count is 31 here and 271");

            assertFilled(cluster.anyMember());
        }
    }

    private static Map<Integer, String> entries() {
        return IntStream.range(0, KEYS).boxed().collect(Collectors.toMap(key -> key, key -> "value " + key));
    }

    private static void fill(Grid member) {
        member.getMap("m").setAll(entries());
    }

    private static void assertFilled(Grid member) {
        assertThat(member.<Integer, String>getMap("m").getAll(entries().keySet()))
                .isEqualTo(entries());
    }

    private static void assertCopies(TestCluster cluster, int copies) {
        List<LocalMapStats> stats = cluster.members().stream()
                .map(member -> member.getMap("m").getLocalMapStats())
                .toList();
        assertThat(stats.stream().mapToLong(LocalMapStats::getOwnedEntryCount).sum())
                .isEqualTo(KEYS);
        assertThat(stats.stream().mapToLong(LocalMapStats::getBackupEntryCount).sum())
                .isEqualTo(KEYS * (copies - 1L));
    }

    @Test
    void theClusterIsNotSafeWhileABackupLagsBehindWhereANewCopyBegan() {
        try (TestCluster three =
                TestCluster.of(2, config -> config.partitionCount(1).map("m", map -> map.backupCount(2)))) {
            Grid owner = three.ownerOf("m", 1);
            Grid lagging = three.backupsOf("m", 1).get(0);
            owner.getMap("m").set(1, "acknowledged");
            try (var unused = three.drop((from, to, kind) -> to.equals(lagging) && kind.equals("Replicate"))) {
                owner.getMap("m").setAsync(2, "on its way");
                Grid newcomer = three.addMember();
                await().until(() -> newcomer.getMap("m").getLocalMapStats().getBackupEntryCount() == 2);

                // The new copy could not bring the lagging one level, which would be dropped if the owner died now.
                assertThat(owner.awaitSafe(Duration.ofMillis(500))).isFalse();
            }
            three.awaitSafe();
            three.members().stream().filter(member -> !member.equals(lagging)).forEach(three::crash);
            assertThat(lagging.getMap("m").get(1)).isEqualTo("acknowledged");
        }
    }
}
