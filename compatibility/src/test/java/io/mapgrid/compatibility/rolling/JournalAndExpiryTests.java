package io.mapgrid.compatibility.rolling;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.mapgrid.compatibility.Build;
import io.mapgrid.reactive.ReactiveGridMap;
import java.time.Duration;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** The release can read neither a journal nor a map's deadline, and would write past both. */
class JournalAndExpiryTests {

    private static final String MAP = "orders";
    private static final int KEYS = 500;

    @Test
    void bothEndWhenTheReleaseJoinsAndTheEntriesStay() throws Exception {
        try (Database database = new Database();
                ProcessCluster cluster = new ProcessCluster("journal-and-expiry", database)) {
            MemberProcess current =
                    cluster.start(0, Build.CURRENT, (config, source) -> config.map(MAP, map -> map.journal(to -> {})));
            String position = current.call(grid -> grid.getMap(MAP).journal().currentPosition());
            current.run(grid -> {
                IntStream.range(0, KEYS).forEach(key -> grid.getMap(MAP).set(key, "v"));
                ReactiveGridMap.of(grid.getMap(MAP)).expire(Duration.ofHours(1)).block();
            });

            Release.joinAndWrite(cluster);
            current.run(grid -> {
                assertThatThrownBy(() -> grid.getMap(MAP).journal().read(position, 1, Duration.ZERO))
                        .hasMessageContaining("MapGrid 0.1");
                assertThatThrownBy(() -> ReactiveGridMap.of(grid.getMap(MAP))
                                .expire(Duration.ofHours(1))
                                .block())
                        .hasMessageContaining("MapGrid 0.1");
                grid.getMap(MAP).evictAll();
                assertThat(grid.getMap(MAP).size()).isZero();
            });

            cluster.stop(1);
            cluster.awaitSafe();
            current.run(grid -> {
                assertThatThrownBy(() -> grid.getMap(MAP).journal().read(position, 1, Duration.ZERO))
                        .hasMessageContaining("belongs to a history");
                assertThat(ReactiveGridMap.of(grid.getMap(MAP))
                                .remainTimeToLive()
                                .block())
                        .isEqualTo(-1);
            });
        }
    }

    /** A class of its own, as the release cannot load one whose lambdas name types that it lacks. */
    private static final class Release {

        static void joinAndWrite(ProcessCluster cluster) throws Exception {
            MemberProcess release = cluster.start(1, Build.RELEASE, (config, source) -> {});
            cluster.awaitSafe();
            release.run(grid -> {
                assertThat(grid.getMap(MAP).size()).isEqualTo(KEYS);
                grid.getMap(MAP).clear();
                IntStream.range(0, KEYS).forEach(key -> grid.getMap(MAP).set(key, "unrecorded"));
            });
        }
    }
}
