package io.mapgrid.compatibility.rolling;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.mapgrid.GridMap;
import io.mapgrid.MapInterceptor;
import io.mapgrid.compatibility.rolling.Database.Row;
import io.mapgrid.query.Predicates;
import java.time.Duration;
import java.util.List;
import java.util.stream.IntStream;

/** Near caches and query caches follow the writes of other members, and an interceptor applies on every owner. */
final class LocalCopies implements Invariant {

    /** Has a near cache. */
    static final String MAP = "cached";

    private static final int KEYS = 12;

    record Negate() implements MapInterceptor {
        @Override
        public Object interceptPut(Object oldValue, Object newValue) {
            Row row = (Row) newValue;
            return new Row(row.id(), -row.revision());
        }
    }

    private long revisions;

    @Override
    public void joined(int slot, MemberProcess member) {
        member.run(grid -> {
            GridMap<Integer, Row> map = grid.getMap(MAP);
            map.addInterceptor(new Negate());
            map.getQueryCache("low", Predicates.lessThan("id", KEYS / 2), true);
        });
    }

    @Override
    public void verify(List<MemberProcess> members) {
        for (MemberProcess writer : members) {
            long revision = ++revisions;
            writer.run(grid ->
                    IntStream.range(0, KEYS).forEach(key -> grid.getMap(MAP).set(key, new Row(key, revision))));
            members.forEach(reader -> reader.run(grid -> awaitCopies(grid.getMap(MAP), -revision)));
        }
    }

    private static void awaitCopies(GridMap<Integer, Row> map, long revision) {
        List<Row> rows =
                IntStream.range(0, KEYS).mapToObj(key -> new Row(key, revision)).toList();
        await().atMost(Duration.ofSeconds(30))
                .pollDelay(Duration.ZERO)
                .pollInterval(Duration.ofMillis(10))
                .untilAsserted(() -> {
                    assertThat(IntStream.range(0, KEYS).mapToObj(map::get))
                            .as("near cache")
                            .isEqualTo(rows);
                    assertThat(map.getQueryCache("low").values())
                            .as("query cache")
                            .containsExactlyInAnyOrderElementsOf(rows.subList(0, KEYS / 2));
                });
    }
}
