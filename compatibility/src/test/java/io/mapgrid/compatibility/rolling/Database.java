package io.mapgrid.compatibility.rolling;

import io.zonky.test.db.postgres.embedded.EmbeddedPostgres;
import java.io.IOException;
import java.time.Duration;
import java.util.Map;
import java.util.stream.Collectors;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.jdbc.datasource.DriverManagerDataSource;

/** A real PostgreSQL on loopback, with a table of {@link Row}s for each stored map. */
final class Database implements AutoCloseable {

    record Row(int id, long revision) {}

    private final EmbeddedPostgres server;
    private final JdbcTemplate jdbc;

    Database() throws IOException {
        server = EmbeddedPostgres.builder()
                .setPGStartupWait(Duration.ofMinutes(2))
                .setOutputRedirector(ProcessBuilder.Redirect.DISCARD)
                .setServerConfig("listen_addresses", "127.0.0.1")
                .start();
        jdbc = new JdbcTemplate(new DriverManagerDataSource(url()));
    }

    String url() {
        return "jdbc:postgresql://127.0.0.1:" + server.getPort() + "/postgres?user=postgres";
    }

    /** Replaces the table with an empty one. */
    void createTable(String name) {
        jdbc.execute("drop table if exists " + name);
        jdbc.execute("create table " + name + " (id integer primary key, revision bigint not null)");
    }

    void execute(String sql) {
        jdbc.execute(sql);
    }

    Map<Integer, Long> revisions(String table) {
        return jdbc
                .query("select id, revision from " + table, (row, n) -> new Row(row.getInt(1), row.getLong(2)))
                .stream()
                .collect(Collectors.toMap(Row::id, Row::revision));
    }

    @Override
    public void close() throws IOException {
        server.close();
    }
}
