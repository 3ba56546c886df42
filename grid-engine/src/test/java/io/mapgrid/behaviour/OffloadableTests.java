package io.mapgrid.behaviour;

import static io.mapgrid.behaviour.Fixtures.newName;
import static io.mapgrid.behaviour.Waiting.result;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Timeout.ThreadMode.SEPARATE_THREAD;

import io.mapgrid.CallTimeoutException;
import io.mapgrid.EntryProcessor;
import io.mapgrid.Grid;
import io.mapgrid.GridMap;
import io.mapgrid.Offloadable;
import io.mapgrid.OutcomeUnknownException;
import io.mapgrid.ReadOnly;
import io.mapgrid.testing.TestCluster;
import java.io.Serializable;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.RejectedExecutionException;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(value = 120, threadMode = SEPARATE_THREAD)
class OffloadableTests {

    @AutoClose
    private static final TestCluster CLUSTER = TestCluster.of(
            2,
            grid -> grid.partitionCount(7)
                    .executor("narrow", pool -> pool.poolSize(1).queueCapacity(1)));

    @AutoClose
    private final Gate gate = Gate.shut();

    private final GridMap<Integer, String> map = CLUSTER.member(0).getMap(newName("offloaded"));

    record SlowReader(Gate gate) implements EntryProcessor<Integer, String, String>, ReadOnly, Offloadable {
        @Override
        public String process(Map.Entry<Integer, String> entry) {
            gate.pass();
            return entry.getValue();
        }
    }

    @Test
    void aSlowReaderHoldsUpNoWriteAndKeepsTheValueThatItWasGiven() {
        int key = CLUSTER.keyOwnedBy(map.getName(), CLUSTER.member(1));
        map.set(key, "old");
        CompletionStage<String> read = map.submitToKey(key, new SlowReader(gate));
        gate.awaitArrival();

        assertThat(result(map.putAsync(key, "new"))).isEqualTo("old");

        gate.open();
        assertThat(result(read)).isEqualTo("old");
    }

    @Test
    void aSlowReaderIsAnsweredThoughItsOwnerLeaves() {
        Grid owner = CLUSTER.addMember();
        CLUSTER.awaitSafe();
        int key = CLUSTER.keyOwnedBy(map.getName(), owner);
        map.set(key, "value");
        CompletionStage<String> read = map.submitToKey(key, new SlowReader(gate));
        gate.awaitArrival();

        CLUSTER.stop(owner);
        gate.open();

        assertThat(result(read)).isEqualTo("value");
    }

    record SlowWriter(Gate gate, String getExecutorName)
            implements EntryProcessor<Integer, String, String>, Offloadable {
        @Override
        public String process(Map.Entry<Integer, String> entry) {
            gate.pass();
            return entry.setValue("processed");
        }
    }

    @Test
    void aNamedExecutorBoundsItsOwnProcessorsAndNoOthers() {
        List<Integer> keys = IntStream.range(0, 100)
                .boxed()
                .filter(key -> CLUSTER.ownerOf(map.getName(), key) == CLUSTER.member(1))
                .limit(3)
                .toList();
        CompletionStage<String> running = map.submitToKey(keys.get(0), new SlowWriter(gate, "narrow"));
        gate.awaitArrival();
        CompletionStage<String> queued = map.submitToKey(keys.get(1), new SlowWriter(gate, "narrow"));
        CompletionStage<String> laterWrite = map.putAsync(keys.get(0), "later");

        assertThatThrownBy(() -> map.executeOnKey(keys.get(2), new SlowWriter(gate, "narrow")))
                .isInstanceOf(RejectedExecutionException.class)
                .hasMessageContaining("narrow");
        assertThat(map.executeOnKey(keys.get(2), new SlowWriter(Gate.counter(), "another")))
                .isNull();
        assertThat(gate.arrivals()).isOne();

        gate.open();
        result(running);
        result(queued);
        assertThat(result(laterWrite)).isEqualTo("processed");
        assertThat(map.values()).containsExactlyInAnyOrder("later", "processed", "processed");
    }

    @Test
    void aProcessorThatNamesNoExecutorRunsOnTheMapsThreads() {
        map.executeOnKey(1, new SlowWriter(Gate.counter(), null));

        assertThat(map.get(1)).isEqualTo("processed");
    }

    @Test
    void aProcessorQueuedBehindAHungTaskFreesItsKeyAtItsDeadline() {
        try (TestCluster cluster = TestCluster.of(
                1,
                grid -> grid.partitionCount(7)
                        .limits(limits -> limits.callTimeout(Duration.ofSeconds(1)))
                        .executor("narrow", pool -> pool.poolSize(1)))) {
            GridMap<Integer, String> own = cluster.member(0).getMap("own");
            Gate hung = gate;
            cluster.member(0).getExecutorService("narrow").execute((Runnable & Serializable) () -> hung.pass());
            gate.awaitArrival();
            Gate processor = Gate.counter();

            assertThatThrownBy(() -> own.executeOnKey(1, new SlowWriter(processor, "narrow")))
                    .isInstanceOfAny(CallTimeoutException.class, OutcomeUnknownException.class);

            assertThat(own.put(1, "later")).isNull();
            assertThat(processor.arrivals()).isZero();
            gate.open();
        }
    }
}
