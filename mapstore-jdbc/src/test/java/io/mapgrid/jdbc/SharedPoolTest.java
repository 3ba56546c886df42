package io.mapgrid.jdbc;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import io.mapgrid.GridMap;
import io.mapgrid.testing.TestCluster;
import java.sql.Connection;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CyclicBarrier;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.jdbc.datasource.LazyConnectionDataSourceProxy;

/** Maps and the application on one pool. */
class SharedPoolTest extends DatabaseFixture {

    private static final int POOL = 10;

    @Override
    String url() {
        return Postgres.sharedUrl();
    }

    @BeforeAll
    void enlargeThePool() {
        pool.setMaximumPoolSize(POOL);
    }

    @Test
    void asManyInitialLoadsAsConnectionsFinish() throws Exception {
        String table = table("id integer primary key, name text");
        sql.update("INSERT INTO " + table + " SELECT n, 'n' FROM generate_series(1, 2500) n");
        try (TestCluster cluster = TestCluster.of(1, config -> {
            for (int i = 0; i < POOL; i++) {
                var store = on(table).type(String.class).build();
                config.map("map" + i, map -> map.mapStore(settings -> settings.implementation(store)));
            }
        })) {
            CyclicBarrier start = new CyclicBarrier(POOL);

            List<Object> sizes = together(i -> {
                start.await();
                return cluster.member(0).getMap("map" + i).size();
            });

            assertThat(sizes).containsOnly(2500);
        }
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void callersWhoseTransactionsHoldThePoolAreToldTheRemedy(boolean lazy) throws Exception {
        var store = on(table("id integer primary key, name text"))
                .dataSource(lazy ? new LazyConnectionDataSourceProxy(pool) : pool)
                .type(String.class)
                .timeout(Duration.ofSeconds(10))
                .build();
        try (TestCluster cluster = TestCluster.of(
                1, config -> config.map("names", map -> map.mapStore(settings -> settings.implementation(store))))) {
            GridMap<Integer, String> names = cluster.member(0).getMap("names");
            assertThat(names.size()).isZero();
            CyclicBarrier all = new CyclicBarrier(POOL);

            List<Object> failures = together(i -> {
                try (Connection transaction = pool.getConnection()) {
                    transaction.setAutoCommit(false);
                    all.await();
                    Throwable failure = catchThrowable(() -> names.get(i));
                    all.await();
                    return failure;
                }
            });

            assertThat(failures)
                    .allSatisfy(failure -> assertThat((Throwable) failure)
                            .hasMessageContainingAll("1000 ms", "a pool of its own", "map-store.jdbc.url"));
            names.set(1, "served again");
        }
    }

    private interface Task {
        Object run(int index) throws Exception;
    }

    private static List<Object> together(Task task) throws Exception {
        ExecutorService threads = Executors.newFixedThreadPool(POOL);
        try {
            List<Object> results = new ArrayList<>();
            for (Future<Object> result : threads.invokeAll(IntStream.range(0, POOL)
                    .<Callable<Object>>mapToObj(i -> () -> task.run(i))
                    .toList())) {
                results.add(result.get());
            }
            return results;
        } finally {
            threads.shutdownNow();
        }
    }
}
