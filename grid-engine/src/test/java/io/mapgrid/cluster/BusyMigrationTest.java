package io.mapgrid.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import io.mapgrid.Grid;
import io.mapgrid.GridMap;
import io.mapgrid.testing.TestCluster;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Steady writes keep a partition's followers talking, which must not be taken for an answer to anything else. */
class BusyMigrationTest {

    private static final int PARTITIONS = 3;
    private static final int KEYS = 60;

    /** Makes each partition several chunks long. */
    private static final int VALUE_BYTES = 10_000;

    @ParameterizedTest(name = "{0} number {1}")
    @CsvSource({
        "Chunk,1",
        "Chunk,2",
        "Chunk,3",
        "Drop,1",
        "Drop,2",
        "HandOver,1",
        "Moved,1",
        "Moved,2",
        "Survey,1",
        "Reported,1",
        "Install,1"
    })
    void migrationEndsThoughOneOfItsMessagesIsLost(String lostKind, int lostNumber) {
        try (TestCluster cluster = TestCluster.of(2, config -> config.partitionCount(PARTITIONS))) {
            GridMap<Integer, byte[]> ballast = cluster.member(0).getMap("ballast");
            for (int key = 0; key < KEYS; key++) {
                ballast.set(key, new byte[VALUE_BYTES]);
            }
            AtomicBoolean running = new AtomicBoolean(true);
            List<CompletableFuture<Void>> writers = cluster.members().stream()
                    .map(member -> keepWriting(member, running))
                    .toList();
            AtomicInteger seen = new AtomicInteger();

            try (var unused =
                    cluster.dropKinds(kind -> kind.equals(lostKind) && seen.incrementAndGet() == lostNumber)) {
                Grid joiner = cluster.addMember();
                assertThat(joiner.awaitSafe(Duration.ofSeconds(60))).isTrue();
                assertThat(joiner.getMap("ballast").size()).isEqualTo(KEYS);
            } finally {
                running.set(false);
            }

            writers.forEach(CompletableFuture::join);
            assertThat(seen).hasValueGreaterThanOrEqualTo(lostNumber);
        }
    }

    /** Never waits for an answer, so one partition that stalls leaves the others busy. */
    private static CompletableFuture<Void> keepWriting(Grid member, AtomicBoolean running) {
        GridMap<Integer, Integer> map = member.getMap("busy");
        return CompletableFuture.runAsync(
                () -> {
                    for (int i = 0; running.get(); i++) {
                        map.setAsync(i % (4 * PARTITIONS), i);
                        LockSupport.parkNanos(500_000);
                    }
                },
                task -> new Thread(task, "writer").start());
    }
}
