package io.mapgrid.compatibility.rolling;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.mapgrid.GridMap;
import io.mapgrid.PartitionAware;
import io.mapgrid.compatibility.Build;
import io.mapgrid.query.Aggregators;
import io.mapgrid.query.JsonValue;
import io.mapgrid.query.Predicates;
import io.mapgrid.query.Projections;
import io.mapgrid.query.ValueExtractor;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** The release would read a custom attribute of JSON as null, and would place a partition-aware key elsewhere. */
class AttributesAndAffinityTests {

    record OrderKey(String customer, int number) implements PartitionAware<String> {
        @Override
        public String getPartitionKey() {
            return customer;
        }
    }

    private static final String MAP = "documents";
    private static final int KEYS = 200;

    @Test
    void theReleaseAnswersRightOrIsRefused() throws Exception {
        try (Database database = new Database();
                ProcessCluster cluster = new ProcessCluster("attributes-and-affinity", database)) {
            Release.start(cluster, 0);
            MemberProcess current = cluster.start(1, Build.CURRENT, (config, source) -> {
                ValueExtractor<JsonValue, String> length =
                        (json, none, values) -> values.addObject(json.getValue().length());
                config.map(MAP, map -> map.attribute("length", length));
            });
            cluster.awaitSafe();
            current.run(grid -> {
                GridMap<Integer, JsonValue> map = grid.getMap(MAP);
                IntStream.range(0, KEYS).forEach(key -> map.set(key, new JsonValue("{}")));

                assertThat(map.keySet(Predicates.equal("length", 2))).hasSize(KEYS);
                assertThat(map.aggregate(Aggregators.longSum("length"))).isEqualTo(2L * KEYS);
                assertThat(map.project(Projections.singleAttribute("length"))).containsOnly(2);
                assertThatThrownBy(() -> map.removeAll(Predicates.equal("length", 2)))
                        .hasMessageContaining("MapGrid 0.1");
                assertThatThrownBy(() -> grid.getMap("orders").set(new OrderKey("c", 1), "v"))
                        .hasMessageContaining("MapGrid 0.1");
                assertThat(map.size()).isEqualTo(KEYS);
            });

            cluster.stop(0);
            cluster.awaitSafe();
            current.run(grid -> grid.getMap("orders").set(new OrderKey("c", 1), "v"));
            assertThatThrownBy(() -> Release.start(cluster, 0)).hasMessageContaining("PartitionAware");
        }
    }

    /** A class of its own, as the release cannot load one whose lambdas name types that it lacks. */
    private static final class Release {

        static void start(ProcessCluster cluster, int number) throws Exception {
            cluster.start(number, Build.RELEASE, (config, source) -> {});
        }
    }
}
