package io.mapgrid.spring.internal.actuate;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.mapgrid.Grid;
import io.mapgrid.spring.GridAutoConfiguration;
import io.mapgrid.spring.actuate.GridEndpointAutoConfiguration;
import io.mapgrid.spring.actuate.GridHealthContributorAutoConfiguration;
import io.mapgrid.spring.actuate.GridMetricsAutoConfiguration;
import io.mapgrid.spring.cache.GridCacheAutoConfiguration;
import io.mapgrid.spring.cache.GridCacheMetricsAutoConfiguration;
import io.mapgrid.testing.TestCluster;
import io.micrometer.core.instrument.Meter;
import io.micrometer.core.instrument.MeterRegistry;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.springframework.boot.actuate.autoconfigure.endpoint.EndpointAutoConfiguration;
import org.springframework.boot.actuate.autoconfigure.endpoint.web.WebEndpointAutoConfiguration;
import org.springframework.boot.actuate.endpoint.web.WebEndpointsSupplier;
import org.springframework.boot.actuate.endpoint.web.WebOperation;
import org.springframework.boot.autoconfigure.AutoConfigurations;
import org.springframework.boot.cache.autoconfigure.metrics.CacheMetricsAutoConfiguration;
import org.springframework.boot.micrometer.metrics.autoconfigure.CompositeMeterRegistryAutoConfiguration;
import org.springframework.boot.micrometer.metrics.autoconfigure.MetricsAutoConfiguration;
import org.springframework.boot.micrometer.metrics.autoconfigure.export.simple.SimpleMetricsExportAutoConfiguration;
import org.springframework.boot.test.context.runner.WebApplicationContextRunner;
import org.springframework.cache.CacheManager;
import org.springframework.core.io.ClassPathResource;

/** Users' alerts, charts and scripts depend on these names. The lists under {@code published} may only grow. */
class PublishedNamesTests {

    /** Tags whose values are the user's own names. */
    private static final Set<String> NAMING = Set.of("map", "index", "cache", "name", "cache.manager");

    @TempDir
    static Path directory;

    private final WebApplicationContextRunner runner = new WebApplicationContextRunner()
            .withUserConfiguration(ActuatorConditionsTests.Caching.class)
            .withBean("table", Table.class)
            .withConfiguration(AutoConfigurations.of(
                    GridAutoConfiguration.class,
                    GridCacheAutoConfiguration.class,
                    GridCacheMetricsAutoConfiguration.class,
                    GridEndpointAutoConfiguration.class,
                    GridHealthContributorAutoConfiguration.class,
                    GridMetricsAutoConfiguration.class,
                    EndpointAutoConfiguration.class,
                    WebEndpointAutoConfiguration.class,
                    MetricsAutoConfiguration.class,
                    SimpleMetricsExportAutoConfiguration.class,
                    CompositeMeterRegistryAutoConfiguration.class,
                    CacheMetricsAutoConfiguration.class))
            .withPropertyValues(
                    "management.endpoints.web.exposure.include=*",
                    "management.endpoint.grid.access=UNRESTRICTED",
                    "grid.cluster.zone=north",
                    "grid.persistence.directory=" + directory,
                    "grid.maps.off-heap.in-memory-format=native",
                    "grid.maps.full.near-cache.max-size=10",
                    "grid.maps.full.compression.enabled=true",
                    "grid.maps.full.indexes[0].type=hash",
                    "grid.maps.full.indexes[0].attributes=this",
                    "grid.maps.full.map-store.bean=table",
                    "grid.maps.full.map-store.write-delay=1h");

    @Test
    void metersKeepTheirNamesKindsUnitsAndTags() {
        runner.run(context -> {
            context.getBean(Grid.class).getMap("full");
            context.getBean(CacheManager.class).getCache("off-heap").put("k", "v");
            MeterRegistry registry = context.getBean(MeterRegistry.class);

            await().atMost(Duration.ofSeconds(30))
                    .untilAsserted(() -> assertPublished(
                            "meters", registry.getMeters().stream().map(PublishedNamesTests::described)));
        });
    }

    @Test
    void endpointsKeepTheirRoutes() {
        runner.run(context -> assertThat(context.getBean(WebEndpointsSupplier.class).getEndpoints().stream()
                        .flatMap(endpoint -> endpoint.getOperations().stream())
                        .map(WebOperation::getRequestPredicate)
                        .map(route -> route.getHttpMethod() + " " + route.getPath()))
                .containsExactlyInAnyOrder(
                        "GET grid",
                        "GET grid/{map}",
                        "POST grid",
                        "POST grid/{map}",
                        "GET grid/{map}/{list}",
                        "POST grid/{map}/{list}",
                        "GET griddashboard"));
    }

    @Test
    void answersKeepTheirFields() {
        runner.run(context -> {
            context.getBean(Grid.class).getMap("full").set("k", "v");
            GridEndpoint endpoint = context.getBean(GridEndpoint.class);
            Map<String, Object> answers = Map.of(
                    "health",
                            context.getBean(GridHealthIndicator.class).health().getDetails(),
                    "grid", endpoint.cluster(null),
                    "map", endpoint.map("full"));

            assertPublished(
                    "fields",
                    Stream.concat(
                            answers.entrySet().stream().flatMap(answer -> fields(answer.getKey(), answer.getValue())),
                            fields("grid.disagreements", disagreements())));
        });
    }

    private static Object disagreements() {
        try (TestCluster cluster = TestCluster.of(1)) {
            Grid newer = cluster.addMember(grid -> grid.map("disputed", map -> map.backupCount(2)));
            cluster.awaitSafe();
            return new GridEndpoint(newer).cluster(null).get("disagreements");
        }
    }

    @Test
    void statesKeepTheirNames() {
        assertThat(Arrays.stream(GridState.values()).map(GridState::name))
                .containsExactly(
                        "STABLE",
                        "REBALANCING",
                        "NOT_ON_DISK",
                        "UNDER_REPLICATED",
                        "STORE_FAILING",
                        "HEAP_FULL",
                        "DISK_FULL",
                        "STORE_HUNG",
                        "AWAITING_MEMBERS",
                        "NO_QUORUM",
                        "PARTITIONS_LOST",
                        "UNAVAILABLE");
    }

    private static String described(Meter meter) {
        Meter.Id id = meter.getId();
        return id.getName() + " " + id.getType() + " " + Objects.requireNonNullElse(id.getBaseUnit(), "-")
                + id.getTags().stream()
                        .map(tag -> " " + tag.getKey() + (NAMING.contains(tag.getKey()) ? "" : "=" + tag.getValue()))
                        .collect(Collectors.joining());
    }

    /** A line for each object, with its fields. Statistics have one form wherever they stand. */
    private static Stream<String> fields(String path, Object value) {
        if (value instanceof Collection<?> items) {
            return items.stream().flatMap(item -> fields(path + "[]", item));
        }
        if (!(value instanceof Map<?, ?> object)) {
            return Stream.empty();
        }
        String name = object.containsKey("ownedEntries") ? "statistics" : path;
        return Stream.concat(
                Stream.of(name + ": "
                        + object.keySet().stream().map(String::valueOf).collect(Collectors.joining(" "))),
                object.entrySet().stream().flatMap(field -> fields(name + "." + field.getKey(), field.getValue())));
    }

    private static void assertPublished(String list, Stream<String> found) throws IOException {
        List<String> published = new ClassPathResource("published/" + list + ".txt")
                .getContentAsString(StandardCharsets.UTF_8)
                .lines()
                .toList();
        assertThat(found.distinct().sorted().collect(Collectors.joining("\n"))).isEqualTo(String.join("\n", published));
    }
}
