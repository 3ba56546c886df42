package io.mapgrid.spring.internal.actuate;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;

import io.mapgrid.Grid;
import io.mapgrid.GridMap;
import io.mapgrid.MapStoreException;
import io.mapgrid.spi.GridSpi;
import io.mapgrid.spi.Metric;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.charset.StandardCharsets;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.boot.WebApplicationType;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.boot.availability.AvailabilityChangeEvent;
import org.springframework.boot.availability.ReadinessState;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.boot.jdbc.autoconfigure.DataSourceAutoConfiguration;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.context.event.EventListener;
import org.springframework.security.config.Customizer;
import org.springframework.security.config.annotation.web.builders.HttpSecurity;
import org.springframework.security.config.web.server.ServerHttpSecurity;
import org.springframework.security.web.SecurityFilterChain;
import org.springframework.security.web.server.SecurityWebFilterChain;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/** A whole application with Spring Security, over HTTP. */
class WebEndpointsTests {

    private static final HttpClient HTTP = HttpClient.newBuilder()
            .version(HttpClient.Version.HTTP_1_1)
            .proxy(HttpClient.Builder.NO_PROXY)
            .build();
    private static final String OPERATOR =
            "Basic " + Base64.getEncoder().encodeToString("user:pass".getBytes(StandardCharsets.UTF_8));

    private ConfigurableApplicationContext context;
    private URI base;

    @AfterEach
    void close() {
        if (context != null) {
            context.close();
        }
    }

    @ParameterizedTest
    @CsvSource({"SERVLET", "REACTIVE"})
    void readOnlyByDefaultAndBehindTheApplicationsSecurity(WebApplicationType type) throws Exception {
        start(type, "local.server.port");
        context.getBean(Grid.class).getMap("a/b ü").set(1, 1);
        context.getBean(Grid.class).getMap("v1.json").set(1, 1);
        context.getBean(Grid.class).getMap("behind");

        assertThat(json("grid").at("/maps").findValuesAsString("name"))
                .containsExactly("a/b ü", "behind", "rows", "v1.json");
        assertThat(json("grid/v1.json").at("/cluster/ownedEntries").asInt()).isEqualTo(1);
        assertThat(json("grid?map=a%2Fb%20%C3%BC").at("/settings/backupCount").asInt())
                .isEqualTo(1);
        assertThat(get("grid/typo").statusCode()).isEqualTo(404);
        assertThat(post("grid/rows", "evict-all").statusCode()).isEqualTo(405);
        assertThat(post("grid", "accept-lost-partitions").statusCode()).isEqualTo(405);
        String refused = refuse("bad");
        assertThat(json("grid/behind/refused-writes").at("/refusedWrites/0/id").asString())
                .isEqualTo(refused);
        assertThat(post("grid/behind/refused-writes", "discard", refused).statusCode())
                .isEqualTo(405);
        assertThat(json("grid/-/refused-writes?name=behind")
                        .at("/refusedWrites")
                        .findValuesAsString("key"))
                .containsExactly("bad");
        assertThat(get("grid/behind/typo").statusCode()).isEqualTo(404);
        assertThat(get("grid/typo/refused-writes").statusCode()).isEqualTo(404);
        context.getBean(Table.class).refused.clear();
        context.getBean(Grid.class).getMap("behind").flush();
        assertThat(get("prometheus").body()).contains("grid_members 1.0");
        assertDashboardReads("griddashboard", "grid");
        for (String path : List.of("grid", "grid/rows", "griddashboard")) {
            assertThat(send(HttpRequest.newBuilder(base.resolve(path))).statusCode())
                    .isEqualTo(401);
        }

        assertThat(context.getBean(Shop.class).entriesWhenReady).isEqualTo(1);
        context.getBean(Table.class).down = true;
        assertThatIllegalStateException()
                .isThrownBy(() -> context.getBean(Grid.class).getMap("rows").set("k", "v"));
        assertThat(json("health/grid").at("/status").asString()).isEqualTo("DEGRADED");
        for (String path : List.of("health", "health/liveness", "health/readiness")) {
            assertThat(json(path).at("/status").asString()).isEqualTo("UP");
        }
    }

    @ParameterizedTest
    @CsvSource({"SERVLET", "REACTIVE"})
    @Tag("slow")
    void writableWhenGrantedOnAManagementPortWithOtherPaths(WebApplicationType type) throws Exception {
        start(
                type,
                "local.management.port",
                "management.server.port=0",
                "management.server.address=127.0.0.1",
                "management.endpoint.grid.access=unrestricted",
                "management.endpoints.web.path-mapping.grid=data",
                "management.endpoints.web.path-mapping.griddashboard=pages/grid");

        assertThat(post("data/rows", "evict-all").statusCode()).isEqualTo(200);
        assertThat(json("data/rows").at("/cluster/ownedEntries").asInt()).isZero();
        assertThat(post("data/rows", "reload").statusCode()).isEqualTo(200);
        assertThat(json("data/rows").at("/cluster/ownedEntries").asInt()).isEqualTo(1);
        HttpResponse<String> mistake = post("data/rows", "clear");
        assertThat(mistake.statusCode()).isEqualTo(400);
        assertThat(mistake.body()).contains("flush, evict-all or reload");
        assertRefusedWritesCanBeSettled("data/behind/refused-writes");
        context.getBean(Table.class).down = true;
        HttpResponse<String> failure = post("data/rows", "reload");
        assertThat(failure.statusCode()).isEqualTo(500);
        assertThat(failure.body()).contains("IllegalStateException").doesNotContain("hunter2");
        assertThat(post("data", "accept-lost-partitions").body()).contains("\"partitions\":0");
        assertDashboardReads("pages/grid", "data");
    }

    private void assertRefusedWritesCanBeSettled(String path) throws Exception {
        Table table = context.getBean(Table.class);
        String mended = refuse("mended");
        String hopeless = refuse("hopeless");
        assertThat(get(path).body()).contains(mended, hopeless).doesNotContain("private value");

        assertThat(post(path, "retry", mended).body()).contains("\"done\":false");
        table.refused.remove("mended");
        assertThat(post(path, "retry", mended).body()).contains("\"done\":true");
        assertThat(post(path, "drop", hopeless).statusCode()).isEqualTo(400);
        assertThat(post(path, "discard").statusCode()).isEqualTo(400);
        assertThat(post(path, "discard", hopeless).body()).contains("\"done\":true");
        assertThat(post(path, "discard", hopeless).statusCode()).isEqualTo(400);

        assertThat(json(path).required("refusedWrites")).isEmpty();
        assertThat(table.rows).containsKey("mended").doesNotContainKey("hopeless");
    }

    /** Returns the id of a change of the key that the store has refused. */
    private String refuse(String key) {
        GridMap<String, String> map = context.getBean(Grid.class).getMap("behind");
        context.getBean(Table.class).refused.add(key);
        map.set(key, "private value");
        assertThatExceptionOfType(MapStoreException.class).isThrownBy(map::flush);
        return map.refusedWrites().stream()
                .filter(write -> write.key().equals(key))
                .findAny()
                .orElseThrow()
                .id();
    }

    private void assertDashboardReads(String page, String endpoint) throws Exception {
        HttpResponse<String> response = get(page);
        assertThat(response.headers().firstValue("Content-Type")).contains("text/html;charset=UTF-8");
        Matcher source = Pattern.compile("data-source=\"(.*?)\"").matcher(response.body());
        assertThat(source.find()).isTrue();
        assertThat(base.resolve(page).resolve(source.group(1))).isEqualTo(base.resolve(endpoint));
    }

    private void start(WebApplicationType type, String portKey, String... properties) {
        context = new SpringApplicationBuilder(Shop.class, type == WebApplicationType.SERVLET ? Mvc.class : Flux.class)
                .web(type)
                .properties(
                        "spring.main.banner-mode=off",
                        "server.port=0",
                        "server.address=127.0.0.1",
                        "server.shutdown=immediate",
                        "spring.security.user.password=pass",
                        "management.endpoints.web.exposure.include=*",
                        "management.endpoint.health.show-details=always",
                        "management.health.diskspace.enabled=false",
                        "grid.maps.rows.map-store.bean=table",
                        "grid.maps.behind.map-store.bean=table",
                        "grid.maps.behind.map-store.write-delay=1h",
                        "grid.maps.rows.map-store.initial-mode=eager")
                .properties(properties)
                .run();
        base = URI.create("http://127.0.0.1:" + context.getEnvironment().getProperty(portKey) + "/actuator/");
    }

    private JsonNode json(String path) throws Exception {
        HttpResponse<String> response = get(path);
        assertThat(response.statusCode()).as(path).isEqualTo(200);
        return JsonMapper.shared().readTree(response.body());
    }

    private HttpResponse<String> get(String path) throws Exception {
        return send(HttpRequest.newBuilder(base.resolve(path)).header("Authorization", OPERATOR));
    }

    private HttpResponse<String> post(String path, String action) throws Exception {
        return post(path, Map.of("action", action));
    }

    private HttpResponse<String> post(String path, String action, String id) throws Exception {
        return post(path, Map.of("action", action, "id", id));
    }

    private HttpResponse<String> post(String path, Map<String, String> body) throws Exception {
        return send(HttpRequest.newBuilder(base.resolve(path))
                .header("Authorization", OPERATOR)
                .header("Content-Type", "application/json")
                .POST(HttpRequest.BodyPublishers.ofString(JsonMapper.shared().writeValueAsString(body))));
    }

    private static HttpResponse<String> send(HttpRequest.Builder request) throws Exception {
        return HTTP.send(request.build(), HttpResponse.BodyHandlers.ofString());
    }

    @EnableAutoConfiguration(exclude = DataSourceAutoConfiguration.class)
    static class Shop {

        private final ObjectProvider<Grid> grid;
        private volatile long entriesWhenReady;

        Shop(ObjectProvider<Grid> grid) {
            this.grid = grid;
        }

        @Bean
        Table table() {
            Table table = new Table();
            table.rows.put("k", "v");
            return table;
        }

        @EventListener
        void ready(AvailabilityChangeEvent<ReadinessState> event) {
            if (event.getState() == ReadinessState.ACCEPTING_TRAFFIC) {
                entriesWhenReady = GridSpi.of(grid.getObject()).statistics().local("rows", Metric.OWNED_ENTRIES);
            }
        }
    }

    static class Mvc {

        @Bean
        SecurityFilterChain operatorsOnly(HttpSecurity http) {
            return http.authorizeHttpRequests(requests -> requests.requestMatchers(
                                    org.springframework.boot.security.autoconfigure.actuate.web.servlet.EndpointRequest
                                            .to("grid", "griddashboard"))
                            .authenticated()
                            .anyRequest()
                            .permitAll())
                    .csrf(csrf -> csrf.disable())
                    .httpBasic(Customizer.withDefaults())
                    .build();
        }
    }

    static class Flux {

        @Bean
        SecurityWebFilterChain operatorsOnly(ServerHttpSecurity http) {
            return http.authorizeExchange(
                            exchanges -> exchanges
                                    .matchers(org.springframework.boot.security.autoconfigure.actuate.web.reactive
                                            .EndpointRequest.to("grid", "griddashboard"))
                                    .authenticated()
                                    .anyExchange()
                                    .permitAll())
                    .csrf(csrf -> csrf.disable())
                    .httpBasic(Customizer.withDefaults())
                    .build();
        }
    }
}
