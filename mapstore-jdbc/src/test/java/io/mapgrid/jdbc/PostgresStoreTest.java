package io.mapgrid.jdbc;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.mapgrid.query.JsonValue;
import io.mapgrid.store.IdentifiedStore;
import io.mapgrid.testing.RandomQueries;
import java.math.BigDecimal;
import java.net.SocketTimeoutException;
import java.sql.Connection;
import java.sql.Statement;
import java.time.Duration;
import java.time.Period;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.DisabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.dao.DataAccessException;
import org.springframework.dao.DuplicateKeyException;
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
    void keysArriveBeforeTheServerHasProducedThemAll() {
        String table = table("id integer primary key");
        sql.update("INSERT INTO " + table + " SELECT generate_series(1, ?)", KeyPages.PAGE);
        Iterator<?> keys = store(on(table)).loadAllKeys().iterator();
        assertThat(keys.next()).isEqualTo(1);

        sql.update("INSERT INTO " + table + " VALUES (?)", KeyPages.PAGE + 1);

        assertThat(keys).toIterable().hasSize(KeyPages.PAGE);
    }

    @Test
    void anIntervalIsADurationOrAPeriod() {
        record Spans(Duration pause, Period term) {}
        String table = table("id integer primary key, pause interval, term interval");
        var store = store(on(table).type(Spans.class));
        Map<Object, Object> spans = Map.of(
                1, new Spans(Duration.parse("PT100H2M3.000004S"), Period.of(1, 2, 3)),
                2, new Spans(Duration.parse("-PT1H0.5S"), Period.of(-1, -1, 40)),
                3, new Spans(Duration.ofMillis(-500), Period.ZERO));
        store.storeAll(spans);
        sql.update("INSERT INTO " + table + " VALUES (4, '1 day -1 hour', '1 mon'), (5, '1 mon', NULL)");

        assertThat(store.loadAll(spans.keySet())).isEqualTo(spans);
        assertThat(store.load(4)).isEqualTo(new Spans(Duration.ofHours(23), Period.ofMonths(1)));
        assertThatThrownBy(() -> store.load(5)).hasMessageContainingAll("column pause", "months");
        assertRefused(
                on(table("id integer primary key, pause interval year")).type(Duration.class), "type", "column pause");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "primary key (code) deferrable initially deferred",
                "unique (code) deferrable",
                "unique (code) include (city)",
                "primary key (code) include (city)"
            })
    void aKeyMayBeDeferrableOrIncludeOtherColumns(String constraint) {
        String table = table("code text not null, city text, " + constraint);
        var store = store(on(table)
                .keyColumns(constraint.startsWith("unique") ? List.of("code") : List.of())
                .type(String.class));

        store.store("NO", "Bergen");
        store.storeAll(Map.of("NO", "Oslo", "SE", "Stockholm"));

        assertThat(store.loadAll(List.of("NO", "SE"))).isEqualTo(Map.of("NO", "Oslo", "SE", "Stockholm"));
        assertRefused(on(table).keyColumns(List.of("code", "city")), "key-columns", "not unique");
    }

    @Test
    void findsATableAnywhereOnTheSearchPath() {
        String table = products();
        try (var single =
                new SingleConnectionDataSource(url() + "&currentSchema=" + create("SCHEMA", "") + ",public", true)) {
            store(on(table).dataSource(single).type(Product.class)).store(1L, product(1, "found"));
        }

        assertThat(rowsIn(table)).isOne();
    }

    @Test
    void aDomainHasTheLimitsOfItsBaseType() {
        String code = create("DOMAIN", "AS " + create("DOMAIN", "AS varchar(3) NOT NULL"));
        var store = store(
                on(table("id integer primary key, code " + code + ", size " + create("DOMAIN", "AS " + sizeType()))));

        store.store(1, Map.of("code", "abc", "size", "small"));

        assertThat(store.load(1)).isEqualTo(Map.of("id", 1, "code", "abc", "size", "small"));
        for (Map<String, String> row :
                List.of(Map.of("code", "abcd"), Map.of("size", "small"), Map.of("code", "a", "size", "huge"))) {
            assertThatIllegalArgumentException().isThrownBy(() -> validate(store, 1, row));
        }
    }

    @Test
    void aTriggerMayFillARequiredColumn() {
        String fill = create(
                "FUNCTION",
                "() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN NEW.display_name := ''filled''; RETURN NEW; END'");
        String table = table("id bigint primary key, display_name text not null, price numeric(10,2)");
        sql.execute("CREATE TRIGGER fill BEFORE INSERT ON " + table + " FOR EACH ROW EXECUTE FUNCTION " + fill + "()");
        var store = store(on(table).type(Product.class));

        validate(store, 1L, product(1, null));
        store.store(1L, product(1, null));

        assertThat(store.load(1L)).isEqualTo(product(1, "filled"));
    }

    @Test
    void aColumnThatIsWidenedMeanwhileTakesLongerValues() {
        String table = table("code varchar(2) primary key, city varchar(4)");
        var validating = store(on(table).type(String.class));
        var loading = store(on(table).type(String.class));
        sql.execute("ALTER TABLE " + table + " ALTER code TYPE varchar(3), ALTER city TYPE varchar(9)");
        sql.update("INSERT INTO " + table + " VALUES ('SWE', 'Stockholm')");

        assertThat(loading.load("SWE")).isEqualTo("Stockholm");
        await().ignoreException(IllegalArgumentException.class)
                .untilAsserted(() -> validate(validating, "SWE", "Stockholm"));
    }

    @Test
    void aKeyThatTheServerSpellsOtherwiseNeverTouchesAnotherKeysRow() {
        var store = store(on(table("address inet primary key, name text")).type(String.class));
        store.store("192.0.2.1", "mine");

        assertThatThrownBy(() -> store.store("192.0.2.1/32", "other")).isInstanceOf(DuplicateKeyException.class);
        store.delete("192.0.2.1/32");

        assertThat(store.loadAll(List.of("192.0.2.1", "192.0.2.1/32"))).isEqualTo(Map.of("192.0.2.1", "mine"));
    }

    @Test
    void aRowWhoseKeyCannotBeReadIsLeftOut() {
        String table = table("id numeric primary key, name text");
        sql.update("INSERT INTO " + table + " VALUES (1, 'a'), ('NaN', 'b')");

        assertThat(store(on(table)).loadAllKeys()).containsExactly(BigDecimal.ONE);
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
