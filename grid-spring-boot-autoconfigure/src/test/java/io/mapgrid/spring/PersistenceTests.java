package io.mapgrid.spring;

import static io.mapgrid.spring.Applications.PATIENCE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.mapgrid.Grid;
import io.mapgrid.GridMap;
import io.mapgrid.PartitionLostException;
import io.mapgrid.event.EntryAddedListener;
import io.mapgrid.event.EntryEvent;
import io.mapgrid.query.IndexType;
import io.mapgrid.query.Predicates;
import io.mapgrid.spi.GridSpi;
import io.mapgrid.spring.actuate.GridHealthContributorAutoConfiguration;
import io.mapgrid.spring.data.EnableGridRepositories;
import io.mapgrid.spring.data.GridEntity;
import io.mapgrid.spring.internal.actuate.GridHealthIndicator;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;
import org.springframework.boot.autoconfigure.ImportAutoConfiguration;
import org.springframework.boot.autoconfigure.availability.ApplicationAvailabilityAutoConfiguration;
import org.springframework.boot.availability.ApplicationAvailability;
import org.springframework.boot.availability.ReadinessState;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.boot.health.contributor.Health;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.cache.CacheManager;
import org.springframework.cache.annotation.EnableCaching;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.ComponentScan.Filter;
import org.springframework.context.annotation.FilterType;
import org.springframework.data.repository.CrudRepository;
import tools.jackson.databind.json.JsonMapper;

/** Applications with real directories and sockets. */
@ExtendWith(OutputCaptureExtension.class)
class PersistenceTests {

    private static final Map<String, String> ENTRIES =
            IntStream.range(0, 60).boxed().collect(Collectors.toMap(key -> "k" + key, key -> "v" + key));

    private final Applications cluster = new Applications();

    @TempDir
    Path folder;

    @AfterEach
    void stop() {
        cluster.close();
    }

    @GridEntity
    record Note(String id, String text) {}

    interface Notes extends CrudRepository<Note, String> {
        List<Note> findByText(String text);
    }

    static class Arrivals implements EntryAddedListener<String, String> {
        final Set<String> keys = ConcurrentHashMap.newKeySet();

        @Override
        public void entryAdded(EntryEvent<String, String> event) {
            keys.add(event.getKey());
        }
    }

    /** Has all that touches a map while an application starts. Every map is persistent. */
    @EnableCaching
    @EnableGridRepositories(
            considerNestedRepositories = true,
            includeFilters = @Filter(type = FilterType.ASSIGNABLE_TYPE, classes = Notes.class))
    @ImportAutoConfiguration({
        ApplicationAvailabilityAutoConfiguration.class,
        GridHealthContributorAutoConfiguration.class
    })
    static class Shop {

        static SpringApplicationBuilder builder() {
            return Applications.of(Shop.class)
                    .properties(
                            "grid.partition-count=7",
                            "spring.cache.cache-names=quotes",
                            "grid.maps.default.persistent=true",
                            "grid.maps.quotes.time-to-live=1h",
                            "grid.maps.quotes.refresh-after=30m",
                            "grid.maps.baskets.indexes[0].attributes=this",
                            "grid.maps.baskets.near-cache.max-size=10",
                            "grid.maps.baskets.journal.capacity=100",
                            "grid.maps.baskets.query-caches.some.predicate=this like 'v1%'",
                            "grid.maps.baskets.entry-listeners[0].bean=arrivals",
                            "grid.maps.products.map-store.bean=productRows",
                            "grid.maps.products.map-store.initial-mode=eager",
                            "grid.maps.orders.persistent=false",
                            "grid.maps.orders.map-store.bean=orderRows",
                            "grid.maps.orders.map-store.initial-mode=eager",
                            "grid.maps.orders.map-store.write-delay=1h");
        }

        public static void main(String[] args) throws InterruptedException {
            ConfigurableApplicationContext context = builder().run(args);
            Applications.awaitMembers(context, 2);
            for (String map : List.of("baskets", "orders")) {
                context.getBean(Grid.class).getMap(map).putAll(ENTRIES);
            }
            ENTRIES.forEach(context.getBean(CacheManager.class).getCache("quotes")::put);
            ENTRIES.forEach((id, text) -> context.getBean(Notes.class).save(new Note(id, text)));
            System.out.println("All is written");
            Thread.currentThread().join();
        }

        @Bean
        Arrivals arrivals() {
            return new Arrivals();
        }

        @Bean
        Rows orderRows() {
            return new Rows();
        }

        @Bean
        Rows productRows() {
            Rows rows = new Rows() {
                @Override
                public Iterable<String> loadAllKeys() {
                    return ENTRIES.keySet();
                }
            };
            rows.rows.putAll(ENTRIES);
            return rows;
        }

        @Bean
        GridMap<String, String> baskets(Grid grid, Arrivals arrivals) {
            GridMap<String, String> baskets = grid.getMap("baskets");
            baskets.addIndex(IndexType.HASH, "__key");
            baskets.addLocalEntryListener(new Arrivals());
            return baskets;
        }
    }

    @Test
    @Tag("slow")
    void afterBothWereKilledTheFirstStartsAloneAndIsReadyAndTheSecondBringsAllBack() throws IOException {
        List<Process> killed = List.of(fork("a"), fork("b"));
        for (String name : List.of("a", "b")) {
            await().atMost(PATIENCE)
                    .failFast(() ->
                            assertThat(killed).as(Files.readString(log(name))).allMatch(Process::isAlive))
                    .until(() -> Files.readString(log(name)).contains("All is written"));
        }
        killed.forEach(Process::destroyForcibly);
        killed.forEach(process -> process.onExit().join());

        ConfigurableApplicationContext first = cluster.start(Shop.builder().properties(directory("a")));
        Grid grid = first.getBean(Grid.class);

        assertThat(first.getBean(ApplicationAvailability.class).getReadinessState())
                .isEqualTo(ReadinessState.ACCEPTING_TRAFFIC);
        Health health = first.getBean(GridHealthIndicator.class).health();
        assertThat(health.getStatus().getCode()).isEqualTo("DEGRADED");
        assertThat(health.getDetails()).containsEntry("state", "AWAITING_MEMBERS");
        assertThat(JsonMapper.shared()
                        .valueToTree(health.getDetails())
                        .at("/disk/awaitedMembers")
                        .toString())
                .isEqualTo("[\"127.0.0.1:" + cluster.port(1) + "\"]");
        assertThatThrownBy(() -> grid.getMap("baskets").get("k1")).isInstanceOf(PartitionLostException.class);
        assertThatThrownBy(() -> grid.getMap("baskets").getQueryCache("some"))
                .isInstanceOf(PartitionLostException.class);

        ConfigurableApplicationContext second = cluster.start(Shop.builder().properties(directory("b")));
        Applications.awaitMembers(first, 2);

        for (ConfigurableApplicationContext context : List.of(first, second)) {
            assertHasEverything(context);
        }
        grid.getMap("baskets").set("new", "v");
        await().atMost(PATIENCE).until(() -> first.getBean(Arrivals.class).keys.contains("new"));
        grid.getMap("orders").flush();
        Map<String, String> stored = new HashMap<>(first.getBean("orderRows", Rows.class).rows);
        stored.putAll(second.getBean("orderRows", Rows.class).rows);
        assertThat(stored).isEqualTo(ENTRIES);
    }

    private static void assertHasEverything(ConfigurableApplicationContext context) {
        Grid grid = context.getBean(Grid.class);
        for (String map : List.of("baskets", "orders", "products")) {
            assertThat(new HashMap<>(grid.getMap(map))).as(map).isEqualTo(ENTRIES);
        }
        ENTRIES.forEach((key, value) -> assertThat(
                        context.getBean(CacheManager.class).getCache("quotes").get(key, String.class))
                .isEqualTo(value));
        assertThat(context.getBean(Notes.class).findByText("v7")).containsExactly(new Note("k7", "v7"));
        GridMap<String, String> baskets = grid.getMap("baskets");
        assertThat(baskets.values(Predicates.equal("__key", "k7"))).containsExactly("v7");
        await().atMost(PATIENCE).untilAsserted(() -> {
            assertThat(baskets.getQueryCache("some").size()).isEqualTo(11);
            assertThat(context.getBean(GridHealthIndicator.class).health().getDetails())
                    .containsEntry("state", "STABLE");
        });
    }

    @Test
    void propertiesReachTheMemberAndAnEmptyDirectoryIsNone() {
        Applications.runner()
                .withPropertyValues(directory("a"), "grid.persistence.sync-interval=2")
                .run(context -> {
                    var persistence =
                            GridSpi.of(context.getBean(Grid.class)).config().persistence();
                    assertThat(persistence.directory()).isEqualTo(folder.resolve("a"));
                    assertThat(persistence.syncInterval()).isEqualTo(Duration.ofSeconds(2));
                });
        Applications.runner()
                .withPropertyValues("grid.persistence.directory=")
                .run(context -> assertThat(GridSpi.of(context.getBean(Grid.class))
                                .statistics()
                                .local()
                                .persistence())
                        .isEmpty());
    }

    @Test
    void aRefusedDirectoryIsReportedWithAWarningNotToDeleteIt(CapturedOutput output) {
        cluster.start(Applications.of().properties(directory("a")));

        assertThatException().isThrownBy(() -> cluster.start(Applications.of().properties(directory("a"))));

        assertThat(output)
                .contains("APPLICATION FAILED TO START", folder.resolve("a") + " is in use", "Do not delete")
                .doesNotContain("\tat io.mapgrid");
    }

    private Process fork(String name) throws IOException {
        return cluster.fork(Shop.class, log(name), "--" + directory(name));
    }

    private Path log(String name) {
        return folder.resolve(name + ".log");
    }

    private String directory(String name) {
        return "grid.persistence.directory=" + folder.resolve(name);
    }
}
