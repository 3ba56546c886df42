package io.mapgrid.deploy;

import static io.mapgrid.deploy.Deploys.KEYS;
import static io.mapgrid.deploy.Deploys.NEVER;
import static io.mapgrid.deploy.Deploys.SILENT;
import static io.mapgrid.deploy.Deploys.cluster;
import static io.mapgrid.deploy.Deploys.declaring;
import static io.mapgrid.deploy.Deploys.entries;
import static io.mapgrid.deploy.Deploys.join;
import static io.mapgrid.deploy.Deploys.map;
import static io.mapgrid.deploy.Deploys.roll;
import static io.mapgrid.deploy.Deploys.total;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.mapgrid.Grid;
import io.mapgrid.GridMap;
import io.mapgrid.LocalMapStats;
import io.mapgrid.SplitBrainProtectionException;
import io.mapgrid.config.GridConfig;
import io.mapgrid.config.MapConfig;
import io.mapgrid.event.EntryUpdatedListener;
import io.mapgrid.internal.member.GridMember;
import io.mapgrid.internal.partition.Status;
import io.mapgrid.query.Predicates;
import io.mapgrid.query.QueryCache;
import io.mapgrid.testing.Table;
import io.mapgrid.testing.TestCluster;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

class LaneChangeTests {

    private static void protect(MapConfig.Builder map) {
        map.splitBrain(rule -> rule.minimumClusterSize(2));
    }

    static Stream<Named<Consumer<MapConfig.Builder>>> changes() {
        return Stream.of(
                Named.of("two backups", map -> map.backupCount(2)),
                Named.of("no backup", map -> map.backupCount(0)),
                Named.of("an asynchronous backup", map -> map.asyncBackupCount(1)),
                Named.of("protection", LaneChangeTests::protect));
    }

    @ParameterizedTest
    @MethodSource("changes")
    @Tag("slow")
    void mapInUseChangesLanesAndBackWithAllThatItHolds(Consumer<MapConfig.Builder> change) {
        Table table = new Table("orders");
        Consumer<MapConfig.Builder> before = table.as(NEVER).andThen(map -> map.nearCache(near -> {}));
        try (TestCluster cluster = cluster(3, declaring(before))) {
            Grid client = Traffic.joinAsClient(cluster);
            GridMap<Integer, String> map = map(client);
            map.setAll(entries("v"));
            map.set(-1, "0");
            map.set(-2, "mortal", 1, TimeUnit.HOURS);
            map.lock(-3);
            long token = map.getFencingToken(-3);
            Queue<String> heard = new ConcurrentLinkedQueue<>();
            map.addEntryListener(
                    (EntryUpdatedListener<Integer, String>) event -> heard.add(event.getValue()), -1, true);
            QueryCache<Integer, String> cache = map.getQueryCache("all", Predicates.alwaysTrue(), true);
            AtomicInteger increments = new AtomicInteger();
            AtomicLong lastToken = new AtomicLong();

            try (Traffic traffic = new Traffic(
                    count -> assertThat(map.<String>executeOnKey(
                                    -1, entry -> entry.setValue("" + (Integer.parseInt(entry.getValue()) + 1))))
                            .isEqualTo("" + increments.getAndIncrement()),
                    count -> assertThat(map.get(count % KEYS)).isEqualTo("v" + count % KEYS),
                    count -> assertThat(map.keySet(Predicates.like("this", "v%")))
                            .hasSize(KEYS),
                    count -> assertThat(map.size()).isEqualTo(KEYS + 2),
                    count -> {
                        map.lock(-4);
                        assertThat(map.getFencingToken(-4)).isGreaterThan(lastToken.getAndSet(map.getFencingToken(-4)));
                        map.unlock(-4);
                    })) {
                traffic.roll(cluster, declaring(before.andThen(change)));
                assertBackups(cluster, change);
                traffic.roll(cluster, declaring(before));
                assertBackups(cluster, unchanged -> {});
            }

            assertThat(map(cluster.member(1)).tryLock(-3)).isFalse();
            assertThat(map.getFencingToken(-3)).isEqualTo(token);
            map.unlock(-3);
            assertThat(map.getEntryView(-2).getTtl()).isEqualTo(3_600_000);
            assertThat(table.rows).isEmpty();
            map.flush();
            assertThat(table.rows).containsAllEntriesOf(entries("v")).containsEntry(-1, "" + increments);
            await().untilAsserted(() -> {
                assertThat(heard)
                        .containsExactlyElementsOf(IntStream.rangeClosed(1, increments.get())
                                .mapToObj(String::valueOf)
                                .toList());
                assertThat(cache.get(-1)).isEqualTo("" + increments);
            });
        }
    }

    private static void assertBackups(TestCluster cluster, Consumer<MapConfig.Builder> settings) {
        MapConfig config = GridConfig.builder().map("m", settings).build().map("m");
        await().untilAsserted(() -> assertThat(total(cluster, LocalMapStats::getBackupEntryCount))
                .isEqualTo((long) (config.backupCount() + config.asyncBackupCount()) * (KEYS + 2)));
    }

    @ParameterizedTest
    @MethodSource("changes")
    void newMapRollsOutAndBackAndLeavesNoTrace(Consumer<MapConfig.Builder> settings) {
        try (TestCluster cluster = cluster(2, SILENT)) {
            Grid newer = join(cluster, declaring(settings));
            map(newer).setAll(entries("v"));
            cluster.stop(newer);
            roll(cluster, SILENT);
            cluster.crash(cluster.member(0));
            cluster.awaitSafe();

            assertThat(map(cluster.anyMember()).getAll(entries("").keySet())).isEqualTo(entries("v"));
            Status status = ((GridMember) cluster.anyMember()).stats().local().partitions();
            assertThat(status.quorum()).isTrue();
            assertThat(status.lost()).isZero();
        }
    }

    @Test
    void raisedBackupsSurviveTwoCrashes() {
        try (TestCluster cluster = cluster(3, SILENT)) {
            map(cluster.member(0)).setAll(entries("v"));
            Grid newer = join(cluster, config -> config.map("default", map -> map.backupCount(2)));

            cluster.split(List.of(cluster.member(0), cluster.member(1)));
            cluster.crash(cluster.member(0));
            cluster.crash(cluster.member(0));

            assertThat(map(newer).getAll(entries("").keySet())).isEqualTo(entries("v"));
        }
    }

    @Test
    void protectionHoldsOnASideWhoseMembersDoNotDeclareIt() {
        try (TestCluster cluster = cluster(2, SILENT)) {
            Grid old = cluster.member(0);
            map(old).setAll(entries("v"));
            Grid newer = join(cluster, declaring(LaneChangeTests::protect));
            cluster.split(List.of(old));
            cluster.detect();
            await().until(() -> old.members().size() == 1);

            assertThatThrownBy(() -> map(old).set(1, "minority")).isInstanceOf(SplitBrainProtectionException.class);
            map(newer).set(1, "majority");
            cluster.heal();
            cluster.awaitSafe();

            assertThat(map(old).get(1)).isEqualTo("majority");
        }
    }

    @Test
    void whatTheOtherSideOfASplitWroteIsMergedIntoTheNewLane() {
        try (TestCluster cluster = cluster(3, SILENT)) {
            Grid apart = cluster.member(2);
            map(apart).setAll(entries("v"));
            cluster.split(List.of(apart));
            cluster.detect();
            cluster.awaitSafe();
            Grid newer = cluster.addMember(declaring(map -> map.backupCount(2)));
            cluster.awaitSafe();
            map(newer).delete(1);
            IntStream.range(KEYS, KEYS + 50).forEach(key -> map(apart).set(key, "apart"));

            cluster.heal();
            cluster.awaitSafe();

            assertThat(Map.copyOf(map(apart)))
                    .hasSize(KEYS + 49)
                    .doesNotContainKey(1)
                    .containsEntry(KEYS, "apart");
        }
    }

    /** The call runs in the old lane, its answer is lost, and it is repeated in the new one. */
    @Test
    void callIsNotRunAgainInTheNewLane() {
        try (TestCluster cluster = cluster(2, SILENT)) {
            Grid client = Traffic.joinAsClient(cluster);
            GridMap<Integer, String> map = map(client);
            map.set(1, "");
            CompletableFuture<Object> call;
            try (var unused = cluster.drop(
                    (from, to, kind) -> to.equals(client) && (kind.equals("Reply") || kind.equals("CallAck")))) {
                call = map.<Object>submitToKey(1, entry -> entry.setValue(entry.getValue() + "x"))
                        .toCompletableFuture();
                await().until(() -> map(cluster.member(0)).get(1).equals("x"));
                join(cluster, declaring(settings -> settings.backupCount(2)));
            }

            assertThat(call.join()).isEqualTo("");
            assertThat(map.get(1)).isEqualTo("x");
        }
    }

    @Test
    void nearCacheServesNothingStaleAfterAMove() {
        try (TestCluster cluster = cluster(2, declaring(map -> map.nearCache(near -> {})))) {
            GridMap<Integer, String> reader = map(cluster.member(0));
            reader.setAll(entries("v"));
            reader.getAll(entries("").keySet());

            GridMap<Integer, String> writer = map(join(cluster, declaring(map -> map.backupCount(2))));
            reader.getAll(entries("").keySet());
            writer.setAll(entries("w"));

            await().untilAsserted(() ->
                    assertThat(reader.getAll(entries("").keySet())).isEqualTo(entries("w")));
            assertThat(reader.getLocalMapStats().getNearCacheStats().getOwnedEntryCount())
                    .isPositive();
        }
    }

    @Test
    void shardDoesNotLeaveBeforeItsNewPartitionHasBackups() {
        try (TestCluster cluster = cluster(3, SILENT)) {
            map(cluster.member(0)).setAll(entries("v"));
            AtomicInteger withheld = new AtomicInteger();
            try (var unused =
                    cluster.drop((from, to, kind) -> kind.equals("Chunk") && withheld.incrementAndGet() > 0)) {
                cluster.addMember(declaring(map -> map.backupCount(2)));
                // Each lost chunk is repeated after a probe, by when every shard has had its turn many times over.
                await().atMost(Duration.ofSeconds(60)).until(() -> withheld.get() > 400);
                cluster.crash(cluster.member(0));
            }
            cluster.awaitSafe();

            assertThat(map(cluster.anyMember()).getAll(entries("").keySet())).isEqualTo(entries("v"));
        }
    }

    @Test
    void membersThatAllStopDuringAMoveWriteWhatIsPending() {
        Table table = new Table("orders");
        try (TestCluster cluster = cluster(2, declaring(table.as(NEVER)))) {
            map(cluster.member(0)).setAll(entries("v"));
            cluster.addMember(declaring(table.as(NEVER).andThen(map -> map.backupCount(2))));

            cluster.members().stream()
                    .map(member ->
                            CompletableFuture.runAsync(() -> cluster.stop(member), task -> new Thread(task).start()))
                    .toList()
                    .forEach(CompletableFuture::join);

            assertThat(table.rows).isEqualTo(entries("v"));
        }
    }
}
