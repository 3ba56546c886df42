package io.mapgrid.benchmarks.store;

import com.zaxxer.hikari.HikariDataSource;
import io.mapgrid.benchmarks.harness.ChildJvm;
import io.mapgrid.benchmarks.harness.Options;
import io.mapgrid.benchmarks.harness.Worker;
import io.mapgrid.benchmarks.product.Item;
import io.mapgrid.jdbc.JdbcMapStore;
import io.zonky.test.db.postgres.embedded.EmbeddedPostgres;
import java.io.IOException;
import java.util.Objects;
import javax.sql.DataSource;
import org.springframework.jdbc.core.JdbcTemplate;

/** A table of {@link Item}s in PostgreSQL or MySQL. */
final class ItemTable implements AutoCloseable {

    /** The variable that {@code .ci/mysql} sets. It has a password, so it is no option, which a report would print. */
    static final String MYSQL_URL = "MAPGRID_TEST_MYSQL_URL";

    private final HikariDataSource pool = new HikariDataSource();
    private final JdbcTemplate sql = new JdbcTemplate(pool);

    /** Creates the table in the database of a request from {@link #ask}, or else in the MySQL of {@link #MYSQL_URL}. */
    ItemTable(Options request) {
        pool.setJdbcUrl(request.names().contains("url") ? request.text("url") : System.getenv(MYSQL_URL));
        sql.execute("create table items (id bigint primary key, name text not null, category text not null,"
                + " price double precision not null, version integer not null, active boolean not null)");
    }

    /** Runs a worker against a new database, which commits as durably as an ordinary one. */
    static double[] ask(Class<? extends Worker> worker, Options options) throws IOException {
        try (EmbeddedPostgres postgres = EmbeddedPostgres.builder()
                .setServerConfig("listen_addresses", "127.0.0.1")
                .setServerConfig("fsync", "on")
                .setServerConfig("synchronous_commit", "on")
                .start()) {
            return ChildJvm.askOnce(worker, options.with("url", postgres.getJdbcUrl("postgres", "postgres")));
        }
    }

    boolean isOnMySql() {
        return pool.getJdbcUrl().startsWith("jdbc:mysql:");
    }

    DataSource dataSource() {
        return pool;
    }

    JdbcMapStore<?, ?> store() {
        return JdbcMapStore.builder()
                .dataSource(pool)
                .table("items")
                .type(Item.class)
                .build();
    }

    /** The rows of {@link Item#of} at version 0. */
    void fill(int rows) {
        sql.update(
                "insert into items select i, 'item-' || i, 'category-' || i / ?, i / 4.0, 0, i % 2 = 0"
                        + " from generate_series(0, ?) i",
                Item.PER_CATEGORY, rows - 1);
    }

    void empty() {
        sql.execute("truncate items");
    }

    void requireRows(int rows, int version) {
        long found = Objects.requireNonNull(sql.queryForObject(
                "select count(*) from items where version = ? and name = concat('item-', id)", Long.class, version));
        if (found != rows) {
            throw new IllegalStateException("The table has " + found + " of these rows and should have " + rows);
        }
    }

    @Override
    public void close() {
        try (pool) {
            sql.execute("drop table items");
        }
    }
}
