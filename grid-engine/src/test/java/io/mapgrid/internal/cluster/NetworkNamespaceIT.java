package io.mapgrid.internal.cluster;

import static io.mapgrid.internal.cluster.Nodes.awaitOneCluster;
import static io.mapgrid.internal.cluster.Nodes.inParallel;
import static io.mapgrid.internal.cluster.Nodes.patiently;
import static io.mapgrid.internal.cluster.ProcessFaultsIT.FAILURE_TIMEOUT;
import static io.mapgrid.internal.cluster.ProcessFaultsIT.timed;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.mapgrid.config.Discovery;
import io.mapgrid.config.GridConfig;
import java.io.IOException;
import java.net.DatagramPacket;
import java.net.InetSocketAddress;
import java.net.MulticastSocket;
import java.net.NetworkInterface;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** What needs a network of its own: each case runs in a JVM inside a new namespace, which nothing can leave. */
class NetworkNamespaceIT {

    private static final String NETWORK = "ip link set lo up multicast on"
            + " && for i in 1 2 3 4; do ip address add 10.9.0.$i/32 dev lo; done"
            + " && ip route add 224.0.0.0/4 dev lo"
            // Makes room for rules that come before local delivery.
            + " && ip rule add priority 100 lookup local && ip rule delete priority 0";

    @Test
    void membersFindEachOtherByMulticastAmidNoise() throws Exception {
        inNamespace("multicast");
    }

    @Test
    void splitNetworkMakesTwoClustersAndOneAgainWhenItHeals() throws Exception {
        inNamespace("split");
    }

    private static void inNamespace(String scenario) throws Exception {
        assumeTrue(canMakeNamespace(), "this machine cannot make a network namespace");
        List<String> command =
                new ArrayList<>(List.of("unshare", "-rn", "sh", "-c", NETWORK + " && exec \"$@\"", "sh"));
        command.addAll(NodeProcess.java(Inside.class, "-DfailureTimeout=" + FAILURE_TIMEOUT.toSeconds()));
        command.add(scenario);
        Process process = new ProcessBuilder(command).redirectErrorStream(true).start();
        String output = new String(process.getInputStream().readAllBytes(), UTF_8);
        System.out.print(output);
        assertThat(process.waitFor()).as(output).isZero();
    }

    private static boolean canMakeNamespace() throws InterruptedException {
        try {
            return new ProcessBuilder("unshare", "-rn", "sh", "-c", NETWORK)
                            .start()
                            .waitFor()
                    == 0;
        } catch (IOException noUnshare) {
            return false;
        }
    }

    static final class Inside {

        private Inside() {}

        public static void main(String[] arguments) throws Exception {
            assertThat(NetworkInterface.networkInterfaces())
                    .as("only in a namespace")
                    .hasSize(1);
            try (Nodes nodes = new Nodes()) {
                if (arguments[0].equals("multicast")) {
                    multicast(nodes);
                } else {
                    split(nodes);
                }
            }
        }

        private static void multicast(Nodes nodes) throws IOException {
            List<Node> all = new ArrayList<>(IntStream.range(0, 3)
                    .mapToObj(i -> onMulticast(nodes, nodes.name))
                    .toList());
            inParallel(all, Node::connect);
            awaitOneCluster(all);
            assertThat(all.get(0).transport.address()).as("the private address").startsWith("10.9.0.");

            var defaults = GridConfig.defaults().cluster();
            try (MulticastSocket socket = new MulticastSocket()) {
                Random random = new Random(3);
                for (int i = 0; i < 100; i++) {
                    byte[] noise = new byte[i];
                    random.nextBytes(noise);
                    socket.send(new DatagramPacket(
                            noise, i, new InetSocketAddress(defaults.multicastAddress(), defaults.multicastPort())));
                }
            }
            Node neighbour = onMulticast(nodes, "another cluster").connect();
            all.add(onMulticast(nodes, nodes.name).connect());

            awaitOneCluster(all);
            assertThat(neighbour.view().members()).containsExactly(neighbour.id());
        }

        private static Node onMulticast(Nodes nodes, String name) {
            return nodes.create(cluster -> cluster.name(name)
                    .bindAddress(null)
                    .discovery(Discovery.MULTICAST)
                    .insecure(true));
        }

        private static void split(Nodes nodes) throws Exception {
            List<Node> all = IntStream.rangeClosed(1, 4)
                    .mapToObj(i -> nodes.create(cluster -> cluster.bindAddress("10.9.0." + i)
                                    .port(7800)
                                    .members(List.of("10.9.0.1"))
                                    .failureTimeout(FAILURE_TIMEOUT)
                                    .insecure(true))
                            .connect())
                    .toList();
            awaitOneCluster(all);

            blackHoles("add");
            timed("split", () -> {
                awaitOneCluster(all.subList(0, 2));
                awaitOneCluster(all.subList(2, 4));
            });
            blackHoles("delete");
            timed("healed", () -> awaitOneCluster(all));

            all.get(1).send(all.get(3), "across");
            patiently().untilAsserted(() -> assertThat(all.get(3).texts).containsExactly("across"));
        }

        private static void blackHoles(String verb) throws Exception {
            String rules = "for a in 1 2; do for b in 3 4; do"
                    + " ip rule $0 priority 10 from 10.9.0.$a to 10.9.0.$b blackhole"
                    + " && ip rule $0 priority 10 from 10.9.0.$b to 10.9.0.$a blackhole || exit 1; done; done";
            assertThat(new ProcessBuilder("sh", "-c", rules, verb)
                            .inheritIO()
                            .start()
                            .waitFor())
                    .isZero();
        }
    }
}
