package io.mapgrid.benchmarks.harness;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;

/** A new network namespace, in which {@code delay/relay.py} holds each packet for 127.0.0.1 for a time. */
public final class DelayedLoopback implements AutoCloseable {

    private static final String OPTION = "namespace-of";
    private static final String NEEDS = "The delay needs Linux with user namespaces, access to /dev/net/tun,"
            + " and unshare, nsenter, ip and python3 on the PATH";

    private final Process relay;

    public DelayedLoopback(double millis) throws IOException {
        try (InputStream script = Objects.requireNonNull(getClass().getResourceAsStream("/delay/relay.py"))) {
            relay = new ProcessBuilder(
                            "unshare",
                            "--map-root-user",
                            "--net",
                            "python3",
                            "-c",
                            new String(script.readAllBytes(), UTF_8),
                            String.valueOf(millis),
                            Files.readSymbolicLink(Path.of("/proc/self/ns/net")).toString())
                    .redirectError(ProcessBuilder.Redirect.INHERIT)
                    .start();
        } catch (IOException e) {
            throw new IOException(NEEDS, e);
        }
        if (!"ready".equals(relay.inputReader(UTF_8).readLine())) {
            relay.destroyForcibly();
            throw new IOException(NEEDS);
        }
    }

    /** A {@link ChildJvm} with the options that this returns runs in the namespace. */
    public Options inside(Options options) {
        return options.with(OPTION, relay.pid());
    }

    /** What goes before the command of a child with these options. */
    static List<String> launcher(Options options) {
        return options.names().contains(OPTION)
                ? List.of("nsenter", "--target", options.text(OPTION), "--user", "--net", "--preserve-credentials")
                : List.of();
    }

    @Override
    public void close() {
        relay.destroyForcibly().onExit().join();
    }
}
