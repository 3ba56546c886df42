package io.mapgrid.jdbc;

import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayDeque;
import java.util.Deque;

/** A borrowed connection. Closing it undoes what was changed for one call, since the pool may be the application's. */
final class Session implements AutoCloseable {

    private interface Undo extends AutoCloseable {
        @Override
        void close() throws SQLException;
    }

    private final Connection connection;
    private final Deque<Undo> undo = new ArrayDeque<>();
    private boolean committed;

    Session(Connection connection) {
        this.connection = connection;
        undo.push(connection::close);
    }

    Connection connection() {
        return connection;
    }

    /** What is not committed by the time of {@link #close} is rolled back. */
    void begin() throws SQLException {
        if (connection.getAutoCommit()) {
            connection.setAutoCommit(false);
            undo.push(() -> connection.setAutoCommit(true));
        }
        undo.push(() -> {
            if (!committed) {
                connection.rollback();
            }
        });
    }

    void commit() throws SQLException {
        connection.commit();
        committed = true;
    }

    /** A statement's timeout needs the server's help. This one ends the wait for a server that has gone silent. */
    void limitSilence(int millis) throws SQLException {
        if (connection.getNetworkTimeout() == 0) {
            connection.setNetworkTimeout(Runnable::run, millis);
            undo.push(() -> connection.setNetworkTimeout(Runnable::run, 0));
        }
    }

    /** MySQL passes a timestamp as the session's clock time, which elsewhere repeats an hour each year. */
    void useUtcOnMySql() throws SQLException {
        execute("SET @mapgrid_time_zone = @@session.time_zone, time_zone = '+00:00'");
        undo.push(() -> execute("SET time_zone = @mapgrid_time_zone"));
    }

    /** Otherwise a key of zero would make a new row, with the next number, at each write. */
    void keepZeroOnMySql() throws SQLException {
        execute("SET @mapgrid_sql_mode = @@session.sql_mode,"
                + " sql_mode = CONCAT_WS(',', NULLIF(@@session.sql_mode, ''), 'NO_AUTO_VALUE_ON_ZERO')");
        undo.push(() -> execute("SET sql_mode = @mapgrid_sql_mode"));
    }

    void allowIdentityOnSqlServer(String table) throws SQLException {
        execute("SET IDENTITY_INSERT " + table + " ON");
        undo.push(() -> execute("SET IDENTITY_INSERT " + table + " OFF"));
    }

    private void execute(String sql) throws SQLException {
        try (Statement statement = connection.createStatement()) {
            statement.execute(sql);
        }
    }

    /** Takes every step, whichever fail. */
    @Override
    public void close() throws SQLException {
        if (!undo.isEmpty()) {
            try (Session rest = this) {
                undo.pop().close();
            }
        }
    }
}
