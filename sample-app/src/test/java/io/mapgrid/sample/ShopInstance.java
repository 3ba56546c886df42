package io.mapgrid.sample;

import static org.awaitility.Awaitility.await;

import io.mapgrid.testing.Ports;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.springframework.util.FileSystemUtils;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/** The packaged shop in a process of its own. Its output goes to {@code target/shop-logs}. It has a temporary
 * folder of its own, and so a persistence directory that no earlier run has used. */
final class ShopInstance implements AutoCloseable {

    static final Duration PATIENCE = Duration.ofMinutes(3);

    private static final HttpClient HTTP = HttpClient.newBuilder()
            .version(HttpClient.Version.HTTP_1_1)
            .proxy(HttpClient.Builder.NO_PROXY)
            .build();

    record Answer(int status, JsonNode body) {}

    private final int port = Ports.free();
    private final Path log = Path.of("target", "shop-logs", port + ".log");
    private final Path temporary = Files.createTempDirectory("shop");
    private final ProcessBuilder launch;
    private volatile Process process;

    ShopInstance(List<String> options) throws IOException {
        this(List.of("-jar", Path.of("target", "sample-app.jar").toString()), options);
    }

    /** @param program the arguments of {@code java} that say what to run */
    ShopInstance(List<String> program, List<String> options) throws IOException {
        List<String> command = new ArrayList<>(List.of(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-XX:TieredStopAtLevel=1",
                "-XX:+UseSerialGC",
                "-Xmx384m",
                "-Djava.io.tmpdir=" + temporary));
        command.addAll(program);
        command.add("--server.port=" + port);
        command.addAll(options);
        Files.createDirectories(log.getParent());
        Files.deleteIfExists(log);
        launch = new ProcessBuilder(command)
                .redirectErrorStream(true)
                .redirectOutput(ProcessBuilder.Redirect.appendTo(log.toFile()));
        process = launch.start();
    }

    /** Starts an instance that has ended again, with its ports and its directory. */
    void restart() throws IOException {
        process = launch.start();
    }

    /** Waits until the instance answers, sees so many members, and finds every partition backed up. */
    void awaitMembers(int count) {
        await("a safe cluster of " + count + ", see " + log)
                .atMost(PATIENCE)
                .failFast("the process ended, see " + log, () -> !process.isAlive())
                .ignoreException(UncheckedIOException.class)
                .until(() -> {
                    JsonNode status = get("/cluster").body();
                    return status.path("members").size() == count
                            && status.path("safe").asBoolean(false);
                });
    }

    /** Waits as a load balancer's probe does, whatever the partitions are doing. */
    void awaitReady() {
        await("readiness, see " + log)
                .atMost(PATIENCE)
                .failFast("the process ended, see " + log, () -> !process.isAlive())
                .ignoreException(UncheckedIOException.class)
                .until(() -> get("/actuator/health/readiness").status() == 200);
    }

    @Override
    public String toString() {
        return "the instance that logs to " + log;
    }

    URI uri(String path) {
        return URI.create("http://127.0.0.1:" + port + path);
    }

    long pid() {
        return process.pid();
    }

    Answer get(String path) {
        return send("GET", path, "");
    }

    /** For a page that is no JSON. */
    int status(String path) {
        return exchange("GET", path, "").statusCode();
    }

    Answer send(String method, String path, String json) {
        HttpResponse<String> response = exchange(method, path, json);
        return new Answer(response.statusCode(), JsonMapper.shared().readTree(response.body()));
    }

    private HttpResponse<String> exchange(String method, String path, String json) {
        HttpRequest request = HttpRequest.newBuilder(uri(path))
                .timeout(PATIENCE)
                .header("Content-Type", "application/json")
                .method(method, HttpRequest.BodyPublishers.ofString(json))
                .build();
        try {
            return HTTP.send(request, HttpResponse.BodyHandlers.ofString());
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new IllegalStateException(e);
        }
    }

    /** Sends SIGTERM and waits for the end. */
    void terminate() {
        process.destroy();
        await("the end of the process, see " + log).atMost(PATIENCE).until(() -> !process.isAlive());
    }

    /** Sends SIGKILL and waits for the end. */
    void kill() {
        process.destroyForcibly().onExit().join();
    }

    /** Kills them at one moment, so that none sees another leave. */
    static void killTogether(List<ShopInstance> instances) {
        instances.forEach(instance -> instance.process.destroyForcibly());
        instances.forEach(ShopInstance::kill);
    }

    @Override
    public void close() {
        kill();
        FileSystemUtils.deleteRecursively(temporary.toFile());
    }
}
