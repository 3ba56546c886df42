package io.mapgrid.spring.internal.actuate;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.mapgrid.Grid;
import io.mapgrid.GridMap;
import io.mapgrid.spi.GridSpi;
import io.mapgrid.testing.TestCluster;
import io.micrometer.core.instrument.Measurement;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.springframework.boot.health.contributor.Health;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/** What an operator sees on a member that says nothing of a map, beside a newer one that gives it a store. */
class DifferingMembersTests {

    private static final Duration PATIENCE = Duration.ofSeconds(30);

    private final Table table = new Table();
    private final TestCluster cluster = TestCluster.of(1);
    private final Grid older = cluster.member(0);
    private final GridEndpoint endpoint = new GridEndpoint(older);
    private final GridMap<String, String> rows = older.getMap("rows");

    @AfterEach
    void close() {
        cluster.close();
    }

    @Test
    void endpointShowsTheDisagreementAndWhatIsInForceWhileItLasts() {
        Grid newer = addNewer();
        String decider = newer.localMember().address();

        JsonNode disagreements = json(endpoint.cluster(null)).at("/disagreements");
        assertThat(disagreements.findValuesAsString("map")).containsExactly("rows");
        assertThat(disagreements.at("/0/decidedBy").asString()).isEqualTo(decider);
        assertThat(disagreements.findValuesAsString("name"))
                .containsExactly("backup-count", "time-to-live", "map-store");
        assertThat(disagreements.at("/0/properties/0"))
                .isEqualTo(json(Map.of(
                        "name",
                        "backup-count",
                        "effective",
                        "2",
                        "declared",
                        List.of(
                                Map.of(
                                        "value",
                                        "1",
                                        "members",
                                        List.of(older.localMember().address())),
                                Map.of("value", "2", "members", List.of(decider))))));
        JsonNode map = json(endpoint.map("rows"));
        assertThat(map.at("/storeMode").asString()).isEqualTo("WRITE_BEHIND");
        assertThat(map.at("/settings/backupCount").asInt()).isEqualTo(2);
        assertThat(map.at("/settings/timeToLive").asString()).isEqualTo("PT24H");
        assertThat(map.at("/settings/mapStore/writeDelay").asString()).isEqualTo("PT1H");
        assertThat(map.at("/settings/splitBrain/mergePolicy").asString()).isEqualTo("put-if-absent");

        cluster.stop(newer);
        await().atMost(PATIENCE)
                .until(() ->
                        json(endpoint.cluster(null)).required("disagreements").isEmpty());
        assertThat(json(endpoint.map("rows")).at("/storeMode").asString()).isEqualTo("NONE");
    }

    @Test
    void flushAndReloadUseTheOtherMembersStore() {
        addNewer();
        writeRows();

        endpoint.act("flush", "rows");
        assertThat(table.rows).hasSize(20);

        table.rows.replaceAll((key, value) -> "changed");
        endpoint.act("reload", "rows");
        assertThat(rows.values()).hasSize(20).containsOnly("changed");
        await().atMost(PATIENCE)
                .untilAsserted(() -> assertThat(json(endpoint.map("rows"))
                                .at("/cluster/store/keysWritten")
                                .asInt())
                        .isEqualTo(20));
    }

    @Test
    void pendingWritesForAStoreThatNoMemberHasDegradeHealthAndShowInMeters() {
        MeterRegistry registry = new SimpleMeterRegistry();
        new GridMeters(GridSpi.of(older)).bindTo(registry);
        assertThat(registry.find("grid.map.write.behind.pending").gauge()).isNull();
        Grid newer = addNewer();
        writeRows();

        cluster.crash(newer);
        cluster.advance(Duration.ofHours(1));
        assertDegraded(registry);
        // A member that joins ends the missing one's vote, so now no definition has the store.
        cluster.addMember(grid -> grid.cluster(member -> member.holdsData(false)));
        cluster.awaitSafe();
        assertThat(json(endpoint.map("rows")).at("/storeMode").asString()).isEqualTo("NONE");
        assertDegraded(registry);

        addNewer();
        rows.flush();
        assertThat(table.rows).hasSize(20);
        await().atMost(PATIENCE).until(() -> health().getStatus().getCode().equals("UP"));
    }

    private void assertDegraded(MeterRegistry registry) {
        await().atMost(PATIENCE).untilAsserted(() -> {
            assertThat(health().getStatus().getCode()).isEqualTo("DEGRADED");
            assertThat(health().getDetails()).containsEntry("failingStores", List.of("rows"));
            registry.getMeters().forEach(meter -> meter.measure().forEach(Measurement::getValue));
            assertThat(registry.find("grid.map.write.behind.pending").gauges())
                    .singleElement()
                    .matches(gauge -> gauge.value() == 20);
        });
    }

    private Grid addNewer() {
        Grid newer = cluster.addMember(grid -> grid.map(
                "rows",
                map -> map.backupCount(2)
                        .timeToLive(Duration.ofDays(1))
                        .mapStore(store -> store.implementation(table).writeDelay(Duration.ofHours(1)))));
        cluster.awaitSafe();
        return newer;
    }

    private void writeRows() {
        IntStream.range(0, 20).forEach(key -> rows.set("k" + key, "v"));
    }

    private Health health() {
        return new GridHealthIndicator(GridSpi.of(older)).health();
    }

    private static JsonNode json(Object answer) {
        return JsonMapper.shared().valueToTree(answer);
    }
}
