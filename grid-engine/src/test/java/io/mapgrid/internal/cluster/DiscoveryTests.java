package io.mapgrid.internal.cluster;

import static io.mapgrid.internal.cluster.Nodes.awaitOneCluster;
import static io.mapgrid.internal.cluster.Nodes.inParallel;
import static io.mapgrid.internal.cluster.Nodes.patiently;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;

import io.mapgrid.ClusterJoinException;
import io.mapgrid.GridConfigurationException;
import io.mapgrid.config.Discovery;
import io.mapgrid.testing.Ports;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import javax.sql.DataSource;
import org.h2.jdbcx.JdbcDataSource;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.DisabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class DiscoveryTests {

    private static final List<String> PODS = List.of("127.0.0.2", "127.0.0.3", "127.0.0.4");

    @AutoClose
    final Nodes nodes = new Nodes();

    @Test
    @DisabledOnOs(value = OS.MAC, disabledReason = "loopback has one address there")
    void membersThatStartBeforeDnsKnowsThemFormOneCluster() throws IOException {
        try (DnsServer dns = new DnsServer()) {
            dns.addresses = question -> question <= 9 ? List.of() : PODS;
            List<Node> all = pods(dns);

            inParallel(all, Node::connect);

            awaitOneCluster(all);
        }
    }

    @Test
    @DisabledOnOs(value = OS.MAC, disabledReason = "loopback has one address there")
    @Tag("slow")
    void membersThatDnsToldOfNobodyElseMergeOnceItDoes() throws IOException {
        try (DnsServer dns = new DnsServer()) {
            List<Node> all = pods(dns);
            dns.addresses = question -> List.of("127.0.0.5");
            inParallel(all, Node::connect);
            assertThat(all).allMatch(node -> node.view().members().size() == 1);

            dns.addresses = question -> PODS;

            awaitOneCluster(all);
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"", ";AUTOCOMMIT=OFF"})
    void membersMeetThroughATableThatTheyMakeAndLeaveEmpty(String options) throws SQLException {
        DataSource database = database(options);
        List<Node> all = IntStream.range(0, 3).mapToObj(i -> onTable(database)).toList();

        inParallel(all, Node::connect);

        awaitOneCluster(all);
        assertThat(ports(database)).hasSize(3);
        all.forEach(node -> node.transport.close());
        assertThat(ports(database)).isEmpty();
    }

    @Test
    void rowsOfCrashedMembersMisleadNobodyAndGoWhenOld() throws SQLException {
        DataSource database = database("");
        Node crashed = onTable(database).connect();
        Transports.crash(crashed.transport);

        Node first = onTable(database).connect();
        assertThat(ports(database)).contains(crashed.port());
        try (java.sql.Connection connection = database.getConnection();
                Statement statement = connection.createStatement()) {
            statement.execute("UPDATE mapgrid_members SET seen_at = 0 WHERE port = " + crashed.port());
        }
        Node second = onTable(database).connect();

        assertThat(second.views.get(0).members()).containsExactly(first.id(), second.id());
        assertThat(ports(database)).containsExactlyInAnyOrder(first.port(), second.port());
    }

    @Test
    void tableThatCannotBeMadeNamesTheSettingAndFreesThePort() throws IOException {
        int port = Ports.free(1).get(0);
        Node node = nodes.create(cluster -> cluster.port(port)
                .discovery(Discovery.JDBC)
                .dataSource(() -> database(""))
                .jdbcTable("missing.members"));

        assertThatExceptionOfType(GridConfigurationException.class)
                .isThrownBy(node::connect)
                .withMessageStartingWith("grid.cluster.jdbc-table")
                .withMessageContaining("MISSING");
        new ServerSocket(port, 1, InetAddress.getLoopbackAddress()).close();
    }

    @Test
    void joinThatRunsOutOfTimeNamesTheSetting() throws IOException {
        try (ServerSocket mute = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
            Node node = nodes.create(cluster ->
                    cluster.members(List.of("127.0.0.1:" + mute.getLocalPort())).joinTimeout(Duration.ofMillis(300)));

            assertThatExceptionOfType(ClusterJoinException.class)
                    .isThrownBy(node::connect)
                    .withMessageContaining("grid.cluster.join-timeout");
        }
    }

    @Test
    void usersOwnStackCarriesMessagesInOrderUnderTheSecret(@TempDir Path directory) throws IOException {
        List<Integer> ports = Ports.free(3);
        List<Node> all = new ArrayList<>();
        for (int port : ports) {
            Path file = Files.writeString(directory.resolve(port + ".xml"), """
                    <config xmlns="urn:org:jgroups">
                      <TCP bind_addr="127.0.0.1" bind_port="%d" port_range="0" diag.enabled="false"/>
                      <TCPPING initial_hosts="127.0.0.1[%d]" port_range="0"/>
                      <MERGE3 min_interval="200" max_interval="500"/>
                      <pbcast.NAKACK2 use_mcast_xmit="false"/>
                      <UNICAST3/>
                      <pbcast.STABLE/>
                      <pbcast.GMS join_timeout="300"/>
                      <UFC/>
                      <FRAG3/>
                    </config>
                    """.formatted(port, ports.get(0)));
            String secret = all.size() < 2 ? "the members' secret" : "another secret";
            all.add(nodes.create(cluster -> cluster.stack(file.toString()).secret(secret))
                    .connect());
        }
        Node outsider = all.remove(2);
        awaitOneCluster(all);
        List<String> sent = IntStream.range(0, 1000).mapToObj(Integer::toString).toList();

        sent.forEach(text -> all.get(0).send(all.get(1), text));

        patiently()
                .untilAsserted(() -> assertThat(List.copyOf(all.get(1).texts)).isEqualTo(sent));
        assertThat(all.get(0).port()).isEqualTo(ports.get(0));
        assertThat(outsider.view().members()).containsExactly(outsider.id());
    }

    @Test
    void stackThatIsNotThereNamesTheSetting() {
        assertThatExceptionOfType(GridConfigurationException.class)
                .isThrownBy(nodes.create(cluster -> cluster.stack("no-such-stack.xml"))::connect)
                .withMessageStartingWith("grid.cluster.stack")
                .withMessageContaining("no-such-stack.xml");
    }

    private List<Node> pods(DnsServer dns) {
        int port = Ports.free(1).get(0);
        return PODS.stream()
                .map(pod -> nodes.create(cluster -> cluster.bindAddress(pod)
                        .port(port)
                        .discovery(Discovery.DNS)
                        .dnsName(dns.url("grid.test"))))
                .toList();
    }

    private Node onTable(DataSource database) {
        return nodes.create(cluster -> cluster.discovery(Discovery.JDBC).dataSource(() -> database));
    }

    private DataSource database(String options) {
        JdbcDataSource database = new JdbcDataSource();
        database.setURL("jdbc:h2:mem:" + nodes.name + ";DB_CLOSE_DELAY=-1" + options);
        return database;
    }

    private static List<Integer> ports(DataSource database) throws SQLException {
        List<Integer> ports = new ArrayList<>();
        try (java.sql.Connection connection = database.getConnection();
                Statement statement = connection.createStatement();
                ResultSet rows = statement.executeQuery("SELECT port FROM mapgrid_members")) {
            while (rows.next()) {
                ports.add(rows.getInt(1));
            }
        }
        return ports;
    }
}
