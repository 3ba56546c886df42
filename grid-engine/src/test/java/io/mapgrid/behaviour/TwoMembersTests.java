package io.mapgrid.behaviour;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import ch.qos.logback.classic.Level;
import io.mapgrid.Grid;
import io.mapgrid.SplitBrainProtectionException;
import io.mapgrid.config.GridConfig;
import io.mapgrid.testing.TestCluster;
import java.time.Duration;
import java.util.Map;
import org.junit.jupiter.api.Test;

/** A protected map on two members, of which the older crashes. */
class TwoMembersTests {

    private final RecordingStore table = new RecordingStore();

    private void configure(GridConfig.Builder config) {
        config.partitionCount(7)
                .cluster(member -> member.lease(Duration.ofMillis(500)))
                .map(
                        "orders",
                        map -> map.splitBrain(rule -> rule.minimumClusterSize(2))
                                .mapStore(store -> store.implementation(table).writeDelay(Duration.ofHours(1))));
    }

    private Grid survivorOf(TestCluster cluster) {
        cluster.member(1).getMap("orders").set(4711, "pending");
        cluster.crash(cluster.member(0));
        cluster.awaitSafe();
        return cluster.member(0);
    }

    @Test
    void startWarnsAndTheStopNamesWhatIsLost() {
        try (Log log = new Log();
                TestCluster cluster = TestCluster.of(2, this::configure)) {
            assertThat(log.lines(Level.WARN)).anyMatch(line -> line.contains("has two members"));

            cluster.stop(survivorOf(cluster));

            assertThat(log.lines(Level.ERROR))
                    .anySatisfy(line -> assertThat(line).contains("'orders'", "4711", "acceptLostPartitions"));
        }
    }

    @Test
    void adviceOfTheExceptionSavesThePendingWrites() {
        try (TestCluster cluster = TestCluster.of(2, this::configure)) {
            Grid survivor = survivorOf(cluster);
            assertThatThrownBy(() -> survivor.getMap("orders").set(1, "refused"))
                    .isInstanceOf(SplitBrainProtectionException.class)
                    .hasMessageContaining("acceptLostPartitions");

            cluster.addMember();
            survivor.acceptLostPartitions();
            cluster.awaitSafe();
            survivor.getMap("orders").flush();

            assertThat(table.rows).isEqualTo(Map.of(4711, "pending"));
        }
    }
}
