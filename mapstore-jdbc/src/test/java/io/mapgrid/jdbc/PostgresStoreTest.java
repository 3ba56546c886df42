package io.mapgrid.jdbc;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.mapgrid.query.JsonValue;
import io.mapgrid.store.IdentifiedStore;
import io.mapgrid.testing.RandomQueries;
import java.net.SocketTimeoutException;
import java.sql.Connection;
import java.sql.Statement;
import java.time.Duration;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.DisabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.springframework.dao.DataAccessException;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.jdbc.datasource.SingleConnectionDataSource;

class PostgresStoreTest extends DialectContract {

    @Override
    String url() {
        return Postgres.sharedUrl();
    }

    @Override
    String sizeType() {
        return create("TYPE", "AS ENUM ('small', 'medium', 'large')");
    }

    @Override
    String collatedText() {
        return "varchar(20) collate " + create("COLLATION", "(provider = icu, locale = 'en')");
    }

    @Override
    String serialType() {
        return "bigserial";
    }

    @Override
    String jsonType() {
        return "jsonb";
    }

    @Override
    RandomQueries randomQueries(long seed) {
        return super.randomQueries(seed).withNaN();
    }

    @Test
    void mapsArraysDomainsIdentityAndTypesWithATextForm() {
        record Host(List<String> tags, Set<Long> ports, String address, JsonValue facts, int weight, Long ticket) {}
        String positive = create("DOMAIN", "AS integer CHECK (VALUE > 0)");
        var store = store(on(table("id integer generated always as identity primary key, tags text[], ports bigint[],"
                        + " address inet, facts json, weight " + positive + ", ticket bigserial"))
                .type(Host.class));
        Host host = new Host(List.of("a,b", "{c}"), Set.of(80L), "127.0.0.1", new JsonValue("{\"a\": 1}"), 3, 50L);

        store.storeAll(Map.of(7, host, 8, new Host(null, null, null, null, 1, null)));

        assertThat(store.loadAll(List.of(7, 8))).isEqualTo(Map.of(7, host, 8, new Host(null, null, null, null, 1, 1L)));
    }

    @Test
    void aPartialIndexDoesNotMakeAKeyUnique() {
        String table = table("code text not null, live boolean");
        sql.execute("CREATE UNIQUE INDEX ON " + table + " (code) WHERE live");
        assertRefused(on(table).keyColumns(List.of("code")), "key-columns", "not unique");

        sql.execute("CREATE UNIQUE INDEX ON " + table + " (code)");
        var store = store(on("public." + table).keyColumns(List.of("code")).type(Boolean.class));
        store.store("a", true);
        store.store("a", false);

        assertThat(store.load("a")).isEqualTo(false);
    }

    @Test
    void keysArriveBeforeTheServerHasProducedThemAll() throws Exception {
        String view = create("VIEW", "AS SELECT (n + 0 * (1 / (5000 - n))) AS id FROM generate_series(1, 6000) n");
        // The check for duplicates would reach the failing row, so the view gets it only afterwards.
        String failing = sql.queryForObject("SELECT pg_get_viewdef('" + view + "')", String.class);
        sql.execute("CREATE OR REPLACE VIEW " + view + " AS SELECT 1 AS id");
        var loader = on(view).keyColumns(List.of("id")).buildReadOnly();
        sql.execute("CREATE OR REPLACE VIEW " + view + " AS " + failing);

        Iterator<?> keys = loader.loadAllKeys().iterator();

        assertThat(keys.next()).isEqualTo(1);
        assertThatThrownBy(() -> keys.forEachRemaining(key -> {})).hasMessageContaining("division by zero");
        assertThat(pool.getHikariPoolMXBean().getActiveConnections()).isZero();
    }

    @Test
    void aWriteThatWaitsForALockGivesUp() throws Exception {
        String table = products();
        var store = store(on(table).type(Product.class).timeout(Duration.ofMillis(1)));
        try (Connection other = pool.getConnection();
                Statement statement = other.createStatement()) {
            other.setAutoCommit(false);
            statement.execute("LOCK TABLE " + table);

            assertThatThrownBy(() -> store.store(1L, product(1, "late")))
                    .isInstanceOf(DataAccessException.class)
                    .hasMessageContaining("cancel");
        }
    }

    @Test
    @DisabledOnOs(value = OS.WINDOWS, disabledReason = "Freezes a process with a signal")
    void aWriteToAFrozenServerGivesUpAndDoesNotLandLater() throws Exception {
        String table = products();
        try (var single = new SingleConnectionDataSource(url() + "&cancelSignalTimeout=1", true)) {
            var store = store(on(table).dataSource(single).type(Product.class).timeout(Duration.ofSeconds(1)));
            long backend = new JdbcTemplate(single).queryForObject("SELECT pg_backend_pid()", Long.class);
            Postgres.signal("STOP", backend);
            try {
                assertThatThrownBy(() -> store.store(1L, product(1, "stale")))
                        .isInstanceOf(DataAccessException.class)
                        .hasRootCauseInstanceOf(SocketTimeoutException.class);
                store(on(table).type(Product.class)).store(1L, product(1, "newer"));
            } finally {
                Postgres.signal("CONT", backend);
            }
            await().atMost(Duration.ofMinutes(1))
                    .until(() -> ProcessHandle.of(backend).isEmpty());
        }

        assertThat(store(on(table).type(Product.class)).load(1L)).isEqualTo(product(1, "newer"));
    }

    @Test
    void storesAreTheSameIfTheyWriteToTheSameTable() {
        record Narrow(String name) {}
        String table = table("id integer primary key, name text, note text");
        IdentifiedStore narrow = (IdentifiedStore) on(table).type(Narrow.class).build();
        JdbcMapStore<?, ?> ownPool = JdbcMapStore.builder()
                .url(url() + "&password=hunter2")
                .table("public." + table)
                .build();
        ownPool.destroy();

        assertThat(narrow.valueType()).isEqualTo(Narrow.class);
        assertThat(((IdentifiedStore) ownPool).storeId())
                .isEqualTo(narrow.storeId())
                .contains(table, "127.0.0.1")
                .doesNotContain("hunter2", "user")
                .isNotEqualTo(((IdentifiedStore) on(table).buildReadOnly()).storeId())
                .isNotEqualTo(((IdentifiedStore)
                                on(table("id integer primary key, name text")).build())
                        .storeId());
    }
}
