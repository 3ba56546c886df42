package io.mapgrid.jdbc;

import com.zaxxer.hikari.HikariDataSource;
import com.zaxxer.hikari.HikariPoolMXBean;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.concurrent.ScheduledFuture;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import javax.sql.DataSource;
import org.springframework.jdbc.CannotGetJdbcConnectionException;
import org.springframework.jdbc.datasource.ConnectionProxy;
import org.springframework.jdbc.datasource.DelegatingDataSource;

/**
 * Ends a wait for a connection of the application's pool early. If the callers of a map hold all connections in their
 * transactions, none comes free until the store has answered them. Pools end a wait when its thread is interrupted.
 */
final class ConnectionWait {

    private static final ScheduledThreadPoolExecutor TIMER = newTimer();

    private final DataSource dataSource;
    private final Thread waiter = Thread.currentThread();

    // Guarded by this.
    private boolean over;
    private boolean interrupted;

    private ConnectionWait(DataSource dataSource) {
        this.dataSource = dataSource;
    }

    /** Its thread ends when idle. The JDK's own never does, and would keep a web application's class loader. */
    private static ScheduledThreadPoolExecutor newTimer() {
        ScheduledThreadPoolExecutor timer = new ScheduledThreadPoolExecutor(1, task -> {
            Thread thread = new Thread(task, "mapgrid-jdbc-timer");
            thread.setDaemon(true);
            return thread;
        });
        timer.setKeepAliveTime(1, TimeUnit.SECONDS);
        timer.allowCoreThreadTimeOut(true);
        timer.setRemoveOnCancelPolicy(true);
        return timer;
    }

    static Connection borrow(DataSource dataSource, Duration patience) throws SQLException {
        ConnectionWait wait = new ConnectionWait(dataSource);
        ScheduledFuture<?> late = TIMER.schedule(wait::interrupt, patience.toMillis(), TimeUnit.MILLISECONDS);
        try {
            Connection connection = dataSource.getConnection();
            // A lazy proxy would do its waiting later.
            return connection instanceof ConnectionProxy proxy ? opened(proxy) : connection;
        } catch (SQLException | RuntimeException e) {
            if (wait.end()) {
                throw new CannotGetJdbcConnectionException(
                        "The store got no connection from the application's pool in " + patience.toMillis() + " ms (a"
                                + " tenth of " + Settings.key("timeout") + "). It needs one besides that of a caller's"
                                + " transaction, so callers in transactions can starve it. Give it a pool of its own"
                                + " with " + Settings.key("url") + " or " + Settings.key("data-source")
                                + ", or use the map outside the transaction",
                        e instanceof SQLException cause ? cause : new SQLException(e));
            }
            throw e;
        } finally {
            wait.end();
            late.cancel(false);
        }
    }

    private static Connection opened(ConnectionProxy proxy) {
        proxy.getTargetConnection();
        return proxy;
    }

    /** A HikariCP pool that has room is waiting for the database, and its own error will say why. */
    private synchronized void interrupt() {
        if (!over && !hasRoom()) {
            interrupted = true;
            waiter.interrupt();
        }
    }

    private boolean hasRoom() {
        DataSource target = dataSource;
        while (target instanceof DelegatingDataSource proxy && proxy.getTargetDataSource() != null) {
            target = proxy.getTargetDataSource();
        }
        if (!(target instanceof HikariDataSource hikari)) {
            return false;
        }
        HikariPoolMXBean pool = hikari.getHikariPoolMXBean();
        return pool == null || pool.getTotalConnections() < hikari.getMaximumPoolSize();
    }

    /** Returns whether the wait was cut short, and takes the interrupt back. */
    private synchronized boolean end() {
        if (interrupted && !over) {
            Thread.interrupted();
        }
        over = true;
        return interrupted;
    }
}
