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
import org.springframework.dao.DataIntegrityViolationException;
import org.springframework.jdbc.UncategorizedSQLException;
import org.springframework.jdbc.datasource.DelegatingDataSource;
import org.springframework.jdbc.datasource.TransactionAwareDataSourceProxy;
import org.springframework.jdbc.support.SQLExceptionSubclassTranslator;
import org.springframework.jdbc.support.SQLExceptionTranslator;

/**
 * Lends connections for one store call each.
 *
 * <p>It does not use {@code JdbcTemplate}, which would join a transaction that the thread happens to have. A rollback
 * could then undo a write in the table, but not in the map.
 */
final class Database {

    @FunctionalInterface
    interface Work<T> {
        T run(Connection connection) throws SQLException;
    }

    @FunctionalInterface
    interface Change {
        void apply(Session session) throws SQLException;
    }

    private static final SQLExceptionTranslator TRANSLATOR = new SQLExceptionSubclassTranslator();
    private static final int SQLITE_CONSTRAINT = 19;
    private static final int MYSQL_CHECK_VIOLATED = 3819;
    private static final Duration LONGEST_WAIT_FOR_CONNECTION = Duration.ofSeconds(5);

    private final @Nullable HikariConfig ownPool;
    private final int timeoutSeconds;
    private volatile DataSource dataSource;
    private volatile boolean limitsSilence;
    private volatile boolean needsUtc;
    private int users;

    private Database(DataSource dataSource, @Nullable HikariConfig ownPool, Duration timeout) {
        this.dataSource = dataSource;
        this.ownPool = ownPool;
        this.timeoutSeconds = (int)
                Math.min(Integer.MAX_VALUE, timeout.plusSeconds(1).minusNanos(1).toSeconds());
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

    /** Runs the checks of start-up, where any failure is one of configuration, and adapts to what they find. */
    RowMapping inspect(Settings settings) {
        try (Session session = new Session(dataSource.getConnection())) {
            session.begin();
            Table table = new TableInspector(session.connection()).inspect(settings.table());
            RowMapping mapping = new MappingPlanner(settings, table, session.connection()).plan();
            // A pool takes the refusal of a network timeout for a broken connection, so no other driver is asked.
            limitsSilence =
                    timeoutSeconds > 0 && (table.dialect() == Dialect.POSTGRESQL || table.dialect() == Dialect.MYSQL);
            needsUtc = table.dialect() == Dialect.MYSQL
                    && mapping.columns().stream().anyMatch(column -> column.type() == SqlType.ZONED_TIMESTAMP);
            return mapping;
        } catch (SQLException e) {
            throw Settings.refusal(
                    ownPool == null ? "data-source" : "url", "cannot inspect the table: " + e.getMessage(), e);
        }
    }

    /** The table as it is now. */
    Table describe(String name) throws SQLException {
        try (Session session = borrow()) {
            session.begin();
            return new TableInspector(session.connection()).inspect(name);
        }
    }

    /** A session that the caller must close. */
    Session borrow() throws SQLException {
        return new Session(
                ownPool != null || timeoutSeconds == 0
                        ? dataSource.getConnection()
                        : ConnectionWait.borrow(dataSource, Duration.ofMillis(Math.max(1000, 100L * timeoutSeconds))));
    }

    /** For a query that takes as long as the table is large. PostgreSQL streams only inside a transaction. */
    void prepareForScan(Session session) throws SQLException {
        if (needsUtc) {
            session.useUtcOnMySql();
        }
        session.begin();
    }

    /** Reads given keys. */
    <T> T read(String task, Work<T> work) {
        try (Session session = borrow()) {
            prepareForKeys(session);
            if (!session.connection().getAutoCommit()) {
                session.begin();
            }
            return work.run(session.connection());
        } catch (SQLException e) {
            throw translate(task, e);
        }
    }

    /**
     * Even one statement gets a transaction. If it committed itself, a slow server could run it after this member had
     * given up or died, and over a newer write of the same key.
     */
    void write(String task, Change change) {
        try (Session session = borrow()) {
            prepareForKeys(session);
            session.begin();
            change.apply(session);
            session.commit();
        } catch (SQLException e) {
            throw translate(task, e);
        }
    }

    private void prepareForKeys(Session session) throws SQLException {
        if (limitsSilence) {
            session.limitSilence((int) Math.min(Integer.MAX_VALUE, 2000L * timeoutSeconds));
        }
        if (needsUtc) {
            session.useUtcOnMySql();
        }
    }

    /** A statement on given keys. */
    PreparedStatement prepare(Connection connection, String sql) throws SQLException {
        PreparedStatement statement = connection.prepareStatement(sql);
        statement.setQueryTimeout(timeoutSeconds);
        return statement;
    }

    static DataAccessException translate(String task, SQLException failure) {
        // A batch's own message repeats the whole statement with its values.
        SQLException cause = failure instanceof BatchUpdateException && failure.getNextException() != null
                ? failure.getNextException()
                : failure;
        // These two come with no SQL state that says so.
        String driver = cause.getClass().getName();
        if ((driver.startsWith("org.sqlite.") && cause.getErrorCode() == SQLITE_CONSTRAINT)
                || ("HY000".equals(cause.getSQLState()) && cause.getErrorCode() == MYSQL_CHECK_VIOLATED)) {
            return new DataIntegrityViolationException(task + "; " + cause.getMessage(), cause);
        }
        DataAccessException translated = TRANSLATOR.translate(task, null, cause);
        return translated != null ? translated : new UncategorizedSQLException(task, null, cause);
    }
}
