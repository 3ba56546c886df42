package io.mapgrid.deploy;

import static io.mapgrid.deploy.Deploys.KEYS;
import static io.mapgrid.deploy.Deploys.NEVER;
import static io.mapgrid.deploy.Deploys.SILENT;
import static io.mapgrid.deploy.Deploys.SOON;
import static io.mapgrid.deploy.Deploys.THROUGH;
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
import io.mapgrid.GridClosedException;
import io.mapgrid.GridMap;
import io.mapgrid.LocalMapStats;
import io.mapgrid.MapStoreException;
import io.mapgrid.OutcomeUnknownException;
import io.mapgrid.config.GridConfig;
import io.mapgrid.config.InitialMode;
import io.mapgrid.internal.member.GridMember;
import io.mapgrid.spi.GridSpi;
import io.mapgrid.spi.Metric;
import io.mapgrid.testing.Table;
import io.mapgrid.testing.TestCluster;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class StoreChangeTests {

    private final Table table = new Table("orders");

    @ParameterizedTest
    @ValueSource(longs = {0, 20})
    void mapThatOnlyTheNewMemberCanStoreWorksInFull(long delay) {
        table.rows.putAll(entries("row "));
        try (TestCluster cluster = cluster(2, SILENT)) {
            GridMap<Integer, String> map = map(join(cluster, declaring(table.as(Duration.ofMillis(delay)))));

            assertThat(map.getAll(entries("").keySet())).isEqualTo(entries("row "));
            entries("new ").forEach(map::set);
            map.flush();
            assertThat(table.rows).isEqualTo(entries("new "));

            // The old members' own calls too.
            GridMap<Integer, String> old = map(cluster.member(0));
            entries("").keySet().forEach(old::delete);
            old.flush();
            assertThat(table.rows).isEmpty();
            assertThat(map.getAll(entries("").keySet())).isEmpty();

            table.rows.putAll(entries("again "));
            old.loadAll(false);
            assertThat(Map.copyOf(old)).hasSize(KEYS);
            old.clear();
            assertThat(table.rows).isEmpty();
        }
    }

    @Test
    void eagerMapIsLoadedBesideMembersThatLackItsStore() {
        table.rows.putAll(entries("row "));
        try (TestCluster cluster = cluster(2, SILENT)) {
            map(join(
                    cluster,
                    declaring(table.as(THROUGH)
                            .andThen(map -> map.mapStore(store -> store.initialMode(InitialMode.EAGER))))));

            assertThat(total(cluster, LocalMapStats::getOwnedEntryCount)).isEqualTo(KEYS);
        }
    }

    @Test
    @Tag("slow")
    void writeDelayChangesUnderTrafficAndEveryWriteIsStoredInOrder() {
        Consumer<GridConfig.Builder> behind =
                declaring(table.as(NEVER).andThen(map -> map.mapStore(store -> store.writeCoalescing(false))));
        Map<Integer, List<String>> written = new ConcurrentHashMap<>();
        try (TestCluster cluster = cluster(3, behind)) {
            GridMap<Integer, String> map = map(Traffic.joinAsClient(cluster));
            try (Traffic traffic = new Traffic(count -> {
                map.set(count % 40, "v" + count);
                written.computeIfAbsent(count % 40, none -> new ArrayList<>()).add("v" + count);
            })) {
                traffic.roll(cluster, declaring(table.as(THROUGH)));
                traffic.roll(cluster, behind);
                traffic.roll(cluster, declaring(table.as(THROUGH)));
            }

            await().untilAsserted(() -> written.forEach(
                    (key, values) -> assertThat(table.history(key)).isEqualTo(values)));
        }
    }

    @Test
    void writeThroughFailsWhileAnEarlierChangeOfItsKeyCannotBeStored() {
        try (TestCluster cluster = cluster(2, declaring(table.as(NEVER)))) {
            map(cluster.member(0)).set(1, "behind");
            table.setDown(true);
            GridMap<Integer, String> map = map(join(cluster, declaring(table.as(THROUGH))));

            assertThatThrownBy(() -> map.set(1, "refused"))
                    .isInstanceOf(MapStoreException.class)
                    .hasMessageContainingAll("earlier change", "orders is down");
            assertThat(map.get(1)).isEqualTo("behind");

            table.setDown(false);
            map.set(1, "through");
            assertThat(table.history(1)).containsExactly("behind", "through");
        }
    }

    @Test
    void shorterDelayAppliesToWhatIsAlreadyPending() {
        try (TestCluster cluster = cluster(2, declaring(table.as(NEVER)))) {
            map(cluster.member(0)).setAll(entries("v"));
            join(cluster, declaring(table.as(SOON)));

            await().untilAsserted(() -> assertThat(table.rows).isEqualTo(entries("v")));
        }
    }

    @Test
    void lastMemberWithTheStoreDrainsTheClusterAsItStops() {
        try (TestCluster cluster = cluster(2, SILENT)) {
            Grid capable = join(cluster, declaring(table.as(NEVER)));
            Map<Integer, String> acknowledged = new ConcurrentHashMap<>();
            GridMap<Integer, String> map = map(capable);
            try (Traffic traffic = new Traffic(count -> {
                try {
                    map.set(count, "v" + count);
                    acknowledged.put(count, "v" + count);
                } catch (GridClosedException | OutcomeUnknownException notAcknowledged) {
                    // Its member is stopping.
                }
            })) {
                traffic.awaitSteps();
                cluster.stop(capable);
            }

            assertThat(acknowledged).isNotEmpty();
            assertThat(table.rows).containsAllEntriesOf(acknowledged);
            assertThat(total(cluster, LocalMapStats::getDirtyEntryCount)).isZero();

            // The defaults are back.
            map(cluster.member(0)).set(-1, "in memory");
            assertThat(table.rows).doesNotContainKey(-1);
        }
    }

    @Test
    void membersThatAllStopAtOnceLoseNothingThoughOnlyOneHasTheStore() {
        try (TestCluster cluster = cluster(2, SILENT)) {
            map(join(cluster, declaring(table.as(NEVER)))).setAll(entries("v"));

            cluster.members().stream()
                    .map(member ->
                            CompletableFuture.runAsync(() -> cluster.stop(member), task -> new Thread(task).start()))
                    .toList()
                    .forEach(CompletableFuture::join);

            assertThat(table.rows).isEqualTo(entries("v"));
        }
    }

    @Test
    void pendingWritesWaitForAMemberWithTheirStoreAfterTheLastHasCrashed() {
        try (TestCluster cluster = cluster(2, SILENT)) {
            Grid capable = join(cluster, declaring(table.as(NEVER)));
            map(capable).setAll(entries("v"));
            cluster.crash(capable);
            cluster.awaitSafe();
            GridMap<Integer, String> map = map(cluster.member(0));

            assertThat(map.get(1)).isEqualTo("v1");
            assertThatThrownBy(() -> map.get(-1))
                    .isInstanceOf(MapStoreException.class)
                    .hasMessageContainingAll("No member in reach", "grid.maps.m.map-store");
            assertThatThrownBy(map::flush)
                    .isInstanceOf(MapStoreException.class)
                    .hasMessageContaining("No member in reach");

            roll(cluster, SILENT);
            assertThat(total(cluster, LocalMapStats::getDirtyEntryCount)).isEqualTo(KEYS);
            await().atMost(Duration.ofSeconds(30))
                    .until(() -> ((GridMember) cluster.member(0))
                            .stats()
                            .local()
                            .map("m")
                            .has(Metric.STORE_FAILING));

            map(join(cluster, declaring(table.as(NEVER)))).flush();
            assertThat(table.rows).isEqualTo(entries("v"));
        }
    }

    @Test
    void sideOfASplitWithoutTheStoreRefusesToWriteThrough() {
        try (TestCluster cluster = cluster(2, SILENT)) {
            Grid capable = join(cluster, declaring(table.as(THROUGH)));
            map(capable).set(1, "stored");
            cluster.split(List.of(capable));
            cluster.detect();
            cluster.awaitSafe();
            GridMap<Integer, String> map = map(cluster.member(0));

            assertThatThrownBy(() -> map.set(1, "refused"))
                    .isInstanceOf(MapStoreException.class)
                    .hasMessageContaining("No member in reach");
            assertThat(map.get(1)).isEqualTo("stored");

            cluster.crash(capable);
            cluster.member(0).acceptLostPartitions();
            map.set(1, "in memory");
            assertThat(table.rows).containsEntry(1, "stored");
        }
    }

    @Test
    void storeStaysInForceUntilTheLastMemberThatDeclaresItHasGone() {
        try (TestCluster cluster = cluster(1, declaring(table.as(THROUGH)))) {
            GridMap<Integer, String> map = map(join(cluster, declaring(settings -> settings.timeToLive(NEVER))));

            map.setAll(entries("v"));
            cluster.stop(cluster.member(0));
            map.setAll(entries("in memory "));

            assertThat(table.rows).isEqualTo(entries("v"));
        }
    }

    @ParameterizedTest
    @ValueSource(longs = {0, 18_000_000})
    void bothStoresGetEveryWriteWhileAMapChangesItsStore(long delay) {
        Table next = new Table("orders_2");
        next.rows.put(-1, "only in the new table");
        try (TestCluster cluster = cluster(2, declaring(table.as(Duration.ofMillis(delay))))) {
            map(cluster.member(0)).set(-2, "before");
            GridMap<Integer, String> map = map(join(cluster, declaring(next.as(Duration.ofMillis(delay)))));

            map.setAll(entries("v"));
            cluster.stop(cluster.member(0));
            cluster.stop(cluster.member(0));
            map.set(1, "after");
            map.flush();

            assertThat(table.rows).containsAllEntriesOf(entries("v")).containsEntry(-2, "before");
            assertThat(next.history(1)).containsExactly("v1", "after");
            assertThat(next.rows).containsKeys(0, KEYS - 1);
            assertThat(map.entrySet()).contains(Map.entry(-1, "only in the new table"));
            assertThat(total(cluster, LocalMapStats::getDirtyEntryCount)).isZero();
        }
    }

    @Test
    void writeThatOneOfTwoStoresRefusesHasAnUnknownOutcome() {
        Table next = new Table("orders_2");
        try (TestCluster cluster = cluster(1, declaring(table.as(THROUGH)))) {
            GridMap<Integer, String> map = map(join(cluster, declaring(next.as(THROUGH))));
            map.set(1, "both");
            next.setDown(true);

            assertThatThrownBy(() -> map.set(1, "one"))
                    .isInstanceOf(OutcomeUnknownException.class)
                    .hasRootCauseInstanceOf(Table.DownException.class);
            next.setDown(false);
            assertThat(map.get(1)).isEqualTo("both");
        }
    }

    @Test
    void writesForAStoreThatCrashedAwayReachTheNewOneAndWaitAnHourForTheOld() {
        Table next = new Table("orders_2");
        try (TestCluster cluster = cluster(1, declaring(table.as(NEVER)))) {
            map(cluster.member(0)).setAll(entries("v"));
            GridMap<Integer, String> map = map(join(cluster, declaring(next.as(NEVER))));
            cluster.crash(cluster.member(0));
            cluster.awaitSafe();

            map.flush();
            assertThat(next.rows).isEqualTo(entries("v"));
            map.set(1, "later");
            map.flush();
            assertThat(next.rows).containsEntry(1, "later");
            assertThat(total(cluster, LocalMapStats::getDirtyEntryCount)).isEqualTo(KEYS);

            Grid returned = join(cluster, declaring(table.as(NEVER)));
            map.flush();
            await().untilAsserted(() -> assertThat(table.rows).isEqualTo(next.rows));

            map.set(2, "stranded");
            cluster.crash(returned);
            join(cluster, declaring(next.as(NEVER)));
            map.flush();
            assertThat(total(cluster, LocalMapStats::getDirtyEntryCount)).isOne();
            cluster.advance(Duration.ofMinutes(61));
            await().until(() -> total(cluster, LocalMapStats::getDirtyEntryCount) == 0);
            assertThat(next.rows).containsEntry(2, "stranded");
        }
    }

    @ParameterizedTest
    @ValueSource(longs = {0, 18_000_000})
    void newStoreGetsWhatWasWrittenWhileItsOnlyMemberWasDown(long millis) {
        Duration delay = Duration.ofMillis(millis);
        Table next = new Table("orders_2");
        try (TestCluster cluster = cluster(2, declaring(table.as(delay)))) {
            GridMap<Integer, String> map = map(cluster.member(0));
            Grid canary = join(cluster, declaring(next.as(delay)));
            map.setAll(entries("old"));
            map.flush();
            cluster.crash(canary);
            cluster.awaitSafe();

            map.set(1, "first");
            map.set(1, "updated");
            map.delete(2);
            map.set(-1, "inserted");
            map.flush();
            assertThat(table.rows)
                    .containsEntry(1, "updated")
                    .containsEntry(-1, "inserted")
                    .doesNotContainKey(2);

            GridMap<Integer, String> restarted = map(join(cluster, declaring(next.as(delay))));
            assertThat(restarted.get(2)).isNull();
            cluster.stop(cluster.member(0));
            cluster.stop(cluster.member(0));
            restarted.flush();

            assertThat(next.rows).isEqualTo(table.rows);
            assertThat(total(cluster, LocalMapStats::getDirtyEntryCount)).isZero();
        }
    }

    @Test
    void rowThatIsWrittenLateForADeadOwnerIsWrittenAgain() throws InterruptedException {
        try (TestCluster cluster = cluster(2, SILENT)) {
            Grid capable = join(cluster, declaring(table.as(THROUGH)));
            Grid owner = cluster.member(0);
            int key = cluster.keyOwnedBy("m", owner);
            CountDownLatch entered = new CountDownLatch(1);
            CompletableFuture<Void> released = new CompletableFuture<>();
            AtomicBoolean first = new AtomicBoolean(true);
            table.beforeWrite(() -> {
                if (first.getAndSet(false)) {
                    entered.countDown();
                    released.join();
                }
            });

            CompletionStage<Void> slow = map(capable).setAsync(key, "old");
            entered.await();
            cluster.crash(owner);
            slow.toCompletableFuture().join();
            map(capable).set(key, "new");
            released.complete(null);

            await().untilAsserted(() -> assertThat(table.history(key)).containsExactly("old", "new", "old", "new"));
        }
    }

    @Test
    void twoApplicationsInOneClusterEachStoreTheirOwnMap() {
        Table other = new Table("invoices");
        try (TestCluster cluster = cluster(2, declaring(table.as(SOON)))) {
            GridMap<Integer, String> invoices = join(cluster, config -> config.map("invoices", other.as(THROUGH)))
                    .getMap("invoices");

            invoices.setAll(entries("invoice "));
            map(cluster.member(0)).setAll(entries("order "));
            map(cluster.member(0)).flush();

            assertThat(other.rows).isEqualTo(entries("invoice "));
            assertThat(table.rows).isEqualTo(entries("order "));
        }
    }

    @Test
    void storeOfAMemberThatVanishesStaysInForceThoughAYoungerOneDecides() {
        try (TestCluster cluster = cluster(1, declaring(table.as(THROUGH)))) {
            Grid capable = cluster.member(0);
            GridMap<Integer, String> map = map(join(cluster, declaring(settings -> settings.timeToLive(NEVER))));
            cluster.pause(capable);
            cluster.detect();
            cluster.awaitSafe();

            assertThatThrownBy(() -> map.set(1, "refused")).isInstanceOf(MapStoreException.class);
        }
    }

    @Test
    void writeThatIsKeptForAStoreReachesItAlsoIfItsMemberReturnsDuringAnotherStoresCall() {
        Table former = new Table("former");
        Table next = new Table("next");
        CompletableFuture<Void> returned = new CompletableFuture<>();
        AtomicInteger calls = new AtomicInteger();
        try (TestCluster cluster = cluster(2, declaring(former.as(NEVER)))) {
            Grid owner = cluster.member(0);
            Grid newer = join(cluster, declaring(next.as(NEVER)));

            Set<Integer> keys = entries("").keySet().stream()
                    .filter(key -> cluster.ownerOf("m", key).equals(owner))
                    .collect(Collectors.toSet());
            keys.forEach(key -> map(newer).set(key, "row"));
            cluster.crash(newer);
            cluster.awaitSafe();
            former.beforeWrite(() -> {
                calls.incrementAndGet();
                returned.join();
            });
            CompletableFuture<Void> flushed = CompletableFuture.runAsync(map(owner)::flush);
            await().until(() -> calls.get() > 0);

            Grid back = cluster.addMember(declaring(next.as(NEVER)));
            // The owner has begun the new term once it has run a command in it.
            keys.forEach(map(back)::get);
            await().until(() ->
                    GridSpi.of(back).statistics().local().partitions().backups() > 0);
            returned.complete(null);
            flushed.join();

            await().untilAsserted(() -> assertThat(next.rows.keySet()).isEqualTo(keys));
        } finally {
            returned.complete(null);
        }
    }
}
