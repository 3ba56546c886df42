package io.mapgrid.compatibility.rolling;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.mapgrid.Grid;
import io.mapgrid.GridMap;
import io.mapgrid.compatibility.Build;
import io.mapgrid.config.MapConfig;
import io.mapgrid.spi.CacheMap;
import io.mapgrid.spi.CacheRefresh;
import io.mapgrid.spi.GridSpi;
import io.mapgrid.spring.internal.actuate.MicrometerCallObserver;
import io.micrometer.observation.Observation;
import io.micrometer.observation.ObservationHandler;
import io.micrometer.observation.ObservationRegistry;
import io.micrometer.observation.transport.SenderContext;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

/** A member of this build refreshes and traces, while a member of the release owns half of the keys. */
class RefreshBesideReleaseTests {

    private static final int KEYS = 40;
    private static final Duration DUE = Duration.ofMillis(300);
    private static final Duration PATIENCE = Duration.ofMinutes(1);

    private static Database database;
    private static ProcessCluster cluster;
    private static MemberProcess release;
    private static MemberProcess current;

    @BeforeAll
    static void start() throws IOException {
        database = new Database();
        database.createTable("orders");
        database.execute("insert into orders select id, 1 from generate_series(0, " + (KEYS - 1) + ") id");
        cluster = new ProcessCluster("refresh", database);
        release = cluster.start(
                0,
                Build.RELEASE,
                (config, source) -> config.map("orders", Stores.table(source, "orders", Duration.ZERO)));
        current = cluster.start(1, Build.CURRENT, Current.definitions());
        cluster.awaitSafe();
        current.run(Current::trace);
    }

    @AfterAll
    static void stop() throws IOException {
        cluster.close();
        database.close();
    }

    @Test
    void changedAndDeletedRowsShowWhoeverOwnsTheirKeys() {
        current.run(grid -> {
            assertThat(revisions(grid)).hasSize(KEYS).containsOnly(1L);
            assertThat(grid.getMap("orders").localKeySet()).hasSizeBetween(1, KEYS - 1);
        });

        database.execute("update orders set revision = 2; delete from orders where id % 2 = 0");

        current.run(grid -> await().atMost(PATIENCE)
                .untilAsserted(
                        () -> assertThat(revisions(grid)).hasSize(KEYS / 2).containsOnly(2L)));
        release.run(grid -> assertThat(revisions(grid)).hasSize(KEYS / 2).containsOnly(2L));
    }

    private static List<Long> revisions(Grid grid) {
        GridMap<Integer, Database.Row> orders = grid.getMap("orders");
        return IntStream.range(0, KEYS)
                .mapToObj(orders::get)
                .filter(Objects::nonNull)
                .map(Database.Row::revision)
                .toList();
    }

    @Test
    void cacheIsRefreshedOnceAndNeverOverWhatTheReleaseDidMeanwhile() {
        release.run(grid ->
                IntStream.range(0, KEYS).forEach(key -> grid.getMap("rates").set(key, "old")));
        current.run(Current::claimAll);

        release.run(grid -> {
            for (int key = 0; key < KEYS; key += 4) {
                grid.getMap("rates").set(key, "newer");
                grid.getMap("rates").set(key + 1, "old");
                grid.getMap("rates").evict(key + 2);
            }
        });
        current.run(Current::completeAll);

        release.run(grid -> IntStream.range(0, KEYS)
                .forEach(key -> assertThat(grid.getMap("rates").get(key))
                        .isEqualTo(
                                Arrays.asList("newer", "old", null, "refreshed").get(key % 4))));
    }

    /** What the release could not load. */
    private static final class Current {

        private static final List<CacheRefresh<String>> claimed = new ArrayList<>();

        static Task.Definitions definitions() {
            return (config, source) -> config.map(
                            "orders",
                            Stores.table(source, "orders", Duration.ZERO).andThen(Current::refreshed))
                    .map("rates", Current::refreshed);
        }

        private static void refreshed(MapConfig.Builder map) {
            map.refreshAfter(DUE).nearCache(near -> {});
        }

        static void trace(Grid grid) {
            ObservationRegistry registry = ObservationRegistry.create();
            registry.observationConfig().observationHandler(new ObservationHandler<SenderContext<Object>>() {
                @Override
                public boolean supportsContext(Observation.Context context) {
                    return context instanceof SenderContext;
                }

                @Override
                public void onStart(SenderContext<Object> context) {
                    context.getSetter().set(context.getCarrier(), "traceparent", "unknown to the release");
                }
            });
            GridSpi.of(grid).observeCalls(new MicrometerCallObserver(registry));
        }

        static void claimAll(Grid grid) {
            CacheMap<Integer, String> rates = GridSpi.of(grid).openCache("rates");
            for (int key : IntStream.range(0, KEYS).toArray()) {
                claimed.add(await().pollDelay(Duration.ZERO)
                        .atMost(PATIENCE)
                        .until(
                                () -> rates.lookUp(key).mayNeedRefresh()
                                        ? rates.claimRefresh(key).join()
                                        : null,
                                Objects::nonNull));
                assertThat(GridSpi.of(grid).openCache("rates").claimRefresh(key).join())
                        .isNull();
            }
        }

        static void completeAll(Grid grid) {
            claimed.forEach(refresh -> refresh.complete("refreshed", null).join());
        }
    }
}
