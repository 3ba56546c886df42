package io.mapgrid.compatibility.rolling;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.mapgrid.Grid;
import io.mapgrid.GridMap;
import io.mapgrid.compatibility.Build;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** The release cannot read a compressed value. */
class CompressionBesideReleaseTests {

    private static final String MAP = "pages";
    private static final int KEYS = 50;
    private static final int SIZE = 5000;

    @Test
    void nothingIsCompressedBesideTheReleaseWhichCannotJoinOnceSomethingIs() throws Exception {
        try (ProcessCluster cluster = new ProcessCluster("compression-beside-release")) {
            Release.start(cluster, 0);
            MemberProcess compressing = cluster.start(
                    1, Build.CURRENT, (config, source) -> config.map(MAP, map -> map.compression(defaults -> {})));
            cluster.awaitSafe();
            compressing.run(grid -> {
                Release.write(grid);
                assertThat(grid.getMap(MAP).getEntryView(0).getCost()).isGreaterThan(SIZE);
            });
            Release.read(cluster.member(0));

            cluster.stop(0);
            cluster.awaitSafe();
            assertThatThrownBy(() -> Release.start(cluster, 0)).hasMessageContaining("have compression in grid.maps");

            compressing.run(grid -> {
                Release.write(grid);
                assertThat(grid.getMap(MAP).getEntryView(0).getCost()).isLessThan(SIZE / 10);
            });
            MemberProcess plain = cluster.start(2, Build.CURRENT, (config, source) -> {});
            cluster.stop(1);
            cluster.awaitSafe();
            Release.read(plain);
            assertThatThrownBy(() -> Release.start(cluster, 0))
                    .hasMessageContaining("map 'pages' has been given compressed values");

            plain.run(grid -> grid.getMap(MAP).destroy());
            Release.start(cluster, 0);
            cluster.awaitSafe();
            plain.run(Release::write);
            Release.read(cluster.member(0));
        }
    }

    /** A class of its own, as the release cannot load one whose lambdas name types that it lacks. */
    private static final class Release {

        static void start(ProcessCluster cluster, int number) throws Exception {
            cluster.start(number, Build.RELEASE, (config, source) -> {});
        }

        static void write(Grid grid) {
            GridMap<Integer, String> map = grid.getMap(MAP);
            IntStream.range(0, KEYS).forEach(key -> map.set(key, "x".repeat(SIZE) + key));
        }

        static void read(MemberProcess member) {
            member.run(grid -> IntStream.range(0, KEYS)
                    .forEach(key -> assertThat(grid.getMap(MAP).get(key)).isEqualTo("x".repeat(SIZE) + key)));
        }
    }
}
