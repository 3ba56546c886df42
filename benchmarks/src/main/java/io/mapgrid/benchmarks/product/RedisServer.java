package io.mapgrid.benchmarks.product;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedReader;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Collectors;

/** A {@code redis-server} process on loopback, with no persistence. */
public final class RedisServer implements AutoCloseable {

    static final String HOST = "127.0.0.1";

    private static final Duration START_TIMEOUT = Duration.ofSeconds(30);

    private final Process process;

    private RedisServer(int port, Path directory, List<String> settings) throws IOException {
        Path log = Files.createDirectories(directory).resolve("redis.log");
        List<String> command = new ArrayList<>(List.of(program().orElseThrow().toString()));
        command.addAll(List.of("--bind", HOST, "--port", String.valueOf(port), "--dir", directory.toString()));
        command.addAll(List.of("--save", "", "--appendonly", "no", "--repl-diskless-sync-delay", "0"));
        // A replica that falls behind must not be dropped, which would spare the primary its work.
        command.addAll(List.of("--client-output-buffer-limit", "replica 0 0 0"));
        command.addAll(settings);
        process = new ProcessBuilder(command)
                .redirectErrorStream(true)
                .redirectOutput(log.toFile())
                .start();
        long start = System.nanoTime();
        while (!Files.readString(log).contains("Ready to accept connections")) {
            if (!process.isAlive() || System.nanoTime() - start > START_TIMEOUT.toNanos()) {
                process.destroyForcibly();
                throw new IOException("redis-server did not start:\n" + Files.readString(log));
            }
            LockSupport.parkNanos(20_000_000);
        }
    }

    static RedisServer primary(int port, Path directory) throws IOException {
        return new RedisServer(port, directory, List.of());
    }

    static RedisServer replica(int port, Path directory, int primaryPort) throws IOException {
        return new RedisServer(port, directory, List.of("--replicaof", HOST, String.valueOf(primaryPort)));
    }

    /** The first {@code redis-server} on the {@code PATH}. */
    public static Optional<Path> program() {
        return Arrays.stream(System.getenv().getOrDefault("PATH", "").split(File.pathSeparator, -1))
                .map(directory -> Path.of(directory, "redis-server").toAbsolutePath())
                .filter(Files::isExecutable)
                .findFirst();
    }

    /** Such as {@code 8.0.2}. */
    public static String version() throws IOException {
        Process process = new ProcessBuilder(program().orElseThrow().toString(), "--version").start();
        try (BufferedReader out = process.inputReader(UTF_8)) {
            return out.lines().collect(Collectors.joining()).replaceAll(".* v=(\\S+).*", "$1");
        }
    }

    @Override
    public void close() {
        process.destroyForcibly().onExit().join();
    }
}
