package io.mapgrid.jdbc;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import com.zaxxer.hikari.HikariDataSource;
import io.mapgrid.GridConfigurationException;
import io.mapgrid.store.EntryLoader;
import io.mapgrid.store.EntryLoader.MetadataAwareValue;
import io.mapgrid.store.EntryStore;
import io.mapgrid.store.MapStore;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.dao.DataIntegrityViolationException;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.jdbc.datasource.DataSourceTransactionManager;
import org.springframework.jdbc.datasource.LazyConnectionDataSourceProxy;
import org.springframework.jdbc.datasource.TransactionAwareDataSourceProxy;
import org.springframework.transaction.support.TransactionTemplate;

/** How the store reads and writes a table, on every database. */
abstract class TableContract extends DatabaseFixture {

    record Product(long id, String displayName, BigDecimal price) {}

    record LineKey(int lineNo, long orderId) {}

    record Line(String sku, Optional<Integer> quantity) {}

    static class Audited {
        String createdBy;
    }

    static final class Customer extends Audited {
        private final Long id;
        private final String fullName;
        private transient String cached = "not stored";
        private Thread worker;

        Customer(Long id, String fullName) {
            this.id = id;
            this.fullName = fullName;
        }

        @Override
        public String toString() {
            return id + " " + fullName + " " + createdBy + " " + cached + " " + worker;
        }
    }

    record Coded(int n, String code) {}

    /** The type of a text column whose collation differs from Java's order. */
    abstract String collatedText();

    /** Whether the database keeps to the length and the scale that a column declares. */
    boolean hasLengths() {
        return true;
    }

    boolean hasConcurrentWriters() {
        return true;
    }

    String products() {
        return table("id bigint primary key, display_name varchar(60), price numeric(10,2)");
    }

    static Product product(long id, String name) {
        return new Product(id, name, new BigDecimal("9.25"));
    }

    @Test
    void insertsUpdatesAndDeletesARecord() {
        String table = products();
        var store = store(on(table).type(Product.class));

        store.store(1L, product(1, "first"));
        store.store(1L, new Product(1, "x'); DROP TABLE t; -- \\ ?", null));

        assertThat(store.load(1L)).isEqualTo(new Product(1, "x'); DROP TABLE t; -- \\ ?", null));
        assertThat(rowsIn(table)).isOne();

        store.delete(1L);
        store.delete(1L);

        assertThat(store.load(1L)).isNull();
    }

    @Test
    void batchesLongerThanOneStatementInsertUpdateLoadAndDelete() {
        String table = products();
        var store = store(on(table).type(Product.class));
        Map<Object, Object> entries = new HashMap<>();
        for (long id = 0; id < 700; id++) {
            entries.put(id, product(id, "old"));
        }
        store.storeAll(entries);
        for (long id = 0; id < 2345; id++) {
            entries.put(id, product(id, id % 3 == 0 ? null : "new " + id));
        }

        store.storeAll(entries);

        List<Object> keys = new ArrayList<>(entries.keySet());
        keys.add(-1L);
        assertThat(store.loadAll(keys)).isEqualTo(entries);
        assertThat(store.loadAllKeys()).hasSize(2345);

        keys.remove(7L);
        store.deleteAll(keys);

        assertThat(store.loadAllKeys()).containsExactly(7L);
    }

    @Test
    void aRefusedBatchWritesNothingAndStaysInTheArgument() {
        String table = table(
                "id bigint primary key, display_name varchar(60) check (display_name <> 'bad'), price numeric(10,2)");
        var store = store(on(table).type(Product.class));
        Map<Object, Object> entries = new HashMap<>();
        for (long id = 0; id < 250; id++) {
            entries.put(id, product(id, id == 240 ? "bad" : "fine"));
        }

        assertThatThrownBy(() -> store.storeAll(entries))
                .isInstanceOf(DataIntegrityViolationException.class)
                .hasMessageContaining(table);

        assertThat(entries).hasSize(250);
        assertThat(rowsIn(table)).isZero();
    }

    @Test
    void aClashInAnotherUniqueColumnIsRefusedAndOverwritesNothing() {
        String table = table("id bigint primary key, display_name varchar(60) unique, price numeric(10,2)");
        var store = store(on(table).type(Product.class));
        store.store(1L, product(1, "taken"));

        assertThatThrownBy(() -> store.store(2L, new Product(2, "taken", BigDecimal.ONE)))
                .isInstanceOf(DataIntegrityViolationException.class);

        assertThat(store.loadAll(List.of(1L, 2L))).isEqualTo(Map.of(1L, product(1, "taken")));
    }

    @Test
    void mapsAClassByItsFieldsWithOverrides() {
        String table = table("id bigint primary key, label varchar(60), created_by varchar(60), extra integer");
        var store =
                store(on(table).type(Customer.class).column("fullName", "label").ignore(List.of("worker")));
        Customer customer = new Customer(null, "Corner Shop");
        customer.createdBy = "import";
        store.store(5L, customer);
        sql.update("UPDATE " + table + " SET extra = 3");

        store.store(5L, customer);

        assertThat(store.load(5L)).hasToString("5 Corner Shop import null null");
        assertThat(sql.queryForObject("SELECT extra FROM " + table, Integer.class))
                .isEqualTo(3);
    }

    @Test
    void aSubclassWhoseFieldsWouldBeLostIsRefused() {
        var store =
                store(on(table("id bigint primary key, created_by varchar(60)")).type(Audited.class));

        assertThatIllegalArgumentException()
                .isThrownBy(() -> store.store(1L, new Customer(1L, "Corner Shop")))
                .withMessageContainingAll("Customer", "would be lost");
    }

    @Test
    void withNoTypeARowIsAMap() {
        var store = store(on(products()));

        store.store(1L, Map.of("displayName", "tea", "price", 2.25));

        assertThat(store.load(1L)).isEqualTo(Map.of("id", 1L, "display_name", "tea", "price", new BigDecimal("2.25")));
        assertThatIllegalArgumentException()
                .isThrownBy(() -> store.store(1L, Map.of("price = 0 --", 2)))
                .withMessageContaining("'price = 0 --' is none of the columns");
        assertThatIllegalArgumentException()
                .isThrownBy(() -> store.store(1L, Map.of("price", "cheap")))
                .withMessageContainingAll("price", "String");
    }

    @Test
    void aSimpleTypeIsTheOnlyOtherColumn() {
        String table = table("code varchar(9) primary key, city varchar(40)");
        var store = store(on(table).type(String.class));
        sql.update("INSERT INTO " + table + " VALUES ('AQ', NULL)");

        store.store("NO", "Oslo");

        assertThat(store.loadAll(List.of("NO", "no", "AQ"))).isEqualTo(Map.of("NO", "Oslo"));
        assertThat(store.loadAllKeys()).containsExactly("NO");
    }

    @Test
    void aTableOfOnlyAKeyTakesTheSameRowTwice() {
        String table = table("id integer primary key");
        var store = store(on(table));

        store.store(1, Map.of());
        store.store(1, Map.of());

        assertThat(store.load(1)).isEqualTo(Map.of("id", 1));
    }

    @Test
    void aKeyOfTwoColumnsIsAListOrARecord() {
        String table = table("line_no integer, order_id bigint, sku varchar(9), quantity integer,"
                + " primary key (order_id, line_no)");
        var byList = store(on(table).type(Line.class));
        var byRecord = store(on(table).type(Line.class).keyType(LineKey.class));
        Map<Object, Object> lines = new HashMap<>();
        for (int i = 0; i < 250; i++) {
            lines.put(new LineKey(i % 10, i / 10), new Line("s" + i, i == 0 ? Optional.empty() : Optional.of(i)));
        }

        byRecord.storeAll(lines);

        assertThat(byRecord.loadAll(lines.keySet())).isEqualTo(lines);
        assertThat(byList.load(List.of(2L, 1))).isEqualTo(new Line("s21", Optional.of(21)));

        lines.remove(new LineKey(1, 2));
        byRecord.deleteAll(lines.keySet());

        assertThat(byList.loadAllKeys()).containsExactly(List.of(2L, 1));
    }

    @Test
    void findsADecimalKeyWhateverItsScale() {
        var store = store(
                on(table("rate numeric(5,2) primary key, label varchar(9)")).type(String.class));

        store.store(new BigDecimal("1.5"), "low");

        assertThat(store.load(new BigDecimal("1.5"))).isEqualTo("low");
    }

    @Test
    void aKeyOrValueOfAnotherClassIsRefusedWithItsSetting() {
        var store = store(on(products()).type(Product.class));

        assertThatIllegalArgumentException()
                .isThrownBy(() -> store.load(1))
                .withMessageContainingAll("java.lang.Long", "java.lang.Integer", "map-store.jdbc.key-type");
        assertThatIllegalArgumentException()
                .isThrownBy(() -> store.store(1L, "text"))
                .withMessageContainingAll("Product", "map-store.jdbc.type");
    }

    @Test
    void nullTakesTheDefaultOfAColumnThatForbidsNull() {
        String table = table(
                "id bigint primary key, display_name varchar(9) default 'unnamed' not null," + " price numeric(10,2)");
        var store = store(on(table).type(Product.class));

        store.storeAll(Map.of(1L, product(1, null), 2L, product(2, "named")));
        store.store(2L, product(2, null));

        assertThat(store.loadAll(List.of(1L, 2L)).values())
                .containsExactlyInAnyOrder(product(1, "unnamed"), product(2, "named"));
    }

    @Test
    void aComputedColumnIsReadAndNeverWritten() {
        var store =
                store(on(table("id integer primary key, n integer, twice integer generated always as (n * 2) stored")));

        store.store(1, Map.of("n", 4, "twice", 0));

        assertThat(store.load(1)).isEqualTo(Map.of("id", 1, "n", 4, "twice", 8));
    }

    @Test
    void nullForAPrimitiveIsAnErrorThatNamesTheColumn() {
        record Stock(int level) {}
        String table = table("id integer primary key, level integer");
        sql.update("INSERT INTO " + table + " VALUES (1, NULL)");

        assertThatThrownBy(() -> store(on(table).type(Stock.class)).load(1))
                .hasMessageContainingAll("column level", "primitive");
    }

    @ParameterizedTest
    @ValueSource(strings = {"bigint", "timestamp(6)", "timestamp(6) with time zone"})
    void anExpiryColumnCarriesEachEntrysExpiry(String columnType) {
        String table = table("id integer primary key, token varchar(9), expires_at " + columnType);
        var store = store(on(table).type(String.class).expiryColumn("expires_at"));
        Map<Object, Object> entries = Map.of(
                1, new MetadataAwareValue<>("later", System.currentTimeMillis() + 3_600_123),
                2, new MetadataAwareValue<>("never"),
                3, new MetadataAwareValue<>("over", 1_000_000));

        store.storeAll(entries);

        assertThat(store).isInstanceOf(EntryStore.class);
        assertThat(store.loadAll(entries.keySet())).isEqualTo(entries);
        assertThat(store.loadAllKeys()).containsExactlyInAnyOrder(1, 2);
        assertThat(on(table).expiryColumn("expires_at").buildReadOnly())
                .isInstanceOf(EntryLoader.class)
                .isNotInstanceOf(MapStore.class);
    }

    @Test
    void aReadOnlyStoreLoadsFromAView() {
        String table = products();
        store(on(table).type(Product.class)).storeAll(Map.of(1L, product(1, "a"), 2L, product(2, "a")));
        String view = create("VIEW", "AS SELECT id, display_name FROM " + table);
        var loader = on(view).keyColumns(List.of("id")).buildReadOnly();

        assertThat(loader).isNotInstanceOf(MapStore.class).isNotInstanceOf(EntryLoader.class);
        assertThat(loader.loadAllKeys()).hasSize(2);
        assertThatThrownBy(on(view).keyColumns(List.of("display_name"))::buildReadOnly)
                .isInstanceOf(GridConfigurationException.class)
                .hasMessageContainingAll("key-columns", "not unique");
    }

    @Test
    void keysComeInPagesBetweenWhichNoConnectionIsHeldAndNoRowIsMissed() {
        var store = store(on(table("n integer, code " + collatedText() + ", label varchar(9), primary key (code, n)"))
                .type(String.class)
                .keyType(Coded.class));
        Map<Object, Object> entries = new HashMap<>();
        for (int n = 0; n < KeyPages.PAGE + 500; n++) {
            entries.put(new Coded(n, n % 5 == 0 ? "a" : "B"), "x");
        }
        store.storeAll(entries);
        Iterator<Object> keys = store.loadAllKeys().iterator();
        List<Object> seen = new ArrayList<>(List.of(keys.next()));
        assertThat(pool.getHikariPoolMXBean().getActiveConnections()).isZero();

        store.delete(seen.get(0));
        keys.forEachRemaining(seen::add);

        assertThat(seen).hasSize(entries.size());
        assertThat(entries.keySet().equals(Set.copyOf(seen))).isTrue();
    }

    @Test
    void whatAColumnCanNeverTakeIsRefusedWithoutTheDatabase() {
        String table = table("id bigint primary key, display_name varchar(3) not null, price numeric(4,2)");
        var store = store(on(table).type(Product.class));

        validate(store, 1L, product(1, "abc"));

        assertThatIllegalArgumentException()
                .isThrownBy(() -> validate(store, 1L, product(1, null)))
                .withMessageContainingAll("column display_name of " + table, "not null");
        if (hasLengths()) {
            assertThatIllegalArgumentException()
                    .isThrownBy(() -> validate(store, 1L, product(1, "abcd")))
                    .withMessageContaining("at most 3");
            assertThatIllegalArgumentException()
                    .isThrownBy(() -> validate(store, 1L, new Product(1, "a", new BigDecimal("100"))))
                    .withMessageContainingAll("column price", "2 digits before the point");
        }
    }

    @Test
    void aKeyThatWouldBeRoundedNeverTouchesAnotherKeysRow() {
        assumeTrue(hasLengths());
        var store = store(
                on(table("rate numeric(5,2) primary key, label varchar(9)")).type(String.class));
        store.store(new BigDecimal("1.25"), "mine");
        BigDecimal near = new BigDecimal("1.251");

        assertThatThrownBy(() -> store.store(near, "other"))
                .isInstanceOf(DataIntegrityViolationException.class)
                .hasMessageContaining("a key must be kept exactly");
        store.delete(near);

        assertThat(store.loadAll(List.of(near, new BigDecimal("1.25"))))
                .isEqualTo(Map.of(new BigDecimal("1.25"), "mine"));
    }

    @Test
    void keysThatTheCollationMayConfuseNeverShareARow() {
        var store = store(on(table("code " + collatedText() + " primary key, city varchar(9)"))
                .type(String.class));
        store.store("NO", "Oslo");

        for (String twin : List.of("no", "NO ")) {
            Throwable refusal = catchThrowable(() -> store.store(twin, "other"));
            assertThat(store.load(twin)).isEqualTo(refusal == null ? "other" : null);
            store.delete(twin);
            assertThat(store.load("NO")).isEqualTo("Oslo");
        }
        Throwable refusal = catchThrowable(() -> store.storeAll(Map.of("se", "lower", "SE", "upper")));
        assertThat(store.loadAll(List.of("se", "SE")))
                .isEqualTo(refusal == null ? Map.of("se", "lower", "SE", "upper") : Map.of());
    }

    @Test
    void aNumberThatIsNoFlagIsNotReadAsOneWhereItCouldBeWrittenBack() {
        String table = table("id integer primary key, flag smallint");
        sql.update("INSERT INTO " + table + " VALUES (1, 5)");

        assertThatThrownBy(() -> store(on(table).type(Boolean.class)).load(1)).hasMessageContaining("neither 0 nor 1");
        assertThat(on(table).type(Boolean.class).buildReadOnly().load(1)).isEqualTo(true);
    }

    @Test
    void neverJoinsTheCallersTransaction() {
        assumeTrue(hasConcurrentWriters());
        String table = products();
        String rolledBack = products();
        var joining = new LazyConnectionDataSourceProxy(new TransactionAwareDataSourceProxy(pool));
        var plain = store(on(table).type(Product.class));
        var proxied = store(on(table).dataSource(joining).type(Product.class));

        new TransactionTemplate(new DataSourceTransactionManager(pool)).executeWithoutResult(transaction -> {
            new JdbcTemplate(joining).update("INSERT INTO " + rolledBack + " (id) VALUES (1)");
            plain.store(1L, product(1, "kept"));
            proxied.store(2L, product(2, "kept"));
            transaction.setRollbackOnly();
        });

        assertThat(rowsIn(table)).isEqualTo(2);
        assertThat(rowsIn(rolledBack)).isZero();
    }

    @Test
    void commitsOnAPoolThatDoesNotByItself() {
        String table = products();
        try (var manual = new HikariDataSource()) {
            manual.setJdbcUrl(url());
            manual.setAutoCommit(false);
            manual.setMaximumPoolSize(1);

            store(on(table).dataSource(manual).type(Product.class)).store(1L, product(1, "kept"));
        }

        assertThat(rowsIn(table)).isOne();
    }

    @Test
    void whatCannotBeMappedFailsAtStartUpByName() {
        record Misspelt(long id, String displayNane) {}
        record Unmappable(long id, Thread displayName) {}
        record Partial(long id) {}
        String table = products();

        assertRefused(on("no_such_table"), "table", "no_such_table");
        assertRefused(on(table.substring(0, 3) + "%"), "table", "there is no table");
        assertRefused(on(table + "; DROP TABLE " + table), "table", "there is no table");
        assertRefused(on(table).type(Misspelt.class), "type", "Misspelt.displayNane", "display_name");
        assertRefused(on(table).type(Unmappable.class), "type", "display_name", "Unmappable.displayName", "Thread");
        assertRefused(on(table).type(Product.class).column("price", "cost"), "columns.price", "cost");
        assertRefused(on(table).type(Product.class).column("cost", "price"), "columns", "cost");
        assertRefused(on(table).type(Product.class).column("price", "id"), "columns", "both map");
        assertRefused(on(table).type(String.class), "type", "exactly one column");
        assertRefused(on(table).keyType(LineKey.class), "key-type", "lineNo");
        assertRefused(on(table).keyColumns(List.of("price")), "key-columns", "price", "not unique");
        assertRefused(on(table).expiryColumn("display_name"), "expiry-column", "display_name");
        assertRefused(on(table("n integer")), "key-columns", "no primary key");
        assertRefused(
                on(table("id bigint primary key, needed integer not null")).type(Partial.class), "type", "needed");
    }

    static void assertRefused(JdbcMapStore.Builder builder, String setting, String... words) {
        assertThatThrownBy(builder::build)
                .isInstanceOfSatisfying(
                        GridConfigurationException.class,
                        e -> assertThat(e.getSetting()).isEqualTo("map-store.jdbc." + setting))
                .hasMessageContainingAll(words);
    }
}
