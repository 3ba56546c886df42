package io.mapgrid.internal.cluster;

import static io.mapgrid.internal.cluster.Nodes.awaitOneCluster;
import static io.mapgrid.internal.cluster.Nodes.inParallel;
import static io.mapgrid.internal.cluster.Nodes.patiently;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.mapgrid.GridConfigurationException;
import io.mapgrid.config.GridConfig;
import io.mapgrid.testing.Ports;
import java.net.InetAddress;
import java.net.NetworkInterface;
import java.net.ServerSocket;
import java.time.Duration;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import org.jgroups.protocols.pbcast.GMS;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.RepeatedTest;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class MembershipTests {

    /** Longer than any test waits, so that no heartbeat can be what passes it. */
    private static final Duration NEVER = Duration.ofMinutes(10);

    @AutoClose
    final Nodes nodes = new Nodes();

    @Test
    void memberWithNoPeersIsAClusterOfOneWithNoThread() {
        Set<Thread> before = clusterThreads();

        Node alone = new Node(Transports.create(GridConfig.defaults())).connect();

        assertThat(alone.view().members()).containsExactly(alone.id());
        assertThat(clusterThreads()).isSubsetOf(before);
    }

    @RepeatedTest(5)
    void membersStartedAtTheSameMomentFormOneClusterWithoutAMerge() {
        List<Integer> ports = Ports.free(4);
        List<String> members = ports.stream().map(port -> "127.0.0.1:" + port).toList();
        List<Node> all = ports.stream()
                .map(port -> nodes.create(cluster -> cluster.port(port).members(members)))
                .toList();

        inParallel(all, Node::connect);

        awaitOneCluster(all);
        assertThat(all.stream().map(node -> node.views.get(0).coordinator()).distinct())
                .hasSize(1);
    }

    @Test
    void joinerNeedsToKnowOnlyOneMemberOfAnyRank() {
        List<Node> two = nodes.cluster(2);

        Node third = nodes.join(two.get(1), cluster -> {});

        assertThat(third.views.get(0).members()).hasSize(3);
    }

    @ParameterizedTest
    @ValueSource(ints = {0, 1, 2})
    void crashIsNoticedWithoutHeartbeats(int rank) {
        List<Node> all = nodes.cluster(3, cluster -> cluster.failureTimeout(NEVER));

        Transports.crash(all.remove(rank).transport);

        awaitOneCluster(all);
    }

    @Test
    void coordinatorAndItsSuccessorMayCrashTogether() {
        List<Node> all = nodes.cluster(4, cluster -> cluster.failureTimeout(NEVER));

        inParallel(all.subList(0, 2), node -> Transports.crash(node.transport));

        awaitOneCluster(all.subList(2, 4));
    }

    @Test
    void memberRestartedAtTheSameAddressIsANewMember() {
        List<Node> all = nodes.cluster(3, cluster -> cluster.failureTimeout(NEVER));
        Node old = all.remove(0);

        Transports.crash(old.transport);
        all.get(0).send(old, "for the old one");
        Node restarted = nodes.join(all.get(0), cluster -> cluster.port(old.port()));
        all.add(restarted);

        awaitOneCluster(all);
        all.get(0).send(restarted, "for the new one");
        patiently().untilAsserted(() -> assertThat(restarted.texts).containsExactly("for the new one"));
    }

    @Test
    void joinerWhoseCoordinatorDiesBeforeAdmittingItJoinsTheSuccessor() {
        List<Node> all = nodes.cluster(2, cluster -> cluster.failureTimeout(NEVER));
        Node coordinator = all.remove(0);
        GMS membership = coordinator.stack().channel().getProtocolStack().findProtocol(GMS.class);
        membership.suspendViewHandler();

        CompletableFuture<Node> joiner = CompletableFuture.supplyAsync(() -> nodes.join(all.get(0), cluster -> {}));
        patiently().until(() -> coordinator.stack().unicast().getNumReceiveConnections() > 1);
        Transports.crash(coordinator.transport);

        all.add(joiner.join());
        assertThat(all.get(1).views.get(0).members())
                .containsExactly(all.get(0).id(), all.get(1).id());
    }

    @Test
    void closeDeliversWhatWasSentAndLeavesNoThreadAndNoPort() throws Exception {
        Set<Thread> before = clusterThreads();
        List<Node> all = nodes.cluster(3);
        Node leaver = all.remove(0);

        leaver.send(all.get(0), "goodbye");
        leaver.transport.close();

        patiently().untilAsserted(() -> assertThat(all.get(0).texts).containsExactly("goodbye"));
        awaitOneCluster(all);
        inParallel(all, node -> node.transport.close());
        assertThat(clusterThreads()).isSubsetOf(before);
        new ServerSocket(leaver.port(), 1, InetAddress.getLoopbackAddress()).close();
    }

    @Test
    void takenPortGivesWayToTheNextFreeOne() {
        Node first = nodes.found(cluster -> {});

        Node second = nodes.join(first, cluster -> cluster.port(first.port()));

        assertThat(second.port()).isBetween(first.port() + 1, first.port() + 99);
        awaitOneCluster(List.of(first, second));
    }

    @Test
    void takenPortWithNoOtherToTryNamesTheSetting() {
        Node first = nodes.found(cluster -> {});

        assertThatExceptionOfType(GridConfigurationException.class)
                .isThrownBy(() ->
                        nodes.join(first, cluster -> cluster.port(first.port()).portCount(1)))
                .withMessageStartingWith("grid.cluster.port")
                .withMessageContaining("port " + first.port());
    }

    @Test
    void bindAddressOfAnotherHostNamesTheSetting() {
        assertThatExceptionOfType(GridConfigurationException.class)
                .isThrownBy(() ->
                        nodes.found(cluster -> cluster.bindAddress("192.0.2.77").insecure(true)))
                .withMessageStartingWith("grid.cluster.bind-address");
    }

    @Test
    void memberBindsLoopbackWhenAllMembersAreThere() {
        Node node = nodes.found(cluster -> cluster.bindAddress(null));

        assertThat(node.transport.address()).startsWith("127.0.0.1:");
    }

    @Test
    void memberOnIpv6IsJoinedAtTheAddressThatItGives() throws Exception {
        assumeTrue(NetworkInterface.getByInetAddress(Addresses.resolve("::1").get(0)) != null, "no IPv6 loopback");
        Node first = nodes.create(cluster -> cluster.bindAddress(null).members(List.of("[::1]")))
                .connect();
        assertThat(first.transport.address()).startsWith("[0:0:0:0:0:0:0:1]:");

        Node second = nodes.join(first, cluster -> cluster.bindAddress(null));

        awaitOneCluster(List.of(first, second));
    }

    @ParameterizedTest
    @CsvSource({"a.test, a.test, 7800", "a.test:1, a.test, 1", "[::1]:2, [::1], 2", "[::1], [::1], 7800"})
    void memberIsAHostWithOrWithoutAPort(String member, String host, int port) {
        assertThat(Addresses.parse(member, 7800).getHostString()).isEqualTo(host);
        assertThat(Addresses.parse(member, 7800).getPort()).isEqualTo(port);
    }

    private static Set<Thread> clusterThreads() {
        Set<Thread> threads = new HashSet<>(Thread.getAllStackTraces().keySet());
        threads.removeIf(thread -> !thread.getName().matches("(?i).*(mapgrid-cluster|jgroups|timer).*"));
        return threads;
    }
}
