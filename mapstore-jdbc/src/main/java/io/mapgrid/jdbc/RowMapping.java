package io.mapgrid.jdbc;

import io.mapgrid.store.EntryLoader.MetadataAwareValue;
import java.math.BigDecimal;
import java.nio.ByteBuffer;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.Instant;
import java.time.OffsetDateTime;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Turns entries into rows and back. With an expiry column, the values on this side are {@link MetadataAwareValue}s.
 *
 * <p>The key columns are always written from the map's key, whatever the value's properties for them say.
 */
final class RowMapping {

    private final Table table;
    private final Part key;
    private final Part value;
    private final @Nullable Binding expiry;
    private final int[] writtenParts;
    private final List<Binding> written;

    RowMapping(Table table, Part key, Part value, @Nullable Binding expiry) {
        this.table = table;
        this.key = key;
        this.value = value;
        this.expiry = expiry;
        List<Column> columns = value.columns();
        this.writtenParts = IntStream.range(0, columns.size())
                .filter(i -> !columns.get(i).generated() && !key.columns().contains(columns.get(i)))
                .toArray();
        List<Binding> bindings = new ArrayList<>(key.bindings());
        Arrays.stream(writtenParts).forEach(i -> bindings.add(value.bindings().get(i)));
        if (expiry != null) {
            bindings.add(expiry);
        }
        this.written = List.copyOf(bindings);
    }

    Table table() {
        return table;
    }

    Part key() {
        return key;
    }

    Part value() {
        return value;
    }

    /** The columns of {@link #toRow}: those of the key, and then the others. */
    List<Binding> written() {
        return written;
    }

    /** All that are read: those of the key, of the value, and of the expiry. */
    List<Binding> bindings() {
        return Stream.of(key.bindings().stream(), value.bindings().stream(), Stream.ofNullable(expiry))
                .flatMap(some -> some)
                .toList();
    }

    List<Column> columns() {
        return bindings().stream().map(Binding::column).toList();
    }

    /** The query whose rows {@link #readKey} and {@link #readValue} understand. */
    String select() {
        return "SELECT " + Column.selectList(columns()) + " FROM " + table.sql();
    }

    /** A row is an entry if it has a whole key and a value, and has not expired by now. */
    Clause isEntry() {
        List<Clause> clauses = new ArrayList<>();
        for (Column column :
                Column.concat(key.columns(), value.shape() instanceof Shape.Single ? value.columns() : List.of())) {
            if (column.nullable()) {
                clauses.add(Clause.of(column.sql() + " IS NOT NULL"));
            }
        }
        if (expiry != null) {
            String column = expiry.column().sql();
            Object now = Objects.requireNonNull(toExpiryColumn(expiry, System.currentTimeMillis()));
            String later = table.dialect() == Dialect.SQLITE && expiry.javaType() != Long.class
                    ? SqliteValues.julianDay(column) + " > julianday(?)"
                    : column + " > ?";
            clauses.add(Clause.of("(" + column + " IS NULL OR " + later + ")", Clause.Parameter.of(expiry, now)));
        }
        return Clause.all(clauses);
    }

    Object readKey(ResultSet row) throws SQLException {
        return Objects.requireNonNull(key.read(row, 1));
    }

    /** Null if the value is a single column, and that is null. */
    @Nullable
    Object readValue(ResultSet row) throws SQLException {
        Object plain = readPlainValue(row);
        if (expiry == null || plain == null) {
            return plain;
        }
        Object time = expiry.read(row, key.bindings().size() + value.bindings().size() + 1);
        if (time == null) {
            return new MetadataAwareValue<>(plain);
        }
        return new MetadataAwareValue<>(plain, time instanceof Instant moment ? millis(moment) : (Long) time);
    }

    /** The value without its expiry. */
    @Nullable
    Object readPlainValue(ResultSet row) throws SQLException {
        return value.read(row, key.bindings().size() + 1);
    }

    /** PostgreSQL's {@code infinity} is beyond what a long can count. */
    private static long millis(Instant moment) {
        try {
            return moment.toEpochMilli();
        } catch (ArithmeticException e) {
            return moment.isAfter(Instant.EPOCH) ? MetadataAwareValue.NO_TIME_SET : 0;
        }
    }

    /**
     * The key's columns as the driver takes them. A key of another class is refused even if it would convert, since the
     * map would hold 1 and 1L as two entries of one row.
     *
     * @throws UnfitValueException if no row can have this key
     */
    Object[] toKeyRow(Object entryKey) {
        return toKeyRow(entryKey, true);
    }

    private Object[] toKeyRow(Object entryKey, boolean checked) {
        @Nullable Object[] parts = split(key, entryKey, "key", "key-type");
        Object[] row = new Object[parts.length];
        for (int i = 0; i < row.length; i++) {
            Binding binding = key.bindings().get(i);
            Object stored = binding.toColumn(parts[i]);
            if (stored == null) {
                throw new IllegalArgumentException("The key " + entryKey + " has null for " + binding);
            }
            if (checked) {
                Object part = parts[i] instanceof Optional<?> wrapped ? wrapped.orElseThrow() : parts[i];
                binding.checkKey(Objects.requireNonNull(part), stored);
            }
            row[i] = stored;
        }
        return row;
    }

    /** @throws UnfitValueException if the table can never take the entry */
    @Nullable
    Object[] toRow(Object entryKey, Object entryValue) {
        Object[] keyRow = toKeyRow(entryKey);
        @Nullable Object[] row = Arrays.copyOf(keyRow, written.size());
        Object plain = entryValue;
        if (expiry != null && entryValue instanceof MetadataAwareValue<?> expiring) {
            plain = expiring.getValue();
            long time = expiring.getExpirationTime();
            row[row.length - 1] = time == MetadataAwareValue.NO_TIME_SET ? null : toExpiryColumn(expiry, time);
        }
        @Nullable Object[] parts = split(value, plain, "value", "type");
        for (int i = 0; i < writtenParts.length; i++) {
            row[keyRow.length + i] = written.get(keyRow.length + i).toColumn(parts[writtenParts[i]]);
        }
        long bytes = 0;
        for (int i = keyRow.length; i < row.length; i++) {
            written.get(i).check(row[i]);
            bytes += row[i] instanceof String text ? text.length() : row[i] instanceof byte[] data ? data.length : 0;
        }
        if (bytes >= table.largestStatement()) {
            throw new UnfitValueException("Cannot write " + bytes + " bytes to table " + table.name()
                    + ": the server's max_allowed_packet is " + table.largestStatement());
        }
        return row;
    }

    private static @Nullable Object toExpiryColumn(Binding expiry, long millis) {
        return expiry.toColumn(expiry.javaType() == Long.class ? (Object) millis : Instant.ofEpochMilli(millis));
    }

    /** What a key shares with the key of its row as that is read back: 1.5 may return as 1.50, or in another zone. */
    List<Object> identity(Object entryKey) {
        Object[] row = toKeyRow(entryKey, false);
        for (int i = 0; i < row.length; i++) {
            if (row[i] instanceof BigDecimal number) {
                row[i] = number.stripTrailingZeros();
            } else if (row[i] instanceof OffsetDateTime moment) {
                row[i] = moment.toInstant();
            } else if (row[i] instanceof byte[] bytes) {
                row[i] = ByteBuffer.wrap(bytes);
            }
        }
        return Arrays.asList(row);
    }

    private @Nullable Object[] split(Part part, Object whole, String role, String setting) {
        try {
            return part.shape().split(whole);
        } catch (IllegalArgumentException e) {
            throw new IllegalArgumentException(
                    "Not a " + role + " for table " + table.name() + ": " + e.getMessage() + " (see "
                            + Settings.key(setting) + ")",
                    e);
        }
    }
}
