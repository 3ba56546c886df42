package io.mapgrid.spring;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import brave.Tracing;
import brave.handler.MutableSpan;
import brave.handler.SpanHandler;
import brave.propagation.TraceContext;
import io.mapgrid.Grid;
import io.mapgrid.GridMap;
import io.mapgrid.query.Predicates;
import io.mapgrid.spring.actuate.GridObservationAutoConfiguration;
import io.micrometer.observation.Observation;
import io.micrometer.observation.ObservationHandler.FirstMatchingCompositeObservationHandler;
import io.micrometer.observation.ObservationRegistry;
import io.micrometer.tracing.brave.bridge.BraveCurrentTraceContext;
import io.micrometer.tracing.brave.bridge.BravePropagator;
import io.micrometer.tracing.brave.bridge.BraveTracer;
import io.micrometer.tracing.handler.DefaultTracingObservationHandler;
import io.micrometer.tracing.handler.PropagatingReceiverTracingObservationHandler;
import io.micrometer.tracing.handler.PropagatingSenderTracingObservationHandler;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Stream;
import javax.sql.DataSource;
import net.ttddyy.dsproxy.support.ProxyDataSourceBuilder;
import net.ttddyy.observation.tracing.DataSourceObservationListener;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.springframework.boot.autoconfigure.AutoConfigurations;
import org.springframework.boot.autoconfigure.ImportAutoConfiguration;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.core.env.Environment;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.jdbc.datasource.DriverManagerDataSource;

/** Brave traces two members on loopback, whose JDBC store has an H2 database behind datasource-micrometer. */
class TracingTests {

    record Item(int id, String name) {}

    private static final String URL = "jdbc:h2:mem:" + UUID.randomUUID() + ";DB_CLOSE_DELAY=-1";
    private static final List<MutableSpan> spans = new CopyOnWriteArrayList<>();
    private static final Applications cluster = new Applications();
    private static ConfigurableApplicationContext caller;
    private static ConfigurableApplicationContext owner;

    @ImportAutoConfiguration(GridObservationAutoConfiguration.class)
    static class Application {

        @Bean
        Tracing tracing(Environment environment) {
            return Tracing.newBuilder()
                    .localServiceName(environment.getProperty("role"))
                    .supportsJoin(false)
                    .addSpanHandler(new SpanHandler() {
                        @Override
                        public boolean end(TraceContext context, MutableSpan span, Cause cause) {
                            return spans.add(span);
                        }
                    })
                    .build();
        }

        @Bean
        ObservationRegistry observations(Tracing tracing) {
            BraveTracer tracer =
                    new BraveTracer(tracing.tracer(), new BraveCurrentTraceContext(tracing.currentTraceContext()));
            BravePropagator propagator = new BravePropagator(tracing);
            ObservationRegistry registry = ObservationRegistry.create();
            registry.observationConfig()
                    .observationHandler(new FirstMatchingCompositeObservationHandler(
                            new PropagatingSenderTracingObservationHandler<>(tracer, propagator),
                            new PropagatingReceiverTracingObservationHandler<>(tracer, propagator),
                            new DefaultTracingObservationHandler(tracer)));
            return registry;
        }

        @Bean
        DataSource dataSource(ObservationRegistry registry) {
            return ProxyDataSourceBuilder.create(new DriverManagerDataSource(URL))
                    .listener(new DataSourceObservationListener(registry))
                    .build();
        }
    }

    @BeforeAll
    static void start() {
        new JdbcTemplate(new DriverManagerDataSource(URL)).execute("""
                CREATE TABLE items (id INT PRIMARY KEY, name VARCHAR(5) CHECK (name <> 'bad'));
                CREATE TABLE others (id INT PRIMARY KEY, name VARCHAR(5))""");
        owner = start(
                "owner",
                "grid.maps.items.map-store.jdbc.table=items",
                "grid.maps.items.map-store.jdbc.type=" + Item.class.getName());
        caller = start(
                "caller",
                "grid.cluster.holds-data=false",
                "grid.maps.others.map-store.jdbc.table=others",
                "grid.maps.others.map-store.jdbc.type=" + Item.class.getName());
        Applications.awaitMembers(owner, 2);
        Stream.of("items", "others")
                .forEach(name -> assertThat(map(caller, name).size()).isZero());
    }

    private static ConfigurableApplicationContext start(String role, String... properties) {
        return cluster.start(Applications.of(Application.class)
                .properties("role=" + role, "grid.observations.enabled=true")
                .properties(properties));
    }

    @AfterAll
    static void stop() {
        cluster.close();
    }

    private static GridMap<Integer, Item> map(ConfigurableApplicationContext context, String name) {
        return context.getBean(Grid.class).getMap(name);
    }

    /** Runs a request, and waits for it to have exactly this path of spans down to a leaf. */
    private static List<MutableSpan> assertTraced(
            ConfigurableApplicationContext context, Runnable request, String... path) {
        String name = UUID.randomUUID().toString();
        Observation.createNotStarted(name, context.getBean(ObservationRegistry.class))
                .observe(request);
        MutableSpan root = spans.stream()
                .filter(span -> span.name().equals(name))
                .findAny()
                .orElseThrow();
        await().pollDelay(Duration.ZERO)
                .atMost(Duration.ofSeconds(30))
                .untilAsserted(() -> assertThat(pathsBelow(root)).containsOnly(List.of(path)));
        return spans.stream()
                .filter(span -> span.traceId().equals(root.traceId()))
                .toList();
    }

    private static List<List<String>> pathsBelow(MutableSpan parent) {
        List<List<String>> paths = spans.stream()
                .filter(span ->
                        span.traceId().equals(parent.traceId()) && parent.id().equals(span.parentId()))
                .flatMap(span -> pathsBelow(span).stream()
                        .map(rest -> Stream.concat(
                                        Stream.of(span.localServiceName() + ": " + span.name()), rest.stream())
                                .toList()))
                .toList();
        return paths.isEmpty() ? List.of(List.of()) : paths;
    }

    @Test
    void sqlOfAReadThroughOnTheOwnerIsUnderTheCallersRequest() {
        List<MutableSpan> trace = assertTraced(
                caller,
                () -> map(caller, "items").get(1),
                "caller: grid get items",
                "owner: store load items",
                "owner: query");

        assertThat(trace)
                .filteredOn(span -> span.name().equals("query"))
                .singleElement()
                .satisfies(sql -> assertThat(sql.tag("jdbc.query[0]"))
                        .containsIgnoringCase("select")
                        .containsIgnoringCase("items"));
    }

    @Test
    void asynchronousAndBulkReadsAreTracedToo() {
        assertTraced(
                caller,
                () -> map(caller, "items").getAsync(2).toCompletableFuture().join(),
                "caller: grid get items",
                "owner: store load items",
                "owner: query");
        assertTraced(
                caller,
                () -> map(caller, "items").getAll(Set.of(3, 4)),
                "caller: grid getAll items",
                "owner: store loadAll items",
                "owner: query");
    }

    @Test
    void failedWriteThroughMarksBothSpans() {
        List<MutableSpan> trace = assertTraced(
                caller,
                () -> assertThatThrownBy(() -> map(caller, "items").set(5, new Item(5, "bad")))
                        .isInstanceOf(RuntimeException.class),
                "caller: grid set items",
                "owner: store store items",
                "owner: query");

        assertThat(trace)
                .filteredOn(span -> span.name().endsWith("items"))
                .hasSize(2)
                .allMatch(span -> span.error() != null);
    }

    @Test
    void callThatStaysOnItsMemberHasNoSpanButItsStoreCallHas() {
        assertTraced(owner, () -> map(owner, "items").get(6), "owner: store load items", "owner: query");
        assertTraced(owner, () -> map(owner, "plain").get(6));
    }

    @Test
    void traceFollowsALoadToTheMemberThatHasTheStore() {
        map(caller, "others").get(0);
        assertTraced(
                caller,
                () -> map(caller, "others").get(7),
                "caller: grid get others",
                "caller: store load others",
                "caller: query");
        assertTraced(
                owner,
                () -> map(owner, "others").get(8),
                "owner: grid store others",
                "caller: store load others",
                "caller: query");
    }

    @Test
    void queryAndCallOnTheWholeMapHaveOneSpanEach() {
        assertTraced(
                caller,
                () -> assertThat(map(caller, "plain").values(Predicates.equal("name", "x")))
                        .isEmpty(),
                "caller: grid query plain");
        assertTraced(caller, () -> assertThat(map(caller, "plain").size()).isZero(), "caller: grid count plain");
    }

    @Test
    void nothingIsObservedUnlessThePropertyIsSet() {
        new ApplicationContextRunner()
                .withConfiguration(
                        AutoConfigurations.of(GridAutoConfiguration.class, GridObservationAutoConfiguration.class))
                .run(context -> assertThat(context).hasSingleBean(Grid.class).doesNotHaveBean("gridObservations"));
    }
}
