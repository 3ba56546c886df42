package com.example.app;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.mapgrid.testing.Ports;
import java.io.File;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The application in a process of its own. */
final class Instance implements AutoCloseable {

    static final Duration PATIENCE = Duration.ofMinutes(3);

    private static final HttpClient HTTP =
            HttpClient.newBuilder().proxy(HttpClient.Builder.NO_PROXY).build();

    private final int httpPort = Ports.free();
    private final Path log = Path.of("target", "instance-" + httpPort + ".log");
    private final Process process;

    /** @param options for the JVM, which takes the application's properties as system properties */
    Instance(List<String> classPath, List<String> options) throws IOException {
        List<String> command = new ArrayList<>(List.of(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-XX:TieredStopAtLevel=1",
                "-XX:+UseSerialGC",
                "-Dserver.port=" + httpPort));
        command.addAll(options);
        command.addAll(List.of("-cp", String.join(File.pathSeparator, classPath), LibraryApplication.class.getName()));
        process = new ProcessBuilder(command)
                .redirectErrorStream(true)
                .redirectOutput(log.toFile())
                .start();
    }

    /** The application's jar and its libraries. */
    static List<String> jars() {
        return testClassPath()
                .filter(entry -> entry.endsWith(".jar") && !entry.matches(".*(-tests|spring-boot-devtools.*)\\.jar"))
                .toList();
    }

    static Stream<String> testClassPath() {
        return Stream.of(System.getProperty("java.class.path").split(File.pathSeparator, -1));
    }

    /** The options of one of the members that listen on these ports. */
    static List<String> member(List<Integer> ports, int index, String... more) {
        String members = ports.stream().map(port -> "127.0.0.1:" + port).collect(Collectors.joining(","));
        return Stream.concat(
                        Stream.of(
                                "-Dlibrary.members=" + members,
                                "-Dlibrary.secret=only for the tests of this module",
                                "-Dgrid.cluster.port=" + ports.get(index),
                                // Each member has a database of its own, so only one may hold the rows.
                                "-Dgrid.cluster.holds-data=" + (index == 0)),
                        Stream.of(more))
                .toList();
    }

    Instance awaitReady() {
        awaitAnswer("/launch", answer -> answer.startsWith("aot="));
        return this;
    }

    void awaitAnswer(String path, Predicate<String> expected) {
        await("an answer to " + path + ", see " + log)
                .atMost(PATIENCE)
                .failFast("The process has ended, see " + log, () -> !process.isAlive())
                .ignoreExceptionsInstanceOf(IOException.class)
                .until(() -> send("GET", path).body(), expected);
    }

    /** The body of a successful answer. */
    String call(String method, String path) throws IOException, InterruptedException {
        HttpResponse<String> response = send(method, path);
        assertThat(response.statusCode()).as("%s %s, see %s", method, path, log).isBetween(200, 204);
        return response.body();
    }

    private HttpResponse<String> send(String method, String path) throws IOException, InterruptedException {
        HttpRequest request = HttpRequest.newBuilder(URI.create("http://127.0.0.1:" + httpPort + path))
                .method(method, HttpRequest.BodyPublishers.noBody())
                .timeout(PATIENCE)
                .build();
        return HTTP.send(request, HttpResponse.BodyHandlers.ofString());
    }

    void assertThatCachesRepositoriesAndStoresWork() throws IOException, InterruptedException {
        assertThat(call("GET", "/review")).isEqualTo(call("GET", "/review"));
        assertThat(call("POST", "/books")).isEqualTo("[Book[id=1, title=Emma]] on shelf 1");
        assertThat(call("POST", "/stores")).isEqualTo("reader, author of Emma, red with the author of Emma");
    }

    void assertThatItEndsWell() throws InterruptedException {
        assertThat(process.waitFor(PATIENCE.toSeconds(), TimeUnit.SECONDS))
                .as("see %s", log)
                .isTrue();
        assertThat(process.exitValue()).as("see %s", log).isZero();
    }

    @Override
    public void close() {
        process.destroyForcibly().onExit().join();
    }
}
