package io.mapgrid.jdbc;

import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import org.springframework.dao.DuplicateKeyException;

/**
 * Writes rows with the database's own upsert, many to a statement, which costs the server far less than a statement
 * each and needs no option of the driver.
 *
 * <p>A null for a column that forbids it but has a default is left out of the statement, so that the default applies to
 * a new row and an existing one keeps its value. Rows are grouped by what they leave out; usually that is nothing.
 */
final class Upserts {

    private static final int MOST_ROWS_IN_A_STATEMENT = 100;
    private static final int MOST_PARAMETERS = 30_000;

    private final Database database;
    private final Table table;
    private final List<Binding> bindings;
    private final int keyCount;
    private final int[] omissible;
    private final Map<BitSet, Layout> layouts = new ConcurrentHashMap<>();

    Upserts(Database database, RowMapping mapping) {
        this.database = database;
        this.table = mapping.table();
        this.bindings = mapping.written();
        this.keyCount = mapping.key().bindings().size();
        this.omissible = IntStream.range(keyCount, bindings.size())
                .filter(i -> bindings.get(i).column().defaulted()
                        && !bindings.get(i).column().nullable())
                .toArray();
    }

    /** Writes what {@link RowMapping#toRow} gave. */
    void write(Connection connection, List<@Nullable Object[]> rows) throws SQLException {
        for (Map.Entry<BitSet, List<@Nullable Object[]>> group :
                byOmittedColumns(rows).entrySet()) {
            layouts.computeIfAbsent(group.getKey(), Layout::new).write(connection, group.getValue());
        }
    }

    private Map<BitSet, List<@Nullable Object[]>> byOmittedColumns(List<@Nullable Object[]> rows) {
        if (omissible.length == 0) {
            return Map.of(new BitSet(), rows);
        }
        Map<BitSet, List<@Nullable Object[]>> groups = new LinkedHashMap<>();
        for (@Nullable Object[] row : rows) {
            BitSet omitted = new BitSet();
            for (int i : omissible) {
                omitted.set(i, row[i] == null);
            }
            groups.computeIfAbsent(omitted, same -> new ArrayList<>()).add(row);
        }
        return groups;
    }

    /** The statements for one choice of columns. */
    private final class Layout {

        private final int[] positions;
        private final List<Column> keys;
        private final List<Column> others;
        private final int rowsPerStatement;
        private final Map<Integer, String> sqlByRows = new ConcurrentHashMap<>();

        Layout(BitSet omitted) {
            positions = IntStream.range(0, bindings.size())
                    .filter(i -> !omitted.get(i))
                    .toArray();
            List<Column> columns = IntStream.of(positions)
                    .mapToObj(i -> bindings.get(i).column())
                    .toList();
            keys = columns.subList(0, keyCount);
            others = columns.subList(keyCount, columns.size());
            // MySQL limits the size of a statement, and its drivers send a batch together anyway.
            rowsPerStatement = table.dialect() == Dialect.MYSQL
                    ? 1
                    : Math.min(MOST_ROWS_IN_A_STATEMENT, MOST_PARAMETERS / positions.length);
        }

        void write(Connection connection, List<@Nullable Object[]> rows) throws SQLException {
            if (table.dialect() == Dialect.PORTABLE) {
                List<@Nullable Object[]> absent = update(connection, rows);
                execute(connection, Dialect.PORTABLE.insert(table.sql(), keys, others, 1), absent, 1);
                return;
            }
            int inFullStatements = rows.size() - rows.size() % rowsPerStatement;
            try {
                upsert(connection, rows.subList(0, inFullStatements), rowsPerStatement);
                upsert(connection, rows.subList(inFullStatements, rows.size()), 1);
            } catch (SQLException e) {
                if (table.dialect() == Dialect.MYSQL && e.getErrorCode() == Dialect.MYSQL_OTHER_ROW_IN_THE_WAY) {
                    throw new DuplicateKeyException(
                            "Writing to table " + table.name() + ": a row with another key has the same value in a"
                                    + " unique column, or a key that the collation does not tell from this one",
                            e);
                }
                throw e;
            }
        }

        private void upsert(Connection connection, List<@Nullable Object[]> rows, int together) throws SQLException {
            String sql = sqlByRows.computeIfAbsent(
                    together, count -> table.dialect().upsert(table.sql(), keys, others, count));
            execute(connection, sql, rows, together);
        }

        private void execute(Connection connection, String sql, List<@Nullable Object[]> rows, int together)
                throws SQLException {
            if (rows.isEmpty()) {
                return;
            }
            try (PreparedStatement statement = database.prepare(connection, sql)) {
                int index = 0;
                for (@Nullable Object[] row : rows) {
                    for (int position : positions) {
                        bindings.get(position).bind(statement, ++index, row[position]);
                    }
                    if (index == together * positions.length) {
                        statement.addBatch();
                        index = 0;
                    }
                }
                statement.executeBatch();
            }
        }

        /** Returns the rows that are not in the table. The grid writes a key from one thread at a time. */
        private List<@Nullable Object[]> update(Connection connection, List<@Nullable Object[]> rows)
                throws SQLException {
            String sql = Dialect.PORTABLE.update(table.sql(), keys, others);
            try (PreparedStatement statement = database.prepare(connection, sql)) {
                for (@Nullable Object[] row : rows) {
                    bindKeysLast(statement, row);
                    statement.addBatch();
                }
                int[] counts = statement.executeBatch();
                List<@Nullable Object[]> absent = new ArrayList<>();
                for (int i = 0; i < counts.length; i++) {
                    if (counts[i] == Statement.SUCCESS_NO_INFO) {
                        bindKeysLast(statement, rows.get(i));
                        counts[i] = statement.executeUpdate();
                    }
                    if (counts[i] == 0) {
                        absent.add(rows.get(i));
                    }
                }
                return absent;
            }
        }

        private void bindKeysLast(PreparedStatement statement, @Nullable Object[] row) throws SQLException {
            for (int i = 0; i < positions.length; i++) {
                int position = positions[(i + keyCount) % positions.length];
                bindings.get(position).bind(statement, i + 1, row[position]);
            }
        }
    }
}
