package io.mapgrid.sample;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;

/** One shell, whose variables and background jobs last from one script to the next. A command that fails ends it. */
final class Shell implements AutoCloseable {

    private static final Duration PATIENCE = Duration.ofMinutes(10);

    private final Path directory;
    private final Process process;
    private int scripts;

    Shell(Path directory, Map<String, String> environment) throws IOException {
        this.directory = directory;
        ProcessBuilder builder = new ProcessBuilder("bash", "-e")
                .directory(directory.toFile())
                .redirectErrorStream(true)
                .redirectOutput(directory.resolve("shell.log").toFile());
        builder.environment().putAll(environment);
        builder.environment().merge("no_proxy", "127.0.0.1", (others, loopback) -> others + "," + loopback);
        process = builder.start();
        type("trap 'kill -9 $(jobs -p)' EXIT");
    }

    /** Returns the script's standard output. */
    String run(String script) throws IOException {
        String name = "script-" + ++scripts;
        type("{\n" + script + "\n} < /dev/null > " + name + ".out; touch " + name + ".done");
        await("the end of " + name + " in " + directory)
                .atMost(PATIENCE)
                .failFast("A command failed, see " + directory + ":\n" + script, () -> !process.isAlive())
                .until(() -> Files.exists(directory.resolve(name + ".done")));
        return Files.readString(directory.resolve(name + ".out"));
    }

    private void type(String line) throws IOException {
        process.getOutputStream().write((line + "\n").getBytes(UTF_8));
        process.getOutputStream().flush();
    }

    @Override
    public void close() {
        List<ProcessHandle> jobs = process.descendants().toList();
        process.destroyForcibly().onExit().join();
        jobs.forEach(ProcessHandle::destroyForcibly);
    }
}
