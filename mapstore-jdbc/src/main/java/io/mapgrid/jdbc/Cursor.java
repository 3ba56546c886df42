package io.mapgrid.jdbc;

import java.io.Closeable;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.Iterator;
import java.util.NoSuchElementException;
import java.util.Spliterator;
import java.util.Spliterators;
import java.util.stream.Stream;
import java.util.stream.StreamSupport;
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
    private final Clause select;
    private final int mostRows;
    private final Reader<T> reader;

    private @Nullable Session session;
    private @Nullable PreparedStatement statement;
    private @Nullable ResultSet rows;
    private @Nullable T next;
    private boolean closed;

    Cursor(Database database, String task, Clause select, Reader<T> reader) {
        this(database, task, select, 0, reader);
    }

    /** @param mostRows zero for all */
    Cursor(Database database, String task, Clause select, int mostRows, Reader<T> reader) {
        this.mostRows = mostRows;
        this.database = database;
        this.task = task;
        this.select = select;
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

    /** The caller must close the stream. */
    Stream<T> stream() {
        return StreamSupport.stream(Spliterators.spliteratorUnknownSize(this, Spliterator.ORDERED), false)
                .onClose(this::close);
    }

    private ResultSet open() throws SQLException {
        session = database.borrow();
        database.prepareForScan(session);
        Connection opened = session.connection();
        // MySQL's own driver streams only with this odd fetch size.
        boolean rowByRow = opened.getMetaData().getDriverName().startsWith("MySQL Connector");
        PreparedStatement query = opened.prepareStatement(select.sql());
        statement = query;
        query.setFetchSize(rowByRow ? Integer.MIN_VALUE : FETCH_SIZE);
        if (mostRows > 0) {
            query.setMaxRows(mostRows);
        }
        select.bind(query);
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
        if (session != null) {
            try {
                session.close();
            } catch (SQLException e) {
                log.debug("{}: the connection did not close cleanly", task, e);
            }
        }
    }
}
