package io.mapgrid.internal.cluster;

import static io.mapgrid.internal.cluster.Nodes.awaitOneCluster;
import static io.mapgrid.internal.cluster.Nodes.inParallel;
import static io.mapgrid.internal.cluster.Nodes.patiently;
import static io.mapgrid.internal.cluster.ProcessFaultsIT.FAILURE_TIMEOUT;
import static io.mapgrid.internal.cluster.ProcessFaultsIT.timed;
import static org.assertj.core.api.Assertions.assertThat;

import io.mapgrid.config.Discovery;
import io.mapgrid.config.GridConfig;
import io.mapgrid.testing.Jvms;
import io.mapgrid.testing.Namespace;
import java.io.IOException;
import java.net.DatagramPacket;
import java.net.InetSocketAddress;
import java.net.MulticastSocket;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** What needs a network of its own: each case runs in a JVM inside a new namespace, which nothing can leave. */
@Tag("slow")
class NetworkNamespaceIT {

    @Test
    void membersFindEachOtherByMulticastAmidNoise() throws Exception {
        inNamespace("multicast");
    }

    @Test
    void splitNetworkMakesTwoClustersAndOneAgainWhenItHeals() throws Exception {
        inNamespace("split");
    }

    private static void inNamespace(String scenario) throws Exception {
        List<String> command = Jvms.command(Inside.class, "-DfailureTimeout=" + FAILURE_TIMEOUT.toSeconds());
        command.add(scenario);
        Namespace.run(command);
    }

    static final class Inside {

        private Inside() {}

        public static void main(String[] arguments) throws Exception {
            Namespace.assertInside();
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
                    .mapToObj(i -> nodes.create(cluster -> cluster.bindAddress(Namespace.host(i))
                                    .port(7800)
                                    .members(List.of(Namespace.host(1)))
                                    .failureTimeout(FAILURE_TIMEOUT)
                                    .insecure(true))
                            .connect())
                    .toList();
            awaitOneCluster(all);

            betweenTheHalves(Namespace::cut);
            timed("split", () -> {
                awaitOneCluster(all.subList(0, 2));
                awaitOneCluster(all.subList(2, 4));
            });
            betweenTheHalves(Namespace::mend);
            timed("healed", () -> awaitOneCluster(all));

            all.get(1).send(all.get(3), "across");
            patiently().untilAsserted(() -> assertThat(all.get(3).texts).containsExactly("across"));
        }

        private interface LinkChange {
            void apply(int from, int to) throws Exception;
        }

        private static void betweenTheHalves(LinkChange change) throws Exception {
            for (int left = 1; left <= 2; left++) {
                for (int right = 3; right <= 4; right++) {
                    change.apply(left, right);
                    change.apply(right, left);
                }
            }
        }
    }
}
