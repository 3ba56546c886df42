package io.mapgrid.spring.internal.actuate;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.awaitility.Awaitility.await;

import io.mapgrid.GridMap;
import io.mapgrid.MapStoreException;
import io.mapgrid.spi.GridSpi;
import io.mapgrid.testing.TestCluster;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.springframework.boot.actuate.endpoint.InvalidEndpointRequestException;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

class GridEndpointTests {

    private final Table table = new Table();
    private final TestCluster cluster = TestCluster.of(
            3,
            grid -> grid.map(
                    "rows*",
                    map -> map.timeToLive(Duration.ofDays(1)).mapStore(store -> {
                        Properties properties = new Properties();
                        properties.setProperty("password", "hunter2");
                        store.implementation(table).properties(properties).writeDelay(Duration.ofHours(1));
                    })));
    private final GridEndpoint endpoint = new GridEndpoint(cluster.member(0));

    @AfterEach
    void close() {
        cluster.close();
    }

    @Test
    void sumsTheMembersFigures() {
        GridMap<Integer, Integer> numbers = cluster.member(1).getMap("numbers");
        IntStream.range(0, 300).forEach(key -> numbers.set(key, key));
        cluster.awaitSafe();

        JsonNode answer = complete(() -> endpoint.cluster(null));

        assertThat(answer.at("/partitions/owned").asInt()).isEqualTo(271);
        assertThat(answer.at("/members"))
                .hasSize(3)
                .allMatch(member -> member.at("/partitions/owned").asInt() >= 90);
        assertThat(answer.at("/maps/0/cluster/ownedEntries").asInt()).isEqualTo(300);
        assertThat(answer.at("/maps/0/cluster/backupEntries").asInt()).isEqualTo(300);
        assertThat(answer.at("/maps/0/cluster/calls/set/count").asInt()).isEqualTo(300);
        assertThat(answer.at("/maps/0/local/calls/set/count").asInt()).isZero();
        assertThat(answer.at("/maps/0/local/ownedEntries").asLong())
                .isEqualTo(
                        cluster.member(0).getMap("numbers").getLocalMapStats().getOwnedEntryCount());
    }

    @Test
    void marksAMemberThatDoesNotAnswer() {
        cluster.pause(cluster.member(1));

        JsonNode answer = json(endpoint.cluster(null));

        assertThat(answer.at("/complete").asBoolean()).isFalse();
        assertThat(answer.at("/members/0/responding").asBoolean()).isTrue();
        assertThat(answer.at("/members/1/responding").asBoolean()).isFalse();
        assertThat(answer.at("/members/1").has("statistics")).isFalse();
    }

    @Test
    void mapShowsItsSettingsAndRefusedKeysButNoSecret() {
        GridMap<String, String> rows = cluster.member(0).getMap("rows");
        List<String> keys = IntStream.range(0, 10).mapToObj(i -> "bad-" + i).toList();
        table.refused.addAll(keys);
        keys.forEach(key -> rows.set(key, "private value"));
        assertThatExceptionOfType(MapStoreException.class).isThrownBy(rows::flush);

        JsonNode answer = complete(() -> endpoint.map("rows"));

        assertThat(answer.at("/refusedKeys")).extracting(JsonNode::asString).isEqualTo(keys);
        assertThat(answer.at("/settings/timeToLive").asString()).isEqualTo("PT24H");
        assertThat(answer.at("/settings/mapStore/writeDelay").asString()).isEqualTo("PT1H");
        assertThat(answer.toString()).doesNotContain("hunter2", "private value");
    }

    @Test
    void flushesEvictsAndReloads() {
        GridMap<String, String> rows = cluster.member(0).getMap("rows");
        rows.set("k", "v");

        endpoint.actOnMap("rows", "flush");
        assertThat(table.rows).containsEntry("k", "v");

        table.rows.put("k", "changed");
        endpoint.act("reload", "rows");
        assertThat(rows.get("k")).isEqualTo("changed");

        endpoint.actOnMap("rows", "evict-all");
        assertThat(complete(() -> endpoint.map("rows"))
                        .at("/cluster/ownedEntries")
                        .asInt())
                .isZero();
        assertThat(table.rows).containsKey("k");
    }

    @Test
    void mistakesAreRefusedAndCreateNoMap() {
        cluster.member(0).getMap("plain");
        cluster.member(0).getMap(GridSpi.RESERVED_MAP_PREFIX + "own");

        assertThat(endpoint.map("typo")).isNull();
        assertThat(endpoint.map(GridSpi.RESERVED_MAP_PREFIX + "own")).isNull();
        assertRefused("typo", "flush", "No map");
        assertRefused("plain", "clear", "flush, evict-all or reload");
        assertRefused("plain", "reload", "no map-store");
        assertRefused(null, "flush", "accept-lost-partitions");
        assertThat(complete(() -> endpoint.cluster(null)).at("/maps").findValuesAsString("name"))
                .containsExactly("plain");
    }

    private void assertRefused(String map, String action, String reason) {
        assertThatExceptionOfType(InvalidEndpointRequestException.class)
                .isThrownBy(() -> endpoint.act(action, map))
                .withMessageContaining(reason);
    }

    /** On a busy machine a member may miss the second that it is given. */
    private static JsonNode complete(Supplier<Map<String, Object>> operation) {
        return await().atMost(Duration.ofSeconds(30))
                .until(
                        () -> json(operation.get()),
                        answer -> answer.at("/complete").asBoolean());
    }

    private static JsonNode json(Object answer) {
        return JsonMapper.shared().valueToTree(answer);
    }
}
