package io.mapgrid.benchmarks.product;

import java.time.Instant;
import java.util.List;
import java.util.Random;
import java.util.UUID;
import java.util.stream.IntStream;

/** Pages of orders as a service might return them, with random ids, times and amounts. The orders are made once. */
final class JsonTexts {

    private static final List<String> STATES = List.of("NEW", "PAID", "PACKED", "SHIPPED", "DELIVERED", "RETURNED");
    private static final List<String> CITIES = List.of("Oslo", "Lisbon", "Nairobi", "Osaka", "Lima", "Perth", "Quebec");
    private static final List<String> PAGES =
            IntStream.range(0, 64).mapToObj(JsonTexts::orders).toList();

    private JsonTexts() {}

    static String of(long key, int version) {
        return "{\"page\":" + key + ",\"version\":" + version + ",\"orders\":[" + PAGES.get((int) (key % PAGES.size()))
                + "]}";
    }

    private static String orders(int seed) {
        Random random = new Random(seed);
        StringBuilder text = new StringBuilder();
        while (text.length() < Values.JSON.size()) {
            text.append(text.isEmpty() ? "" : ",")
                    .append("{\"id\":\"" + new UUID(random.nextLong(), random.nextLong()))
                    .append("\",\"customerNumber\":" + random.nextInt(1_000_000))
                    .append(",\"createdAt\":\"" + Instant.ofEpochSecond(1_750_000_000 + random.nextInt(30_000_000)))
                    .append("\",\"status\":\"" + STATES.get(random.nextInt(STATES.size())))
                    .append("\",\"shippingAddress\":{\"city\":\"" + CITIES.get(random.nextInt(CITIES.size())))
                    .append("\",\"postalCode\":\"" + random.nextInt(10_000, 100_000))
                    .append("\"},\"total\":{\"amount\":" + random.nextInt(100_000) / 100.0)
                    .append(",\"currency\":\"EUR\"},\"giftWrapped\":" + random.nextBoolean() + "}");
        }
        return text.toString();
    }
}
