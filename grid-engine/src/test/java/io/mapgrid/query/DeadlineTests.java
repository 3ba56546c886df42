package io.mapgrid.query;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;
import static org.junit.jupiter.api.Timeout.ThreadMode.SEPARATE_THREAD;

import io.mapgrid.CallTimeoutException;
import io.mapgrid.EntryProcessor;
import io.mapgrid.Grid;
import io.mapgrid.GridClosedException;
import io.mapgrid.GridMap;
import io.mapgrid.OutcomeUnknownException;
import io.mapgrid.ReadOnly;
import io.mapgrid.spi.Queryable;
import io.mapgrid.testing.EndlessStore;
import io.mapgrid.testing.TestCluster;
import java.io.Serializable;
import java.time.Duration;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Work that would take an hour ends at its deadline or with its caller, on every member. */
@Timeout(value = 120, threadMode = SEPARATE_THREAD)
@SuppressWarnings({"ReturnValueIgnored", "UnusedVariable"
}) // No query here returns, and no function looks at its entry.
class DeadlineTests {

    private static final Duration SHORT = Duration.ofMillis(700);
    private static final Duration LONG = Duration.ofHours(1);
    private static final int ENTRIES = 600;

    /** How many threads are in a function of these tests. */
    private static final AtomicInteger INSIDE = new AtomicInteger();

    private static volatile boolean over;

    private TestCluster cluster;

    @AfterEach
    void stop() {
        over = true;
        cluster.close();
        await().until(() -> INSIDE.get() == 0);
        over = false;
    }

    static Stream<Named<Consumer<GridMap<Integer, String>>>> slowQueries() {
        return Stream.of(
                Named.of("a regular expression", map -> map.keySet(Predicates.regex("this", "(.*a){4}b"))),
                Named.of("a predicate that waits", map -> map.values(entry -> block())),
                Named.of("a predicate that computes", map -> map.values(entry -> compute())),
                Named.of("an aggregator", map -> map.aggregate(new Blocking())),
                Named.of("a projection", map -> map.project(entry -> block())),
                Named.of(
                        "a projection of a page",
                        map -> map.project(entry -> compute(), Predicates.pagingPredicate(ENTRIES))),
                Named.of(
                        "a comparator",
                        map -> map.entrySet(Predicates.pagingPredicate(
                                (Comparator<Map.Entry<Integer, String>> & Serializable) (a, b) -> block() ? 1 : -1,
                                10))),
                Named.of("removeAll", map -> map.removeAll(entry -> block())),
                Named.of("a processor that only reads", map -> map.executeOnEntries(new BlockingReader())));
    }

    @ParameterizedTest
    @MethodSource("slowQueries")
    @Tag("slow")
    void aSlowQueryStopsOnEveryMember(Consumer<GridMap<Integer, String>> query) {
        GridMap<Integer, String> map = filled(SHORT, SHORT);

        assertThatThrownBy(() -> query.accept(map))
                .isInstanceOf(CallTimeoutException.class)
                .hasMessageContaining("grid.limits.call-timeout");

        awaitIdle();
        assertThat(Thread.currentThread().isInterrupted()).isFalse();
        assertThat(map.keySet(Predicates.alwaysTrue())).hasSize(ENTRIES);
    }

    @Test
    void aLikeStopsInTheMiddleOfOneText() {
        GridMap<Integer, String> map = filled(SHORT, SHORT);
        map.set(cluster.keyOwnedBy("m", cluster.member(0)), "a".repeat(4_000_000));

        assertThatThrownBy(() -> map.keySet(Predicates.like("this", "%" + "a".repeat(500_000) + "b")))
                .isInstanceOf(CallTimeoutException.class);
        awaitIdle();
    }

    @Test
    void theCallersDeadlineHoldsOnMembersWithALongerOne() {
        GridMap<Integer, String> map = filled(SHORT, LONG);

        // With its cancellation lost, only the deadline can stop the other member.
        try (var lost = cluster.drop((from, to, kind) -> kind.equals("Notice") && INSIDE.get() == 2)) {
            assertThatThrownBy(() -> map.values(entry -> block())).isInstanceOf(CallTimeoutException.class);
            awaitIdle();
        }
    }

    @Test
    void aCallerIsNotHeldByAFunctionThatIgnoresInterrupts() {
        GridMap<Integer, String> map = filled(SHORT, SHORT);

        assertThatThrownBy(() -> map.values(entry -> blockForGood())).isInstanceOf(CallTimeoutException.class);
    }

    @Test
    void aFailureOnOneMemberStopsTheOthers() {
        GridMap<Integer, String> map = filled(LONG, LONG);
        Set<Integer> own = new HashSet<>(map.localKeySet());

        assertThatThrownBy(() -> map.values(entry -> own.contains(entry.getKey()) ? failOnceOthersRun() : block()))
                .hasMessageContaining("broken");
        awaitIdle();
    }

    @Test
    void workStopsWhenItsCallerCrashes() {
        GridMap<Integer, String> map = filled(LONG, LONG);
        Set<Integer> keys = Set.of(cluster.keyOwnedBy("m", cluster.member(1)));
        CompletableFuture<?> query = CompletableFuture.runAsync(() -> map.values(entry -> block()));
        map.submitToKeys(keys, entry -> block());
        await().until(() -> INSIDE.get() == 3);

        cluster.crash(cluster.member(0));

        awaitIdle();
        assertThatThrownBy(query::join).hasCauseInstanceOf(GridClosedException.class);
    }

    @Test
    void aBulkProcessorStopsAndSaysThatItMayHaveChangedEntries() {
        GridMap<Integer, String> map = filled(SHORT, LONG);

        assertThatThrownBy(() -> map.executeOnEntries(entry -> {
                    block();
                    return entry.setValue("late");
                }))
                .isInstanceOf(OutcomeUnknownException.class)
                .hasMessageContaining("grid.limits.call-timeout");

        awaitIdle();
        // A processor waits for those before it on the same key.
        assertThat(map.executeOnEntries(Map.Entry::getValue)).hasSize(ENTRIES).doesNotContainValue("late");
    }

    @Test
    void aProcessorThatHangsLetsGoOfItsKey() {
        GridMap<Integer, String> map = filled(SHORT, SHORT);

        assertThatThrownBy(() -> map.executeOnKey(1, entry -> block()))
                .hasMessageContaining("grid.limits.call-timeout");

        awaitIdle();
        map.set(1, "free");
        assertThat(map.get(1)).isEqualTo("free");
    }

    @Test
    void aQueryOfAStoreStopsBetweenRows() {
        EndlessStore store = new EndlessStore(Long.MAX_VALUE);
        cluster = TestCluster.of(
                1,
                grid -> grid.limits(limits -> limits.callTimeout(SHORT))
                        .map("m", map -> map.timeToLive(LONG).mapStore(stored -> stored.implementation(store))));
        Queryable<Long, Long> rows = Queryable.of(cluster.member(0).<Long, Long>getMap("m"));

        assertThatThrownBy(() -> rows.count(Predicates.lessThan("this", 0))).isInstanceOf(CallTimeoutException.class);
        assertThat(store.openStreams()).isZero();
    }

    private GridMap<Integer, String> filled(Duration callersTimeout, Duration othersTimeout) {
        cluster =
                TestCluster.of(1, grid -> grid.partitionCount(7).limits(limits -> limits.callTimeout(callersTimeout)));
        Grid other = cluster.addMember(grid -> grid.limits(limits -> limits.callTimeout(othersTimeout)));
        cluster.awaitSafe();
        GridMap<Integer, String> map = other.getMap("m");
        IntStream.range(0, ENTRIES).forEach(key -> map.set(key, "a".repeat(75)));
        return cluster.member(0).getMap("m");
    }

    private static void awaitIdle() {
        await().atMost(Duration.ofSeconds(10))
                .until(() -> INSIDE.get() == 0
                        && Thread.getAllStackTraces().values().stream()
                                .flatMap(Arrays::stream)
                                .noneMatch(frame -> frame.getClassName().endsWith(".QueryExecution")));
    }

    /** Swallows an interrupt, as careless code does. */
    private static boolean block() {
        INSIDE.incrementAndGet();
        try {
            while (!over) {
                Thread.sleep(20);
            }
            return true;
        } catch (InterruptedException swallowed) {
            return false;
        } finally {
            INSIDE.decrementAndGet();
        }
    }

    private static boolean blockForGood() {
        while (!over) {
            block();
        }
        return true;
    }

    /** Takes a tenth of a second whatever happens. */
    private static boolean compute() {
        for (long end = System.nanoTime() + 100_000_000; System.nanoTime() < end; ) {
            Thread.onSpinWait();
        }
        return true;
    }

    private static boolean failOnceOthersRun() {
        await().until(() -> INSIDE.get() > 0);
        throw new IllegalStateException("broken");
    }

    record BlockingReader() implements EntryProcessor<Integer, String, Boolean>, ReadOnly {
        @Override
        public Boolean process(Map.Entry<Integer, String> entry) {
            return block();
        }
    }

    record Blocking() implements Aggregator<Map.Entry<Integer, String>, Integer> {
        @Override
        public void accumulate(Map.Entry<Integer, String> entry) {
            block();
        }

        @Override
        @SuppressWarnings("rawtypes")
        public void combine(Aggregator other) {}

        @Override
        public Integer aggregate() {
            return 0;
        }
    }
}
