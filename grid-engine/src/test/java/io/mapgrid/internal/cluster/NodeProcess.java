package io.mapgrid.internal.cluster;

import static io.mapgrid.internal.cluster.Nodes.patiently;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.mapgrid.config.GridConfig;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.testing.Jvms;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.CopyOnWriteArrayList;

/** A member in a JVM of its own, which sends every message back and prints the size of each view. */
final class NodeProcess implements AutoCloseable {

    final List<String> output = new CopyOnWriteArrayList<>();
    private final Process process;

    NodeProcess(String cluster, int port, int seedPort, Duration failureTimeout) throws IOException {
        List<String> command = Jvms.command(NodeProcess.class);
        command.addAll(List.of(cluster, "" + port, "127.0.0.1:" + seedPort, failureTimeout.toString()));
        process = new ProcessBuilder(command).redirectErrorStream(true).start();
        new Thread(() -> process.inputReader(UTF_8).lines().forEach(output::add)).start();
        patiently().until(() -> !views().isEmpty() || !process.isAlive());
        assertThat(views()).as("%s", output).isNotEmpty();
    }

    List<String> views() {
        return output.stream().filter(line -> line.startsWith("view of ")).toList();
    }

    void signal(String name) throws IOException, InterruptedException {
        assertThat(new ProcessBuilder("sh", "-c", "kill -" + name + " " + process.pid())
                        .start()
                        .waitFor())
                .isZero();
    }

    void kill() {
        process.toHandle().destroyForcibly();
    }

    @Override
    public void close() {
        kill();
        process.onExit().join();
    }

    public static void main(String[] arguments) throws IOException {
        Transport transport = Transports.create(GridConfig.builder()
                .cluster(cluster -> cluster.name(arguments[0])
                        .port(Integer.parseInt(arguments[1]))
                        .members(List.of(arguments[2]))
                        .failureTimeout(Duration.parse(arguments[3])))
                .build());
        transport.connect(new Transport.Receiver() {
            @Override
            public void receive(UUID sender, Bytes message) {
                transport.send(sender, message);
            }

            @Override
            public void viewChanged(View view) {
                System.out.println("view of " + view.members().size());
            }
        });
        // Ends with the test's JVM, whatever happens to that.
        System.in.readAllBytes();
    }
}
