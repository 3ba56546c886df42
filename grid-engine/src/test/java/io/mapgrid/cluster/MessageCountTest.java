package io.mapgrid.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import io.mapgrid.GridMap;
import io.mapgrid.testing.TestCluster;
import java.util.Set;
import java.util.function.LongConsumer;
import java.util.stream.Collectors;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

/** Counts and prints what members send for a call. The idle rate is taken off. */
class MessageCountTest {

    private static final int MEMBERS = Integer.getInteger("members", 3);
    private static final int CALLS = 3000;
    private static final int BATCH = 100;

    @Test
    void callsCostTheSameFewMessagesAtAnySize() throws InterruptedException {
        try (TestCluster cluster = TestCluster.of(MEMBERS)) {
            GridMap<Long, Long> map = cluster.member(0).getMap("counted");
            LongStream.range(0, CALLS + BATCH).forEach(key -> map.set(key, key));
            cluster.awaitSafe();
            long before = cluster.messageCount();
            long start = System.nanoTime();
            Thread.sleep(2000);
            double idle = (cluster.messageCount() - before) / (double) (System.nanoTime() - start);

            double get = perCall(
                    cluster, CALLS, idle, key -> assertThat(map.get(key)).isEqualTo(key));
            double getAll = perCall(cluster, CALLS / 10, idle, first -> {
                Set<Long> keys = LongStream.range(first, first + BATCH).boxed().collect(Collectors.toSet());
                assertThat(map.getAll(keys).keySet()).isEqualTo(keys);
            });
            double set = perCall(cluster, CALLS, idle, key -> map.set(key, -key));

            System.out.printf(
                    "%d members: get %.2f, set %.2f, getAll %.2f, idle %.1f a member and second%n",
                    MEMBERS, get, set, getAll, idle * 1e9 / MEMBERS);
            assertThat(get).isBetween(1.0, 2.0);
            assertThat(set).isBetween(2.0, 4.0);
        }
    }

    private static double perCall(TestCluster cluster, int calls, double idlePerNano, LongConsumer call) {
        long before = cluster.messageCount();
        long start = System.nanoTime();
        LongStream.range(0, calls).forEach(call);
        return (cluster.messageCount() - before - idlePerNano * (System.nanoTime() - start)) / calls;
    }
}
