package io.mapgrid.jdbc;

import java.io.Closeable;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.Iterator;
import java.util.NoSuchElementException;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.jdbc.support.JdbcUtils;

/**
 * Streams a query's rows, holding a thousand at a time. It takes a connection at the first row, and gives it back at
 * the last, at a failure or when it is closed.
 */
final class Cursor<T> implements Iterator<T>, Closeable {

    @FunctionalInterface
    interface Reader<T> {
        /** Null skips the row. */
        @Nullable
        T read(ResultSet row) throws SQLException;
    }

    private static final Logger log = LoggerFactory.getLogger(Cursor.class);
    private static final int FETCH_SIZE = 1000;

    private final Database database;
    private final String task;
    private final String select;
    private final Clause clause;
    private final Reader<T> reader;

    private @Nullable Connection connection;
    private @Nullable PreparedStatement statement;
    private @Nullable ResultSet rows;
    private @Nullable T next;
    private boolean autoCommit;
    private boolean closed;

    Cursor(Database database, String task, String select, Clause clause, Reader<T> reader) {
        this.database = database;
        this.task = task;
        this.select = select;
        this.clause = clause;
        this.reader = reader;
    }

    @Override
    public boolean hasNext() {
        try {
            while (next == null && !closed) {
                if (rows == null) {
                    rows = open();
                }
                if (rows.next()) {
                    next = reader.read(rows);
                } else {
                    close();
                }
            }
            return next != null;
        } catch (SQLException e) {
            close();
            throw Database.translate(task, e);
        } catch (RuntimeException e) {
            close();
            throw e;
        }
    }

    @Override
    public T next() {
        T result = hasNext() ? next : null;
        if (result == null) {
            throw new NoSuchElementException();
        }
        next = null;
        return result;
    }

    private ResultSet open() throws SQLException {
        Connection opened = database.connect();
        connection = opened;
        // PostgreSQL streams only inside a transaction, and MySQL's own driver only with this odd fetch size.
        autoCommit = opened.getAutoCommit();
        opened.setAutoCommit(false);
        boolean rowByRow = opened.getMetaData().getDriverName().startsWith("MySQL Connector");
        PreparedStatement query = opened.prepareStatement(select + " WHERE " + clause.sql());
        statement = query;
        query.setFetchSize(rowByRow ? Integer.MIN_VALUE : FETCH_SIZE);
        clause.bind(query);
        return query.executeQuery();
    }

    @Override
    public void close() {
        if (closed) {
            return;
        }
        closed = true;
        JdbcUtils.closeResultSet(rows);
        JdbcUtils.closeStatement(statement);
        if (connection != null) {
            try (Connection used = connection) {
                used.rollback();
                used.setAutoCommit(autoCommit);
            } catch (SQLException e) {
                log.debug("{}: the connection did not close cleanly", task, e);
            }
        }
    }
}
