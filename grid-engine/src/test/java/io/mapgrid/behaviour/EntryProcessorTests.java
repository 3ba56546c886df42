package io.mapgrid.behaviour;

import static io.mapgrid.behaviour.Fixtures.inParallel;
import static io.mapgrid.behaviour.Fixtures.newName;
import static io.mapgrid.behaviour.Waiting.result;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Timeout.ThreadMode.SEPARATE_THREAD;

import io.mapgrid.EntryProcessor;
import io.mapgrid.Grid;
import io.mapgrid.GridException;
import io.mapgrid.GridMap;
import io.mapgrid.GridSerializationException;
import io.mapgrid.LockAware;
import io.mapgrid.Offloadable;
import io.mapgrid.ReadOnly;
import io.mapgrid.config.InMemoryFormat;
import io.mapgrid.testing.TestCluster;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@Timeout(value = 120, threadMode = SEPARATE_THREAD)
class EntryProcessorTests {

    @AutoClose
    private static final TestCluster CLUSTER =
            TestCluster.of(3, grid -> grid.map("objects-*", map -> map.inMemoryFormat(InMemoryFormat.OBJECT)));

    /** How a processor reaches the grid, as it would through a static field of an application. */
    private static GridMap<Integer, Integer> mapOn(int member, String name) {
        return CLUSTER.member(member).getMap(name);
    }

    @AutoClose
    private final OtherThread other = new OtherThread();

    private final String name = newName("processed");
    private final GridMap<Integer, Integer> map = mapOn(0, name);
    private final int near = CLUSTER.keyOwnedBy(name, CLUSTER.member(0));
    private final int far = CLUSTER.keyOwnedBy(name, CLUSTER.member(2));

    static final class OutOfStockException extends RuntimeException {
        private static final long serialVersionUID = 1L;

        OutOfStockException(String message) {
            super(message);
        }
    }

    record Increment() implements EntryProcessor<Integer, Integer, Integer> {
        @Override
        public Integer process(Map.Entry<Integer, Integer> entry) {
            int next = entry.getValue() == null ? 1 : entry.getValue() + 1;
            entry.setValue(next);
            return next;
        }
    }

    record Peek(boolean cheats) implements EntryProcessor<Integer, Integer, Integer>, ReadOnly {
        @Override
        public Integer process(Map.Entry<Integer, Integer> entry) {
            return cheats ? entry.setValue(-1) : entry.getValue();
        }
    }

    record Slow(Gate gate) implements EntryProcessor<Integer, Integer, Integer>, Offloadable {
        @Override
        public Integer process(Map.Entry<Integer, Integer> entry) {
            gate.pass();
            return entry.setValue(100);
        }
    }

    @Test
    void aProcessorAddsUpdatesAndRemoves() {
        for (int key : List.of(near, far)) {
            assertThat(map.executeOnKey(key, new Increment())).isEqualTo(1);
            assertThat(result(map.submitToKey(key, new Increment()))).isEqualTo(2);
            assertThat(map.<Integer>executeOnKey(key, entry -> entry.setValue(null)))
                    .isEqualTo(2);
            assertThat(map.<Integer>executeOnKey(key, Map.Entry::getKey)).isEqualTo(key);
            assertThat(map.containsKey(key)).isFalse();
        }
    }

    @Test
    void processorsOfManyKeysReturnTheResultsThatAreNotNull() {
        map.putAll(Map.of(1, 10, 2, 20, 3, 30));

        assertThat(map.executeOnKeys(Set.of(1, 4), new Increment())).isEqualTo(Map.of(1, 11, 4, 1));
        assertThat(result(map.submitToKeys(Set.of(2, 9), new Peek(false)))).isEqualTo(Map.of(2, 20));
        assertThat(map.executeOnKeys(Set.of(), new Increment())).isEmpty();
        assertThat(map.executeOnEntries(new Increment())).isEqualTo(Map.of(1, 12, 2, 21, 3, 31, 4, 2));
        assertThat(map.executeOnEntries(new Increment(), entry -> entry.getValue() > 20))
                .isEqualTo(Map.of(2, 22, 3, 32));
        assertThat(map.get(1)).isEqualTo(12);
    }

    @Test
    void aProcessorRunsOnceAndItsBackupGetsTheResult() {
        try (TestCluster cluster = TestCluster.of(2)) {
            GridMap<Integer, UUID> ids = cluster.member(0).getMap("ids");
            int key = cluster.keyOwnedBy("ids", cluster.member(1));
            Gate runs = Gate.counter();

            UUID made = ids.executeOnKey(key, entry -> {
                runs.pass();
                entry.setValue(UUID.randomUUID());
                return entry.getValue();
            });
            cluster.crash(cluster.member(1));

            assertThat(ids.get(key)).isEqualTo(made);
            assertThat(runs.arrivals()).isEqualTo(1);
        }
    }

    @Test
    void processorsAndFunctionsOnOneKeyLoseNoUpdate() {
        inParallel(6, thread -> {
            GridMap<Integer, Integer> mine = mapOn(thread % 3, name);
            for (int round = 0; round < 25; round++) {
                mine.executeOnKey(1, new Increment());
                mine.merge(1, 1, Integer::sum);
                mine.compute(1, (key, value) -> value + 1);
                mine.computeIfPresent(1, (key, value) -> value + 1);
            }
        });

        assertThat(map.get(1)).isEqualTo(600);
    }

    @Test
    void aFunctionNeedNotBeSerializableAndRunsOnceForEachCall() {
        Thread unserializable = Thread.currentThread();
        AtomicInteger loads = new AtomicInteger();
        AtomicInteger updates = new AtomicInteger();

        inParallel(6, thread -> {
            GridMap<Integer, Integer> mine = mapOn(thread % 3, name);
            for (int key = 0; key < 20; key++) {
                mine.computeIfAbsent(key, absent -> unserializable.isAlive() ? loads.incrementAndGet() : null);
                mine.compute(-1, (same, value) -> updates.incrementAndGet());
            }
        });

        assertThat(loads).hasValue(20);
        assertThat(updates).hasValue(120);
        assertThat(map.get(-1)).isEqualTo(120);
    }

    @Test
    void replaceAllAndForEachVisitEveryEntry() {
        map.putAll(Map.of(1, 10, 2, 20));
        Map<Integer, Integer> seen = new HashMap<>();

        map.replaceAll(Integer::sum);
        map.forEach(seen::put);

        assertThat(seen).isEqualTo(Map.of(1, 11, 2, 22));
    }

    @ParameterizedTest
    @ValueSource(strings = {"bytes", "objects"})
    void onlySetValueInAProcessorThatReturnsChangesTheEntry(String kind) {
        GridMap<Integer, Basket> baskets = CLUSTER.member(0).getMap(newName(kind));
        for (Grid owner : CLUSTER.members()) {
            int key = CLUSTER.keyOwnedBy(baskets.getName(), owner);
            baskets.set(key, Basket.of("tea"));

            baskets.executeOnKey(key, entry -> entry.getValue().items.add("never set"));
            assertThatThrownBy(() -> baskets.executeOnKey(key, entry -> {
                        entry.getValue().items.add("milk");
                        entry.setValue(entry.getValue());
                        throw new OutOfStockException("no milk");
                    }))
                    .isExactlyInstanceOf(OutOfStockException.class)
                    .hasMessage("no milk");

            assertThat(baskets.get(key)).isEqualTo(Basket.of("tea"));
        }
    }

    @Test
    void userCodeThatThrowsLeavesItsKeyUnchangedAndFree() {
        for (int key : List.of(near, far)) {
            map.set(key, 1);

            assertThatThrownBy(() -> map.compute(key, (same, value) -> {
                        throw new OutOfStockException("in a function");
                    }))
                    .isExactlyInstanceOf(OutOfStockException.class);
            assertThatThrownBy(() -> map.executeOnKeys(Set.of(key), entry -> {
                        throw new OutOfStockException("in a batch");
                    }))
                    .isExactlyInstanceOf(OutOfStockException.class);
            assertThatThrownBy(() -> map.executeOnKey(key, entry -> {
                        throw new StackOverflowError("in a processor");
                    }))
                    .hasStackTraceContaining("in a processor");

            assertThat(map.isLocked(key)).isFalse();
            assertThat(other.call(() -> map.put(key, 2))).isEqualTo(1);
        }
    }

    @Test
    void aResultThatCannotBeSentFailsTheCallAndChangesNothing() {
        assertThatThrownBy(() -> map.executeOnKey(far, entry -> {
                    entry.setValue(1);
                    return Thread.currentThread();
                }))
                .isInstanceOf(GridSerializationException.class);

        assertThat(map.get(far)).isNull();
    }

    @Test
    void aReadOnlyProcessorIgnoresLocksAndCannotWrite() {
        map.set(1, 5);
        other.run(() -> map.lock(1));

        assertThat(map.executeOnKey(1, new Peek(false))).isEqualTo(5);
        assertThatThrownBy(() -> map.executeOnKey(1, new Peek(true))).isInstanceOf(UnsupportedOperationException.class);
        assertThat(map.get(1)).isEqualTo(5);
    }

    @Test
    void aProcessorOfManyKeysIsToldOfLocksAndDoesNotWaitForThem() {
        map.putAll(Map.of(1, 10, 2, 20));
        other.run(() -> map.lock(1));
        EntryProcessor<Integer, Integer, Boolean> isLocked = entry -> ((LockAware) entry).isLocked();

        assertThat(map.executeOnEntries(isLocked)).isEqualTo(Map.of(1, true, 2, false));
        assertThat(map.executeOnKeys(Set.of(1, 2), isLocked)).isEqualTo(Map.of(1, true, 2, false));
    }

    @Test
    void aSlowProcessorHoldsUpOnlyItsOwnKey() {
        try (Gate gate = Gate.shut()) {
            CompletionStage<Integer> slow = map.submitToKey(far, new Slow(gate));
            gate.awaitArrival();
            CompletableFuture<Integer> behind = other.startBlocked(() -> map.put(far, 200));

            // Enough keys that some share the slow one's partition.
            IntStream.range(0, 1000).filter(key -> key != far).forEach(key -> map.set(key, key));

            assertThat(behind).isNotDone();
            gate.open();
            assertThat(result(slow)).isNull();
            assertThat(result(behind)).isEqualTo(100);
        }
    }

    @Test
    void userCodeMayUseOtherKeysAndOtherMaps() {
        String same = name;
        String rates = newName("rates");
        mapOn(0, rates).set(1, 7);
        map.set(-1, 3);

        for (int key : List.of(near, far)) {
            map.executeOnKey(
                    key,
                    entry -> entry.setValue(
                            mapOn(1, rates).get(1) * mapOn(2, same).get(-1)));
            assertThat(map.compute(key, (ignored, value) -> value + map.merge(-2, 0, Integer::sum) + 1))
                    .isEqualTo(22);
        }
    }

    @Test
    void aProcessorThatWritesItsOwnKeyThroughTheMapIsRefused() {
        String same = name;
        int key = far;
        map.set(key, 1);

        assertThatThrownBy(() -> other.call(
                        () -> map.executeOnKey(key, entry -> mapOn(2, same).put(key, 2))))
                .isInstanceOfAny(GridException.class, IllegalStateException.class)
                .hasMessageContaining(name);

        assertThat(map.put(key, 3)).isEqualTo(1);
    }

    @Test
    void aFunctionMayReadItsOwnKeyThroughTheMap() {
        for (int key : List.of(near, far)) {
            map.set(key, 1);

            assertThat(other.call(() -> map.compute(key, (same, value) -> value + map.get(key))))
                    .isEqualTo(2);
        }
    }

    @Test
    void aProcessorOfManyKeysDoesNotSlipInsideAFunction() {
        try (Gate gate = Gate.shut()) {
            map.set(far, 0);
            CompletableFuture<Integer> computed = other.start(() -> map.compute(far, (key, value) -> {
                gate.pass();
                return value + 10;
            }));
            gate.awaitArrival();

            CompletableFuture<?> processed =
                    map.submitToKeys(Set.of(far), new Increment()).toCompletableFuture();
            // This read reaches the owner after the processor, and takes its turn after it unless that one waits.
            assertThat(map.executeOnKey(far, new Peek(false))).isZero();
            gate.open();

            result(computed);
            result(processed);
            assertThat(map.get(far)).isEqualTo(11);
        }
    }

    @Test
    void aFunctionMayRunAProcessorOfManyKeysOnItsOwnKey() {
        map.set(far, 1);

        assertThat(other.call(() -> map.compute(
                        far,
                        (key, value) ->
                                map.executeOnKeys(Set.of(key), new Increment()).get(key) * 10)))
                .isEqualTo(20);
    }
}
