package io.mapgrid.deploy;

import static io.mapgrid.deploy.Deploys.KEYS;
import static io.mapgrid.deploy.Deploys.NEVER;
import static io.mapgrid.deploy.Deploys.cluster;
import static io.mapgrid.deploy.Deploys.declaring;
import static io.mapgrid.deploy.Deploys.entries;
import static io.mapgrid.deploy.Deploys.join;
import static io.mapgrid.deploy.Deploys.map;
import static io.mapgrid.deploy.Deploys.roll;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.mapgrid.EntryProcessor;
import io.mapgrid.Grid;
import io.mapgrid.GridClosedException;
import io.mapgrid.GridMap;
import io.mapgrid.MapStoreException;
import io.mapgrid.OutcomeUnknownException;
import io.mapgrid.QueryException;
import io.mapgrid.config.GridConfig;
import io.mapgrid.internal.member.GridMember;
import io.mapgrid.internal.store.Rewrites;
import io.mapgrid.query.Aggregators;
import io.mapgrid.query.IndexConfig;
import io.mapgrid.query.IndexType;
import io.mapgrid.query.Predicate;
import io.mapgrid.query.Predicates;
import io.mapgrid.testing.AppClasses;
import io.mapgrid.testing.Table;
import io.mapgrid.testing.TestCluster;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ClassDifferenceTests {

    private static final String RENAME = """
            public record Rename() implements EntryProcessor<Integer, Item, Object> {
                public Object process(Map.Entry<Integer, Item> entry) { entry.setValue(entry.getValue().renamed()); return null; }
            }""";

    private static final AppClasses V1 = AppClasses.compile(RENAME + """
            public record Item(String name) {
                Item renamed() { return new Item(name + "!"); }
                public String toString() { return name; }
            }""");

    private static final AppClasses V2 = AppClasses.compile(RENAME + """
            public record Item(String name, String note) {
                Item renamed() { return new Item(name + "!", note); }
                public String toString() { return name + "," + note; }
            }
            public record Review(int stars) {}
            public record Shout() implements EntryProcessor<Integer, String, Integer> {
                public Integer process(Map.Entry<Integer, String> entry) { entry.setValue(entry.getValue().toUpperCase()); return entry.getKey(); }
            }
            public record Odd() implements Predicate<Integer, String> {
                public boolean apply(Map.Entry<Integer, String> entry) { return entry.getKey() % 2 == 1; }
            }
            public record Brackets() implements MapInterceptor {
                public Object interceptPut(Object old, Object value) { return "[" + value; }
                public Object interceptGet(Object value) { return value == null ? null : value + "]"; }
            }""");

    private final Table table = new Table("items");

    private Consumer<GridConfig.Builder> storing(AppClasses classes, Duration delay) {
        return classes.andThen(declaring(table.as(
                delay, classes.type("Item"), row -> classes.make("Item", (Object[]) row.split(",", -1)))));
    }

    private static GridMap<Integer, Object> items(Grid member) {
        return member.getMap("m");
    }

    @Test
    void processorAndPredicateRunWhereTheirClassesAre() {
        try (TestCluster cluster = cluster(2, V1)) {
            GridMap<Integer, String> map = map(join(cluster, V2));
            map.setAll(entries("v"));
            EntryProcessor<Integer, String, Integer> shout = V2.make("Shout");
            Predicate<Integer, String> odd = V2.make("Odd");

            assertThat(map.executeOnEntries(shout, odd)).hasSize(KEYS / 2);
            assertThat(map.values(odd)).hasSize(KEYS / 2).allMatch(value -> value.startsWith("V"));
            assertThat(map.executeOnKeys(entries("").keySet(), shout)).hasSize(KEYS);
            assertThat(map.getQueryCache("odd", odd, true).size()).isEqualTo(KEYS / 2);
            map.removeAll(odd);

            assertThat(Map.copyOf(map(cluster.member(0)))).hasSize(KEYS / 2).containsEntry(2, "V2");
        }
    }

    @Test
    void valuesOfANewClassAndANewFieldCanBeQueried() {
        try (TestCluster cluster = cluster(2, V1)) {
            Grid newer = join(
                    cluster,
                    V2.andThen(config ->
                            config.map("reviews", map -> map.index(new IndexConfig(IndexType.HASH, "stars")))));
            GridMap<Integer, Object> reviews = newer.getMap("reviews");
            for (int key = 0; key < KEYS; key++) {
                reviews.set(key, V2.make("Review", key % 5));
                items(newer).set(key, V2.make("Item", "name", "note " + key % 3));
            }

            assertThat(reviews.keySet(Predicates.equal("stars", 4))).hasSize(KEYS / 5);
            assertThat(reviews.<Long>aggregate(Aggregators.integerSum("stars"))).isEqualTo(2L * KEYS);
            assertThat(items(newer).keySet(Predicates.equal("note", "note 1"))).hasSize(KEYS / 3);
            assertThatThrownBy(() -> items(newer).keySet(Predicates.equal("misspelt", 1)))
                    .isInstanceOf(QueryException.class);
        }
    }

    @Test
    void batchOfTwoVersionsThatEachLackAFieldIsStoredWhole() {
        AppClasses sibling = AppClasses.compile("""
                public record Item(String name, String colour) {
                    public String toString() { return name + ",painted " + colour; }
                }""");
        Duration never = Duration.ofHours(5);
        try (TestCluster cluster = cluster(1, storing(V2, never))) {
            Grid other = join(cluster, storing(sibling, never));
            for (int key = 0; key < KEYS; key += 2) {
                items(cluster.member(0)).set(key, V2.make("Item", "a", "note"));
                items(other).set(key + 1, sibling.make("Item", "b", "red"));
            }

            items(other).flush();

            assertThat(table.rows)
                    .hasSize(KEYS)
                    .allSatisfy((key, row) -> assertThat(row).isEqualTo(key % 2 == 0 ? "a,note" : "b,painted red"));
        }
    }

    @ParameterizedTest
    @ValueSource(longs = {0, 18_000_000})
    void newFieldReachesTheStoreAndComesBackFromItInBothDirectionsOfADeploy(long millis) {
        Duration delay = Duration.ofMillis(millis);
        try (TestCluster cluster = cluster(1, storing(V1, delay))) {
            Grid newer = join(cluster, storing(V2, delay));
            // A restarted old member turns the deploy around.
            join(cluster, storing(V1, delay));
            Map<Integer, Object> items = new HashMap<>();
            entries("").keySet().forEach(key -> items.put(key, V2.make("Item", "name", "note " + key)));

            items(newer).setAll(items);
            items(newer).flush();
            items(newer).evictAll();
            assertThat(items(newer).getAll(items.keySet())).isEqualTo(items);

            items(newer).executeOnKeys(items.keySet(), V2.<EntryProcessor<Integer, Object, Object>>make("Rename"));
            cluster.stop(newer);
            assertThat(table.rows).isEqualTo(entries("name!,note "));
        }
    }

    @Test
    void newFieldWaitsForItsOnlyMemberToComeBackFromASplit() {
        try (TestCluster cluster = cluster(2, storing(V1, NEVER))) {
            Grid newer = join(cluster, storing(V2, NEVER));
            items(newer).set(1, V2.make("Item", "name", "note"));
            cluster.pause(newer);
            cluster.detect();
            cluster.awaitSafe();

            assertThatThrownBy(items(cluster.member(0))::flush)
                    .isInstanceOf(MapStoreException.class)
                    .hasMessageContaining("note");
            cluster.resume(newer);
            cluster.awaitSafe();
            items(newer).flush();

            assertThat(table.history(1)).containsExactly("name,note");
        }
    }

    @Test
    void newFieldWaitsAlsoIfItsOnlyMemberIsCutOffDuringTheCall() {
        try (TestCluster cluster = cluster(2, storing(V1, NEVER))) {
            Grid newer = join(cluster, storing(V2, NEVER));
            Grid owner = cluster.member(0);
            int key = cluster.keyOwnedBy("m", owner);
            items(newer).set(key, V2.make("Item", "name", "note"));
            AtomicInteger asked = new AtomicInteger();
            CompletableFuture<Void> flushed;
            try (var unused = cluster.drop((from, to, kind) ->
                    from.equals(owner) && to.equals(newer) && kind.equals("Notice") && asked.incrementAndGet() > 0)) {
                flushed = CompletableFuture.runAsync(items(owner)::flush);
                // The request is repeated after a second's silence.
                await().until(() -> asked.get() > 1);
                cluster.split(List.of(newer));
                cluster.detect();
            }

            assertThatThrownBy(flushed::join).hasCauseInstanceOf(MapStoreException.class);
            assertThat(table.history(key)).doesNotContain("name");
            cluster.heal();
            cluster.awaitSafe();
            items(newer).flush();
            assertThat(table.history(key)).containsExactly("name,note");
        }
    }

    /** The newer store would write a null over the column, which the older one leaves alone. */
    @ParameterizedTest
    @ValueSource(longs = {0, 18_000_000})
    void valueOfTheOlderClassIsStoredByAnOlderMember(long millis) {
        Duration delay = Duration.ofMillis(millis);
        try (TestCluster cluster = cluster(1, storing(V1, delay))) {
            Grid older = cluster.member(0);
            Grid newer = join(cluster, storing(V2, delay));
            for (int key = 0; key < KEYS; key += 2) {
                items(older).set(key, V1.make("Item", "old"));
                items(newer).set(key + 1, V2.make("Item", "new", null));
            }

            cluster.stop(older);
            items(newer).flush();

            assertThat(table.rows)
                    .hasSize(KEYS)
                    .allSatisfy((key, row) -> assertThat(row).isEqualTo(key % 2 == 0 ? "old" : "new,null"));
        }
    }

    @Test
    void repeatedWriteAfterARollbackLeavesTheNewFieldInItsRow() {
        try (TestCluster cluster = cluster(2, storing(V1, NEVER))) {
            Grid newer = join(cluster, storing(V2, NEVER));
            Grid owner = cluster.member(0);
            items(newer)
                    .setAll(IntStream.range(0, KEYS)
                            .boxed()
                            .collect(Collectors.toMap(key -> key, key -> V2.make("Item", "name", "note " + key))));
            cluster.stop(newer);
            cluster.awaitSafe();

            // As a member does that may have written a row late.

            for (int key = 0; key < KEYS; key++) {
                Rewrites.request((GridMember) owner, "m", key);
            }
            items(owner).flush();

            assertThat(table.rows).isEqualTo(entries("name,note "));
        }
    }

    @Test
    void lastMemberWithANewFieldAcknowledgesNoWriteThatItLeavesBehind() throws Exception {
        try (TestCluster cluster = cluster(2, storing(V1, NEVER))) {
            Grid newer = join(cluster, storing(V2, NEVER));
            GridMap<Integer, Object> items = items(newer);
            Map<Integer, String> acknowledged = new ConcurrentHashMap<>();
            Thread writer = new Thread(() -> {
                try {
                    for (int key = 0; ; key++) {
                        items.set(key, V2.make("Item", "name", "note"));
                        acknowledged.put(key, "name,note");
                    }
                } catch (GridClosedException | OutcomeUnknownException stopping) {
                    // That one write may be stored or not.
                }
            });
            writer.start();
            await().until(() -> !acknowledged.isEmpty());

            cluster.stop(newer);
            writer.join();
            items(cluster.member(0)).flush();

            assertThat(table.rows).containsAllEntriesOf(acknowledged);
        }
    }

    @Test
    void interceptorWorksOnEveryMemberAndGoesWithTheLastThatAddedIt() {
        try (TestCluster cluster = cluster(2, V1)) {
            GridMap<Integer, String> old = map(cluster.member(0));
            Grid first = join(cluster, V2);
            Grid second = join(cluster, V2);
            map(first).addInterceptor(V2.make("Brackets"));
            map(second).addInterceptor(V2.make("Brackets"));

            cluster.stop(first);
            old.setAll(entries("v"));
            assertThat(old.getAll(entries("").keySet()))
                    .hasSize(KEYS)
                    .allSatisfy((key, value) -> assertThat(value).isEqualTo("[v" + key + "]"));

            cluster.crash(second);
            cluster.awaitSafe();
            old.setAll(entries("w"));
            assertThat(old.getAll(entries("").keySet())).isEqualTo(entries("w"));
            roll(cluster, V1);
            assertThat(map(cluster.member(0)).put(1, "x")).isEqualTo("w1");
        }
    }
}
