package io.mapgrid.deploy;

import io.mapgrid.Grid;
import io.mapgrid.GridMap;
import io.mapgrid.LocalMapStats;
import io.mapgrid.config.GridConfig;
import io.mapgrid.config.MapConfig;
import io.mapgrid.testing.TestCluster;
import java.time.Duration;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.ToLongFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** What the tests of deploys share. */
final class Deploys {

    static final int KEYS = 300;
    static final Duration THROUGH = Duration.ZERO;
    static final Duration SOON = Duration.ofMillis(20);
    static final Duration NEVER = Duration.ofHours(5);
    static final Consumer<GridConfig.Builder> SILENT = config -> {};

    private Deploys() {}

    static Consumer<GridConfig.Builder> declaring(Consumer<MapConfig.Builder> settings) {
        return config -> config.map("m", settings);
    }

    static TestCluster cluster(int size, Consumer<GridConfig.Builder> release) {
        TestCluster cluster = TestCluster.of(
                0, config -> config.partitionCount(23).cluster(member -> member.lease(Duration.ofMillis(500))));
        for (int i = 0; i < size; i++) {
            join(cluster, release);
        }
        return cluster;
    }

    static Grid join(TestCluster cluster, Consumer<GridConfig.Builder> release) {
        Grid member = cluster.addMember(release);
        cluster.awaitSafe();
        return member;
    }

    /** Replaces every member, the oldest first, without waiting for partitions to settle in between. */
    static void roll(TestCluster cluster, Consumer<GridConfig.Builder> release) {
        for (Grid old : cluster.members()) {
            cluster.addMember(release);
            cluster.stop(old);
        }
        cluster.awaitSafe();
    }

    static GridMap<Integer, String> map(Grid member) {
        return member.getMap("m");
    }

    static Map<Integer, String> entries(String prefix) {
        return IntStream.range(0, KEYS).boxed().collect(Collectors.toMap(key -> key, key -> prefix + key));
    }

    static long total(TestCluster cluster, ToLongFunction<LocalMapStats> figure) {
        return cluster.members().stream()
                .map(member -> map(member).getLocalMapStats())
                .mapToLong(figure)
                .sum();
    }
}
