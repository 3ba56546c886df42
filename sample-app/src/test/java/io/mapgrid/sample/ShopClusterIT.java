package io.mapgrid.sample;

import static io.mapgrid.sample.ShopInstance.PATIENCE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.mapgrid.sample.ShopInstance.Answer;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import tools.jackson.databind.JsonNode;

@Tag("slow")
class ShopClusterIT {

    private static final int QUOTES = 30;
    private static final int WRITES_PER_PHASE = 200;

    private final Map<Long, String> acknowledgedProducts = new ConcurrentHashMap<>();
    private final Set<String> acknowledgedOrders = ConcurrentHashMap.newKeySet();
    private final AtomicLong nextId = new AtomicLong(1000);
    private volatile boolean loading = true;

    @Test
    void threeProcessesShareTheCacheAndLoseNothingWhenOneIsKilledUnderLoad() throws Exception {
        // With this delay no order is in the table at the kill: those that survive do so in the grid.
        try (ShopCluster cluster = ShopCluster.of(3, "--grid.maps.orders.map-store.write-delay=1h")) {
            ShopInstance first = cluster.instance(0);
            ShopInstance second = cluster.instance(1);
            ShopInstance third = cluster.instance(2);

            List<JsonNode> quotes = quotes(first);
            assertThat(quotes).allMatch(quote -> quote.path("computedByProcess").asLong() == first.pid());
            assertThat(quotes(second)).isEqualTo(quotes);

            List<CompletableFuture<Void>> writers = new ArrayList<>();
            for (ShopInstance instance : List.of(first, first, second, second, third, third)) {
                writers.add(CompletableFuture.runAsync(
                        () -> write(instance, instance == first), task -> new Thread(task).start()));
            }
            try {
                awaitMoreWrites(writers);
                first.kill();
                awaitMoreWrites(writers);
            } finally {
                loading = false;
            }
            writers.forEach(CompletableFuture::join);
            second.awaitMembers(2);

            assertThat(quotes(third)).isEqualTo(quotes);
            assertThat(productsInTable(cluster)).containsAllEntriesOf(acknowledgedProducts);
            // Without the rows, nothing that is missing from the map can be read through.
            cluster.database().sql("DELETE FROM products").update();
            assertThat(productsInMap(third)).containsAllEntriesOf(acknowledgedProducts);
            assertThat(ordersInTable(cluster)).isEmpty();
            assertThat(acknowledgedOrders)
                    .allMatch(id -> second.get("/orders/" + id).status() == 200);

            second.terminate();
            assertThat(productsInMap(third)).containsAllEntriesOf(acknowledgedProducts);
            third.terminate();
            assertThat(ordersInTable(cluster)).containsAll(acknowledgedOrders);
        }
    }

    /** Every write through a surviving instance must succeed. */
    private void write(ShopInstance instance, boolean willBeKilled) {
        try {
            while (loading) {
                long id = nextId.getAndIncrement();
                String name = "Product " + id;
                Answer stored = instance.send(
                        "PUT", "/products/" + id, "{\"name\":\"" + name + "\",\"category\":\"load\",\"price\":1.5}");
                assertThat(stored.status()).as("%s", stored).isEqualTo(200);
                acknowledgedProducts.put(id, name);

                Answer placed = instance.send("POST", "/orders", "{\"productId\":" + id + ",\"quantity\":2}");
                assertThat(placed.status()).as("%s", placed).isEqualTo(201);
                acknowledgedOrders.add(placed.body().path("id").asString());
            }
        } catch (UncheckedIOException e) {
            if (!willBeKilled) {
                throw e;
            }
        }
    }

    private void awaitMoreWrites(List<CompletableFuture<Void>> writers) {
        int target = acknowledgedOrders.size() + WRITES_PER_PHASE;
        await().atMost(PATIENCE).until(() -> {
            writers.stream().filter(CompletableFuture::isDone).forEach(CompletableFuture::join);
            return acknowledgedOrders.size() >= target;
        });
    }

    private static List<JsonNode> quotes(ShopInstance instance) {
        List<JsonNode> quotes = new ArrayList<>();
        for (int quantity = 1; quantity <= QUOTES; quantity++) {
            quotes.add(instance.get("/products/1/quote?quantity=" + quantity).body());
        }
        return quotes;
    }

    private static Map<Long, String> productsInMap(ShopInstance instance) {
        Map<Long, String> names = new HashMap<>();
        for (JsonNode product : instance.get("/products").body()) {
            names.put(product.path("id").asLong(), product.path("name").asString());
        }
        return names;
    }

    private static Map<Long, String> productsInTable(ShopCluster cluster) {
        return cluster.database().sql("SELECT * FROM products").query(Product.class).list().stream()
                .collect(Collectors.toMap(Product::id, Product::name));
    }

    private static Set<String> ordersInTable(ShopCluster cluster) {
        return cluster.database()
                .sql("SELECT id FROM orders")
                .query(String.class)
                .set();
    }
}
