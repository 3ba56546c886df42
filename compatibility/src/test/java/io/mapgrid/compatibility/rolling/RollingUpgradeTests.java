package io.mapgrid.compatibility.rolling;

import static org.assertj.core.api.Assertions.assertThat;

import io.mapgrid.compatibility.Build;
import io.mapgrid.config.GridConfig;
import io.mapgrid.config.InMemoryFormat;
import io.mapgrid.config.MapConfig;
import io.mapgrid.query.IndexConfig;
import io.mapgrid.query.IndexType;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Consumer;
import java.util.stream.Stream;
import javax.sql.DataSource;
import org.junit.jupiter.api.Test;

/** Three processes under load go from the release to this build and back, one at a time, and lose nothing. */
class RollingUpgradeTests {

    private enum Stop {
        GRACEFUL,
        KILL
    }

    private static final List<String> STORED =
            List.of("write_through", "write_behind", "long_delay", "protected_store");

    private final Map<String, MapWriter> writers = new LinkedHashMap<>();
    private final LoadBalancer balancer = new LoadBalancer();

    @Test
    void gracefulStopsLoseNothing() throws Exception {
        rollForwardAndBack(Stop.GRACEFUL);
    }

    @Test
    void killsLoseNothing() throws Exception {
        rollForwardAndBack(Stop.KILL);
    }

    private void rollForwardAndBack(Stop stop) throws Exception {
        Stream.concat(STORED.stream(), Stream.of("plain", "protected", "two_backups", "off_heap"))
                .forEach(map -> writers.put(map, new MapWriter(map)));
        if (stop == Stop.GRACEFUL) {
            writers.put("no_backup", new MapWriter("no_backup"));
        }
        List<Invariant> invariants = List.of(
                new SameAnswers(),
                new EncodedKinds(),
                new HeldLocks("locks"),
                new HeldLocks("protected_locks"),
                new Lifetimes(),
                new LocalCopies(),
                new Listeners(writers.get("plain")));

        try (Database database = new Database();
                ProcessCluster cluster =
                        new ProcessCluster("roll-" + stop.name().toLowerCase(Locale.ROOT), database)) {
            STORED.forEach(database::createTable);
            for (int slot = 0; slot < ProcessCluster.SLOTS; slot++) {
                cluster.start(slot, Build.RELEASE, RollingUpgradeTests::declareMaps);
            }
            cluster.awaitSafe();
            for (int slot = 0; slot < ProcessCluster.SLOTS; slot++) {
                admit(slot, cluster.member(slot), invariants);
            }

            try (Traffic traffic = new Traffic(balancer, List.copyOf(writers.values()))) {
                verify(cluster, traffic, invariants);
                // Forwards the oldest member goes first, and backwards the youngest, so that each build both
                // coordinates the other and takes over from it.
                for (int step = 0; step < 2 * ProcessCluster.SLOTS; step++) {
                    boolean forwards = step < ProcessCluster.SLOTS;
                    int slot = forwards ? step : 2 * ProcessCluster.SLOTS - 1 - step;
                    remove(cluster, slot, stop, invariants);
                    traffic.awaitProgress();
                    Build build = forwards ? Build.CURRENT : Build.RELEASE;
                    admit(slot, cluster.start(slot, build, RollingUpgradeTests::declareMaps), invariants);
                    cluster.awaitSafe();
                    verify(cluster, traffic, invariants);
                }
                traffic.finish();
            }

            cluster.members().forEach(member -> writers.values().forEach(writer -> writer.verifyEntries(member)));
            writers.get("write_through").verifyTable(database);
            assertPendingWrites(cluster.member(0));
            cluster.member(0).run(grid -> STORED.forEach(map -> grid.getMap(map).flush()));
            STORED.forEach(map -> writers.get(map).verifyTable(database));
            System.out.printf(
                    "%s: %d acknowledged writes, none lost%n",
                    stop,
                    writers.values().stream()
                            .mapToInt(writer -> writer.acknowledged().size())
                            .sum());
        }
    }

    private void admit(int slot, MemberProcess member, List<Invariant> invariants) {
        balancer.add(member);
        invariants.forEach(invariant -> invariant.joined(slot, member));
    }

    private void remove(ProcessCluster cluster, int slot, Stop stop, List<Invariant> invariants)
            throws InterruptedException {
        MemberProcess member = cluster.member(slot);
        assertPendingWrites(member);
        if (stop == Stop.GRACEFUL) {
            balancer.drain(member);
            cluster.stop(slot);
            cluster.awaitSafe();
        } else {
            balancer.remove(member);
            cluster.kill(slot);
            cluster.awaitSafe();
            invariants.forEach(Invariant::crashed);
        }
    }

    private static void verify(ProcessCluster cluster, Traffic traffic, List<Invariant> invariants) {
        traffic.awaitProgress();
        invariants.forEach(invariant -> invariant.verify(cluster.members()));
    }

    private static void assertPendingWrites(MemberProcess member) {
        long pending =
                member.call(grid -> grid.getMap("long_delay").getLocalMapStats().getDirtyEntryCount());
        assertThat(pending).as("pending writes on %s", member).isPositive();
    }

    private static void declareMaps(GridConfig.Builder config, DataSource database) {
        Consumer<MapConfig.Builder> protection = map -> map.splitBrain(rule -> rule.minimumClusterSize(2));
        config.map("write_through", Stores.table(database, "write_through", Duration.ZERO))
                .map("write_behind", Stores.table(database, "write_behind", Duration.ofSeconds(1)))
                // These writes stay pending through the whole roll.
                .map("long_delay", Stores.table(database, "long_delay", Duration.ofHours(1)))
                .map(
                        "protected_store",
                        Stores.table(database, "protected_store", Duration.ofSeconds(1))
                                .andThen(map -> map.mapStore(store -> store.writeCoalescing(false)))
                                .andThen(protection))
                .map("protected", protection)
                .map("protected_locks", protection)
                .map("two_backups", map -> map.backupCount(2))
                .map("no_backup", map -> map.backupCount(0))
                .map("off_heap", map -> map.inMemoryFormat(InMemoryFormat.NATIVE))
                .map(Lifetimes.MAP, map -> map.timeToLive(Duration.ofHours(1)))
                .map(LocalCopies.MAP, map -> map.nearCache(cache -> cache.enabled(true)))
                .map(
                        SameAnswers.MAP,
                        map -> map.index(new IndexConfig(IndexType.HASH, "category"))
                                .index(new IndexConfig(IndexType.SORTED, "stock")));
    }
}
