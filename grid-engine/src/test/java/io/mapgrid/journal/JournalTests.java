package io.mapgrid.journal;

import static io.mapgrid.journal.JournalGapException.Reason.FELL_BEHIND;
import static io.mapgrid.journal.Journals.MAP;
import static io.mapgrid.journal.Journals.assertGap;
import static io.mapgrid.journal.Journals.cluster;
import static io.mapgrid.journal.Journals.keeping;
import static io.mapgrid.journal.Journals.mapOf;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.mapgrid.Grid;
import io.mapgrid.GridClosedException;
import io.mapgrid.GridConfigurationException;
import io.mapgrid.GridMap;
import io.mapgrid.config.GridConfig;
import io.mapgrid.store.MapStoreAdapter;
import io.mapgrid.testing.TestCluster;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What the journal records, and how it is read. */
class JournalTests {

    @Test
    void recordsEachKindOfChangeInOrder() throws Exception {
        try (TestCluster cluster = cluster(2, keeping(100))) {
            GridMap<Integer, String> map = mapOf(cluster.member(0));
            Journals.Reader reader = Journals.Reader.fromNow(cluster.member(1));

            map.set(1, "a");
            map.set(1, "b");
            map.setTtl(1, 1, TimeUnit.HOURS);
            map.lock(1);
            map.unlock(1);
            map.putIfAbsent(1, "refused");
            map.merge(1, "c", String::concat);
            map.evict(1);
            map.set(1, "d");
            map.delete(1);
            map.delete(1);
            map.set(1, "e");
            map.clear();
            map.set(1, "f");
            map.evictAll();
            map.set(1, "g", 1, TimeUnit.SECONDS);
            cluster.advance(Duration.ofSeconds(2));
            assertThat(map.get(1)).isNull();

            assertThat(reader.drain(cluster.member(1)))
                    .containsExactly(
                            "ADDED 1 null>a",
                            "UPDATED 1 a>b",
                            "UPDATED 1 b>bc",
                            "EVICTED 1 bc>null",
                            "ADDED 1 null>d",
                            "REMOVED 1 d>null",
                            "ADDED 1 null>e",
                            "REMOVED 1 e>null",
                            "ADDED 1 null>f",
                            "EVICTED 1 f>null",
                            "ADDED 1 null>g",
                            "EXPIRED 1 g>null");
        }
    }

    @ParameterizedTest
    @ValueSource(ints = {0, 3600})
    void recordsWhatAStoreTookAndGave(int writeDelay) throws Exception {
        Map<Integer, String> rows = new ConcurrentHashMap<>(Map.of(1, "row", 2, "unread"));
        MapStoreAdapter<Integer, String> store = new MapStoreAdapter<>() {
            @Override
            public String load(Integer key) {
                return rows.get(key);
            }

            @Override
            public void store(Integer key, String value) {
                if (value.equals("refused")) {
                    throw new IllegalStateException("refused");
                }
                rows.put(key, value);
            }

            @Override
            public void delete(Integer key) {
                rows.remove(key);
            }
        };
        try (TestCluster cluster = cluster(
                2,
                keeping(100)
                        .andThen(map -> map.mapStore(
                                to -> to.implementation(store).writeDelay(Duration.ofSeconds(writeDelay)))))) {
            GridMap<Integer, String> map = mapOf(cluster.member(0));
            Journals.Reader reader = Journals.Reader.fromNow(cluster.member(1));

            map.delete(2);
            assertThat(reader.drain(cluster.member(1))).containsExactly("REMOVED 2 null>null");

            map.get(1);
            map.set(1, "new");
            if (writeDelay == 0) {
                assertThatThrownBy(() -> map.set(1, "refused")).hasMessageContaining("refused");
            }
            map.clear();
            assertThat(reader.drain(cluster.member(1)))
                    .containsExactly("LOADED 1 null>row", "UPDATED 1 row>new", "REMOVED 1 new>null");
        }
    }

    @Test
    void goesOnFromThePositionOfAnyEventOfABatch() throws Exception {
        try (TestCluster cluster = cluster(2, keeping(100))) {
            Journals.Reader reader = Journals.Reader.fromNow(cluster.member(0));
            IntStream.range(0, 40).forEach(i -> mapOf(cluster.member(0)).set(i % 13, "v" + i));

            var batch = reader.read(cluster.member(0), 100);
            List<String> lines = batch.stream().map(Journals::describe).toList();

            assertThat(lines).hasSize(40);
            for (int i = 0; i < batch.size(); i++) {
                assertThat(new Journals.Reader(batch.get(i).getPosition()).drain(cluster.member(1)))
                        .containsExactlyInAnyOrderElementsOf(lines.subList(i + 1, 40));
            }
        }
    }

    @Test
    void tellsAReaderThatHasFallenBehind() throws Exception {
        try (TestCluster cluster = cluster(1, keeping(3))) {
            Grid member = cluster.member(0);
            String start = mapOf(member).journal().currentPosition();
            List.of("a", "b", "c").forEach(value -> mapOf(member).set(1, value));
            assertThat(new Journals.Reader(start).drain(member)).hasSize(3);

            String oldest = mapOf(member).journal().oldestPosition();
            mapOf(member).set(1, "d");

            assertGap(member, start, FELL_BEHIND);
            assertThat(new Journals.Reader(oldest).drain(member))
                    .containsExactly("UPDATED 1 a>b", "UPDATED 1 b>c", "UPDATED 1 c>d");

            List.of("e", "f", "g").forEach(value -> mapOf(member).set(1, value));
            assertGap(member, oldest, FELL_BEHIND);
        }
    }

    @Test
    void aClearOfMoreThanItKeepsLeavesEveryReaderBehind() throws Exception {
        try (TestCluster cluster = cluster(2, keeping(3))) {
            Grid member = cluster.member(0);
            IntStream.range(0, 100).forEach(key -> mapOf(member).set(key, "v"));
            String before = mapOf(member).journal().currentPosition();

            mapOf(member).clear();
            mapOf(member).set(1, "after");

            assertGap(member, before, FELL_BEHIND);
            assertThat(new Journals.Reader(mapOf(member).journal().oldestPosition()).drain(member))
                    .last()
                    .isEqualTo("ADDED 1 null>after");
        }
    }

    @Test
    void eventsKeepTheirAgeWhenTheyMove() throws Exception {
        try (TestCluster cluster = cluster(1, map -> map.journal(to -> to.timeToLive(Duration.ofMinutes(10))))) {
            String start = mapOf(cluster.member(0)).journal().currentPosition();
            mapOf(cluster.member(0)).set(1, "old");
            String between = mapOf(cluster.member(0)).journal().currentPosition();
            cluster.advance(Duration.ofMinutes(6));
            Grid heir = cluster.addMember();
            cluster.stop(cluster.member(0));
            mapOf(heir).set(1, "new");
            assertThat(new Journals.Reader(start).drain(heir)).hasSize(2);

            cluster.advance(Duration.ofMinutes(6));

            assertGap(heir, start, FELL_BEHIND);
            assertThat(new Journals.Reader(between).drain(heir)).containsExactly("UPDATED 1 old>new");
        }
    }

    @Test
    void aReadWaitsForAChangeOrAnInterrupt() throws Exception {
        try (TestCluster cluster = cluster(2, keeping(10))) {
            EventJournal<Integer, String> journal = mapOf(cluster.member(0)).journal();
            String position = journal.currentPosition();
            assertThat(journal.read(position, 1, Duration.ofMillis(20))).isEmpty();

            FutureTask<?> interrupted = new FutureTask<>(() -> journal.read(position, 1, Duration.ofDays(1)));
            waiting(interrupted).interrupt();
            assertThatThrownBy(interrupted::get).hasCauseInstanceOf(InterruptedException.class);

            var read = new FutureTask<>(() -> journal.read(position, 1, Duration.ofSeconds(Long.MAX_VALUE)));
            waiting(read);
            mapOf(cluster.member(1)).set(cluster.keyOwnedBy(MAP, cluster.member(1)), "news");
            assertThat(read.get(1, TimeUnit.MINUTES).get(0).getValue()).isEqualTo("news");

            String last = journal.currentPosition();
            FutureTask<?> closed = new FutureTask<>(() -> journal.read(last, 1, Duration.ofDays(1)));
            waiting(closed);
            cluster.stop(cluster.member(0));
            assertThatThrownBy(() -> closed.get(1, TimeUnit.MINUTES)).hasCauseInstanceOf(GridClosedException.class);
        }
    }

    private static Thread waiting(Runnable read) {
        Thread thread = new Thread(read);
        thread.start();
        await().until(() -> thread.getState() == Thread.State.TIMED_WAITING);
        return thread;
    }

    @Test
    void refusesBadInput() {
        try (TestCluster cluster =
                TestCluster.of(1, config -> config.map(MAP, keeping(1)).map("other", keeping(1)))) {
            Grid member = cluster.member(0);
            EventJournal<Integer, String> journal = mapOf(member).journal();
            String position = journal.currentPosition();
            String foreign = member.getMap("other").journal().currentPosition();
            String altered =
                    position.substring(0, 99) + (position.charAt(99) == 'A' ? 'B' : 'A') + position.substring(100);

            assertThat(position).matches("[\\w-]{2000,3000}");
            for (String bad : List.of("", "not a position", position.substring(0, 255), altered, foreign)) {
                assertThatThrownBy(() -> journal.read(bad, 1, Duration.ZERO))
                        .isInstanceOf(IllegalArgumentException.class)
                        .hasMessageContaining("map 'orders'");
            }
            assertThatThrownBy(() -> journal.read(position, 0, Duration.ZERO)).hasMessageContaining("maxEvents");
            assertThatThrownBy(() -> member.getMap("plain").journal().currentPosition())
                    .isInstanceOf(GridConfigurationException.class)
                    .hasMessageContaining("grid.maps.plain.journal.capacity");
            assertThatThrownBy(() -> GridConfig.builder().map(MAP, keeping(0)).build())
                    .hasMessageContaining("grid.maps.orders.journal.capacity must be between 1");
        }
    }
}
