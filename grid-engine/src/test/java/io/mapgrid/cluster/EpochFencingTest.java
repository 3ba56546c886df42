package io.mapgrid.cluster;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.mapgrid.Grid;
import io.mapgrid.testing.TestCluster;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;

class EpochFencingTest {

    @Test
    void backupIgnoresAChangeFromAnOwnerThatHasBeenReplaced() {
        try (TestCluster cluster =
                TestCluster.of(3, config -> config.partitionCount(1).map("m", map -> map.backupCount(2)))) {
            Grid first = cluster.ownerOf("m", 0);
            first.getMap("m").set(0, "acknowledged");

            AtomicInteger delayed = new AtomicInteger();
            try (var unused = cluster.delay((from, to, kind) ->
                    from.equals(first) && kind.equals("Replicate") && delayed.incrementAndGet() > 0)) {
                first.getMap("m").setAsync(0, "never acknowledged");
                await().until(() -> delayed.get() >= 2);
                cluster.crash(first);
                cluster.awaitSafe();
            }
            // A copy that took the late change has used up the sequence number of this one.
            Grid second = cluster.ownerOf("m", 0);
            assertThat(second.getMap("m").get(0)).isEqualTo("acknowledged");
            second.getMap("m").set(1, "acknowledged later");
            cluster.crash(second);
            cluster.awaitSafe();

            assertThat(cluster.anyMember().<Integer, String>getMap("m").getAll(Set.of(0, 1)))
                    .isEqualTo(Map.of(0, "acknowledged", 1, "acknowledged later"));
        }
    }
}
