package io.mapgrid.persistence;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.mapgrid.Grid;
import io.mapgrid.GridMap;
import io.mapgrid.PartitionLostException;
import io.mapgrid.config.GridConfig;
import io.mapgrid.spi.GridSpi;
import io.mapgrid.spi.MemberStatistics;
import io.mapgrid.testing.SimulatedDisk;
import io.mapgrid.testing.TestCluster;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Machines with a disk each, and a database. Their members have a persistent map, a map that writes behind and never by itself,
 * and a plain one.
 */
final class Site implements AutoCloseable {
    static final int KEYS = 120;
    static final long CAPACITY = 4 << 20;

    final Rows database = new Rows();
    final TestCluster cluster = TestCluster.of(
            0, config -> config.partitionCount(11).cluster(member -> member.lease(Duration.ofMillis(300))));
    private final Map<String, SimulatedDisk> disks = new ConcurrentHashMap<>();
    private final Map<String, Grid> members = new ConcurrentHashMap<>();
    private Consumer<GridConfig.Builder> release = config -> {};

    /** For the members that start from now on, on top of the usual settings. */
    Site with(Consumer<GridConfig.Builder> settings) {
        release = settings;
        return this;
    }

    Site withBackups(int count) {
        return with(config -> config.map("default", map -> map.backupCount(count)));
    }

    SimulatedDisk disk(String machine) {
        return disks.computeIfAbsent(machine, name -> new SimulatedDisk(name, CAPACITY));
    }

    /** Returns once they have joined. */
    Site start(String... machines) {
        for (String machine : machines) {
            members.put(
                    machine,
                    cluster.addMember(
                            disk(machine),
                            config -> release.accept(withOrders(config).map("baskets", map -> map.persistent(true)))));
        }
        return this;
    }

    Site startWithoutDirectory(String machine) {
        members.put(machine, cluster.addMember(config -> release.accept(withOrders(config))));
        return this;
    }

    private GridConfig.Builder withOrders(GridConfig.Builder config) {
        return config.map(
                "orders",
                map -> map.mapStore(store -> store.implementation(database).writeDelay(Duration.ofHours(5))));
    }

    Site settle() {
        cluster.awaitSafe();
        return this;
    }

    Site stop(String... machines) {
        for (String machine : machines) {
            cluster.stop(members.remove(machine));
        }
        return this;
    }

    /** At one moment. */
    Site kill(String... machines) {
        cluster.crash(Stream.of(machines).map(members::remove).toList());
        return this;
    }

    Site killAll() {
        return kill(members.keySet().toArray(String[]::new));
    }

    Grid member(String machine) {
        return members.get(machine);
    }

    GridMap<Integer, String> baskets(String machine) {
        return member(machine).getMap("baskets");
    }

    GridMap<Integer, String> orders(String machine) {
        return member(machine).getMap("orders");
    }

    /** To both maps. */
    Site write(String machine, Map<Integer, String> entries) {
        baskets(machine).putAll(entries);
        orders(machine).putAll(entries);
        return this;
    }

    /** Both maps have exactly that, and so has the database once it is flushed. */
    void assertHolds(String machine, Map<Integer, String> expected) {
        settle();
        assertThat(new HashMap<>(baskets(machine))).isEqualTo(expected);
        assertThat(new HashMap<>(orders(machine))).isEqualTo(expected);
        orders(machine).flush();
        assertThat(database.rows).isEqualTo(expected);
    }

    /** It answers for no key, and says which way is on. */
    void assertWaits(String machine) {
        await().until(() -> statistics(machine).partitions().waiting() == 22);
        for (GridMap<Integer, String> map : List.of(baskets(machine), orders(machine))) {
            for (int key = 0; key < 30; key++) {
                int any = key;
                assertThatThrownBy(() -> map.get(any))
                        .isInstanceOf(PartitionLostException.class)
                        .hasMessageContaining("acceptLostPartitions");
            }
            assertThatThrownBy(() -> map.set(1, "refused")).isInstanceOf(PartitionLostException.class);
        }
    }

    MemberStatistics statistics(String machine) {
        return GridSpi.of(member(machine)).statistics().local();
    }

    static Map<Integer, String> entries(String prefix) {
        return entries(prefix, 0, KEYS);
    }

    static Map<Integer, String> entries(String prefix, int from, int to) {
        return IntStream.range(from, to).boxed().collect(Collectors.toMap(key -> key, key -> prefix + key));
    }

    @Override
    public void close() {
        cluster.close();
    }
}
