package io.mapgrid.behaviour;

import static io.mapgrid.behaviour.Fixtures.newName;
import static io.mapgrid.behaviour.Waiting.advanceUntil;
import static io.mapgrid.behaviour.Waiting.eventually;
import static io.mapgrid.behaviour.Waiting.result;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;
import static org.junit.jupiter.api.Timeout.ThreadMode.SEPARATE_THREAD;

import io.mapgrid.GridException;
import io.mapgrid.GridMap;
import io.mapgrid.testing.TestCluster;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.function.IntFunction;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/** User code that calls back into the grid, and would wait for a lock that cannot be released before it returns. */
@Timeout(value = 120, threadMode = SEPARATE_THREAD)
class NestedCallTests {

    private static final Duration STEP = Duration.ofSeconds(1);

    @AutoClose
    private static final TestCluster CLUSTER = TestCluster.of(2, grid -> grid.partitionCount(7));

    @AutoClose
    private final OtherThread first = new OtherThread();

    @AutoClose
    private final OtherThread second = new OtherThread();

    private final String name = newName("nested");
    private final GridMap<Integer, String> map = CLUSTER.member(0).getMap(name);

    @Test
    void twoFunctionsThatWriteEachOthersKeysDoNotWaitForEver() {
        try (Gate gate = Gate.shut()) {
            IntFunction<Callable<Throwable>> crossing =
                    key -> () -> catchThrowable(() -> map.compute(key, (same, none) -> {
                        gate.pass();
                        return map.put(1 - key, "crossed");
                    }));
            CompletableFuture<Throwable> one = first.start(crossing.apply(0));
            CompletableFuture<Throwable> other = second.start(crossing.apply(1));
            eventually().until(() -> gate.arrivals() == 2);
            gate.open();

            advanceUntil(CLUSTER, STEP, () -> assertThat(List.of(one, other)).allMatch(CompletableFuture::isDone));

            assertThat(Stream.of(result(one), result(other)).filter(Objects::nonNull))
                    .isNotEmpty()
                    .allSatisfy(failure -> assertThat(failure)
                            .isInstanceOf(GridException.class)
                            .hasMessageContaining("grid.limits.call-timeout"));
        }
    }

    @Test
    void aProcessorThatWritesAKeyLockedByItsCallerDoesNotWaitForEver() {
        String same = name;
        first.run(() -> map.lock(2));
        CompletableFuture<Object> call = first.start(() ->
                map.executeOnKey(1, entry -> CLUSTER.member(1).getMap(same).put(2, "never")));

        advanceUntil(CLUSTER, STEP, () -> assertThat(call).isDone());
        // The processor's own wait has to end too, or it would keep its key.
        CompletableFuture<String> next = second.start(() -> map.put(1, "free"));
        advanceUntil(CLUSTER, STEP, () -> assertThat(next).isDone());

        assertThatThrownBy(() -> result(call))
                .isInstanceOf(GridException.class)
                .hasMessageContaining("grid.limits.call-timeout");
        assertThat(result(next)).isNull();
        first.run(() -> map.unlock(2));
        assertThat(map.get(2)).isNull();
    }
}
