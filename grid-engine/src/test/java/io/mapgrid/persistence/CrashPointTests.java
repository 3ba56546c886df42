package io.mapgrid.persistence;

import static org.assertj.core.api.Assertions.assertThat;

import io.mapgrid.Grid;
import io.mapgrid.GridException;
import io.mapgrid.GridMap;
import io.mapgrid.config.GridConfig;
import io.mapgrid.testing.SimulatedDisk;
import io.mapgrid.testing.TestCluster;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * A member dies in each write, sync, rename and deletion that it makes, from its first start through several checkpoints to a
 * graceful stop. Then it starts again.
 */
@Tag("slow")
class CrashPointTests {
    private static final long CAPACITY = 256 << 10;
    private static final int KEYS = 8;
    private static final int WRITES = 48;

    @ParameterizedTest
    @ValueSource(strings = {"kill", "power cut", "power cut without an interval"})
    void whatWasAcknowledgedIsThereWhereverTheMemberDies(String death) {
        boolean checkpointed = false;
        long step = 0;
        for (boolean died = true; died; step++) {
            SimulatedDisk disk = new SimulatedDisk("disk", CAPACITY);
            Duration interval = death.equals("power cut without an interval") ? Duration.ZERO : Duration.ofMillis(5);
            Consumer<GridConfig.Builder> settings = config -> config.partitionCount(1)
                    .cluster(member -> member.name("crashing"))
                    .persistence(persistence -> persistence.syncInterval(interval))
                    .map("m", map -> map.persistent(true).backupCount(0));
            CompletableFuture<Void> dead = new CompletableFuture<>();
            disk.dieAfter(step, () -> dead.complete(null));
            int acknowledged = runUntil(dead, disk, settings);
            died = dead.isDone();
            if (death.equals("kill")) {
                disk.kill();
            } else {
                disk.cutPower(new Random(step));
            }
            checkpointed |= !disk.contents().containsKey("000000000001.log") && acknowledged > 0;

            try (TestCluster cluster = TestCluster.of(0, settings)) {
                Map<Integer, String> found =
                        new HashMap<>(cluster.addMember(disk, config -> {}).getMap("m"));
                int least = death.equals("power cut") && died ? 0 : acknowledged;
                assertThat(IntStream.rangeClosed(least, Math.min(WRITES, acknowledged + 1))
                                .mapToObj(CrashPointTests::stateAfter))
                        .as("death in step %d, after %d writes", step, acknowledged)
                        .contains(found);
            }
        }
        assertThat(checkpointed).isTrue();
        assertThat(step).isGreaterThan(WRITES);
    }

    /** Returns how many writes were acknowledged. */
    private static int runUntil(
            CompletableFuture<Void> dead, SimulatedDisk disk, Consumer<GridConfig.Builder> settings) {
        int done = 0;
        try (TestCluster cluster = TestCluster.of(0, settings)) {
            Grid member = cluster.addMember(disk, config -> {});
            GridMap<Integer, String> map = member.getMap("m");
            while (done < WRITES && !dead.isDone()) {
                String value = valueOf(done);
                CompletableFuture<?> write = (value == null
                                ? map.deleteAsync(done % KEYS)
                                : map.setAsync(done % KEYS, value))
                        .toCompletableFuture();
                CompletableFuture.anyOf(write.exceptionally(failure -> null), dead)
                        .join();
                if (!write.isDone() || write.isCompletedExceptionally()) {
                    assertThat(dead).isDone();
                    break;
                }
                done++;
            }
            if (!dead.isDone()) {
                cluster.stop(member);
            }
        } catch (GridException e) {
            assertThat(dead).as("failed with %s", e).isDone();
        }
        return done;
    }

    private static String valueOf(int write) {
        return write % 5 == 4 ? null : "write " + write + "x".repeat(1500);
    }

    private static Map<Integer, String> stateAfter(int writes) {
        Map<Integer, String> state = new HashMap<>();
        IntStream.range(0, writes).forEach(write -> state.compute(write % KEYS, (key, old) -> valueOf(write)));
        return state;
    }
}
