package io.mapgrid.jcache.hibernate;

import io.mapgrid.testing.PostgresAssumptions;
import io.zonky.test.db.postgres.embedded.EmbeddedPostgres;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.time.Duration;

/** A real PostgreSQL on a free port of loopback, for all tests of this JVM, which stops it on exit. */
final class Postgres {

    private static EmbeddedPostgres server;

    private Postgres() {}

    static synchronized String url() {
        try {
            if (server == null) {
                PostgresAssumptions.assumeItCanRun();
                server = EmbeddedPostgres.builder()
                        .setPGStartupWait(Duration.ofMinutes(2))
                        .setOutputRedirector(ProcessBuilder.Redirect.DISCARD)
                        .setServerConfig("listen_addresses", "127.0.0.1")
                        .start();
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        return "jdbc:postgresql://127.0.0.1:" + server.getPort() + "/postgres?user=postgres";
    }
}
