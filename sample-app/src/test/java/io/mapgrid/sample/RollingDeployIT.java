package io.mapgrid.sample;

import static io.mapgrid.sample.ShopInstance.PATIENCE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.mapgrid.sample.ShopLoad.PlacedOrder;
import io.mapgrid.testing.Ports;
import io.zonky.test.db.postgres.embedded.EmbeddedPostgres;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.springframework.core.io.ClassPathResource;
import org.springframework.core.io.FileSystemResource;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.jdbc.datasource.init.ResourceDatabasePopulator;
import tools.jackson.databind.JsonNode;

/**
 * Rolls three processes on PostgreSQL to the version in {@code src/test/next-version} and back, under load. Like a
 * deployment tool, it goes by readiness alone and does not wait for partitions to settle.
 */
@Tag("slow")
class RollingDeployIT {

    private static final int INSTANCES = 3;
    private static final int ORDERS_PER_STEP = 40;

    private final List<Integer> gridPorts =
            Stream.generate(Ports::free).limit(3 * INSTANCES).toList();
    private final List<ShopInstance> started = new ArrayList<>();
    private final Deque<ShopInstance> serving = new ArrayDeque<>();
    private final LoadBalancer balancer = new LoadBalancer();
    private EmbeddedPostgres postgres;
    private JdbcTemplate database;

    @BeforeEach
    void startDatabase() throws IOException {
        postgres = EmbeddedPostgres.builder()
                .setPGStartupWait(PATIENCE)
                .setOutputRedirector(ProcessBuilder.Redirect.DISCARD)
                .setServerConfig("listen_addresses", "127.0.0.1")
                .start();
        database = new JdbcTemplate(postgres.getPostgresDatabase());
        new ResourceDatabasePopulator(new ClassPathResource("schema.sql"), new ClassPathResource("data.sql"))
                .execute(postgres.getPostgresDatabase());
    }

    @AfterEach
    void stopEverything() throws IOException {
        started.forEach(ShopInstance::close);
        postgres.close();
    }

    @Test
    void noRequestFailsAndTheTablesEqualTheAcknowledgedWrites(@TempDir Path folder) throws IOException {
        ShopVersion first = ShopVersion.packaged(folder);
        for (int i = 0; i < INSTANCES; i++) {
            start(first);
        }
        ShopVersion next = first.next(folder.resolve("next"));
        started.forEach(instance -> serve(instance, false));
        serving.getFirst().awaitMembers(INSTANCES);
        new ResourceDatabasePopulator(new FileSystemResource(ShopVersion.NEXT.resolve("migration.sql")))
                .execute(postgres.getPostgresDatabase());

        ShopLoad load = new ShopLoad(balancer, productNames(), reviewTexts());
        try (load) {
            load.awaitMoreOrders(ORDERS_PER_STEP);
            assertOrdersHave(1, "PT2S");

            // Forwards, each new instance starts before an old one stops.
            for (int i = 0; i < INSTANCES; i++) {
                serve(start(next), true);
                load.awaitMoreOrders(ORDERS_PER_STEP);
                assertThat(disputedMaps()).containsExactly("orders", "reviews");
                assertOrdersHave(2, "PT4S");
                stopOldest();
                load.awaitMoreOrders(ORDERS_PER_STEP);
            }
            assertThat(disputedMaps()).isEmpty();

            // Back, each stops before its successor starts.
            for (int i = 0; i < INSTANCES; i++) {
                stopOldest();
                serve(start(first), false);
                load.awaitMoreOrders(ORDERS_PER_STEP);
                assertOrdersHave(1, "PT2S");
            }
            assertThat(disputedMaps()).isEmpty();
        }

        assertThat(productNames()).isEqualTo(load.productNames);
        assertThat(reviewTexts()).isEqualTo(load.reviewTexts);
        await().atMost(PATIENCE).pollInterval(Duration.ofMillis(500)).until(this::nothingIsPending);
        Map<String, PlacedOrder> stored = orders();
        assertThat(stored).containsExactlyInAnyOrderEntriesOf(load.orders);
        long withNote =
                stored.values().stream().filter(order -> order.note() != null).count();
        assertThat(withNote).isGreaterThan(ORDERS_PER_STEP);
        assertThat(load.reviewWrites).hasValueGreaterThan(ORDERS_PER_STEP);
        for (ShopInstance instance : serving) {
            instance.awaitMembers(INSTANCES);
            assertThat(instance.get("/actuator/health")
                            .body()
                            .at("/components/grid/status")
                            .asString())
                    .isEqualTo("UP");
        }
        System.out.printf(
                "%s requests, %d orders (%d with a note), %s writes of reviews%n",
                load.requests, stored.size(), withNote, load.reviewWrites);
    }

    private ShopInstance start(ShopVersion version) throws IOException {
        ShopInstance instance = version.start(List.of(
                "--spring.profiles.active=cluster",
                "--spring.datasource.url=jdbc:postgresql://127.0.0.1:" + postgres.getPort() + "/postgres",
                "--spring.datasource.username=postgres",
                "--grid.cluster.members="
                        + gridPorts.stream().map(port -> "127.0.0.1:" + port).collect(Collectors.joining(",")),
                "--grid.cluster.port=" + gridPorts.get(started.size()),
                "--grid.cluster.port-count=1"));
        started.add(instance);
        return instance;
    }

    private void serve(ShopInstance instance, boolean next) {
        balancer.addWhenReady(instance, next);
        serving.addLast(instance);
    }

    private void stopOldest() {
        ShopInstance oldest = serving.removeFirst();
        balancer.drain(oldest);
        oldest.terminate();
    }

    /** As the oldest instance reports them, whatever its own settings say. */
    private void assertOrdersHave(int backupCount, String writeDelay) {
        JsonNode settings =
                serving.getFirst().get("/actuator/grid/orders").body().path("settings");
        assertThat(settings.path("backupCount").asInt()).isEqualTo(backupCount);
        assertThat(settings.at("/mapStore/writeDelay").asString()).isEqualTo(writeDelay);
    }

    private List<String> disputedMaps() {
        return serving.getFirst()
                .get("/actuator/grid")
                .body()
                .required("disagreements")
                .findValuesAsString("map");
    }

    private boolean nothingIsPending() {
        JsonNode map = serving.getFirst().get("/actuator/grid/orders").body();
        return map.path("complete").asBoolean()
                && map.at("/cluster/writeBehind/pending").asInt() == 0;
    }

    private Map<Long, String> productNames() {
        return textsById("SELECT id, name FROM products");
    }

    private Map<Long, String> reviewTexts() {
        return textsById("SELECT id, text FROM reviews");
    }

    private Map<Long, String> textsById(String query) {
        Map<Long, String> texts = new HashMap<>();
        database.query(query, row -> {
            texts.put(row.getLong(1), row.getString(2));
        });
        return texts;
    }

    private Map<String, PlacedOrder> orders() {
        Map<String, PlacedOrder> orders = new HashMap<>();
        database.query("SELECT * FROM orders", row -> {
            orders.put(
                    row.getString("id"),
                    new PlacedOrder(
                            row.getLong("product_id"),
                            row.getInt("quantity"),
                            row.getBigDecimal("total"),
                            row.getTimestamp("placed_at").toInstant(),
                            row.getString("note")));
        });
        return orders;
    }
}
