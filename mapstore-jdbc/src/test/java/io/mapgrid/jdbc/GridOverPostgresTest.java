package io.mapgrid.jdbc;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.mapgrid.Grid;
import io.mapgrid.GridMap;
import io.mapgrid.MapStoreException;
import io.mapgrid.config.EvictionPolicy;
import io.mapgrid.query.Predicates;
import io.mapgrid.spi.Query;
import io.mapgrid.spi.Queryable;
import io.mapgrid.store.MapLoader;
import io.mapgrid.testing.TestCluster;
import java.sql.Timestamp;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import org.junit.jupiter.api.Test;
import org.springframework.dao.DataIntegrityViolationException;

/** The store behind the maps of a cluster. */
class GridOverPostgresTest extends DatabaseFixture {

    record Stock(int id, int level) {}

    record Slot(String shelf, int position) {}

    private static final Duration AN_HOUR = Duration.ofHours(1);

    @Override
    String url() {
        return Postgres.sharedUrl();
    }

    @Test
    void loadsTheTableAndWritesThroughFromEveryMember() {
        String table = stockTable(2500);
        try (TestCluster cluster = cluster(on(table).type(Stock.class), Duration.ZERO)) {
            assertThat(stock(cluster.member(0)).size()).isEqualTo(2500);

            assertThat(stock(cluster.member(1)).put(7, new Stock(7, 0))).isEqualTo(new Stock(7, 7));
            stock(cluster.member(0)).delete(8);

            assertThat(sql.queryForList("SELECT level FROM " + table + " WHERE id IN (7, 8)", Integer.class))
                    .containsExactly(0);

            stock(cluster.member(1)).clear();
            assertThat(rowsIn(table)).isZero();
        }
    }

    @Test
    void aWriteThatTheDatabaseRefusesFailsAlikeOnEveryMemberAndChangesNothing() {
        try (TestCluster cluster = cluster(on(stockTable(1)).type(Stock.class), Duration.ZERO)) {
            for (Grid member : cluster.members()) {
                assertThatThrownBy(() -> stock(member).set(1, new Stock(1, -1)))
                        .isInstanceOf(DataIntegrityViolationException.class)
                        .hasMessageContaining("check constraint");
                assertThat(stock(member).get(1)).isEqualTo(new Stock(1, 1));
            }
        }
    }

    @Test
    void membersThatStopWriteWhatIsPendingBeforeTheirPoolsClose() {
        String table = stockTable(0);
        var ownPool = JdbcMapStore.builder().url(url()).table(table).type(Stock.class);
        try (TestCluster cluster = cluster(ownPool, AN_HOUR)) {
            for (int id = 0; id < 1000; id++) {
                stock(cluster.anyMember()).set(id, new Stock(id, id));
            }
            assertThat(rowsIn(table)).isZero();

            List.copyOf(cluster.members()).forEach(cluster::stop);

            assertThat(rowsIn(table)).isEqualTo(1000);
        }
    }

    @Test
    void aRefusedRowHoldsUpNoOtherAndIsNamedByFlush() {
        String table = stockTable(0);
        try (TestCluster cluster = cluster(on(table).type(Stock.class), AN_HOUR)) {
            GridMap<Object, Object> stock = stock(cluster.anyMember());
            for (int id = 0; id < 20; id++) {
                stock.set(id, new Stock(id, id == 13 ? -1 : 1));
            }

            assertThatThrownBy(stock::flush)
                    .isInstanceOf(MapStoreException.class)
                    .hasMessageContainingAll("[13]", "check constraint");
            assertThat(rowsIn(table)).isEqualTo(19);

            stock.set(13, new Stock(13, 1));
            stock.flush();
            assertThat(rowsIn(table)).isEqualTo(20);
        }
    }

    @Test
    void anEntryKeepsItsExpiryThroughTheTable() {
        String table = table("id integer primary key, token text, expires_at timestamptz");
        try (TestCluster cluster = cluster(on(table).type(String.class).expiryColumn("expires_at"), Duration.ZERO)) {
            GridMap<Object, Object> tokens = stock(cluster.anyMember());
            Instant before = Instant.now();
            tokens.set(1, "secret", 1, TimeUnit.HOURS);
            assertThat(sql.queryForObject("SELECT expires_at FROM " + table, Timestamp.class))
                    .isBetween(
                            before.plus(AN_HOUR).minusMillis(1), Instant.now().plus(AN_HOUR), true, true);
            tokens.evictAll();

            cluster.advance(Duration.ofMinutes(50));
            assertThat(tokens.get(1)).isEqualTo("secret");

            cluster.advance(Duration.ofMinutes(11));
            assertThat(tokens.get(1)).isNull();
        }
    }

    @Test
    void aReadOnlyMapChangesInMemoryOnly() {
        String table = stockTable(3);
        try (TestCluster cluster = cluster(on(table).type(Stock.class)::buildReadOnly, Duration.ZERO)) {
            stock(cluster.anyMember()).set(9, new Stock(9, 9));
            stock(cluster.anyMember()).clear();

            assertThat(sql.queryForList("SELECT id FROM " + table, Integer.class))
                    .containsExactlyInAnyOrder(1, 2, 3);
        }
    }

    @Test
    void loadedCompositeKeysAreTheOnesThatCallersUse() {
        String table = table("shelf text, position integer, sku text, primary key (shelf, position)");
        sql.update("INSERT INTO " + table + " VALUES ('A', 1, NULL)");
        try (TestCluster lists = cluster(on(table), Duration.ZERO);
                TestCluster records = cluster(on(table).keyType(Slot.class), Duration.ZERO)) {
            assertThat(stock(lists.anyMember()).keySet()).containsExactly(List.of("A", 1));

            stock(records.anyMember()).set(new Slot("A", 1), Map.of("sku", "tea"));
            stock(lists.anyMember()).loadAll(true);

            assertThat(stock(lists.anyMember()).get(List.of("A", 1)))
                    .isEqualTo(Map.of("shelf", "A", "position", 1, "sku", "tea"));
            assertThat(stock(records.anyMember()).keySet()).containsExactly(new Slot("A", 1));
        }
    }

    @Test
    void aMapWithRoomForTenAnswersForAllRowsAndItsPendingWrites() {
        var store = on(stockTable(100)).type(Stock.class).build();
        try (TestCluster cluster = TestCluster.of(
                2,
                config -> config.map(
                        "stock",
                        map -> map.eviction(eviction ->
                                        eviction.policy(EvictionPolicy.LRU).size(5))
                                .mapStore(settings ->
                                        settings.implementation(store).writeDelay(AN_HOUR))))) {
            GridMap<Object, Object> stock = stock(cluster.anyMember());
            stock.set(101, new Stock(101, 500));
            stock.delete(100);

            assertThat(Queryable.of(stock).count(Predicates.greaterThan("level", 0)))
                    .isEqualTo(100);
            assertThat(Queryable.of(stock)
                            .select(Query.of(Predicates.alwaysTrue())
                                    .orderedBy(List.of(Query.Order.by("level", true)))
                                    .window(0, 2)))
                    .containsExactly(Map.entry(101, new Stock(101, 500)), Map.entry(99, new Stock(99, 99)));
            assertThat(stock.size()).isLessThanOrEqualTo(10);
        }
    }

    @Test
    void aRowThatCannotBeReadFailsOnlyItsKeyAndIsNeverTakenForAbsent() {
        String table = table("id integer primary key, level numeric");
        sql.update("INSERT INTO " + table + " VALUES (1, 1), (2, 'NaN'), (3, 3)");
        try (TestCluster cluster = cluster(on(table).type(Stock.class), Duration.ZERO)) {
            for (Grid member : cluster.members()) {
                GridMap<Object, Object> stock = stock(member);

                assertThat(stock.keySet()).containsExactlyInAnyOrder(1, 3);
                assertThatThrownBy(() -> stock.get(2)).hasMessageContaining("column level");
                assertThatThrownBy(() -> stock.getAll(Set.of(1, 2))).hasMessageContaining("column level");
                assertThat(Queryable.of(stock).count(Predicates.alwaysTrue())).isEqualTo(3);
            }

            stock(cluster.anyMember()).set(2, new Stock(2, 2));
            assertThat(stock(cluster.anyMember()).getAll(Set.of(1, 2, 3))).hasSize(3);
        }
    }

    @Test
    void whatTheTableCanNeverTakeIsRefusedAtTheSetEvenWithWriteBehind() {
        String table = table("id integer primary key, name varchar(3), expires_at timestamptz");
        try (TestCluster cluster = cluster(on(table).type(String.class).expiryColumn("expires_at"), AN_HOUR)) {
            for (Grid member : cluster.members()) {
                for (String name : List.of("a\0", "long")) {
                    assertThatThrownBy(() -> stock(member).set(1, name))
                            .isInstanceOf(MapStoreException.class)
                            .hasMessageContaining("column name of " + table);
                }
                stock(member).set(2, "ok");
            }

            stock(cluster.anyMember()).flush();
            assertThat(sql.queryForList("SELECT name FROM " + table, String.class))
                    .containsExactly("ok");
        }
    }

    private String stockTable(int rows) {
        String table = table("id integer primary key, level integer check (level >= 0)");
        sql.update("INSERT INTO " + table + " SELECT n, n FROM generate_series(1, ?) n", rows);
        return table;
    }

    /** Each member builds a store of its own, as it would in its own JVM. */
    private static TestCluster cluster(JdbcMapStore.Builder store, Duration writeDelay) {
        return cluster(store::build, writeDelay);
    }

    private static TestCluster cluster(Supplier<MapLoader<Object, Object>> store, Duration writeDelay) {
        return TestCluster.of(
                2,
                config -> config.map(
                        "stock",
                        map -> map.mapStore(settings -> settings.factory((name, properties) -> store.get())
                                .writeDelay(writeDelay))));
    }

    private static GridMap<Object, Object> stock(Grid member) {
        return member.getMap("stock");
    }
}
