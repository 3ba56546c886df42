package io.mapgrid.cluster;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.mapgrid.Grid;
import io.mapgrid.GridMap;
import io.mapgrid.ReachedMaxSizeException;
import io.mapgrid.internal.member.GridMember;
import io.mapgrid.internal.proxy.AsyncMap;
import io.mapgrid.internal.shard.Lifetime;
import io.mapgrid.testing.TestCluster;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class BackPressureTest {

    private static final int TEN_MEGABYTES = 10 << 20;

    @Test
    void largeValuesCrossInBothDirectionsOverSockets() {
        try (TestCluster cluster = TestCluster.overSockets(2, config -> {})) {
            List<CompletableFuture<Void>> writers = new ArrayList<>();
            for (int i = 0; i < 4; i++) {
                GridMap<Integer, byte[]> map = cluster.member(i % 2).getMap("m");
                int key = cluster.keyOwnedBy("m", cluster.member(i / 2));
                writers.add(CompletableFuture.runAsync(
                        () -> {
                            for (int round = 0; round < 3; round++) {
                                map.set(key, new byte[TEN_MEGABYTES]);
                                assertThat(map.get(key).length).isEqualTo(TEN_MEGABYTES);
                            }
                        },
                        task -> new Thread(task).start()));
            }

            assertThat(writers).allSatisfy(writer -> assertThat(writer).succeedsWithin(Duration.ofMinutes(2)));
        }
    }

    @Test
    void frozenBackupHoldsUpWritersEvenIfItIsAsynchronous() {
        try (TestCluster cluster = TestCluster.of(
                2, config -> config.map("m", map -> map.backupCount(0).asyncBackupCount(1)))) {
            GridMap<Integer, byte[]> map = cluster.ownerOf("m", 1).getMap("m");
            Grid backup = cluster.backupsOf("m", 1).get(0);
            cluster.pause(backup);

            List<CompletableFuture<Void>> writes = IntStream.range(0, 4)
                    .mapToObj(i -> map.setAsync(1, new byte[TEN_MEGABYTES]).toCompletableFuture())
                    .toList();

            assertThat(writes.get(0)).isDone();
            assertThat(writes.get(3)).isNotDone();
            cluster.resume(backup);
            assertThat(writes.get(3)).succeedsWithin(Duration.ofMinutes(1));
        }
    }

    @Test
    void backlogHoldsBackTheRepeatsOfTheRequestsThatAreInItAndOfNoOthers() {
        try (TestCluster cluster = TestCluster.of(2)) {
            GridMap<Integer, byte[]> map = cluster.backupsOf("m", 1).get(0).getMap("m");
            AtomicInteger lostReplies = new AtomicInteger();
            cluster.drop((from, to, kind) -> kind.equals("Reply") && lostReplies.incrementAndGet() > 0);
            AtomicInteger gets = new AtomicInteger();
            AtomicInteger sets = new AtomicInteger();
            cluster.tap(frame -> {
                if (frame.getKey().equals("Request")) {
                    (frame.getValue().length() > 1000 ? sets : gets).incrementAndGet();
                }
            });
            map.getAsync(1);
            await().until(() -> lostReplies.get() > 0);
            cluster.pause(cluster.ownerOf("m", 1));
            map.setAsync(1, new byte[1 << 20]);

            cluster.advance(Duration.ofSeconds(15));

            await().during(Duration.ofMillis(200)).until(() -> gets.get() > 1 && sets.get() == 1);
        }
    }

    @Test
    void callsToAFrozenOwnerAreBoundedInBytes() {
        try (TestCluster cluster = TestCluster.of(2)) {
            GridMember caller = (GridMember) cluster.backupsOf("m", 1).get(0);
            AsyncMap<Integer, byte[]> map = caller.<Integer, byte[]>getMap("m").nonBlocking();
            cluster.pause(cluster.ownerOf("m", 1));

            List<CompletableFuture<Void>> writes = IntStream.range(0, 16)
                    .mapToObj(i -> map.set(1, new byte[TEN_MEGABYTES], Lifetime.UNCHANGED))
                    .toList();

            assertThat(writes.get(0)).isNotDone();
            assertThatThrownBy(writes.get(15)::join)
                    .cause()
                    .isInstanceOf(ReachedMaxSizeException.class)
                    .hasMessageContaining("grid.limits.calls-in-flight");
        }
    }
}
