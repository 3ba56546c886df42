package io.mapgrid.sample;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.mapgrid.sample.LoadBalancer.Backend;
import io.mapgrid.sample.ShopInstance.Answer;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import tools.jackson.databind.JsonNode;

/**
 * Clients that write, overwrite, delete and read, and note what was acknowledged. Each has keys of its own, so it knows
 * what every read must return. A client ends at its first wrong answer.
 */
final class ShopLoad implements AutoCloseable {

    /** The note is null for an order that the first version took. */
    record PlacedOrder(long productId, int quantity, BigDecimal total, Instant placedAt, String note) {}

    private static final int CLIENTS = 4;
    private static final int KEYS_EACH = 100;
    private static final int FIRST_PRODUCT = 1000;

    /** Leaves an instance that is starting some of a small machine. */
    private static final long PAUSE_NANOS = 40_000_000;

    final Map<Long, String> productNames = new ConcurrentHashMap<>();
    final Map<Long, String> reviewTexts = new ConcurrentHashMap<>();
    final Map<String, PlacedOrder> orders = new ConcurrentHashMap<>();
    final AtomicLong requests = new AtomicLong();
    final AtomicLong reviewWrites = new AtomicLong();

    private final LoadBalancer balancer;
    private final List<CompletableFuture<Void>> clients = new ArrayList<>();
    private volatile boolean running = true;

    /** Starts the clients on tables that hold these rows. */
    ShopLoad(LoadBalancer balancer, Map<Long, String> products, Map<Long, String> reviews) {
        this.balancer = balancer;
        productNames.putAll(products);
        reviewTexts.putAll(reviews);
        for (int i = 0; i < CLIENTS; i++) {
            int client = i;
            clients.add(CompletableFuture.runAsync(() -> run(client), task -> new Thread(task).start()));
        }
    }

    /** Fails if a client has. */
    void awaitMoreOrders(int count) {
        int target = orders.size() + count;
        await().atMost(ShopInstance.PATIENCE).until(() -> {
            clients.stream().filter(CompletableFuture::isDone).forEach(CompletableFuture::join);
            return orders.size() >= target;
        });
    }

    private void run(int client) {
        Random random = new Random(client);
        List<String> placed = new ArrayList<>();
        for (int round = 0; running; round++) {
            String text = "Client " + client + ", round " + round;
            long written = random.nextLong(KEYS_EACH) * CLIENTS + client;
            long read = random.nextLong(KEYS_EACH) * CLIENTS + client;
            boolean deletes = random.nextInt(5) == 0;

            balancer.toAny(to -> writeProduct(to, FIRST_PRODUCT + written, deletes ? null : text));
            balancer.toAny(to ->
                    read(to, "/products/" + (FIRST_PRODUCT + read), "name", productNames.get(FIRST_PRODUCT + read)));
            balancer.toAny(to -> placed.add(placeOrder(to, 1 + random.nextInt(5), 1 + random.nextInt(20), text)));
            balancer.toAny(to -> readOrder(to, placed.get(random.nextInt(placed.size()))));
            balancer.toNextVersion(to -> writeReview(to, written, deletes ? null : text));
            balancer.toNextVersion(to -> read(to, "/reviews/" + read, "text", reviewTexts.get(read)));
            LockSupport.parkNanos(PAUSE_NANOS);
        }
    }

    private void writeProduct(Backend to, long id, String name) {
        write(
                to,
                "/products/" + id,
                name == null ? null : "{\"name\":\"" + name + "\",\"category\":\"load\",\"price\":1.5}");
        productNames.compute(id, (key, before) -> name);
    }

    private void writeReview(Backend to, long id, String text) {
        write(to, "/reviews/" + id, text == null ? null : "{\"text\":\"" + text + "\"}");
        reviewTexts.compute(id, (key, before) -> text);
        reviewWrites.incrementAndGet();
    }

    private void write(Backend to, String path, String json) {
        if (json == null) {
            send(to, "DELETE", path, "", 204);
        } else {
            send(to, "PUT", path, json, 200);
        }
    }

    private void read(Backend to, String path, String field, String expected) {
        JsonNode found = send(to, "GET", path, "", expected == null ? 404 : 200);
        assertThat(found.path(field).asString(null))
                .as("%s from %s", path, to.instance())
                .isEqualTo(expected);
    }

    private String placeOrder(Backend to, long product, int quantity, String note) {
        String wish = "{\"productId\":" + product + ",\"quantity\":" + quantity
                + (to.next() ? ",\"note\":\"" + note + "\"}" : "}");
        JsonNode answer = send(to, "POST", "/orders", wish, 201);
        String id = answer.path("id").asString();
        orders.put(id, order(answer, to.next() ? note : null));
        return id;
    }

    private void readOrder(Backend to, String id) {
        PlacedOrder expected = orders.get(id);
        JsonNode found = send(to, "GET", "/orders/" + id, "", 200);
        assertThat(found.has("note"))
                .as("whether %s knows of notes", to.instance())
                .isEqualTo(to.next());
        String note = found.hasNonNull("note") ? found.path("note").asString() : null;
        assertThat(order(found, to.next() ? note : expected.note()))
                .as("order %s from %s", id, to.instance())
                .isEqualTo(expected);
    }

    private static PlacedOrder order(JsonNode json, String note) {
        return new PlacedOrder(
                json.path("productId").asLong(),
                json.path("quantity").asInt(),
                json.path("total").asDecimal().setScale(2, RoundingMode.UNNECESSARY),
                Instant.parse(json.path("placedAt").asString()),
                note);
    }

    private JsonNode send(Backend to, String method, String path, String json, int status) {
        Answer answer = to.instance().send(method, path, json);
        assertThat(answer.status())
                .as("%s %s to %s: %s", method, path, to.instance(), answer.body())
                .isEqualTo(status);
        requests.incrementAndGet();
        return answer.body();
    }

    /** Waits for the last answers, and fails if a client has. */
    @Override
    public void close() {
        running = false;
        clients.forEach(CompletableFuture::join);
    }
}
