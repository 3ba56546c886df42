package io.mapgrid.spring.internal.actuate;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.mapgrid.Grid;
import io.mapgrid.GridMap;
import io.mapgrid.config.EvictionPolicy;
import io.mapgrid.config.GridConfig;
import io.mapgrid.config.InMemoryFormat;
import io.mapgrid.query.IndexType;
import io.mapgrid.query.Predicates;
import io.mapgrid.spi.GridSpi;
import io.mapgrid.testing.SimulatedDisk;
import io.mapgrid.testing.TestCluster;
import io.micrometer.core.instrument.Meter;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import io.micrometer.prometheusmetrics.PrometheusConfig;
import io.micrometer.prometheusmetrics.PrometheusMeterRegistry;
import java.io.IOException;
import java.lang.ref.WeakReference;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

class GridMetersTests {

    private static final Duration PATIENCE = Duration.ofSeconds(30);

    private final PrometheusMeterRegistry registry = new PrometheusMeterRegistry(PrometheusConfig.DEFAULT);
    private final Table table = new Table();

    @Test
    void mapFirstUsedLaterGetsMetersThatFollowItsUse() {
        try (TestCluster cluster = TestCluster.of(
                1,
                grid -> grid.map(
                        "late",
                        map -> map.eviction(
                                eviction -> eviction.policy(EvictionPolicy.LRU).size(3))))) {
            bind(cluster.member(0));
            GridMap<Integer, String> map = cluster.member(0).getMap("late");
            map.set(0, "brief", 1, TimeUnit.SECONDS);
            cluster.advance(Duration.ofSeconds(2));
            awaitSeries("grid_map_expirations_total{map=\"late\"} 1.0");
            IntStream.rangeClosed(1, 5).forEach(key -> map.put(key, "value"));
            map.get(5);
            map.get(6);
            map.get(7);
            map.lock(5);

            awaitSeries(
                    "grid_map_entries{map=\"late\",role=\"owned\"} 3.0",
                    "grid_map_gets_total{map=\"late\",result=\"hit\"} 1.0",
                    "grid_map_gets_total{map=\"late\",result=\"miss\"} 2.0",
                    "grid_map_calls_seconds_count{map=\"late\",operation=\"put\"} 5",
                    "grid_map_evictions_total{map=\"late\"} 2.0",
                    "grid_map_locks{map=\"late\"} 1.0");
            assertThat(registry.get("grid.map.calls")
                            .tag("operation", "get")
                            .functionTimer()
                            .totalTime(TimeUnit.NANOSECONDS))
                    .isPositive();
            assertThat(registry.get("grid.map.memory")
                            .tag("role", "owned")
                            .gauge()
                            .value())
                    .isPositive();
            assertThat(registry.scrape()).doesNotContain("store", "near_cache");
        }
    }

    @Test
    void diskMetersFollowARestartAndTheWaitForAnotherMember() {
        Consumer<GridConfig.Builder> kept = grid -> grid.map("kept", map -> map.persistent(true));
        List<SimulatedDisk> disks = List.of(new SimulatedDisk("a", 4 << 20), new SimulatedDisk("b", 4 << 20));
        try (TestCluster cluster = TestCluster.of(0, grid -> grid.partitionCount(7))) {
            disks.forEach(disk -> cluster.addMember(disk, kept));
            cluster.awaitSafe();
            cluster.member(0).getMap("kept").set(1, "x".repeat(10_000));
            cluster.crash(List.copyOf(cluster.members()));

            bind(cluster.addMember(disks.get(0), kept));
            awaitSeries("grid_partitions_waiting 7.0", "grid_disk_full 0.0", "grid_maps_not_on_disk 0.0");
            assertThat(registry.get("grid.disk.recovered").gauge().value()).isGreaterThan(10_000);
            assertThat(registry.get("grid.disk.used").gauge().value()).isBetween(10_000.0, 1e6);
            assertThat(registry.get("grid.disk.free").gauge().value()).isBetween(3e6, (double) (4 << 20));
            assertThat(registry.get("grid.disk.recovery.time").timeGauge().value(TimeUnit.SECONDS))
                    .isStrictlyBetween(0.0, 60.0);

            cluster.addMember(disks.get(1), kept);
            awaitSeries("grid_partitions_waiting 0.0");
            assertThat(registry.get("grid.disk.syncs").functionTimer().count()).isPositive();
            assertThat(registry.get("grid.disk.syncs").functionTimer().totalTime(TimeUnit.SECONDS))
                    .isPositive();
            disks.get(0).leaveFree(0);
            awaitSeries("grid_disk_full 1.0");
            disks.get(0).makeRoom();
        }
    }

    @Test
    void scrapeAnswersAndSendsNothingWhileAnotherMemberIsFrozen() {
        try (TestCluster cluster = TestCluster.of(2)) {
            Grid scraped = cluster.member(0);
            bind(scraped);
            scraped.getMap("shared").set(cluster.keyOwnedBy("shared", cluster.member(1)), "theirs");
            cluster.awaitSafe();
            Set<String> sent = ConcurrentHashMap.newKeySet();
            cluster.drop((from, to, kind) -> {
                sent.add(kind);
                return false;
            });
            cluster.pause(cluster.member(1));

            awaitSeries(
                    "grid_members 2.0",
                    "grid_map_entries{map=\"shared\",role=\"owned\"} 0.0",
                    "grid_map_entries{map=\"shared\",role=\"backup\"} 1.0");
            assertThat(sent).doesNotContain("Request", "Notice");
        }
    }

    @Test
    void writeBehindShowsItsDepthAgeAndFailures() {
        try (TestCluster cluster = TestCluster.of(1, this::everyFeature)) {
            bind(cluster.member(0));
            GridMap<String, String> map = cluster.member(0).getMap("full");
            table.refused.add("bad");
            map.set("bad", "value");
            cluster.advance(Duration.ofHours(2));

            awaitSeries(
                    "grid_map_write_behind_pending{map=\"full\"} 1.0",
                    "grid_map_write_behind_refused{map=\"full\"} 1.0");
            assertThat(registry.get("grid.map.write.behind.age").timeGauge().value(TimeUnit.MINUTES))
                    .isBetween(120.0, 125.0);
            assertThat(registry.get("grid.map.store.failures").functionCounter().count())
                    .isPositive();
        }
    }

    @Test
    void indexAddedLaterGetsMeters() {
        try (TestCluster cluster = TestCluster.of(1)) {
            GridMap<String, String> map = cluster.member(0).getMap("words");
            bind(cluster.member(0));
            map.set("a", "x");
            map.addIndex(IndexType.HASH, "this");
            assertThat(map.values(Predicates.equal("this", "x"))).containsExactly("x");

            awaitSeries("grid_map_queries_indexed_total{map=\"words\"} 1.0");
            await().atMost(PATIENCE)
                    .untilAsserted(() ->
                            assertThat(registry.scrape()).containsPattern("grid_map_index_queries_total\\{.*} 1.0"));
        }
    }

    @Test
    void destroyedMapLosesItsMetersOnEveryMemberUntilItIsUsedAgain() {
        try (TestCluster cluster = TestCluster.of(2)) {
            bind(cluster.member(0));
            GridMap<Integer, String> map = cluster.member(1).getMap("brief");
            int key = cluster.keyOwnedBy("brief", cluster.member(0));
            map.addIndex(IndexType.HASH, "this");
            map.set(key, "x");
            awaitSeries("grid_map_entries{map=\"brief\",role=\"owned\"} 1.0");
            await().atMost(PATIENCE).until(() -> registry.scrape().contains("grid_map_index_entries"));

            map.destroy();

            await().atMost(PATIENCE)
                    .untilAsserted(() -> assertThat(registry.scrape()).doesNotContain("brief"));
            assertThat(new GridEndpoint(cluster.member(1)).map("brief")).isNull();

            map.set(key, "y");

            awaitSeries("grid_map_entries{map=\"brief\",role=\"owned\"} 1.0");
        }
    }

    @Test
    void destroyedMapKeepsItsMetersWhileWritesArePending() {
        try (TestCluster cluster = TestCluster.of(1, this::everyFeature)) {
            GridMap<String, String> map = cluster.member(0).getMap("full");
            map.set("k", "v");
            map.destroy();
            bind(cluster.member(0));
            awaitSeries("grid_map_write_behind_pending{map=\"full\"} 1.0");

            cluster.advance(Duration.ofHours(2));

            await().atMost(PATIENCE)
                    .untilAsserted(() -> assertThat(registry.scrape()).doesNotContain("map=\"full\""));
            assertThat(table.rows).containsKey("k");
        }
    }

    @Test
    void reservedMapsHaveNoMeters() {
        try (TestCluster cluster = TestCluster.of(1)) {
            cluster.member(0).getMap(GridSpi.RESERVED_MAP_PREFIX + "own").set(1, 1);
            cluster.member(0).getMap("users").set(1, 1);
            bind(cluster.member(0));

            assertThat(registry.scrape()).contains("map=\"users\"").doesNotContain(GridSpi.RESERVED_MAP_PREFIX);
        }
    }

    @Test
    void allMetersOfAScrapeShareOneCount() {
        try (TestCluster cluster = TestCluster.of(1)) {
            GridSpi member = GridSpi.of(cluster.member(0));
            AtomicInteger counts = new AtomicInteger();
            AtomicLong time = new AtomicLong();
            CachedStatistics recent = new CachedStatistics(
                    () -> {
                        counts.incrementAndGet();
                        return member.statistics().local();
                    },
                    time::get);
            MeterRegistry meters = new SimpleMeterRegistry();
            for (int i = 0; i < 1000; i++) {
                String name = member.grid().getMap("idle-" + i).getName();
                new MapMeters(meters, name, recent, new LatencyTimers(meters, meter -> false))
                        .bind(member.config().map(name));
            }

            for (int scrape = 1; scrape <= 2; scrape++) {
                meters.forEachMeter(meter -> meter.measure()
                        .forEach(measured -> assertThat(measured.getValue()).isZero()));
                assertThat(counts).hasValue(scrape);
                time.addAndGet(CachedStatistics.KEPT.toNanos() + 1);
            }
        }
    }

    @Test
    void everySeriesOnTheGrafanaDashboardIsInAScrape() throws IOException {
        JsonNode dashboard = JsonMapper.shared().readTree(Files.readString(Path.of("../docs/grafana/mapgrid.json")));
        String queries =
                String.join("\n", dashboard.findValuesAsString("expr")) + dashboard.findValuesAsString("query");
        assertInAScrape(queries, 25);
    }

    @Test
    void everySeriesInTheAlertRulesIsInAScrape() throws IOException {
        String rules = Files.readString(Path.of("../docs/prometheus/mapgrid-alerts.yml"));

        assertInAScrape(
                Pattern.compile("grid_\\w+(\\{[^}]*})?")
                        .matcher(rules)
                        .results()
                        .map(series -> series.group(1) == null ? series.group() + "{}" : series.group())
                        .collect(Collectors.joining(" ")),
                10);
    }

    @Test
    void destroyedMapsLeaveNoMeter() {
        try (TestCluster cluster = TestCluster.of(1, grid -> grid.partitionCount(3))) {
            Grid member = cluster.member(0);
            bind(member);
            int ownMeters = registry.getMeters().size();
            List<WeakReference<Meter.Id>> ids = new ArrayList<>();
            for (int from = 0; from < Integer.getInteger("leaks.meters", 2000); from += 1000) {
                List<GridMap<Object, Object>> maps = IntStream.range(from, from + 1000)
                        .mapToObj(number -> member.getMap("map-" + number))
                        .toList();
                await().atMost(PATIENCE)
                        .until(() -> registry.find("grid.map.locks").gauges().size() == maps.size());
                registry.find("grid.map.locks").meters().forEach(meter -> ids.add(new WeakReference<>(meter.getId())));
                maps.forEach(GridMap::destroy);
                await().atMost(PATIENCE).until(() -> registry.getMeters().size() == ownMeters);
            }

            assertThat(registry.scrape()).doesNotContain("grid_map");
            await().atMost(PATIENCE).until(() -> {
                System.gc();
                return ids.stream().allMatch(id -> id.get() == null);
            });
        }
    }

    private void assertInAScrape(String queries, int atLeast) {
        List<MatchResult> selectors =
                Pattern.compile("(\\w+)\\{([^}]*)}").matcher(queries).results().toList();
        List<String> scrape = scrapeOfEveryFeature().lines().toList();

        assertThat(selectors).hasSizeGreaterThan(atLeast).allSatisfy(selector -> {
            List<String> labels = Arrays.stream(selector.group(2).split(",", -1))
                    .filter(label -> !label.contains("$"))
                    .toList();
            assertThat(scrape)
                    .as(selector.group())
                    .anyMatch(line -> line.matches(selector.group(1) + "[{ ].*")
                            && labels.stream().allMatch(line::contains));
        });
    }

    @Test
    void manualListsExactlyTheMetersThatThereAre() throws IOException {
        scrapeOfEveryFeature();
        String manual = Files.readString(Path.of("../docs/operations.md"));

        assertThat(Pattern.compile("(?m)^\\| `(grid\\.[\\w.]+)` \\|")
                        .matcher(manual)
                        .results()
                        .map(row -> row.group(1)))
                .containsExactlyInAnyOrderElementsOf(registry.getMeters().stream()
                        .map(meter -> meter.getId().getName())
                        .collect(Collectors.toSet()));
    }

    private String scrapeOfEveryFeature() {
        try (TestCluster cluster = TestCluster.of(0)) {
            cluster.addMember(new SimulatedDisk("disk", 4 << 20), this::everyFeature);
            cluster.member(0).getMap("full").addIndex(IndexType.HASH, "this");
            cluster.member(0).getMap("off-heap");
            bind(cluster.member(0));
            return registry.scrape();
        }
    }

    private void everyFeature(GridConfig.Builder grid) {
        grid.map(
                        "full",
                        map -> map.nearCache(near -> near.maxSize(10))
                                .mapStore(store -> store.implementation(table).writeDelay(Duration.ofHours(1))))
                .map("off-heap", map -> map.inMemoryFormat(InMemoryFormat.NATIVE));
    }

    private void bind(Grid member) {
        new GridMeters(GridSpi.of(member)).bindTo(registry);
    }

    private void awaitSeries(String... lines) {
        await().atMost(PATIENCE)
                .untilAsserted(() -> assertThat(registry.scrape().lines()).contains(lines));
    }
}
