package io.mapgrid.compatibility.surface;

import static org.awaitility.Awaitility.await;

import io.mapgrid.EntryView;
import io.mapgrid.Grid;
import io.mapgrid.MapEvictionPolicyComparator;
import io.mapgrid.query.JsonValue;
import io.micrometer.core.instrument.Meter;
import io.micrometer.core.instrument.MeterRegistry;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.springframework.boot.actuate.endpoint.web.WebEndpointsSupplier;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.cache.Cache;
import org.springframework.cache.CacheManager;
import org.springframework.cache.annotation.EnableCaching;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.transaction.support.TransactionSynchronizationManager;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/** Runs a web application whose maps use every feature, and observes its meters, routes and JSON over HTTP. */
final class ApplicationProbe {

    @EnableAutoConfiguration
    @EnableCaching
    static class Application {}

    private static final List<String> MAPS = List.of("plain", "full");

    private final ConfigurableApplicationContext context;
    private final Map<String, String> seen;
    private final HttpClient http = HttpClient.newHttpClient();

    private ApplicationProbe(ConfigurableApplicationContext context, Map<String, String> seen) {
        this.context = context;
        this.seen = seen;
    }

    static void observe(Map<String, String> seen) throws Exception {
        try (var context = start()) {
            ApplicationProbe probe = new ApplicationProbe(context, seen);
            probe.cache("default of a cache");
            probe.meters();
            probe.reads();
            probe.actions("by default");
        }
        try (var context = start(
                "management.endpoint.grid.access=unrestricted",
                "grid.cache.allow-null-values=false",
                "grid.cache.transaction-aware=true")) {
            ApplicationProbe probe = new ApplicationProbe(context, seen);
            probe.cache("property grid.cache.*, with both reversed");
            probe.actions("unrestricted");
        }
    }

    private static ConfigurableApplicationContext start(String... properties) {
        var context = new SpringApplicationBuilder(Application.class)
                .properties("spring.config.name=probe")
                .properties(properties)
                .initializers(starting -> starting.getBeanFactory().registerSingleton("comparator", new OldestFirst()))
                .run();
        for (String name : MAPS) {
            context.getBean(Grid.class).getMap(name).set(1, new JsonValue("{\"size\": 1}"));
        }
        return context;
    }

    record OldestFirst() implements MapEvictionPolicyComparator<Object, Object> {
        @Override
        public int compare(EntryView<Object, Object> one, EntryView<Object, Object> other) {
            return Long.compare(one.getCreationTime(), other.getCreationTime());
        }
    }

    private void cache(String subject) {
        Cache cache = context.getBean(CacheManager.class).getCache("quotes");
        try {
            cache.put("null", null);
            seen.put(subject + ", null is kept", String.valueOf(cache.get("null") != null));
        } catch (IllegalArgumentException refused) {
            seen.put(subject + ", null is kept", "false");
        }
        TransactionSynchronizationManager.initSynchronization();
        cache.put("key", "value");
        seen.put(
                subject + ", a put waits for the commit",
                String.valueOf(
                        !TransactionSynchronizationManager.getSynchronizations().isEmpty()));
        TransactionSynchronizationManager.clearSynchronization();
    }

    private void meters() {
        MeterRegistry registry = context.getBean(MeterRegistry.class);
        // Meters are bound in the background. A map's index comes last, and the maps are in no fixed order.
        await().atMost(Duration.ofSeconds(30))
                .until(() -> Stream.of("plain", "full", "quotes")
                        .allMatch(map -> registry.getMeters().stream()
                                .map(Meter::getId)
                                .anyMatch(id -> map.equals(id.getTag("map")) && id.getTag("index") != null)));
        for (Meter meter : registry.getMeters()) {
            Meter.Id id = meter.getId();
            if (id.getName().startsWith("grid.") || id.getName().startsWith("cache.")) {
                List<String> statistics = new ArrayList<>();
                meter.measure()
                        .forEach(measurement ->
                                statistics.add(measurement.getStatistic().name()));
                seen.put(
                        "meter " + id.getName() + " " + id.getTags(),
                        id.getType() + " " + statistics + " in " + id.getBaseUnit());
            }
        }
    }

    private void reads() throws Exception {
        context.getBean(WebEndpointsSupplier.class).getEndpoints().stream()
                .filter(endpoint -> endpoint.getRootPath().startsWith("grid"))
                .flatMap(endpoint -> endpoint.getOperations().stream())
                .map(operation -> operation.getRequestPredicate())
                .forEach(route -> seen.put(
                        "route " + route.getHttpMethod() + " " + route.getPath().replaceAll("\\{.*?}", "{}"),
                        "mapped"));
        for (String path : List.of(
                "grid", "grid/plain", "grid/full", "grid?map=full", "grid/unknown", "griddashboard", "health/grid")) {
            request("GET " + path, HttpRequest.newBuilder(uri(path)));
        }
    }

    private void actions(String access) throws Exception {
        for (String action : List.of("flush", "evict-all", "reload", "unknown")) {
            post(access, "grid/full", Map.of("action", action));
        }
        post(access, "grid/unknown", Map.of("action", "flush"));
        post(access, "grid", Map.of("action", "flush", "map", "full"));
        post(access, "grid", Map.of("action", "accept-lost-partitions"));
    }

    private void post(String access, String path, Map<String, String> body) throws Exception {
        request(
                "POST " + path + " " + new TreeMap<>(body) + " " + access,
                HttpRequest.newBuilder(uri(path))
                        .header("Content-Type", "application/json")
                        .POST(HttpRequest.BodyPublishers.ofString(
                                JsonMapper.shared().writeValueAsString(body))));
    }

    private void request(String name, HttpRequest.Builder request) throws Exception {
        HttpResponse<String> response = http.send(request.build(), HttpResponse.BodyHandlers.ofString());
        String type = response.headers().firstValue("Content-Type").orElse("");
        seen.put("route " + name, (response.statusCode() + " " + type).strip());
        if (type.contains("json") && !response.body().isEmpty()) {
            fields("field " + name + " ", JsonMapper.shared().readTree(response.body()));
        }
    }

    /** Observes each field's type, and its value too where that is a setting or a state. */
    private void fields(String path, JsonNode node) {
        boolean fixed = node.isValueNode() && path.matches(".*(\\.settings\\..*|\\.(status|state|partitionCount))");
        seen.put(path.strip(), fixed ? node.toString() : node.getNodeType().name());
        if (node.isArray()) {
            node.forEach(element -> fields(path + "[]", element));
        } else {
            node.properties().forEach(field -> fields(path + "." + field.getKey(), field.getValue()));
        }
    }

    private URI uri(String path) {
        return URI.create(
                "http://127.0.0.1:" + context.getEnvironment().getProperty("local.server.port") + "/actuator/" + path);
    }
}
