package io.mapgrid.containment;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.mapgrid.GridException;
import io.mapgrid.GridMap;
import io.mapgrid.config.GridConfig;
import io.mapgrid.config.InMemoryFormat;
import io.mapgrid.event.EntryUpdatedListener;
import io.mapgrid.internal.proxy.AsyncMap;
import io.mapgrid.internal.proxy.MapProxy;
import io.mapgrid.internal.shard.Lifetime;
import io.mapgrid.query.JsonValue;
import io.mapgrid.query.Predicate;
import io.mapgrid.query.Predicates;
import io.mapgrid.spi.Query;
import io.mapgrid.spi.Queryable;
import io.mapgrid.store.MapStoreAdapter;
import io.mapgrid.testing.EndlessStore;
import io.mapgrid.testing.TestCluster;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/**
 * Each limit of the manual, tried at ten times its value in a process with a heap of 256 MB. Where the input itself would
 * not fit, it repeats one object or is made up as it is read. {@code DeadlineTests} has {@code call-timeout}.
 */
@Tag("slow")
class LimitsIT {

    private static final int MIB = 1 << 20;

    enum Limit {
        SIZES_AND_NESTING(LimitsIT::sizesAndNesting),
        PREDICATES(LimitsIT::predicates),
        RESULTS(LimitsIT::results),
        QUEUES(LimitsIT::queues);

        @SuppressWarnings("ImmutableEnumChecker")
        private final Runnable attempts;

        Limit(Runnable attempts) {
            this.attempts = attempts;
        }
    }

    record Link(Link next) {}

    @ParameterizedTest
    @EnumSource
    void isRefusedBeforeTheHeapIsSpent(Limit limit, @TempDir Path folder) throws Exception {
        assertThat(SmallJvm.run(folder, LimitsIT.class, limit.name())).contains("still serves");
    }

    public static void main(String[] args) {
        Limit.valueOf(args[0]).attempts.run();
    }

    private static void sizesAndNesting() {
        with(grid -> {}, map -> {
            refused("grid.limits.key-size", () -> map.set("k".repeat(640 * 1024), 1));
            refused("grid.limits.key-size", () -> map.set(mebibytes(320), 1));

            List<String> large = mebibytes(320);
            refused("grid.limits.value-size", () -> map.set(1, large));
            refused("grid.limits.value-size", () -> map.executeOnKey(1, entry -> large.size()));
            refused("grid.limits.value-size", () -> map.executeOnKey(1, entry -> entry.setValue(mebibytes(320))));

            Link deep = Stream.iterate(new Link(null), Link::new)
                    .skip(2000)
                    .findFirst()
                    .orElseThrow();
            refused("grid.limits.nesting", () -> map.set(1, deep));
            refused("grid.limits.nesting", () -> map.set(deep, 1));
            refused("grid.limits.nesting", () -> map.set(1, new JsonValue("[".repeat(2000) + "]".repeat(2000))));
            refused(
                    "grid.limits.nesting",
                    () -> map.set(1, new JsonValue("{\"a\":".repeat(502) + 1 + "}".repeat(502))));
        });
        with(
                grid -> grid.nativeMemorySize(16L * MIB).map("m", map -> map.inMemoryFormat(InMemoryFormat.NATIVE)),
                map -> {
                    refused(
                            "native",
                            () -> IntStream.range(0, 160 * 1024).forEach(key -> map.set(key, new byte[1024])));
                    map.clear();
                });
    }

    private static void predicates() {
        with(grid -> {}, map -> {
            map.set(1, 1);
            refused("SQL text", () -> map.keySet(Predicates.sql("this = 1 or ".repeat(3_250_000) + "true")));
            refused("SQL text", () -> map.keySet(Predicates.sql("this=1 or ".repeat(1_310_720) + "true")));
            refused("SQL text", () -> map.keySet(Predicates.sql("this in (" + "1,".repeat(10_485_760) + "1)")));
            refused(
                    "grid.limits.value-size",
                    () -> map.keySet(Predicates.in(
                            "this", IntStream.range(0, 3_000_000).boxed().toList())));
            refused(
                    "grid.limits.value-size",
                    () -> map.keySet(Predicates.in("this", Collections.nCopies(10_485_760, 1))));
            refused("grid.limits.value-size", () -> map.keySet(Predicates.in("this", mebibytes(320))));
            refused("pattern", () -> map.keySet(Predicates.like("this", "%a".repeat(5 * MIB))));
            refused("pattern", () -> map.keySet(Predicates.regex("this", ".a".repeat(5 * MIB))));

            refused(
                    "grid.limits.nesting",
                    () -> map.keySet(Predicates.sql("(".repeat(10_000) + "true" + ")".repeat(10_000))));
            Predicate<Object, Object> deep = Stream.iterate(Predicates.alwaysTrue(), Predicates::not)
                    .skip(2000)
                    .findFirst()
                    .orElseThrow();
            refused("grid.limits.nesting", () -> map.keySet(deep));

            // The largest that are allowed must fit too.
            assertThat(map.keySet(Predicates.in(
                            "this", IntStream.range(0, MIB).boxed().toList())))
                    .containsExactly(1);
            assertThat(map.keySet(Predicates.sql("this=2 or ".repeat(131_000) + "this=1")))
                    .containsExactly(1);

            map.set(1, "a".repeat(200));
            refused("backtracks", () -> map.keySet(Predicates.regex("this", "(.*a){25}b")));
        });
    }

    private static void results() {
        with(
                grid -> grid.map(
                        "m",
                        map -> map.timeToLive(Duration.ofHours(1))
                                .mapStore(store -> store.implementation(new EndlessStore(10_000_000)))),
                map -> {
                    Query all = Query.of(Predicates.alwaysTrue());
                    refused(
                            "grid.limits.query-result-size",
                            () -> Queryable.of(map).select(all));
                    refused(
                            "grid.limits.query-result-size",
                            () -> Queryable.of(map)
                                    .select(all.orderedBy(List.of(Query.Order.by("this", true)))
                                            .window(9_999_999, 1)));
                });
        // Ten million entries would not fit, so this limit is a fiftieth of the default.
        with(grid -> grid.limits(limits -> limits.queryResultSize(20_000)), map -> {
            IntStream.range(0, 200_000).forEach(key -> map.set(key, key));
            refused("grid.limits.query-result-size", map::values);
            refused("grid.limits.query-result-size", () -> map.entrySet(Predicates.alwaysTrue()));
            refused("grid.limits.query-result-size", () -> map.values(Predicates.pagingPredicate(200_000)));
            refused("part of the result", () -> map.project(entry -> new byte[MIB], Predicates.lessThan("this", 1920)));
        });
    }

    private static void queues() {
        MapStoreAdapter<Object, Object> down = new MapStoreAdapter<>() {
            @Override
            public void store(Object key, Object value) {
                throw new IllegalStateException("The database is down");
            }
        };
        with(
                grid -> grid.map(
                        "m",
                        map -> map.mapStore(store -> store.implementation(down).writeDelay(Duration.ofHours(1)))),
                map -> {
                    refused(
                            "grid.limits.pending-writes",
                            () -> IntStream.range(0, 1_000_000).forEach(key -> map.set(key, key)));
                    assertThat(map.size()).isEqualTo(100_000);
                });
        with(grid -> {}, map -> {
            CompletableFuture.runAsync(() -> map.lock(1)).join();
            AsyncMap<Object, Object> async = ((MapProxy<Object, Object>) map).nonBlocking();
            long refusals = IntStream.range(0, 163_840)
                    .filter(i ->
                            async.put(1, new byte[1024], Lifetime.UNCHANGED).isCompletedExceptionally())
                    .count();
            assertThat(refusals).isEqualTo(163_840 - 16_384);
        });
        overflowListener(1_000_000, 1);
        overflowListener(640, new byte[MIB]);
    }

    private static void overflowListener(int events, Object value) {
        with(grid -> {}, map -> {
            CompletableFuture<Void> end = new CompletableFuture<>();
            map.set(1, 0);
            map.addEntryListener((EntryUpdatedListener<Object, Object>) event -> end.join(), true);
            IntStream.range(0, events).forEach(i -> map.set(1, value));
            await().until(() -> map.getLocalMapStats().getDroppedEventCount() > events * 0.89);
            end.complete(null);
        });
    }

    private static void with(Consumer<GridConfig.Builder> settings, Consumer<GridMap<Object, Object>> attempts) {
        try (TestCluster cluster = TestCluster.overSockets(1, settings)) {
            attempts.accept(cluster.member(0).getMap("m"));
            GridMap<Object, Object> other = cluster.member(0).getMap("other");
            other.set(1, "still serves");
            System.out.println(other.get(1));
        }
    }

    private static void refused(String naming, ThrowingCallable attempt) {
        System.out.println("Trying " + new Throwable().getStackTrace()[1]);
        assertThatThrownBy(attempt).isInstanceOf(GridException.class).hasMessageContaining(naming);
    }

    private static List<String> mebibytes(int count) {
        return new ArrayList<>(Collections.nCopies(count, "x".repeat(MIB)));
    }
}
