package io.mapgrid.jdbc;

import com.zaxxer.hikari.HikariConfig;
import com.zaxxer.hikari.HikariDataSource;
import java.sql.BatchUpdateException;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.time.Duration;
import javax.sql.DataSource;
import org.jspecify.annotations.Nullable;
import org.springframework.dao.DataAccessException;
import org.springframework.jdbc.UncategorizedSQLException;
import org.springframework.jdbc.datasource.DelegatingDataSource;
import org.springframework.jdbc.datasource.TransactionAwareDataSourceProxy;
import org.springframework.jdbc.support.SQLExceptionSubclassTranslator;
import org.springframework.jdbc.support.SQLExceptionTranslator;

/**
 * Lends connections for one store call each.
 *
 * <p>It does not use {@code JdbcTemplate}, which would join a transaction that the thread happens to have. The grid
 * runs a call on the caller's thread only when that member owns the key, so a rollback would undo some writes and not
 * others, and none in the map.
 */
final class Database {

    @FunctionalInterface
    interface Work<T extends @Nullable Object> {
        T run(Connection connection) throws SQLException;
    }

    private static final SQLExceptionTranslator TRANSLATOR = new SQLExceptionSubclassTranslator();
    private static final Duration LONGEST_WAIT_FOR_CONNECTION = Duration.ofSeconds(5);

    private final @Nullable HikariConfig ownPool;
    private final int timeoutSeconds;
    private volatile DataSource dataSource;
    private int users;

    private Database(DataSource dataSource, @Nullable HikariConfig ownPool, Duration timeout) {
        this.dataSource = dataSource;
        this.ownPool = ownPool;
        this.timeoutSeconds = (int) Math.min(Integer.MAX_VALUE, timeout.toSeconds() + (timeout.getNano() > 0 ? 1 : 0));
    }

    static Database shared(DataSource dataSource, Duration timeout) {
        return new Database(outsideTransactions(dataSource), null, timeout);
    }

    static Database pooled(
            String url, @Nullable String username, @Nullable String password, int size, Duration timeout) {
        HikariConfig pool = new HikariConfig();
        pool.setJdbcUrl(url);
        pool.setUsername(username);
        pool.setPassword(password);
        pool.setMaximumPoolSize(size);
        pool.setMinimumIdle(1);
        pool.setConnectionTimeout(LONGEST_WAIT_FOR_CONNECTION.toMillis());
        try {
            return new Database(new HikariDataSource(pool), pool, timeout);
        } catch (RuntimeException e) {
            throw Settings.refusal("url", "cannot connect: " + e.getMessage(), e);
        }
    }

    private static DataSource outsideTransactions(DataSource dataSource) {
        DataSource result = dataSource;
        DataSource link = dataSource;
        while (link instanceof DelegatingDataSource proxy && proxy.getTargetDataSource() != null) {
            link = proxy.getTargetDataSource();
            if (proxy instanceof TransactionAwareDataSourceProxy) {
                result = link;
            }
        }
        return result;
    }

    /** Counts a map that uses the store. One instance may serve several maps, or one that is destroyed and remade. */
    synchronized void retain() {
        if (ownPool != null && dataSource instanceof HikariDataSource pool && pool.isClosed()) {
            dataSource = new HikariDataSource(ownPool);
        }
        users++;
    }

    synchronized void release() {
        users = Math.max(0, users - 1);
        if (users == 0 && ownPool != null && dataSource instanceof HikariDataSource pool) {
            pool.close();
        }
    }

    /** A connection that the caller must close. */
    Connection connect() throws SQLException {
        return dataSource.getConnection();
    }

    PreparedStatement prepare(Connection connection, String sql) throws SQLException {
        PreparedStatement statement = connection.prepareStatement(sql);
        statement.setQueryTimeout(timeoutSeconds);
        return statement;
    }

    /** Runs the checks of start-up, where any failure is one of configuration. */
    <T> T inspect(Work<T> work) {
        try (Connection connection = connect()) {
            return connection.getAutoCommit() ? work.run(connection) : committed(connection, work);
        } catch (SQLException e) {
            throw Settings.refusal(
                    ownPool == null ? "data-source" : "url", "cannot inspect the table: " + e.getMessage(), e);
        }
    }

    /** Runs statements that need no transaction around them, which saves the round trip of a commit. */
    <T> T call(String task, Work<T> work) {
        try (Connection connection = connect()) {
            return connection.getAutoCommit() ? work.run(connection) : committed(connection, work);
        } catch (SQLException e) {
            throw translate(task, e);
        }
    }

    <T> T transaction(String task, Work<T> work) {
        try (Connection connection = connect()) {
            if (!connection.getAutoCommit()) {
                return committed(connection, work);
            }
            connection.setAutoCommit(false);
            try (Restore ignored = () -> connection.setAutoCommit(true)) {
                return committed(connection, work);
            }
        } catch (SQLException e) {
            throw translate(task, e);
        }
    }

    private static <T> T committed(Connection connection, Work<T> work) throws SQLException {
        try {
            T result = work.run(connection);
            connection.commit();
            return result;
        } catch (Throwable failure) {
            try {
                connection.rollback();
            } catch (SQLException e) {
                failure.addSuppressed(e);
            }
            throw failure;
        }
    }

    static DataAccessException translate(String task, SQLException failure) {
        // A batch's own message repeats the whole statement with its values.
        SQLException cause = failure instanceof BatchUpdateException && failure.getNextException() != null
                ? failure.getNextException()
                : failure;
        DataAccessException translated = TRANSLATOR.translate(task, null, cause);
        return translated != null ? translated : new UncategorizedSQLException(task, null, cause);
    }

    /** A step that must run last without hiding an earlier failure. */
    private interface Restore extends AutoCloseable {
        @Override
        void close() throws SQLException;
    }
}
