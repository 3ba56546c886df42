package io.mapgrid.internal.cluster;

import io.mapgrid.GridConfigurationException;
import io.mapgrid.config.ClusterConfig;
import java.net.InetAddress;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.TimeUnit;
import javax.sql.DataSource;
import org.jgroups.stack.IpAddress;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A table in which every member keeps a row with its address.
 *
 * <p>A member writes its row before it reads the others, so of two that start together at least one sees the other. A
 * row says nothing of who coordinates, so that of a crashed member misleads nobody; it goes when it is old.
 */
final class JdbcSeeds implements Seeds {

    private static final Logger log = LoggerFactory.getLogger(JdbcSeeds.class);
    private static final String OWN_ROW = " WHERE cluster_name = ? AND host = ? AND port = ?";
    private static final long RENEW_MILLIS = TimeUnit.MINUTES.toMillis(1);
    private static final long STALE_MILLIS = TimeUnit.MINUTES.toMillis(10);
    private static final int STATEMENT_SECONDS = 5;
    private static final int CLOSE_MILLIS = 2000;

    private final ClusterThreads threads;
    private final DataSource dataSource;
    private final String table;
    private final String cluster;
    private final String host;
    private final int port;

    // Guarded by this.
    private long renewedAt;
    private boolean closed;

    /** Asks for the data source on the starting thread, which may hold the locks that making it needs. */
    JdbcSeeds(ClusterConfig config, IpAddress self, ClusterThreads threads) {
        this.threads = threads;
        // The configuration admits only a plain name, so it can stand in SQL.
        table = config.jdbcTable();
        dataSource = Objects.requireNonNull(config.dataSource()).get();
        cluster = config.name();
        host = self.getIpAddress().getHostAddress().replaceFirst("%.*", "");
        port = self.getPort();
        SQLException notCreated = null;
        try {
            if (!tableExists()) {
                update("CREATE TABLE " + table + " (cluster_name VARCHAR(255) NOT NULL, host VARCHAR(64) NOT NULL,"
                        + " port INTEGER NOT NULL, seen_at NUMERIC(19) NOT NULL,"
                        + " PRIMARY KEY (cluster_name, host, port))");
            }
        } catch (SQLException e) {
            // Another member may have been quicker. The next statement tells.
            notCreated = e;
        }
        try {
            renew();
        } catch (SQLException e) {
            SQLException cause = notCreated == null ? e : notCreated;
            throw new GridConfigurationException(
                    setting(),
                    "cannot keep this member's address in table " + table + ": " + cause.getMessage(),
                    cause);
        }
    }

    @Override
    public synchronized Collection<IpAddress> lookUp() throws SQLException {
        if (closed) {
            return List.of();
        }
        List<IpAddress> found = new ArrayList<>();
        execute("SELECT host, port FROM " + table + " WHERE cluster_name = ?", List.of(cluster), statement -> {
            try (ResultSet rows = statement.executeQuery()) {
                while (rows.next()) {
                    for (InetAddress address : Addresses.resolve(rows.getString(1))) {
                        found.add(new IpAddress(address, rows.getInt(2)));
                    }
                }
            }
            return found.size();
        });
        // A member whose clock runs ahead may have taken this member's row for an old one.
        boolean listed = found.stream()
                .anyMatch(row -> row.getPort() == port
                        && row.getIpAddress().getHostAddress().equals(host));
        if (!listed || Math.abs(System.currentTimeMillis() - renewedAt) > RENEW_MILLIS) {
            renew();
        }
        return found;
    }

    @Override
    public String setting() {
        return "grid.cluster.jdbc-table";
    }

    /**
     * Lets a look-up finish, since closing the channel interrupts it and some embedded databases close their files at
     * that. A database that does not answer is not waited for.
     */
    @Override
    public void close(boolean withdraw) {
        try {
            threads.start("withdrawal", () -> end(withdraw)).join(CLOSE_MILLIS);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }

    private synchronized void end(boolean withdraw) {
        closed = true;
        if (withdraw) {
            try {
                update("DELETE FROM " + table + OWN_ROW, cluster, host, port);
            } catch (SQLException e) {
                log.debug("This member's row stays in {} until it is old", table, e);
            }
        }
    }

    private synchronized void renew() throws SQLException {
        long now = System.currentTimeMillis();
        if (update("UPDATE " + table + " SET seen_at = ?" + OWN_ROW, now, cluster, host, port) == 0) {
            String insert = "INSERT INTO " + table + " (cluster_name, host, port, seen_at) VALUES (?, ?, ?, ?)";
            update(insert, cluster, host, port, now);
        }
        renewedAt = now;
        try {
            update("DELETE FROM " + table + " WHERE cluster_name = ? AND seen_at < ?", cluster, now - STALE_MILLIS);
        } catch (SQLException e) {
            log.debug("Old rows stay in {} until the next try", table, e);
        }
    }

    private boolean tableExists() {
        try {
            execute("SELECT port FROM " + table + " WHERE 1 = 0", List.of(), statement -> statement.execute() ? 1 : 0);
            return true;
        } catch (SQLException e) {
            return false;
        }
    }

    private int update(String sql, Object... parameters) throws SQLException {
        return execute(sql, List.of(parameters), PreparedStatement::executeUpdate);
    }

    /** One statement in a transaction of its own, whether or not the pool's connections commit by themselves. */
    private int execute(String sql, List<Object> parameters, Execution execution) throws SQLException {
        try (java.sql.Connection connection = dataSource.getConnection()) {
            boolean manual = !connection.getAutoCommit();
            try (PreparedStatement statement = connection.prepareStatement(sql)) {
                statement.setQueryTimeout(STATEMENT_SECONDS);
                for (int i = 0; i < parameters.size(); i++) {
                    statement.setObject(i + 1, parameters.get(i));
                }
                int rows = execution.run(statement);
                if (manual) {
                    connection.commit();
                }
                return rows;
            } catch (SQLException e) {
                if (manual) {
                    connection.rollback();
                }
                throw e;
            }
        }
    }

    private interface Execution {
        int run(PreparedStatement statement) throws SQLException;
    }
}
