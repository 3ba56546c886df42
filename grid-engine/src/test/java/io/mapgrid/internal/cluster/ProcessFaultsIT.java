package io.mapgrid.internal.cluster;

import static io.mapgrid.internal.cluster.Nodes.awaitOneCluster;
import static io.mapgrid.internal.cluster.Nodes.patiently;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.mapgrid.config.GridConfig;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.testing.Jvms;
import io.mapgrid.testing.Ports;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.DisabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Two members here and a third in a process that gets signals. Prints how long each recovery took. */
@DisabledOnOs(value = OS.WINDOWS, disabledReason = "needs signals")
@Tag("slow")
class ProcessFaultsIT {

    static final Duration FAILURE_TIMEOUT = Duration.ofSeconds(Long.getLong("failureTimeout", 3));

    @AutoClose
    final Nodes nodes = new Nodes();

    final List<Node> here = new ArrayList<>();
    NodeProcess process;

    @AfterEach
    void endProcess() {
        if (process != null) {
            process.close();
        }
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void killedMemberIsOutWithoutHeartbeats(boolean coordinator) throws Exception {
        start(coordinator, Duration.ofMinutes(10));

        process.kill();

        timed("killed, coordinator " + coordinator, () -> awaitOneCluster(here));
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void frozenMemberIsExpelledAndComesBackWhenItWakes(boolean coordinator) throws Exception {
        UUID frozen = start(coordinator, FAILURE_TIMEOUT);

        process.signal("STOP");
        for (int i = 0; i < 3; i++) {
            here.get(0).transport.send(frozen, Bytes.of(new byte[10 << 20]));
        }

        timed("frozen, coordinator " + coordinator, () -> awaitOneCluster(here));
        assertThat(here.get(0).transport.backlog(frozen)).isZero();
        int seenBefore = process.views().size();

        process.signal("CONT");

        timed("woken, coordinator " + coordinator, this::awaitThree);
        AtomicInteger echoes = new AtomicInteger();
        for (Node node : here) {
            node.onMessage = (sender, bytes) -> echoes.addAndGet(bytes.length() == 100_000 ? 1 : 0);
            node.transport.send(frozen, Bytes.of(new byte[100_000]));
        }
        patiently().until(() -> echoes.get() == 2 && process.views().size() > seenBefore);
        assertThat(process.views().get(seenBefore)).as("it expelled nobody").isEqualTo("view of 3");
    }

    @Test
    void shortFreezeUnderLargeMessagesBothWaysLosesNothing() throws Exception {
        UUID frozen = start(false, Duration.ofMinutes(10));
        Node sender = here.get(0);
        AtomicInteger echoes = new AtomicInteger();
        sender.onMessage = (from, bytes) -> echoes.addAndGet(bytes.length() == 10 << 20 ? 1 : 0);
        Bytes large = Bytes.of(new byte[10 << 20]);
        sender.transport.send(frozen, large);

        process.signal("STOP");
        for (int i = 0; i < 5; i++) {
            sender.transport.send(frozen, large);
        }
        sender.send(here.get(1), "not held up");

        patiently().untilAsserted(() -> assertThat(here.get(1).texts).containsExactly("not held up"));
        assertThat(sender.transport.backlog(frozen)).isBetween(50L << 20, 60L << 20);
        process.signal("CONT");
        patiently().until(() -> echoes.get() == 6 && sender.transport.backlog(frozen) == 0);
        assertThat(process.output).as("nothing else is printed").containsExactly("view of 3");
    }

    @Test
    void memberThatIsAloneLoadsNoJGroups() throws Exception {
        Process alone = new ProcessBuilder(Jvms.command(Alone.class, "-verbose:class"))
                .redirectErrorStream(true)
                .start();

        String loaded = new String(alone.getInputStream().readAllBytes(), UTF_8);

        assertThat(alone.waitFor()).isZero();
        assertThat(loaded.lines())
                .anyMatch(line -> line.contains("AloneTransport"))
                .noneMatch(line -> line.contains(" org.jgroups.") || line.contains(" java.net.Socket "));
    }

    static void timed(String event, Runnable recovery) {
        long start = System.nanoTime();
        recovery.run();
        System.out.println(
                event + ": " + Duration.ofNanos(System.nanoTime() - start).toMillis() + " ms");
    }

    private UUID start(boolean processCoordinates, Duration failureTimeout) throws IOException {
        int port = Ports.free(1).get(0);
        if (processCoordinates) {
            process = new NodeProcess(nodes.name, port, port, failureTimeout);
            for (int i = 0; i < 2; i++) {
                here.add(nodes.create(cluster ->
                                cluster.members(List.of("127.0.0.1:" + port)).failureTimeout(failureTimeout))
                        .connect());
            }
        } else {
            here.addAll(nodes.cluster(2, cluster -> cluster.failureTimeout(failureTimeout)));
            process = new NodeProcess(nodes.name, port, here.get(0).port(), failureTimeout);
        }
        awaitThree();
        return here.get(0).view().members().get(processCoordinates ? 0 : 2);
    }

    private void awaitThree() {
        patiently()
                .until(() ->
                        here.stream().allMatch(node -> node.view().members().size() == 3));
    }

    static final class Alone {

        private Alone() {}

        public static void main(String[] arguments) {
            new Node(Transports.create(GridConfig.defaults()))
                    .connect()
                    .transport
                    .close();
        }
    }
}
