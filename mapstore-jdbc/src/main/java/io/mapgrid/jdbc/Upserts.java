package io.mapgrid.jdbc;

import io.mapgrid.jdbc.Column.Trait;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import org.springframework.dao.DuplicateKeyException;

/**
 * Writes rows with the database's own upsert. On PostgreSQL and MySQL a statement has many, which costs the server far
 * less than a statement each and needs no option of the driver.
 *
 * <p>A null for a column that forbids it but has a default is left out of the statement, so that the default applies to
 * a new row and an existing one keeps its value. Rows are grouped by what they leave out; usually that is nothing.
 */
final class Upserts {

    private static final int MOST_ROWS_ON_POSTGRESQL = 100;
    private static final int MOST_ROWS_ON_MYSQL = 1000;
    private static final int MOST_BYTES_ON_MYSQL = 4 << 20;
    private static final int MOST_PARAMETERS = 30_000;

    private final Database database;
    private final Table table;
    private final Dialect dialect;
    private final List<Binding> bindings;
    private final List<Column> keys;
    private final int[] omissible;
    private final Map<BitSet, Layout> layouts = new ConcurrentHashMap<>();

    Upserts(Database database, RowMapping mapping) {
        this.database = database;
        this.table = mapping.table();
        this.dialect = table.dialect();
        this.bindings = mapping.written();
        this.keys = mapping.key().columns();
        this.omissible = IntStream.range(keys.size(), bindings.size())
                .filter(i -> bindings.get(i).column().defaulted()
                        && (!bindings.get(i).column().nullable()
                                || countsOnZero(bindings.get(i).column())))
                .toArray();
    }

    /** Writes what {@link RowMapping#toRow} gave. */
    void write(Session session, List<@Nullable Object[]> rows) throws SQLException {
        for (int i = 0; i < keys.size(); i++) {
            int position = i;
            if (countsOnZero(keys.get(i)) && rows.stream().anyMatch(row -> isZero(row[position]))) {
                session.keepZeroOnMySql();
            } else if (dialect == Dialect.SQL_SERVER && keys.get(i).is(Trait.IDENTITY_ALWAYS)) {
                session.allowIdentityOnSqlServer(table.sql());
            }
        }
        for (Map.Entry<BitSet, List<@Nullable Object[]>> group :
                byOmittedColumns(rows).entrySet()) {
            layouts.computeIfAbsent(group.getKey(), Layout::new).write(session.connection(), group.getValue());
        }
    }

    /** MySQL takes a zero, like a null, as a request for the next number. */
    private boolean countsOnZero(Column column) {
        return dialect == Dialect.MYSQL && column.is(Trait.IDENTITY);
    }

    private static boolean isZero(@Nullable Object stored) {
        return stored instanceof Number number && number.doubleValue() == 0;
    }

    private Map<BitSet, List<@Nullable Object[]>> byOmittedColumns(List<@Nullable Object[]> rows) {
        if (omissible.length == 0) {
            return Map.of(new BitSet(), rows);
        }
        Map<BitSet, List<@Nullable Object[]>> groups = new LinkedHashMap<>();
        for (@Nullable Object[] row : rows) {
            BitSet omitted = new BitSet();
            for (int i : omissible) {
                omitted.set(i, row[i] == null || (countsOnZero(bindings.get(i).column()) && isZero(row[i])));
            }
            groups.computeIfAbsent(omitted, same -> new ArrayList<>()).add(row);
        }
        return groups;
    }

    /** The statements for one choice of columns. */
    private final class Layout {

        private final int[] positions;
        private final int[] keyPositions = IntStream.range(0, keys.size()).toArray();
        private final WriteStatements statements;
        private final boolean upsertable = table.hasUpsert(keys);
        private final int rowsPerStatement;
        private final Map<Integer, String> upsertByRows = new ConcurrentHashMap<>();

        Layout(BitSet omitted) {
            positions = IntStream.range(0, bindings.size())
                    .filter(i -> !omitted.get(i))
                    .toArray();
            List<Column> others = IntStream.of(positions)
                    .skip(keys.size())
                    .mapToObj(i -> bindings.get(i).column())
                    .toList();
            statements = new WriteStatements(dialect, table.sql(), keys, others);
            rowsPerStatement = Math.min(
                    dialect == Dialect.MYSQL ? MOST_ROWS_ON_MYSQL : MOST_ROWS_ON_POSTGRESQL,
                    MOST_PARAMETERS / positions.length);
        }

        void write(Connection connection, List<@Nullable Object[]> rows) throws SQLException {
            switch (upsertable ? dialect : Dialect.PORTABLE) {
                case POSTGRESQL -> {
                    // Two sizes, so that the server keeps few prepared statements.
                    int inFull = rows.size() - rows.size() % rowsPerStatement;
                    execute(connection, upsert(rowsPerStatement), positions, rows.subList(0, inFull), rowsPerStatement);
                    execute(connection, upsert(1), positions, rows.subList(inFull, rows.size()), 1);
                }
                case MYSQL -> writeToMySql(connection, rows);
                case SQLITE -> execute(connection, upsert(1), positions, rows, 1);
                case H2, SQL_SERVER, ORACLE ->
                    execute(connection, statements.merge(), concat(positions, positions), rows, 1);
                case PORTABLE -> execute(connection, statements.insert(1), positions, update(connection, rows), 1);
            }
        }

        private String upsert(int rows) {
            return rows == 1 || rows == rowsPerStatement
                    ? upsertByRows.computeIfAbsent(rows, statements::upsert)
                    : statements.upsert(rows);
        }

        /** Cuts the rows into statements that the server's {@code max_allowed_packet} lets through. */
        private void writeToMySql(Connection connection, List<@Nullable Object[]> rows) throws SQLException {
            long room = Math.min(
                    MOST_BYTES_ON_MYSQL,
                    table.largestStatement() - 3L * upsert(1).length());
            int from = 0;
            long bytes = 0;
            for (int i = 0; i < rows.size(); i++) {
                long more = mostBytes(rows.get(i));
                if (i > from && (bytes + more > room || i - from == rowsPerStatement)) {
                    upsertOnMySql(connection, rows.subList(from, i));
                    from = i;
                    bytes = 0;
                }
                bytes += more;
            }
            if (from < rows.size()) {
                upsertOnMySql(connection, rows.subList(from, rows.size()));
            }
        }

        /** A character takes up to three bytes, a byte two, and a number or a time fewer than a hundred. */
        private static long mostBytes(@Nullable Object[] row) {
            long bytes = 0;
            for (Object stored : row) {
                bytes += 100
                        + (stored instanceof String text
                                ? 3L * text.length()
                                : stored instanceof byte[] data ? 2L * data.length : 0);
            }
            return bytes;
        }

        private void upsertOnMySql(Connection connection, List<@Nullable Object[]> rows) throws SQLException {
            try (PreparedStatement statement = database.prepare(connection, upsert(rows.size()))) {
                int index = 0;
                for (@Nullable Object[] row : rows) {
                    index = bind(statement, index, positions, row);
                }
                statement.executeUpdate();
            } catch (SQLException e) {
                if (e.getErrorCode() == WriteStatements.MYSQL_OTHER_ROW_IN_THE_WAY) {
                    throw new DuplicateKeyException(
                            "Writing to table " + table.name() + ": a row with another key has the same value in a"
                                    + " unique column, or a key that the collation does not tell from this one",
                            e);
                }
                throw e;
            }
        }

        /** Runs a batch of a statement that takes so many rows together, with these positions of each. */
        private void execute(
                Connection connection, String sql, int[] order, List<@Nullable Object[]> rows, int together)
                throws SQLException {
            if (rows.isEmpty()) {
                return;
            }
            try (PreparedStatement statement = database.prepare(connection, sql)) {
                int index = 0;
                for (@Nullable Object[] row : rows) {
                    index = bind(statement, index, order, row);
                    if (index == together * order.length) {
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
            if (statements.others().isEmpty()) {
                return absent(connection, rows);
            }
            int[] order = concat(Arrays.copyOfRange(positions, keys.size(), positions.length), keyPositions);
            try (PreparedStatement statement = database.prepare(connection, statements.update())) {
                for (@Nullable Object[] row : rows) {
                    bind(statement, 0, order, row);
                    statement.addBatch();
                }
                int[] counts = statement.executeBatch();
                List<@Nullable Object[]> absent = new ArrayList<>();
                for (int i = 0; i < counts.length; i++) {
                    if (counts[i] == Statement.SUCCESS_NO_INFO) {
                        bind(statement, 0, order, rows.get(i));
                        counts[i] = statement.executeUpdate();
                    }
                    if (counts[i] == 0) {
                        absent.add(rows.get(i));
                    }
                }
                return absent;
            }
        }

        private List<@Nullable Object[]> absent(Connection connection, List<@Nullable Object[]> rows)
                throws SQLException {
            List<@Nullable Object[]> absent = new ArrayList<>();
            try (PreparedStatement statement = database.prepare(connection, statements.exists())) {
                for (@Nullable Object[] row : rows) {
                    bind(statement, 0, keyPositions, row);
                    try (ResultSet found = statement.executeQuery()) {
                        if (!found.next()) {
                            absent.add(row);
                        }
                    }
                }
            }
            return absent;
        }

        /** Binds after the given index, and returns the last one bound. */
        private int bind(PreparedStatement statement, int after, int[] order, @Nullable Object[] row)
                throws SQLException {
            for (int i = 0; i < order.length; i++) {
                bindings.get(order[i]).bind(statement, after + i + 1, row[order[i]]);
            }
            return after + order.length;
        }

        private static int[] concat(int[] first, int[] second) {
            return IntStream.concat(IntStream.of(first), IntStream.of(second)).toArray();
        }
    }
}
