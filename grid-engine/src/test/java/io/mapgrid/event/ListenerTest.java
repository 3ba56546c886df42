package io.mapgrid.event;

import static io.mapgrid.testing.Heard.eventually;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.mapgrid.GridMap;
import io.mapgrid.query.Predicate;
import io.mapgrid.query.Predicates;
import io.mapgrid.store.MapStoreAdapter;
import io.mapgrid.testing.Heard;
import io.mapgrid.testing.TestCluster;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.UUID;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

/** What a listener hears. The listener, the writer and the owner are three members unless a test says otherwise. */
class ListenerTest {

    private static final Predicate<Integer, Integer> LARGE = Predicates.greaterEqual("this", 10);

    private static TestCluster cluster;
    private static int key;

    private static final class Squares extends MapStoreAdapter<Integer, Integer> {
        @Override
        public Integer load(Integer number) {
            return number * number;
        }
    }

    @BeforeAll
    static void start() {
        cluster = TestCluster.of(
                3,
                config -> config.partitionCount(13)
                        .map("natural*", map -> map.naturalEventTypes(true))
                        .map("loaded", map -> map.mapStore(store -> store.implementation(new Squares()))));
        key = cluster.keyOwnedBy("default", cluster.member(2));
    }

    @AfterAll
    static void stop() {
        cluster.close();
    }

    private static <V> GridMap<Integer, V> listening(String map) {
        return cluster.member(0).getMap(map);
    }

    private static <V> GridMap<Integer, V> writing(String map) {
        return cluster.member(1).getMap(map);
    }

    @Test
    void hearsEachStepOfAnEntrysLifeButNoChangeOfLifetime() {
        Heard<Integer, String> heard = new Heard<>();
        listening("life").addEntryListener(heard, true);
        GridMap<Integer, String> map = writing("life");

        map.set(key, "a");
        map.set(key, "b");
        map.setTtl(key, 1000, SECONDS);
        map.delete(key);
        map.delete(key);
        map.set(key, "c");
        map.evict(key);
        map.set(key, "d", 5, MILLISECONDS);

        heard.expect(
                "ADDED " + key + " null>a",
                "UPDATED " + key + " a>b",
                "REMOVED " + key + " b>null",
                "ADDED " + key + " null>c",
                "EVICTED " + key + " c>null",
                "ADDED " + key + " null>d",
                "EXPIRED " + key + " d>null");
        assertThat(heard.events().get(0).getMember())
                .isEqualTo(cluster.member(1).localMember());
        assertThat(heard.events().get(0).getName()).isEqualTo("life");
        eventually(() -> assertThat(listening("life").getLocalMapStats().getEventOperationCount())
                .isEqualTo(7));
    }

    @Test
    void readThroughIsALoadAndNoAddition() {
        Heard<Integer, Integer> heard = new Heard<>();
        listening("loaded").addEntryListener(heard, true);

        writing("loaded").get(7);
        writing("loaded").set(7, 1);

        heard.expect("LOADED 7 null>49", "UPDATED 7 49>1");
    }

    @Test
    void clearAndEvictAllAreOneEventEachForEveryKindOfListener() {
        GridMap<Integer, String> map = writing("wiped");
        List<Heard<Integer, String>> all = List.of(new Heard<>(), new Heard<>(), new Heard<>());
        map.putAll(Map.of(1, "a", 2, "b", 3, "c"));
        map.lock(3);
        listening("wiped").addEntryListener(all.get(0), true);
        listening("wiped").addEntryListener(all.get(1), 99, true);
        cluster.member(2).getMap("wiped").addLocalEntryListener(all.get(2));

        map.clear();
        map.clear();
        map.unlock(3);
        map.evictAll();

        all.forEach(heard -> heard.expect("CLEAR_ALL 2", "EVICT_ALL 1"));
    }

    @Test
    void localListenerHearsOnlyWhatItsMemberOwns() {
        int own = cluster.keyOwnedBy("local", cluster.member(0));
        Heard<Integer, String> local = new Heard<>();
        Heard<Integer, String> global = new Heard<>();
        listening("local").addLocalEntryListener(local);
        listening("local").addEntryListener(global, true);

        writing("local").set(key, "theirs");
        global.expect("ADDED " + key + " null>theirs");
        writing("local").set(own, "ours");

        local.expect("ADDED " + own + " null>ours");
    }

    @Test
    void byDefaultAPredicateTestsTheNewValueOrElseTheOld() {
        Heard<Integer, Integer> heard = new Heard<>();
        Heard<Integer, Integer> bare = new Heard<>();
        ListenerTest.<Integer>listening("filtered").addEntryListener(heard, LARGE, true);
        ListenerTest.<Integer>listening("filtered").addEntryListener(bare, LARGE, false);

        crossTheEdge(writing("filtered"));

        heard.expect("UPDATED 0 2>10", "UPDATED 0 10>11", "ADDED 0 null>12", "REMOVED 0 12>null");
        bare.expect("UPDATED 0 null>null", "UPDATED 0 null>null", "ADDED 0 null>null", "REMOVED 0 null>null");
    }

    @Test
    void withNaturalTypesAnEntryEntersAndLeavesThePredicate() {
        Heard<Integer, Integer> heard = new Heard<>();
        ListenerTest.<Integer>listening("natural").addEntryListener(heard, LARGE, true);

        crossTheEdge(writing("natural"));

        heard.expect("ADDED 0 2>10", "UPDATED 0 10>11", "REMOVED 0 11>3", "ADDED 0 null>12", "REMOVED 0 12>null");
    }

    @Test
    void withNaturalTypesAListenerToRemovalsAloneHearsAnEntryLeave() {
        List<Integer> left = new CopyOnWriteArrayList<>();
        EntryRemovedListener<Integer, Integer> listener = event -> left.add(event.getOldValue());
        ListenerTest.<Integer>listening("natural-exit").addEntryListener(listener, LARGE, true);

        writing("natural-exit").set(key, 11);
        writing("natural-exit").set(key, 3);

        eventually(() -> assertThat(left).containsExactly(11));
    }

    private static void crossTheEdge(GridMap<Integer, Integer> map) {
        List.of(1, 2, 10, 11, 3).forEach(value -> map.set(0, value));
        map.delete(0);
        map.set(0, 12);
        map.delete(0);
    }

    @Test
    void predicateRunsOnTheListenersThreadAndNeedNotBeSerializable() {
        Queue<String> threads = new ConcurrentLinkedQueue<>();
        Heard<Integer, Integer> heard = new Heard<>();
        Thread unserializable = Thread.currentThread();
        Predicate<Integer, Integer> odd = entry ->
                threads.add(Thread.currentThread().getName()) && unserializable.isAlive() && entry.getValue() % 2 == 1;
        ListenerTest.<Integer>listening("lambda").addEntryListener(heard, odd, key, true);

        writing("lambda").set(key + 1, 1);
        writing("lambda").set(key, 2);
        writing("lambda").set(key, 3);

        heard.expect("UPDATED " + key + " 2>3");
        assertThat(threads).hasSize(2).allMatch(name -> name.startsWith("mapgrid-listener"));
    }

    @Test
    void removedListenerHearsNoMoreAndTheOthersGoOn() {
        Heard<Integer, String> removed = new Heard<>();
        Heard<Integer, String> kept = new Heard<>();
        UUID id = listening("removal").addEntryListener(removed, key, true);
        listening("removal").addEntryListener(kept, key, false);

        assertThat(writing("another map").removeEntryListener(id)).isFalse();
        assertThat(writing("removal").removePartitionLostListener(id)).isFalse();
        assertThat(writing("removal")
                        .removePartitionLostListener(listening("removal").addPartitionLostListener(event -> {})))
                .isTrue();
        assertThat(writing("removal").removeEntryListener(id)).isTrue();
        assertThat(listening("removal").removeEntryListener(id)).isFalse();
        writing("removal").set(key, "a");

        kept.expect("ADDED " + key + " null>null");
        assertThat(removed.lines()).isEmpty();
    }

    @Test
    void destroyEndsListenersAndNewOnesWork() {
        Heard<Integer, String> before = new Heard<>();
        Heard<Integer, String> after = new Heard<>();
        UUID id = listening("destroyed").addEntryListener(before, true);

        writing("destroyed").destroy();
        listening("destroyed").addEntryListener(after, true);
        writing("destroyed").set(key, "a");

        after.expect("ADDED " + key + " null>a");
        assertThat(before.lines()).isEmpty();
        assertThat(listening("destroyed").removeEntryListener(id)).isFalse();
    }

    @Test
    void listenerThatCouldHearNothingIsRefused() {
        assertThatThrownBy(() -> listening("deaf").addEntryListener(new MapListener() {}, true))
                .isInstanceOf(IllegalArgumentException.class)
                .hasMessageContaining("EntryAddedListener");
    }

    @Test
    void onlyWhatIsWantedTravelsAndOnceForEachMember() {
        Queue<String> notices = new ConcurrentLinkedQueue<>();
        cluster.tap(frame -> {
            String text = new String(frame.getValue().toArray(), StandardCharsets.ISO_8859_1);
            if (text.contains("events/notice") && text.contains("traffic")) {
                notices.add(text);
            }
        });
        GridMap<Integer, String> map = writing("traffic");
        List<Heard<Integer, String>> bare = List.of(new Heard<>(), new Heard<>(), new Heard<>());
        bare.forEach(heard -> listening("traffic").addEntryListener(heard, key, false));
        listening("traffic").addLocalEntryListener(new Heard<>());

        IntStream.range(1000, 1100).forEach(other -> map.set(other, "unwanted"));
        map.set(key, "first-value");

        bare.forEach(heard -> heard.expect("ADDED " + key + " null>null"));
        assertThat(notices).singleElement().asString().doesNotContain("first-value");

        Heard<Integer, String> full = new Heard<>();
        listening("traffic").addEntryListener(full, key, true);
        map.set(key, "second-value");

        full.expect("UPDATED " + key + " first-value>second-value");
        bare.forEach(heard -> heard.expect("ADDED " + key + " null>null", "UPDATED " + key + " null>null"));
        assertThat(notices).hasSize(2).last().asString().contains("second-value");
    }
}
