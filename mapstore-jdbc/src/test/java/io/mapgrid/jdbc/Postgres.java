package io.mapgrid.jdbc;

import static org.awaitility.Awaitility.await;

import io.mapgrid.testing.PostgresAssumptions;
import io.zonky.test.db.postgres.embedded.EmbeddedPostgres;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;

/** A real PostgreSQL on a free port of loopback. */
final class Postgres {

    private static EmbeddedPostgres shared;

    private Postgres() {}

    /** One server for all tests of this JVM, which stops it on exit. */
    static synchronized String sharedUrl() {
        if (shared == null) {
            try {
                shared = builder().start();
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
        }
        return url(shared.getPort());
    }

    static EmbeddedPostgres.Builder builder() {
        PostgresAssumptions.assumeItCanRun();
        return EmbeddedPostgres.builder()
                .setPGStartupWait(Duration.ofMinutes(2))
                .setOutputRedirector(ProcessBuilder.Redirect.DISCARD)
                .setServerConfig("listen_addresses", "127.0.0.1")
                .setServerConfig("synchronous_commit", "on");
    }

    /** SIGQUIT makes the server drop its connections and exit with no checkpoint, so that it must recover. */
    static void crash(EmbeddedPostgres server, Path dataDirectory) throws IOException, InterruptedException {
        Path pidFile = dataDirectory.resolve("postmaster.pid");
        signal("QUIT", Long.parseLong(Files.readAllLines(pidFile).get(0)));
        await().atMost(Duration.ofMinutes(3)).until(() -> Files.notExists(pidFile));
        server.close();
    }

    static void signal(String signal, long pid) throws IOException, InterruptedException {
        if (new ProcessBuilder("sh", "-c", "kill -" + signal + " " + pid)
                        .start()
                        .waitFor()
                != 0) {
            throw new IOException("Cannot send SIG" + signal + " to " + pid);
        }
    }

    static String url(int port) {
        return "jdbc:postgresql://127.0.0.1:" + port + "/postgres?user=postgres";
    }
}
