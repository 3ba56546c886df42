package io.mapgrid.jdbc;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.mapgrid.GridConfigurationException;
import io.mapgrid.spi.PartialLoad;
import io.mapgrid.store.MapStore;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.api.function.Executable;
import org.springframework.dao.DataAccessException;
import org.springframework.dao.DataRetrievalFailureException;

/**
 * Crosses each type in a database's catalogue with each form of column and with the values at its bounds. Rows are made
 * in SQL and compared in the database's own text, so that the store is not its own judge.
 */
abstract class TypeContract extends DatabaseFixture {

    private enum Kind {
        WRITTEN,
        /** The database supplies the value, whatever the store is given. */
        SUPPLIED
    }

    private record Form(String name, String clause, Kind kind) {}

    /** Past this many, PostgreSQL's driver prepares a statement and gets its results in binary. */
    private static final int REPEATS = 7;

    abstract List<TypeSample> samples();

    /** An expression for a column's value, in which different values differ. */
    abstract String exactText(String column, TypeSample type);

    /** What may follow the type for a column that counts up, unless it is given a value. */
    abstract String identity();

    /** The names of all types. Where SQL cannot list them, the driver does. */
    Set<String> catalogue() throws SQLException {
        Set<String> names = new TreeSet<>();
        try (Connection connection = pool.getConnection();
                ResultSet type = connection.getMetaData().getTypeInfo()) {
            while (type.next()) {
                names.add(type.getString("TYPE_NAME").toLowerCase(Locale.ROOT));
            }
        }
        return names;
    }

    /** What may follow the type for a column that is computed from {@code source}. */
    List<String> generated() {
        return List.of("generated always as (source) stored", "generated always as (source) virtual");
    }

    String alwaysIdentity() {
        return "generated always as identity";
    }

    /** Whether this is a type of the database, which then has the sample's plain form. */
    boolean exists(TypeSample type) {
        return true;
    }

    @Test
    void everyTypeInTheCatalogueHasASample() throws SQLException {
        assertThat(samples().stream().flatMap(type -> type.names().stream())).containsAll(catalogue());
    }

    @TestFactory
    Stream<DynamicTest> eachTypeInEachForm() {
        return samples().stream()
                .filter(this::exists)
                .map(type -> DynamicTest.dynamicTest(type.ddl(), dropping(() -> check(type))));
    }

    /** A form that the database does not allow for a type is skipped, so this shows that none is always skipped. */
    @Test
    void theDatabaseHasTheForms() {
        TypeSample integer = TypeSample.type("int", "7");

        assertThat(forms(integer).stream()
                        .filter(form -> tryTable(columns(integer, form)) != null)
                        .map(Form::name))
                .contains("default", "generated")
                .matches(names -> identity().isEmpty() || names.contains("identity"));
    }

    private Executable dropping(Runnable test) {
        return () -> {
            try {
                test.run();
            } finally {
                dropWhatWasCreated();
            }
        };
    }

    private void check(TypeSample type) {
        String plain = table("id int primary key, c " + type.ddl());
        if (type.literals().isEmpty()) {
            assertThatThrownBy(on(plain)::build)
                    .isInstanceOf(GridConfigurationException.class)
                    .hasMessageContaining("column c of " + plain);
            return;
        }
        checkWritten(type, plain, "plain", true);
        checkUnfit(type, plain);
        checkUnreadable(type, plain);
        for (Form form : forms(type)) {
            String table = tryTable(columns(type, form));
            if (table != null && form.kind() == Kind.SUPPLIED) {
                checkSupplied(type, table, form);
            } else if (table != null && form.name().equals("identity")) {
                checkIdentity(type, table);
            } else if (table != null) {
                checkWritten(type, table, form.clause(), false);
            }
        }
        checkKey(type, "");
        if (!identity().isEmpty() && type.ddl().contains("int")) {
            checkKey(type, identity());
        }
    }

    private List<Form> forms(TypeSample type) {
        String literal = type.literals().get(0);
        List<Form> forms = new ArrayList<>();
        forms.add(new Form("default", "default " + literal, Kind.WRITTEN));
        forms.add(new Form("default", "default (" + literal + ") not null", Kind.WRITTEN));
        generated().forEach(clause -> forms.add(new Form("generated", clause, Kind.SUPPLIED)));
        if (!identity().isEmpty()) {
            forms.add(new Form("identity", identity() + " unique", Kind.WRITTEN));
        }
        if (!alwaysIdentity().isEmpty()) {
            forms.add(new Form("identity", alwaysIdentity(), Kind.SUPPLIED));
        }
        return forms;
    }

    private String columns(TypeSample type, Form form) {
        return form.name().equals("generated")
                ? "id int primary key, source " + type.ddl() + ", c " + generatedType(type) + " " + form.clause()
                : "id int primary key, c " + type.ddl() + " " + form.clause();
    }

    String generatedType(TypeSample type) {
        return type.ddl();
    }

    private String tryTable(String columns) {
        try {
            return table(columns);
        } catch (DataAccessException e) {
            return null;
        }
    }

    private void checkWritten(TypeSample type, String table, String form, boolean plain) {
        List<String> literals = new ArrayList<>(type.literals());
        if (!form.endsWith("not null")) {
            literals.add("NULL");
        }
        var store = store(on(table));
        for (int id = 0; id < literals.size(); id++) {
            sql.update("INSERT INTO " + table + " (id, c) VALUES (" + id + ", " + literals.get(id) + ")");
            String before = text(type, table, id);
            String cell = form + ": " + literals.get(id);
            for (int i = 0; i < (plain && id == 0 ? REPEATS : 1); i++) {
                Object row = store.load(key(id));
                validate(store, key(id), row);

                store.storeAll(Map.of(key(id), row, key(100 + id), row));

                assertThat(text(type, table, id)).as("stored again, %s", cell).isEqualTo(before);
                assertThat(copyText(text(type, table, 100 + id)))
                        .as("copied, %s", cell)
                        .isEqualTo(copyText(before));
                assertThat(new Object[] {cell(store, 100 + id)})
                        .as("read back, %s", cell)
                        .isEqualTo(new Object[] {((Map<?, ?>) row).get("c")});
            }
        }
    }

    /** For a database that has several spellings of one value. */
    String copyText(String text) {
        return text;
    }

    /** The key's class is that of the column {@code int}. */
    Object key(int id) {
        return id;
    }

    private Object cell(MapStore<Object, Object> store, int id) {
        return ((Map<?, ?>) store.load(key(id))).get("c");
    }

    private void checkIdentity(TypeSample type, String table) {
        var store = store(on(table));
        store.store(key(0), Map.of());
        String counted = text(type, table, 0);
        store.store(key(0), store.load(key(0)));
        store.store(key(0), Map.of());

        assertThat(counted).isNotNull().isEqualTo(text(type, table, 0));
        assertThat(rowsIn(table)).isOne();
    }

    private void checkSupplied(TypeSample type, String table, Form form) {
        boolean computed = form.name().equals("generated");
        sql.update("INSERT INTO " + table
                + (computed ? " (id, source) VALUES (0, " + type.literals().get(0) + ")" : " (id) VALUES (0)"));
        String before = text(type, table, 0);
        var store = store(on(table));
        Object row = store.load(key(0));

        store.storeAll(Map.of(key(0), row, key(1), row));

        assertThat(text(type, table, 0)).as(form.clause()).isNotNull().isEqualTo(before);
        assertThat(copyText(text(type, table, 1)).equals(copyText(before)))
                .as(form.clause())
                .isEqualTo(computed);
    }

    private void checkUnfit(TypeSample type, String table) {
        var store = store(on(table));
        for (Object value : type.unfit()) {
            assertThatIllegalArgumentException()
                    .as("%.40s", value)
                    .isThrownBy(() -> validate(store, key(50), Map.of("c", value)))
                    .withMessageContaining("column c of " + table);
        }
        for (Object value : type.rounded()) {
            validate(store, key(50), Map.of("c", value));
            store.store(key(50), Map.of("c", value));
            assertThat(cell(store, 50)).as("rounded").isNotNull().isNotEqualTo(value);
        }
    }

    private void checkUnreadable(TypeSample type, String table) {
        var store = store(on(table));
        for (String literal : type.unreadable()) {
            insertLeniently("INSERT INTO " + table + " (id, c) VALUES (60, " + literal + ")");

            Map<Object, Object> loaded = store.loadAll(List.of(key(0), key(60)));

            assertThat(loaded).as(literal).containsOnlyKeys(key(0));
            assertThat(List.<Object>copyOf(((PartialLoad<?>) loaded).failedKeys()))
                    .containsExactly(key(60));
            assertThatThrownBy(() -> store.load(key(60)))
                    .isInstanceOf(DataRetrievalFailureException.class)
                    .hasMessageContaining("column c of " + table);
            sql.update("DELETE FROM " + table + " WHERE id = 60");
        }
    }

    void insertLeniently(String insert) {
        sql.update(insert);
    }

    private void checkKey(TypeSample type, String clause) {
        String table = tryTable("c " + type.ddl() + " " + clause + " primary key, n varchar(9)");
        if (table == null) {
            return;
        }
        var store = store(on(table).type(String.class));
        String values = tryTable("c " + type.ddl() + " primary key, n varchar(9)");
        for (String literal : keyLiterals(type)) {
            sql.update("INSERT INTO " + values + " VALUES (" + literal + ", 'old')");
        }
        var source = store(on(values).type(String.class));
        List<Object> keys = new ArrayList<>();
        source.loadAllKeys().forEach(keys::add);
        assertThat(keys).hasSameSizeAs(keyLiterals(type));
        TableLoader<?> loader = (TableLoader<?>) source;
        assertThat(new KeyPages(loader.database, loader.mapping, "Paging", 1))
                .toIterable()
                .containsExactlyElementsOf(keys);

        for (Object key : keys) {
            assertThat(source.load(key)).as("key %s", key).isEqualTo("old");
            validate(store, key, "new");
            store.store(key, "new");
            store.store(key, "newer");
            assertThat(store.load(key)).as("key %s %s", key, clause).isEqualTo("newer");
        }
        assertThat(texts(type, table)).as("keys %s", clause).containsExactlyInAnyOrderElementsOf(texts(type, values));

        for (Object value :
                Stream.concat(type.rounded().stream(), type.unfit().stream()).toList()) {
            assertThatIllegalArgumentException()
                    .as("key %.40s", value)
                    .isThrownBy(() -> validate(store, value, "other"));
            if (value.getClass() == keys.get(0).getClass()) {
                assertThat(store.load(value)).isNull();
                store.delete(value);
            }
        }
        for (int i = 0; i < keys.size(); i++) {
            assertThat(rowsIn(table)).isEqualTo(keys.size() - i);
            store.delete(keys.get(i));
        }
        assertThat(rowsIn(table)).isZero();
    }

    List<String> keyLiterals(TypeSample type) {
        return type.literals();
    }

    private List<String> texts(TypeSample type, String table) {
        return sql.queryForList("SELECT " + exactText("c", type) + " FROM " + table, String.class);
    }

    private String text(TypeSample type, String table, int id) {
        return sql.queryForObject(
                "SELECT " + exactText("c", type) + " FROM " + table + " WHERE id = " + id, String.class);
    }
}
