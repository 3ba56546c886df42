package io.mapgrid.cluster;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.mapgrid.Grid;
import io.mapgrid.GridMap;
import io.mapgrid.internal.member.GridMember;
import io.mapgrid.store.MapStoreAdapter;
import io.mapgrid.testing.TestCluster;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** A map with a store fills the partitions that it has lost again, before it answers for all its entries. */
class ReloadTest {

    private static final int ROWS = 100;

    private final AtomicInteger rowsRead = new AtomicInteger();

    private final class Table extends MapStoreAdapter<Integer, String> {
        @Override
        public String load(Integer key) {
            if (key >= ROWS) {
                return null;
            }
            rowsRead.incrementAndGet();
            return "row " + key;
        }

        @Override
        public Iterable<Integer> loadAllKeys() {
            return IntStream.range(0, ROWS).boxed().toList();
        }
    }

    @Test
    void protectedMapLoadsAgainOnceTheLossIsAccepted() {
        try (TestCluster cluster = cluster(2)) {
            Grid survivor = cluster.member(1);
            GridMap<Integer, String> map = survivor.getMap("m");
            assertThat(map.size()).isEqualTo(ROWS);
            cluster.crash(cluster.member(2));
            await().until(() -> ((GridMember) survivor).node().safety().status().lost() > 0);

            assertThat(survivor.acceptLostPartitions()).isPositive();

            assertThat(map.size()).isEqualTo(ROWS);
        }
    }

    @Test
    void everySurvivorWaitsForTheReloadOfAnUnprotectedMap() {
        try (TestCluster cluster = cluster(0)) {
            assertThat(cluster.member(1).getMap("m").size()).isEqualTo(ROWS);

            cluster.crash(cluster.member(2));

            await().until(() -> cluster.member(1).members().size() == 2);
            assertThat(cluster.member(1).getMap("m").size()).isEqualTo(ROWS);
            assertThat(cluster.member(0).getMap("m").size()).isEqualTo(ROWS);
        }
    }

    @Test
    void aLossWhileTheEndOfTheLoadIsAnnouncedStartsAnother() {
        try (TestCluster cluster = cluster(0)) {
            cluster.awaitSafe();
            AtomicInteger withheld = new AtomicInteger();
            try (var answers = cluster.drop((from, to, kind) -> kind.equals("Answer")
                    && rowsRead.get() == ROWS
                    && to == cluster.member(0)
                    && withheld.incrementAndGet() > 0)) {
                cluster.member(0).getMap("m").get(ROWS);
                await().until(() -> withheld.get() >= 2);

                cluster.crash(cluster.member(2));
                await().until(() -> cluster.member(0).members().size() == 2);
            }

            await().until(() -> rowsRead.get() > ROWS);
            assertThat(cluster.member(1).getMap("m").size()).isEqualTo(ROWS);
        }
    }

    private TestCluster cluster(int minimumSize) {
        return TestCluster.of(
                3,
                config -> config.partitionCount(11)
                        .cluster(member -> member.lease(Duration.ofMillis(500)))
                        .map(
                                "m",
                                map -> map.backupCount(0)
                                        .splitBrain(rule -> rule.minimumClusterSize(minimumSize))
                                        .mapStore(store -> store.implementation(new Table()))));
    }
}
