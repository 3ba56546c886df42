package io.mapgrid.query;

import static io.mapgrid.query.IndexType.HASH;
import static io.mapgrid.query.IndexType.SORTED;
import static io.mapgrid.query.Predicates.between;
import static io.mapgrid.query.Predicates.equal;
import static io.mapgrid.query.Predicates.sql;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.awaitility.Awaitility.await;

import io.mapgrid.GridMap;
import io.mapgrid.QueryException;
import io.mapgrid.QueryResultSizeExceededException;
import io.mapgrid.testing.TestCluster;
import java.time.Duration;
import java.util.List;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

/** Small queries on indexed attributes, which an owner answers on the thread that read the question. */
class IndexOnlyQueryTests {

    /** The thread of each run of the code below. */
    private static final Queue<Thread> RAN_ON = new ConcurrentLinkedQueue<>();

    private static final AtomicInteger YEAR = new AtomicInteger();

    private static TestCluster cluster;

    enum Size {
        SMALL,
        LARGE;

        @Override
        public String toString() {
            RAN_ON.add(Thread.currentThread());
            return name().substring(0, 1);
        }
    }

    record Code(int number) implements Comparable<Code> {
        Code {
            RAN_ON.add(Thread.currentThread());
        }

        @Override
        public int compareTo(Code other) {
            return Integer.compare(number, other.number);
        }
    }

    record Parcel(int zone, double weight, Size size, Code code, Code spare) {
        Parcel {
            RAN_ON.add(Thread.currentThread());
        }

        static Parcel of(int id) {
            return new Parcel(id % 10, id / 2.0, id == 7 ? Size.LARGE : Size.SMALL, new Code(id), null);
        }

        public int getAge() {
            return YEAR.get() + zone;
        }
    }

    @BeforeAll
    static void start() {
        cluster = TestCluster.of(3, config -> config.partitionCount(61).limits(limits -> limits.queryResultSize(20)));
    }

    @AfterAll
    static void stop() {
        cluster.close();
    }

    @Test
    void noValueIsDecodedWhileTheMapIsUnchangedAndEveryWriteIsSeen() {
        GridMap<Integer, Parcel> map = parcels("unchanged", "zone", "weight");
        Predicate<Integer, Parcel> light = sql("zone IN (3, 4) AND weight < 10 AND NOT weight = 2");

        assertThat(withoutDecoding(map, light)).containsExactlyInAnyOrder(3, 13, 14);
        assertThat(map.values(between("weight", 1, 1.5))).containsExactlyInAnyOrder(Parcel.of(2), Parcel.of(3));

        map.delete(13);
        for (int id = 100; id < 115; id++) {
            map.set(id, Parcel.of(3));
            assertThat(map.keySet(light)).contains(id).doesNotContain(13).hasSize(id - 97);
            assertThat(withoutDecoding(map, light)).hasSize(id - 97);
        }
    }

    @Test
    void theApplicationsCodeRunsOnlyOnTheCallerAndOnWorkers() {
        GridMap<Integer, Parcel> map = parcels("code", "zone", "size", "code");
        Predicate<Integer, Parcel> lambda = entry -> entry.getValue().weight() < 4;

        for (Predicate<Integer, Parcel> seventh : Set.<Predicate<Integer, Parcel>>of(
                equal("size", "L"),
                equal("code", new Code(7)),
                sql("zone = 7 AND weight < 4"),
                Predicates.and(equal("zone", 7), lambda))) {
            assertThat(repeated(map, seventh)).containsExactly(7);
            assertThat(RAN_ON)
                    .isNotEmpty()
                    .allMatch(thread ->
                            thread == Thread.currentThread() || thread.getName().startsWith("mapgrid-worker"));
        }
    }

    @Test
    void aGetterWithoutAFieldIsReadAgain() {
        GridMap<Integer, Parcel> map = parcels("ages", "age");
        assertThat(repeated(map, equal("age", 3))).containsExactlyInAnyOrder(3, 13, 23, 33);

        YEAR.incrementAndGet();

        assertThat(map.keySet(equal("age", 3))).doesNotContain(3, 13, 23, 33);
    }

    @Test
    void mistakesAndLimitsAreReportedAsByAScan() {
        GridMap<Integer, Parcel> map = parcels("mistakes", "zone", "spare.nmuber");
        assertThat(repeated(map, equal("zone", 3))).hasSize(4);

        assertThatExceptionOfType(QueryException.class)
                .isThrownBy(() -> map.keySet(equal("zone", "north")))
                .withMessageContaining("north");
        assertThatExceptionOfType(QueryException.class)
                .isThrownBy(() -> map.keySet(equal("spare.nmuber", 1)))
                .withMessageContaining("nmuber");
        assertThatExceptionOfType(QueryResultSizeExceededException.class)
                .isThrownBy(() -> map.keySet(between("zone", 0, 9)));
    }

    /** This float prints as a whole number that a long can hold, though it is itself too large for one. */
    @Test
    void theFloatNextAboveTheLongsIsFoundAsByAScan() {
        float edge = 0x1p63f;
        for (IndexType type : List.of(HASH, SORTED)) {
            GridMap<Integer, Float> map = cluster.member(0).getMap("floats-" + type);
            map.set(1, edge);
            assertThat(map.keySet(equal("this", edge))).containsExactly(1);

            map.addIndex(type, "this");

            for (int query = 0; query < 3; query++) {
                assertThat(map.keySet(equal("this", edge))).containsExactly(1);
            }
        }
    }

    @Test
    void eachQueryIsCountedOnce() {
        GridMap<Integer, Parcel> map = parcels("counted", "zone");

        repeated(map, sql("zone = 1 OR zone = 2"));

        assertThat(cluster.members()).allSatisfy(member -> {
            var stats = member.getMap("counted").getLocalMapStats();
            assertThat(stats.getIndexedQueryCount()).isEqualTo(3);
            assertThat(stats.getIndexStats().get("sorted_zone").getQueryCount()).isEqualTo(3);
        });
    }

    /** Fewer entries than partitions, so that some partitions have nothing of the map. */
    private static GridMap<Integer, Parcel> parcels(String name, String... indexed) {
        GridMap<Integer, Parcel> map = cluster.member(0).getMap(name);
        for (String attribute : indexed) {
            map.addIndex(attribute.equals("code") ? HASH : SORTED, attribute);
        }
        for (int id = 0; id < 40; id++) {
            map.set(id, Parcel.of(id));
        }
        return map;
    }

    /** An owner decodes values for as long as its background indexing is still at work on the last write. */
    private static Set<Integer> withoutDecoding(GridMap<Integer, Parcel> map, Predicate<Integer, Parcel> predicate) {
        return await().pollDelay(Duration.ZERO)
                .atMost(Duration.ofMinutes(1))
                .until(() -> repeated(map, predicate), keys -> RAN_ON.isEmpty());
    }

    /**
     * The first query brings the indexes up to date and waits for the backups, and the second finds that nothing is left
     * to do. Only what the third runs is left in {@link #RAN_ON}.
     */
    private static Set<Integer> repeated(GridMap<Integer, Parcel> map, Predicate<Integer, Parcel> predicate) {
        assertThat(map.keySet(predicate)).isEqualTo(map.keySet(predicate));
        RAN_ON.clear();
        return map.keySet(predicate);
    }
}
