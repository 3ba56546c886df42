package io.mapgrid.query;

import static io.mapgrid.query.Predicates.equal;
import static io.mapgrid.query.Predicates.lessThan;
import static io.mapgrid.query.Predicates.sql;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.awaitility.Awaitility.await;

import io.mapgrid.Grid;
import io.mapgrid.GridMap;
import io.mapgrid.QueryException;
import io.mapgrid.event.EntryAddedListener;
import io.mapgrid.event.EntryEvent;
import io.mapgrid.event.EntryRemovedListener;
import io.mapgrid.event.EntryUpdatedListener;
import io.mapgrid.testing.TestCluster;
import java.time.Duration;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

class QueryCacheTests {

    private static final class Journal
            implements EntryAddedListener<Integer, Product>,
                    EntryUpdatedListener<Integer, Product>,
                    EntryRemovedListener<Integer, Product> {
        final List<String> lines = new CopyOnWriteArrayList<>();

        @Override
        public void entryAdded(EntryEvent<Integer, Product> event) {
            lines.add("added " + event.getValue().price());
        }

        @Override
        public void entryUpdated(EntryEvent<Integer, Product> event) {
            lines.add("updated " + event.getValue().price());
        }

        @Override
        public void entryRemoved(EntryEvent<Integer, Product> event) {
            lines.add("removed " + event.getOldValue().price());
        }
    }

    private static final Predicate<Integer, Product> CHEAP = lessThan("price", 10);

    private final TestCluster cluster = TestCluster.of(
            3,
            config -> config.partitionCount(13)
                    .map(
                            "products",
                            m -> m.queryCache(
                                            "configured",
                                            c -> c.predicate(CHEAP)
                                                    .indexes(List.of(new IndexConfig(IndexType.HASH, "price"))))
                                    .queryCache("news", c -> c.predicate(CHEAP).populate(false))));
    private final GridMap<Integer, Product> map = cluster.member(0).getMap("products");

    @AfterEach
    void stop() {
        cluster.close();
    }

    @Test
    void entriesEnterAndLeaveAsTheyMatch() {
        map.set(1, Product.of(1));
        Journal journal = new Journal();
        QueryCache<Integer, Product> cache = map.getQueryCache("cheap", journal, CHEAP, true);
        assertThat(cache.get(1)).isEqualTo(Product.of(1));

        Stream.of(2, 50, 60, 3).forEach(price -> map.set(1, Product.of(1).priced(price)));
        map.delete(1);

        eventually(() ->
                assertThat(journal.lines).containsExactly("added 1", "updated 2", "removed 2", "added 3", "removed 3"));
        assertThat(cache.isEmpty()).isTrue();
    }

    @Test
    void aConfiguredCacheAnswersQueriesAndFollowsAClear() {
        map.putAll(Product.upTo(200));
        QueryCache<Integer, Product> cache = map.getQueryCache("configured");

        assertThat(map.getQueryCache("unknown")).isNull();
        assertThat(map.getQueryCache("configured")).isSameAs(cache);
        assertThat(cache.keySet(equal("price", 4))).containsExactlyInAnyOrder(4, 104);
        assertThat(cache.aggregate(Aggregators.integerSum("price"))).isEqualTo(90L);
        assertThat(cache.getAll(Set.of(4, 50))).containsOnlyKeys(4);

        map.lock(4);
        map.clear();
        eventually(() -> assertThat(cache.keySet()).containsExactly(4));
        assertThat(cache.keySet(equal("price", 4))).containsExactly(4);
    }

    @Test
    void aCacheThatIsNotPopulatedHoldsWhatChangesLater() {
        map.set(1, Product.of(1));
        QueryCache<Integer, Product> cache = map.getQueryCache("news");

        map.set(2, Product.of(2));

        eventually(() -> assertThat(cache.keySet()).containsExactly(2));
    }

    @Test
    void withoutValuesTheyAreReadFromTheMap() {
        map.putAll(Product.upTo(20));
        QueryCache<Integer, Product> cache = map.getQueryCache("keys", CHEAP, false);

        assertThat(cache.keySet()).hasSize(10);
        assertThat(cache.get(3)).isEqualTo(Product.of(3));
        assertThat(cache.get(13)).isNull();
        assertThat(cache.values(equal("category", "c3"))).containsExactly(Product.of(3));
    }

    @Test
    void aLostNoticeIsNoticedAndRepaired() {
        Grid owner = cluster.member(1);
        int key = cluster.keyOwnedBy("products", owner);
        QueryCache<Integer, Product> cache = map.getQueryCache("cheap", CHEAP, true);
        AtomicInteger lost = new AtomicInteger();

        try (var unused = cluster.drop((from, to, kind) ->
                from == owner && to == cluster.member(0) && kind.equals("Notice") && lost.incrementAndGet() > 0)) {
            owner.getMap("products").set(key, Product.of(1));
            eventually(() -> assertThat(lost).hasPositiveValue());
            assertThat(cache.isEmpty()).isTrue();
        }

        eventually(() -> assertThat(cache.get(key)).isEqualTo(Product.of(1)));
    }

    @Test
    void itConvergesThroughAJoinAndACrash() {
        QueryCache<Integer, Product> cache = map.getQueryCache("cheap", CHEAP, true);
        AtomicBoolean done = new AtomicBoolean();
        CompletableFuture<Void> writing = CompletableFuture.runAsync(
                () -> {
                    Random random = new Random(5);
                    while (!done.get()) {
                        map.set(random.nextInt(100), Product.of(random.nextInt(20)));
                    }
                },
                task -> new Thread(task).start());
        try {
            cluster.addMember();
            cluster.awaitSafe();
            cluster.crash(cluster.member(1));
            cluster.awaitSafe();
        } finally {
            done.set(true);
        }
        writing.join();

        eventually(() -> assertThat(cache.entrySet()).isNotEmpty().isEqualTo(map.entrySet(CHEAP)));
    }

    @Test
    void aMistakenPredicateFailsTheCreationAndLaterOnlyLeavesEntriesOut() {
        map.set(1, Product.of(1));
        assertThatExceptionOfType(QueryException.class)
                .isThrownBy(() -> map.getQueryCache("cheap", sql("prise < 10"), true));

        QueryCache<Integer, Product> cache = map.getQueryCache("cheap", CHEAP, true);
        cluster.member(0).getMap("products").set(1, "no product");
        map.set(2, Product.of(2));

        eventually(() -> assertThat(cache.keySet()).containsExactly(2));
        assertThat(cache.tryRecover()).isTrue();
        cache.destroy();
        assertThat(map.getQueryCache("cheap")).isNull();
    }

    private static void eventually(Runnable assertion) {
        await().atMost(Duration.ofMinutes(1))
                .pollInterval(Duration.ofMillis(10))
                .untilAsserted(assertion::run);
    }
}
