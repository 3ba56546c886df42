package io.mapgrid.behaviour;

import static io.mapgrid.behaviour.Fixtures.entries;
import static io.mapgrid.behaviour.Fixtures.newName;
import static io.mapgrid.behaviour.Waiting.result;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Timeout.ThreadMode.SEPARATE_THREAD;

import io.mapgrid.Grid;
import io.mapgrid.GridClosedException;
import io.mapgrid.GridException;
import io.mapgrid.GridMap;
import io.mapgrid.testing.TestCluster;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(value = 120, threadMode = SEPARATE_THREAD)
class AsyncTests {

    @AutoClose
    private static final TestCluster CLUSTER = TestCluster.of(3);

    @AutoClose
    private final OtherThread other = new OtherThread();

    private final String name = newName("async");
    private final GridMap<Integer, String> map = CLUSTER.member(0).getMap(name);
    private final int far = CLUSTER.keyOwnedBy(name, CLUSTER.member(2));

    @Test
    void eachFormCompletesWithWhatItsBlockingTwinReturns() {
        assertThat(result(map.putAsync(far, "a"))).isNull();
        assertThat(result(map.putAsync(far, "b"))).isEqualTo("a");
        result(map.setAsync(far, "c"));
        assertThat(result(map.getAsync(far))).isEqualTo("c");
        assertThat(result(map.removeAsync(far))).isEqualTo("c");
        assertThat(result(map.getAsync(far))).isNull();

        result(map.putAllAsync(entries(50, "a")));
        assertThat(map.size()).isEqualTo(50);
        result(map.setAllAsync(entries(60, "b")));
        assertThat(map.entrySet()).isEqualTo(entries(60, "b").entrySet());
    }

    @Test
    void aFailureCompletesTheStage() {
        CompletionStage<Object> stage = map.submitToKey(far, entry -> {
            throw new ArithmeticException("odd");
        });

        assertThatThrownBy(() -> result(stage))
                .isInstanceOf(ArithmeticException.class)
                .hasMessage("odd");
    }

    @Test
    void theValueIsCopiedBeforeTheCallReturns() {
        GridMap<Integer, Basket> baskets = CLUSTER.member(0).getMap(name);
        other.run(() -> baskets.lock(far));
        Basket basket = Basket.of("tea");

        CompletionStage<Void> write = baskets.setAsync(far, basket);
        basket.items.add("too late");
        other.run(() -> baskets.unlock(far));

        result(write);
        assertThat(baskets.get(far)).isEqualTo(Basket.of("tea"));
    }

    @Test
    void callsThatWaitUseNoThreads() {
        other.run(() -> map.lock(far));
        int threadsBefore = Thread.getAllStackTraces().size();

        List<CompletableFuture<String>> waiting = IntStream.range(0, 1000)
                .mapToObj(call -> map.putAsync(far, "v" + call).toCompletableFuture())
                .toList();

        assertThat(map.get(far)).isNull();
        assertThat(waiting).noneMatch(CompletableFuture::isDone);
        assertThat(Thread.getAllStackTraces().size() - threadsBefore).isLessThan(100);
        other.run(() -> map.unlock(far));
        assertThat(waiting.stream().map(Waiting::result)).doesNotHaveDuplicates();
    }

    @Test
    void aContinuationMayBlockAndCallTheGrid() {
        try (Gate gate = Gate.shut()) {
            other.run(() -> map.lock(far));
            CompletionStage<String> continued = map.setAsync(far, "a").thenApply(done -> {
                gate.pass();
                return map.get(far);
            });
            other.run(() -> map.unlock(far));
            gate.awaitArrival();

            other.run(() -> map.set(far, "b"));
            assertThat(result(map.getAsync(far))).isEqualTo("b");

            gate.open();
            assertThat(result(continued)).isEqualTo("b");
        }
    }

    @Test
    void aBurstBeyondTheLimitOfCallsInFlightLosesNoCallInSilence() {
        try (TestCluster cluster = TestCluster.of(2, grid -> grid.limits(limits -> limits.callsInFlight(16)))) {
            GridMap<Integer, String> limited = cluster.member(0).getMap(name);

            List<CompletionStage<Throwable>> outcomes = IntStream.range(0, 1000)
                    .mapToObj(key -> limited.setAsync(key, "v").handle((done, failure) -> failure))
                    .toList();

            List<Throwable> refusals = outcomes.stream()
                    .map(Waiting::result)
                    .filter(Objects::nonNull)
                    .toList();
            assertThat(refusals)
                    .allSatisfy(refusal -> assertThat(refusal).hasMessageContaining("grid.limits.calls-in-flight"));
            assertThat(limited.size()).isPositive().isEqualTo(1000 - refusals.size());
        }
    }

    @Test
    void closingAMemberFailsItsWaitingCallsAndRefusesNewOnes() {
        try (TestCluster cluster = TestCluster.of(2)) {
            Grid closing = cluster.member(1);
            GridMap<Integer, String> closed = closing.getMap(name);
            int key = cluster.keyOwnedBy(name, cluster.member(0));
            cluster.member(0).getMap(name).lock(key);
            CompletionStage<Void> waiting = closed.setAsync(key, "never");

            cluster.stop(closing);

            assertThatThrownBy(() -> result(waiting)).isInstanceOf(GridException.class);
            assertThatThrownBy(() -> closed.get(key)).isInstanceOf(GridClosedException.class);
            assertThatThrownBy(() -> result(closed.getAsync(key))).isInstanceOf(GridClosedException.class);
        }
    }

    @Test
    void oneThreadsWritesToAKeyTakeEffectInTheOrderOfItsCalls() {
        List<CompletionStage<String>> writes = IntStream.range(0, 300)
                .mapToObj(call -> map.putAsync(far, "v" + call))
                .toList();

        assertThat(writes.stream().skip(1).map(Waiting::result))
                .isEqualTo(IntStream.range(0, 299).mapToObj(call -> "v" + call).toList());
    }
}
