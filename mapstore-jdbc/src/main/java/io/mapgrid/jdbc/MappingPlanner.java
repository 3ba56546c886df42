package io.mapgrid.jdbc;

import static java.util.stream.Collectors.joining;

import io.mapgrid.jdbc.Binding.Use;
import io.mapgrid.jdbc.Column.Trait;
import io.mapgrid.query.JsonValue;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.sql.Types;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.springframework.core.ResolvableType;

/** Matches the settings to the table at start-up, and refuses by name whatever would fail or be lost later. */
final class MappingPlanner {

    private final Settings settings;
    private final Table table;
    private final Connection connection;
    private final Set<String> propertiesSeen = new HashSet<>();

    MappingPlanner(Settings settings, Table table, Connection connection) {
        this.settings = settings;
        this.table = table;
        this.connection = connection;
    }

    RowMapping plan() throws SQLException {
        List<Column> keyColumns = keyColumns();
        if (!settings.readOnly()) {
            keyColumns.forEach(this::requireWritable);
        }
        if (table.dialect() == Dialect.SQLITE) {
            for (Column column : keyColumns) {
                requireOneSpelling(column);
            }
        }
        Binding expiry = expiry(keyColumns);
        List<Column> available = table.columns().stream()
                .filter(column -> expiry == null || !column.equals(expiry.column()))
                .toList();
        Part value = value(available, keyColumns);
        Part key = key(keyColumns, value);
        requireKnown(settings.columns().keySet(), "columns");
        requireKnown(settings.ignored(), "ignore");
        if (expiry != null && value.columns().contains(expiry.column())) {
            throw Settings.refusal("expiry-column", expiry + " also holds a property; ignore that property");
        }
        if (!settings.readOnly()) {
            available.stream()
                    .filter(column ->
                            !keyColumns.contains(column) && !value.columns().contains(column))
                    .forEach(this::requireOptional);
        }
        return new RowMapping(table, key, value, expiry);
    }

    private List<Column> keyColumns() throws SQLException {
        if (settings.keyColumns().isEmpty()) {
            if (table.primaryKey().isEmpty()) {
                throw Settings.refusal(
                        "key-columns", "table " + table.name() + " has no primary key; name its unique columns");
            }
            return table.primaryKey();
        }
        List<Column> columns = settings.keyColumns().stream()
                .map(name -> table.require(name, "key-columns"))
                .distinct()
                .toList();
        if (table.uniqueKey(columns).isEmpty()) {
            String key = "the key " + columns + " of " + table.name();
            if (!settings.readOnly()) {
                throw Settings.refusal(
                        "key-columns", key + " is not unique: no primary key or unique index has just these columns");
            }
            if (hasDuplicates(columns)) {
                throw Settings.refusal("key-columns", key + " is not unique: several rows have the same values");
            }
        }
        return columns;
    }

    private void requireWritable(Column key) {
        if (key.is(Trait.COMPUTED) || (key.is(Trait.IDENTITY_ALWAYS) && table.dialect() == Dialect.ORACLE)) {
            throw Settings.refusal(
                    "key-columns",
                    "column " + key + " of " + table.name() + " is always generated, so the map's key cannot be written"
                            + " to it; name other unique columns, or make the store read-only");
        }
    }

    /** SQLite compares times and UUIDs as text, so a row whose key is spelled otherwise would be missed and doubled. */
    private void requireOneSpelling(Column key) throws SQLException {
        String other = switch (key.type()) {
            case DATE, TIMESTAMP, ZONED_TIMESTAMP -> key.sql() + " GLOB '* *'";
            case NATIVE_UUID -> key.sql() + " GLOB '*[A-F]*'";
            default -> null;
        };
        if (other == null) {
            return;
        }
        try (Statement statement = connection.createStatement();
                ResultSet found = statement.executeQuery("SELECT 1 FROM " + table.sql() + " WHERE " + other
                        + " OR typeof(" + key.sql() + ") NOT IN ('text', 'null') LIMIT 1")) {
            if (found.next()) {
                throw Settings.refusal(
                        "key-columns",
                        "column " + key + " of " + table.name() + " has keys that are not spelled as Java's toString()"
                                + " spells them, so their rows would not be found; declare the column as text");
            }
        }
    }

    /** A view has no constraints, so only its rows can tell. */
    private boolean hasDuplicates(List<Column> key) throws SQLException {
        String present = key.stream().map(c -> c.sql() + " IS NOT NULL").collect(joining(" AND "));
        try (Statement statement = connection.createStatement()) {
            statement.setMaxRows(1);
            try (ResultSet duplicate = statement.executeQuery("SELECT 1 FROM " + table.sql() + " WHERE " + present
                    + " GROUP BY " + Column.sqlList(key) + " HAVING COUNT(*) > 1")) {
                return duplicate.next();
            }
        }
    }

    private @Nullable Binding expiry(List<Column> keyColumns) {
        if (settings.expiryColumn() == null) {
            return null;
        }
        Column column = table.require(settings.expiryColumn(), "expiry-column");
        if (keyColumns.contains(column) || (!column.nullable() && !settings.readOnly())) {
            throw Settings.refusal(
                    "expiry-column",
                    "column " + column + " of " + table.name()
                            + " must be no part of the key and allow null, for entries that do not expire");
        }
        boolean counts = switch (table.dialect()) {
            case ORACLE -> column.type() == SqlType.DECIMAL;
            case SQLITE -> column.type() == SqlType.INTEGER;
            default -> column.jdbcType() == Types.BIGINT;
        };
        Class<?> type = counts ? Long.class : Instant.class;
        return bind(column, ResolvableType.forClass(type), "expiry-column", "; use a timestamp or a bigint");
    }

    private Part value(List<Column> available, List<Column> keyColumns) {
        Class<?> type = settings.type();
        if (type != Map.class && !isSimple(type)) {
            return fields(type, "type");
        }
        List<Column> columns = new ArrayList<>(available);
        columns.removeIf(column -> column.is(Trait.INVISIBLE));
        for (String name : settings.ignored()) {
            columns.remove(table.require(name, "ignore"));
            propertiesSeen.add(name);
        }
        if (type == Map.class) {
            return named(columns);
        }
        columns.removeAll(keyColumns);
        if (columns.size() != 1) {
            throw Settings.refusal(
                    "type",
                    type.getName() + " needs exactly one column besides the key, but " + table.name() + " has "
                            + columns);
        }
        return single(bind(columns.get(0), ResolvableType.forClass(type), "type", ""));
    }

    private Part key(List<Column> columns, Part value) {
        Class<?> type = settings.keyType();
        if (type == List.class || (type == null && columns.size() > 1)) {
            List<Binding> bindings = columns.stream().map(c -> asIn(value, c)).toList();
            return new Part(
                    new Shape.Positional(
                            bindings.stream().<Class<?>>map(Binding::javaType).toList()),
                    bindings,
                    List.of());
        }
        if (type == null) {
            return single(asIn(value, columns.get(0)));
        }
        if (isSimple(type)) {
            if (columns.size() > 1) {
                throw Settings.refusal(
                        "key-type", type.getName() + " cannot hold the key " + columns + "; use a record or a List");
            }
            return single(bind(columns.get(0), ResolvableType.forClass(type), "key-type", ""));
        }
        Part key = fields(type, "key-type");
        if (!Set.copyOf(key.columns()).equals(Set.copyOf(columns))) {
            throw Settings.refusal(
                    "key-type",
                    type.getName() + " maps to " + key.columns() + ", but the key of " + table.name() + " is "
                            + columns);
        }
        return key;
    }

    /** A key column has the type that the value gives it, or else its own. */
    private Binding asIn(Part value, Column column) {
        int index = value.columns().indexOf(column);
        Class<?> type = index < 0
                ? Conversion.defaultType(column)
                : value.bindings().get(index).javaType();
        boolean severalBits = column.declared().startsWith("bit(") && column.precision() > 1;
        boolean numbered = severalBits && type == Boolean.class && (index < 0 || settings.type() == Map.class);
        return bind(column, ResolvableType.forClass(numbered ? Long.class : type), "key-columns", "");
    }

    private static Part single(Binding binding) {
        return new Part(new Shape.Single(binding.javaType()), List.of(binding), List.of());
    }

    private Part named(List<Column> columns) {
        List<Binding> bindings = columns.stream()
                .map(column -> bind(
                        column,
                        ResolvableType.forClass(Conversion.defaultType(column)),
                        Use.UNTYPED,
                        "table",
                        "; leave it out with " + Settings.key("ignore")))
                .toList();
        Shape.Named shape = new Shape.Named(table, List.copyOf(columns));
        return new Part(shape, bindings, shape.labels());
    }

    private Part fields(Class<?> type, String setting) {
        if (Modifier.isAbstract(type.getModifiers())) {
            throw Settings.refusal(setting, type.getName() + " is abstract, so a row cannot be made into one");
        }
        List<Field> fields = new ArrayList<>();
        List<Binding> bindings = new ArrayList<>();
        Map<Column, String> taken = new HashMap<>();
        for (Field field : Shape.fieldsOf(type)) {
            String name = field.getName();
            propertiesSeen.add(name);
            if (settings.ignored().contains(name)) {
                continue;
            }
            String property = type.getSimpleName() + "." + name;
            Column column = columnOf(name, property, setting);
            String other = taken.put(column, property);
            if (other != null) {
                throw Settings.refusal("columns", other + " and " + property + " both map to column " + column);
            }
            fields.add(field);
            bindings.add(bind(column, ResolvableType.forField(field, type), setting, " (property " + property + ")"));
        }
        if (fields.isEmpty()) {
            throw Settings.refusal(setting, type.getName() + " has no property to store");
        }
        return new Part(
                new Shape.Fields(type, fields),
                List.copyOf(bindings),
                fields.stream().map(Field::getName).toList());
    }

    private Column columnOf(String name, String property, String setting) {
        String override = settings.columns().get(name);
        if (override != null) {
            return table.require(override, "columns." + name);
        }
        return table.find(name)
                .orElseThrow(() -> Settings.refusal(
                        setting,
                        "table " + table.name() + " has no column for " + property + "; it has " + table.columns()
                                + ". Name one in " + Settings.key("columns." + name) + ", or list the property in "
                                + Settings.key("ignore")));
    }

    private Binding bind(Column column, ResolvableType type, String setting, String advice) {
        return bind(column, type, settings.readOnly() ? Use.READ_ONLY_PROPERTY : Use.PROPERTY, setting, advice);
    }

    private Binding bind(Column column, ResolvableType type, Use use, String setting, String advice) {
        try {
            return new Binding(table, column, type, use);
        } catch (IllegalArgumentException e) {
            throw Settings.refusal(setting, e.getMessage() + advice, e);
        }
    }

    private void requireKnown(Set<String> properties, String setting) {
        for (String property : properties) {
            if (!propertiesSeen.contains(property)) {
                throw Settings.refusal(setting, settings.type().getName() + " has no property " + property);
            }
        }
    }

    private void requireOptional(Column unmapped) {
        if (!unmapped.nullable()
                && !unmapped.defaulted()
                && !unmapped.generated()
                && !(unmapped.is(Trait.TRIGGERED) && unmapped.is(Trait.INVISIBLE))) {
            throw Settings.refusal(
                    "type",
                    "column " + unmapped + " of " + table.name() + " is not null and has no default, but "
                            + settings.type().getName() + " has no property for it, so no row could be inserted");
        }
    }

    private static boolean isSimple(Class<?> type) {
        return type.isEnum()
                || type.isArray()
                || type == JsonValue.class
                || type.getPackageName().startsWith("java.");
    }
}
