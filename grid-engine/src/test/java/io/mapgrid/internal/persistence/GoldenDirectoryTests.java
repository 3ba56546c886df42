package io.mapgrid.internal.persistence;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.mapgrid.Grid;
import io.mapgrid.GridMap;
import io.mapgrid.internal.codec.In;
import io.mapgrid.internal.disk.LogFiles;
import io.mapgrid.internal.member.GridMember;
import io.mapgrid.internal.partition.Durability;
import io.mapgrid.internal.partition.Lane;
import io.mapgrid.internal.partition.Node;
import io.mapgrid.query.IndexType;
import io.mapgrid.store.MapStoreAdapter;
import io.mapgrid.testing.SimulatedDisk;
import io.mapgrid.testing.TestCluster;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/**
 * A directory in format 1, with every kind of record. If this fails, mend the code: users' directories would no longer open. A
 * new format gets a directory of its own, which {@code -Dgolden.write=true} writes.
 */
class GoldenDirectoryTests {
    record Basket(String owner, List<Integer> items, Instant openedAt) {}

    /** Its name is in the directory, as that of the store that the pending writes were accepted for. */
    static final class Orders extends MapStoreAdapter<Integer, String> {
        final Map<Integer, String> rows = new ConcurrentHashMap<>();

        @Override
        public void store(Integer key, String value) {
            rows.put(key, value);
        }

        @Override
        public void delete(Integer key) {
            rows.remove(key);
        }
    }

    private static final Path GOLDEN = Path.of("src/test/resources/io/mapgrid/internal/persistence/format-1");
    private static final long CAPACITY = 256 << 10;
    private static final Basket BASKET = new Basket("Åse", List.of(1, 2, 3), Instant.parse("2026-12-24T12:00:00Z"));
    private static final Duration CENTURY = Duration.ofDays(36_500);

    private final Orders orders = new Orders();

    private TestCluster cluster() {
        return TestCluster.of(
                0,
                config -> config.partitionCount(3)
                        .cluster(member -> member.name("golden"))
                        .map("baskets", map -> map.persistent(true).journal(journal -> journal.capacity(30)))
                        .map(
                                "orders",
                                map -> map.mapStore(
                                        store -> store.implementation(orders).writeDelay(CENTURY))));
    }

    private SimulatedDisk golden() throws IOException {
        if (Boolean.getBoolean("golden.write") && Files.notExists(GOLDEN)) {
            write();
        }
        Map<String, byte[]> files = new HashMap<>();
        try (Stream<Path> all = Files.list(GOLDEN)) {
            for (Path file : all.toList()) {
                files.put(file.getFileName().toString().replace(".bin", ""), Files.readAllBytes(file));
            }
        }
        SimulatedDisk disk = new SimulatedDisk("golden", CAPACITY);
        disk.restore(files);
        return disk;
    }

    @Test
    void itOpensWhole() throws IOException {
        orders.rows.put(3, "to be deleted");
        try (TestCluster cluster = cluster()) {
            Grid member = cluster.addMember(golden(), config -> {});
            GridMap<String, Object> baskets = member.getMap("baskets");

            assertThat(new HashMap<>(baskets))
                    .isEqualTo(Map.of(
                            "record", BASKET, "number", 42L, "timed", "for a century", "left", "a", "right", "b"));
            assertThat(baskets.getEntryView("timed").getTtl()).isEqualTo(CENTURY.toMillis());
            assertThat(baskets.getLocalMapStats().getIndexStats()).hasSize(1);
            member.getMap("orders").flush();
            assertThat(orders.rows).isEqualTo(Map.of(1, "before the checkpoint", 2, "after it"));
        }
    }

    @Test
    void itHasEveryKindOfRecord() throws IOException {
        Set<RecordKind> kinds = EnumSet.noneOf(RecordKind.class);
        try (LogFiles files = LogFiles.open(golden().mount(), "golden", 3)) {
            files.replay(records -> {
                for (In in = new In(records); in.hasMore(); ) {
                    kinds.add(in.readSection().readEnum(RecordKind.values()));
                }
            });
        }
        assertThat(kinds).containsExactly(RecordKind.values());
    }

    @Test
    void everyLaneKeepsItsNumber() {
        List<Lane> lanes = new ArrayList<>(List.of(Lane.LOCKS));
        for (Durability durability : Durability.values()) {
            for (int sync = 0; sync <= 6; sync++) {
                lanes.add(new Lane(sync, 0, true, durability));
                for (int async = 0; sync + async <= 6; async++) {
                    lanes.add(new Lane(sync, async, false, durability));
                }
            }
        }
        assertThat(lanes).allSatisfy(lane -> assertThat(Lane.withId(lane.id())).isEqualTo(lane));
        assertThat(new Lane(0, 0, false, Durability.PENDING_WRITES).id()).isEqualTo(7);
        assertThat(new Lane(6, 0, true, Durability.ENTRIES).id()).isEqualTo(102);
    }

    private void write() throws IOException {
        SimulatedDisk disk = new SimulatedDisk("golden", CAPACITY);
        try (TestCluster cluster = cluster()) {
            Grid a = cluster.addMember(disk, config -> {});
            GridMap<String, Object> baskets = a.getMap("baskets");
            baskets.addIndex(IndexType.HASH, "__key");
            baskets.set("record", BASKET);
            baskets.set("removed", "later");
            a.getMap("orders").set(1, "before the checkpoint");
            while (disk.contents().containsKey("000000000001.log")) {
                baskets.set("number", "filling".repeat(10));
            }
            // From here on the log must stay as it is written.
            Map<String, byte[]> checkpointed = crashAndRead(cluster, a, disk);
            SimulatedDisk roomy = new SimulatedDisk("golden", 64 * CAPACITY);
            roomy.restore(checkpointed);
            Grid b = cluster.addMember(roomy, config -> {});
            Grid c = cluster.addMember(new SimulatedDisk("other", 64 * CAPACITY), config -> {});
            cluster.awaitSafe();
            cluster.split(List.of(c));
            cluster.detect();
            cluster.awaitSafe();
            b.getMap("baskets").set("left", "a");
            c.getMap("baskets").set("right", "b");
            // The side that has had more terms wins, so that this directory's copy diverges.
            Node other = ((GridMember) c).node();
            long term = other.term().number();
            other.renewTerm();
            await().until(() -> other.term().number() > term);
            cluster.heal();
            cluster.awaitSafe();
            cluster.stop(b);
            Grid last = cluster.addMember(roomy, config -> {});
            cluster.stop(c);
            cluster.awaitSafe();
            baskets = last.getMap("baskets");
            baskets.set("number", 42L);
            baskets.set("timed", "for a century", CENTURY.toDays(), TimeUnit.DAYS);
            baskets.delete("removed");
            baskets.lock("record");
            last.getMap("orders").set(2, "after it");
            last.getMap("orders").delete(3);
            Files.createDirectories(GOLDEN);
            for (Map.Entry<String, byte[]> file :
                    crashAndRead(cluster, last, roomy).entrySet()) {
                Files.write(GOLDEN.resolve(file.getKey() + ".bin"), file.getValue());
            }
        }
    }

    private static Map<String, byte[]> crashAndRead(TestCluster cluster, Grid member, SimulatedDisk disk) {
        cluster.crash(member);
        Map<String, byte[]> files = disk.contents();
        files.remove("reserve");
        return files;
    }
}
