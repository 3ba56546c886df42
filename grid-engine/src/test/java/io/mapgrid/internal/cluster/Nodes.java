package io.mapgrid.internal.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import io.mapgrid.config.ClusterConfig;
import io.mapgrid.config.GridConfig;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.awaitility.Awaitility;
import org.awaitility.core.ConditionFactory;

/** The transports of one test, on loopback and under a cluster name of their own. */
final class Nodes implements AutoCloseable {

    final String name = "test-" + UUID.randomUUID();
    private final List<Node> made = new CopyOnWriteArrayList<>();

    static ConditionFactory patiently() {
        return Awaitility.await().pollInterval(Duration.ofMillis(10)).atMost(Duration.ofSeconds(60));
    }

    static void awaitOneCluster(List<Node> nodes) {
        List<UUID> ids = nodes.stream().map(Node::id).toList();
        patiently().untilAsserted(() -> {
            View first = nodes.get(0).view();
            assertThat(first.members()).containsExactlyInAnyOrderElementsOf(ids);
            assertThat(nodes).extracting(Node::view).containsOnly(first);
        });
    }

    static void inParallel(List<Node> nodes, Consumer<Node> action) {
        nodes.stream()
                .map(node -> CompletableFuture.runAsync(() -> action.accept(node), task -> new Thread(task).start()))
                .toList()
                .forEach(CompletableFuture::join);
    }

    Node create(Consumer<ClusterConfig.Builder> settings) {
        Node node = new Node(Transports.create(GridConfig.builder()
                .cluster(cluster -> settings.accept(
                        cluster.name(name).bindAddress("127.0.0.1").port(0)))
                .build()));
        made.add(node);
        return node;
    }

    /** A member that lists only itself. */
    Node found(Consumer<ClusterConfig.Builder> settings) {
        return create(cluster -> settings.accept(cluster.members(List.of("127.0.0.1"))))
                .connect();
    }

    Node join(Node seed, Consumer<ClusterConfig.Builder> settings) {
        return create(cluster -> settings.accept(cluster.members(List.of(seed.transport.address()))))
                .connect();
    }

    List<Node> cluster(int size) {
        return cluster(size, cluster -> {});
    }

    /** The first is the coordinator. */
    List<Node> cluster(int size, Consumer<ClusterConfig.Builder> settings) {
        List<Node> nodes = new ArrayList<>(List.of(found(settings)));
        IntStream.range(1, size).forEach(i -> nodes.add(join(nodes.get(0), settings)));
        awaitOneCluster(nodes);
        return nodes;
    }

    @Override
    public void close() {
        made.forEach(node -> node.transport.close());
    }
}
