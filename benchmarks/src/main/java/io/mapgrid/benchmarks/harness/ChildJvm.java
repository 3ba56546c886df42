package io.mapgrid.benchmarks.harness;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.UncheckedIOException;
import java.io.Writer;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;
import org.slf4j.LoggerFactory;

/** A {@link Worker} in a JVM of its own, which takes requests on standard input and answers on standard output. */
public final class ChildJvm implements AutoCloseable {

    /** What Hazelcast asks for in order to run at its best. No other product gets a flag. */
    public static final List<String> HAZELCAST_FLAGS = List.of(
            // With fewer than three cores, it would start a thread for every asynchronous answer.
            "-Djava.util.concurrent.ForkJoinPool.common.parallelism="
                    + Math.max(2, Runtime.getRuntime().availableProcessors() - 1),
            "--add-modules=java.se",
            "--add-exports=java.base/jdk.internal.ref=ALL-UNNAMED",
            "--add-opens=java.base/java.lang=ALL-UNNAMED",
            "--add-opens=java.base/sun.nio.ch=ALL-UNNAMED",
            "--add-opens=java.management/sun.management=ALL-UNNAMED",
            "--add-opens=jdk.management/com.sun.management.internal=ALL-UNNAMED");

    private static final String ANSWER = "answer:";
    private static final int PATIENCE_MINUTES = 10;

    private final Process process;
    private final Writer requests;
    private final BufferedReader answers;
    private final Options options;

    /** Every request to this child carries these options as well as its own. */
    public ChildJvm(Class<? extends Worker> worker, Options options) {
        List<String> command = new ArrayList<>(DelayedLoopback.launcher(options));
        command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
        command.addAll(flags(options));
        if (options.names().contains("product") && options.text("product").startsWith("hazelcast")) {
            command.addAll(HAZELCAST_FLAGS);
        }
        command.addAll(List.of(ChildJvm.class.getName(), worker.getName()));
        ProcessBuilder builder = new ProcessBuilder(command).redirectError(ProcessBuilder.Redirect.INHERIT);
        builder.environment().put("CLASSPATH", System.getProperty("java.class.path"));
        try {
            this.process = builder.start();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        this.requests = process.outputWriter(UTF_8);
        this.answers = process.inputReader(UTF_8);
        this.options = options;
    }

    public static List<String> flags(Options options) {
        List<String> flags = new ArrayList<>(List.of(
                "-Xms" + options.text("heap"),
                "-Xmx" + options.text("heap"),
                "-XX:+ExitOnOutOfMemoryError",
                // In a virtual machine the first touch of a page can cost more than the calls that fill it.
                "-XX:+AlwaysPreTouch",
                // Otherwise a full collection leaves some dead objects, and they would count as live.
                "-XX:MarkSweepDeadRatio=0",
                "-Djava.net.preferIPv4Stack=true"));
        flags.addAll(options.list("jvm"));
        return flags;
    }

    /** Starts a child for one request. */
    public static double[] askOnce(Class<? extends Worker> worker, Options options) {
        try (ChildJvm child = new ChildJvm(worker, options)) {
            return child.ask(options);
        }
    }

    public double[] ask(Options request) {
        send(request);
        return receive();
    }

    public void send(Options request) {
        try {
            requests.write(String.join("\t", options.with(request).words()) + "\n");
            requests.flush();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    public double[] receive() {
        CompletableFuture<Void> watchdog = new CompletableFuture<>();
        watchdog.orTimeout(PATIENCE_MINUTES, TimeUnit.MINUTES).exceptionally(timeout -> {
            close();
            return null;
        });
        try {
            for (String line = answers.readLine(); line != null; line = answers.readLine()) {
                if (line.startsWith(ANSWER)) {
                    return Arrays.stream(line.split(" "))
                            .skip(1)
                            .mapToDouble(Double::parseDouble)
                            .toArray();
                }
                System.err.println(line);
            }
            throw new IllegalStateException("A child JVM failed, or gave no answer in time: " + options);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        } finally {
            watchdog.complete(null);
        }
    }

    @Override
    public void close() {
        process.descendants().forEach(ProcessHandle::destroyForcibly);
        process.destroyForcibly().onExit().join();
    }

    public static void main(String[] arguments) {
        ProcessHandle.current().parent().ifPresent(parent -> parent.onExit().thenRun(ChildJvm::halt));
        try {
            Worker worker = Class.forName(arguments[0])
                    .asSubclass(Worker.class)
                    .getConstructor()
                    .newInstance();
            BufferedReader in = new BufferedReader(new InputStreamReader(System.in, UTF_8));
            for (String line = in.readLine(); line != null; line = in.readLine()) {
                System.out.println(Arrays.stream(worker.answer(Options.of(List.of(line.split("\t", -1)))))
                        .mapToObj(figure -> " " + figure)
                        .collect(Collectors.joining("", ANSWER, "")));
            }
        } catch (Exception | Error e) {
            LoggerFactory.getLogger(ChildJvm.class).error("{} failed", arguments[0], e);
        }
        halt();
    }

    private static void halt() {
        ProcessHandle.current().descendants().forEach(ProcessHandle::destroyForcibly);
        Runtime.getRuntime().halt(1);
    }
}
