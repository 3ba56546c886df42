package io.mapgrid.behaviour;

import static io.mapgrid.behaviour.Waiting.eventually;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import ch.qos.logback.classic.Level;
import io.mapgrid.Grid;
import io.mapgrid.GridMap;
import io.mapgrid.MapInterceptor;
import io.mapgrid.MapStoreException;
import io.mapgrid.RefusedWrite;
import io.mapgrid.config.GridConfig;
import io.mapgrid.spi.GridSpi;
import io.mapgrid.spi.Metric;
import io.mapgrid.store.ValidatingStore;
import io.mapgrid.testing.TestCluster;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class RefusedWriteTests {

    /** Has a column of five characters. */
    private static final class NarrowStore extends RecordingStore implements ValidatingStore<Integer, String> {

        @Override
        public void validate(Integer key, String value) {
            if (value.length() > 5) {
                throw new IllegalArgumentException("column name takes 5 characters");
            }
        }
    }

    private record Padding() implements MapInterceptor {

        @Override
        public Object interceptPut(Object old, Object value) {
            return value + "...";
        }
    }

    private final NarrowStore table = new NarrowStore();

    private Consumer<GridConfig.Builder> storing(Duration delay, boolean coalescing) {
        return config -> config.partitionCount(7)
                .map(
                        "m",
                        map -> map.mapStore(store ->
                                store.implementation(table).writeDelay(delay).writeCoalescing(coalescing)));
    }

    private void refuse(int key) {
        table.before(call -> {
            if (call.writes() && call.keys().contains(key)) {
                throw new IllegalStateException("no such customer");
            }
        });
    }

    private static RefusedWrite<Integer> onlyRefusalOf(GridMap<Integer, String> map) {
        return eventually()
                .until(map::refusedWrites, found -> found.size() == 1)
                .get(0);
    }

    @ParameterizedTest
    @CsvSource({"0, true", "0, false", "3600, true", "3600, false"})
    void valueThatTheStoreCanNeverHoldIsRefusedHoweverItIsWritten(long delay, boolean callerHasStore) {
        try (TestCluster cluster = TestCluster.of(1, config -> config.partitionCount(7))) {
            Grid provider = cluster.addMember(storing(Duration.ofSeconds(delay), true));
            cluster.awaitSafe();
            GridMap<Integer, String> map = (callerHasStore ? provider : cluster.member(0)).getMap("m");
            for (Grid owner : cluster.members()) {
                int key = cluster.keyOwnedBy("m", owner);
                map.set(key, "fits");
                List<ThrowingCallable> writes = List.of(
                        () -> map.set(key, "too long"),
                        () -> map.putAll(Map.of(key, "too long")),
                        () -> map.replace(key, "fits", "too long"),
                        () -> map.compute(key, (same, old) -> "too long"),
                        () -> map.executeOnKey(key, entry -> entry.setValue("too long")),
                        () -> {
                            String id = map.addInterceptor(new Padding());
                            try {
                                map.set(key, "abc");
                            } finally {
                                map.removeInterceptor(id);
                            }
                        });
                assertThat(writes)
                        .allSatisfy(write -> assertThatThrownBy(write)
                                .isInstanceOf(MapStoreException.class)
                                .hasMessageContainingAll("map 'm'", "column name takes 5 characters"));
                assertThat(map.setAsync(key, "too long").toCompletableFuture())
                        .failsWithin(Duration.ofMinutes(1))
                        .withThrowableThat()
                        .withCauseInstanceOf(MapStoreException.class);

                map.flush();
                assertThat(map.get(key)).isEqualTo("fits");
                assertThat(table.history(key)).containsExactly("fits");
                map.putTransient(key, "not for the store", 0, TimeUnit.SECONDS);
            }
        }
    }

    @Test
    void refusedWriteIsListedOnEveryMemberAndCanBeRetried() {
        try (TestCluster cluster = TestCluster.of(2, storing(Duration.ofMillis(10), true))) {
            GridMap<Integer, String> map = cluster.member(0).getMap("m");
            refuse(1);
            map.set(1, "a");

            RefusedWrite<Integer> refused = onlyRefusalOf(cluster.member(1).getMap("m"));
            assertThat(refused.key()).isEqualTo(1);
            assertThat(refused.isRemoval()).isFalse();
            assertThat(refused.reason()).contains("no such customer");
            assertThat(refused.id()).isEqualTo(onlyRefusalOf(map).id());
            assertThat(refused.retry()).isFalse();

            table.recover();
            assertThat(refused.retry()).isTrue();
            assertThat(table.rows).containsEntry(1, "a");
            assertThat(map.refusedWrites()).isEmpty();
            assertThat(refused.discard()).isFalse();
        }
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void discardingIsLoggedAndLeavesMapAndBackupAsTheStoreIs(boolean removal) {
        try (TestCluster cluster = TestCluster.of(2, storing(Duration.ofMillis(10), true));
                Log log = new Log()) {
            GridMap<Integer, String> map = cluster.member(0).getMap("m");
            int key = cluster.keyOwnedBy("m", cluster.member(1));
            table.rows.put(key, "row");
            refuse(key);
            map.compute(key, (same, old) -> removal ? null : "bad");

            RefusedWrite<Integer> refused = onlyRefusalOf(map);
            assertThat(refused.isRemoval()).isEqualTo(removal);
            assertThat(refused.discard()).isTrue();
            assertThat(GridSpi.of(cluster.member(1)).statistics().local("m", Metric.STORE_FAILING))
                    .isZero();
            cluster.crash(cluster.member(1));
            table.recover();
            map.flush();

            assertThat(map.get(key)).isEqualTo("row");
            assertThat(table.history(key)).isEmpty();
            assertThat(log.lines(Level.WARN))
                    .anyMatch(line -> line.startsWith("Discarded") && line.contains(refused.keyText()));
        }
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void discardingNeverTakesANewerValue(boolean coalescing) {
        try (TestCluster cluster = TestCluster.of(1, storing(Duration.ofMillis(10), coalescing))) {
            GridMap<Integer, String> map = cluster.member(0).getMap("m");
            refuse(1);
            map.set(1, "bad");
            RefusedWrite<Integer> refused = onlyRefusalOf(map);
            map.set(1, "good");

            assertThat(refused.discard()).isEqualTo(!coalescing);
            table.recover();
            eventually().ignoreExceptions().untilAsserted(map::flush);

            assertThat(map.get(1)).isEqualTo("good");
            assertThat(table.history(1)).containsExactly("good");
        }
    }
}
