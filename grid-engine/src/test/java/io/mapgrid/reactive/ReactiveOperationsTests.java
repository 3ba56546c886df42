package io.mapgrid.reactive;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.mapgrid.LockLostException;
import io.mapgrid.QueryResultSizeExceededException;
import io.mapgrid.journal.JournalEvent;
import io.mapgrid.journal.JournalGapException;
import io.mapgrid.store.MapStoreAdapter;
import io.mapgrid.testing.TestCluster;
import java.math.BigDecimal;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.reactivestreams.Subscription;
import reactor.core.Disposable;
import reactor.core.publisher.BaseSubscriber;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

/** Functions, bulk reads, locks and the journal, on one cluster with a map for each test. */
class ReactiveOperationsTests {

    private static final Duration PATIENCE = Duration.ofMinutes(1);
    private static final Map<Integer, Object> ROWS = new ConcurrentHashMap<>();

    private static TestCluster cluster;

    @BeforeAll
    static void start() {
        MapStoreAdapter<Integer, Object> store = new MapStoreAdapter<>() {
            @Override
            public Object load(Integer key) {
                return ROWS.get(key);
            }

            @Override
            public Iterable<Integer> loadAllKeys() {
                return Set.copyOf(ROWS.keySet());
            }
        };
        cluster = TestCluster.of(
                2,
                config -> config.partitionCount(7)
                        .limits(limits -> limits.queryResultSize(100))
                        .map("stored", map -> map.mapStore(to -> to.implementation(store)))
                        .map("journal-*", map -> map.journal(journal -> journal.capacity(7 * 2000))));
    }

    @AfterAll
    static void stop() {
        cluster.close();
    }

    private static ReactiveGridMap<Integer, Object> on(int member, String name) {
        return ReactiveGridMap.of(cluster.member(member).getMap(name));
    }

    private static <T> T get(Mono<T> call) {
        return call.block(PATIENCE);
    }

    @Test
    void functionsSetKeepAndRemove() {
        var map = on(0, "functions");

        assertThat(get(map.computeIfPresent(1, (key, old) -> "never"))).isNull();
        assertThat(get(map.compute(1, (key, old) -> key + ":" + old))).isEqualTo("1:null");
        assertThat(get(map.computeIfPresent(1, (key, old) -> old + "!"))).isEqualTo("1:null!");
        assertThat(get(map.merge(2, "a", (old, given) -> "never"))).isEqualTo("a");
        assertThat(get(map.merge(2, "b", (old, given) -> old + "" + given))).isEqualTo("ab");
        assertThatThrownBy(() -> get(map.compute(2, (key, old) -> List.of().get(0))))
                .isInstanceOf(IndexOutOfBoundsException.class);
        assertThat(get(map.compute(1, (key, old) -> null))).isNull();

        assertThat(get(map.readAllMap())).isEqualTo(Map.of(2, "ab"));
        assertThat(get(map.isLocked(1))).isFalse();
        assertThat(get(map.isLocked(2))).isFalse();
    }

    @Test
    void addAndGetIsAtomicAcrossMembersAndUnderOneLock() {
        List<Object> sums = get(Flux.range(0, 100)
                .flatMap(i -> on(i % 2, "sums").addAndGet(1, 1L))
                .collectList());
        assertThat(sums).doesNotHaveDuplicates().contains(1L, 100L);

        var map = on(0, "sums");
        get(map.withLock(1, Flux.range(0, 50).flatMap(i -> map.addAndGet(1, 1)).then()));
        assertThat(get(map.get(1))).isEqualTo(150L);
    }

    @Test
    void addAndGetKeepsTheTypeOrRefuses() {
        var map = on(0, "types");
        get(map.putAll(Map.of(1, Integer.MAX_VALUE, 2, new BigDecimal("0.10"), 3, 1.5, 4, "text", 5, 1f)));

        assertThatThrownBy(() -> get(map.addAndGet(1, 1))).isInstanceOf(ArithmeticException.class);
        assertThatThrownBy(() -> get(map.addAndGet(1, -0.5))).hasMessageContaining("does not fit its type, Integer");
        assertThatThrownBy(() -> get(map.addAndGet(4, 1))).hasMessageContaining("not a java.lang.String");
        assertThat(get(map.addAndGet(1, -1L))).isEqualTo(Integer.MAX_VALUE - 1);
        assertThat(get(map.addAndGet(2, 0.2))).isEqualTo(new BigDecimal("0.30"));
        assertThat(get(map.addAndGet(3, 1))).isEqualTo(2.5);
        assertThat(get(map.addAndGet(5, 1))).isEqualTo(2f);
        assertThat(get(map.addAndGet(6, 0.5))).isEqualTo(0.5);
    }

    @Test
    void readsAndRemovesInBulk() {
        var map = on(0, "bulk");
        get(map.putAll(Map.of(1, "a", 2, "a", 3, "c")));

        assertThat(get(map.containsValue("c"))).isTrue();
        assertThat(get(map.containsValue("d"))).isFalse();
        assertThat(get(map.readAllKeySet())).containsOnly(1, 2, 3);
        assertThat(get(map.readAllValues())).containsExactlyInAnyOrder("a", "a", "c");
        assertThat(get(map.readAllEntrySet())).hasSize(3).contains(Map.entry(3, "c"));
        assertThat(get(map.values().collectList())).containsExactlyInAnyOrder("a", "a", "c");
        assertThat(get(map.fastRemove(1, 3, 3, 4))).isEqualTo(2);
        assertThat(get(map.fastRemoveAll(List.of()))).isZero();

        get(Flux.range(0, 2000).flatMap(key -> map.fastPut(key, "v")).then());
        assertThatThrownBy(() -> get(map.readAllMap())).isInstanceOf(QueryResultSizeExceededException.class);
        List<Integer> keys = get(map.keys().collectList());
        assertThat(keys).hasSize(2000);
        assertThat(get(map.fastRemoveAll(keys))).isEqualTo(2000);
    }

    @Test
    void loadsFromTheStore() {
        var map = on(0, "stored");
        assertThat(get(map.size())).isZero();
        ROWS.putAll(Map.of(1, "a", 2, "b"));

        get(map.loadAll(Set.of(1), false));
        assertThat(get(map.readAllMap())).isEqualTo(Map.of(1, "a"));
        ROWS.put(1, "changed");
        get(map.loadAll(false));
        assertThat(get(map.readAllMap())).isEqualTo(Map.of(1, "a", 2, "b"));
        get(map.loadAll(true));
        assertThat(get(map.get(1))).isEqualTo("changed");
    }

    @Test
    void aLockBelongsToItsHandleAndNotToAThread() throws Exception {
        var map = on(0, "locks");
        ReactiveKeyLock lock = get(map.lock(1));

        assertThat(get(map.tryLock(1, Duration.ZERO))).isNull();
        assertThat(cluster.member(0).getMap("locks").tryLock(1)).isFalse();
        CompletableFuture<Object> stranger = map.put(1, "stranger").toFuture();
        get(lock.asHolder(Mono.just(1).publishOn(Schedulers.parallel()).flatMap(key -> map.fastPut(key, "holder"))));
        assertThatThrownBy(() -> get(lock.asHolder(map.lock(1)))).hasMessageContaining("would wait for itself");
        assertThat(stranger).isNotDone();

        get(lock.unlock().subscribeOn(Schedulers.parallel()));

        assertThat(stranger.get(1, TimeUnit.MINUTES)).isEqualTo("holder");
        assertThatThrownBy(() -> get(lock.unlock())).isInstanceOf(IllegalMonitorStateException.class);
        assertThat(get(on(1, "locks").lock(1)).getFencingToken()).isGreaterThan(lock.getFencingToken());
    }

    @Test
    void aHolderWhoseLeaseHasEndedCannotWrite() {
        var map = on(0, "leases");
        ReactiveKeyLock lock = get(map.lock(1, Duration.ofMillis(1)));
        await().until(() -> !get(map.isLocked(1)));

        assertThatThrownBy(() -> get(lock.asHolder(map.put(1, "late")))).isInstanceOf(LockLostException.class);
        assertThatThrownBy(() -> get(lock.asHolder(map.compute(1, (key, old) -> "late"))))
                .isInstanceOf(LockLostException.class);
        assertThat(get(map.isLocked(1))).isFalse();
        assertThatThrownBy(() -> get(map.lock(1, Duration.ZERO))).hasMessageContaining("lease must be positive");
    }

    @Test
    void withLockExcludesNestsAndAlwaysReleases() {
        var map = on(0, "guarded");
        get(map.put(1, 0));
        get(Flux.range(0, 60)
                .map(i -> on(i % 2, "guarded"))
                .flatMap(each ->
                        each.withLock(1, each.get(1).flatMap(old -> each.withLock(1, each.put(1, (Integer) old + 1)))))
                .then());
        assertThat(get(map.get(1))).isEqualTo(60);

        assertThatThrownBy(() -> get(map.withLock(1, Mono.error(new IllegalStateException("failed")))))
                .hasMessage("failed");
        assertThat(get(map.isLocked(1))).isFalse();
        assertThatThrownBy(() -> get(map.withLock(1, map.forceUnlock(1))))
                .isInstanceOf(IllegalMonitorStateException.class);

        Disposable working = map.withLock(1, Mono.never()).subscribe();
        await().until(() -> get(map.isLocked(1)));
        working.dispose();
        await().until(() -> !get(map.isLocked(1)));
    }

    @Test
    void aWaiterThatCancelsLeavesNoLock() {
        var map = on(0, "cancelled");
        for (int member = 0; member < 2; member++) {
            int key = cluster.keyOwnedBy("cancelled", cluster.member(member));
            ReactiveKeyLock lock = get(map.lock(key));
            map.lock(key).subscribe().dispose();
            map.withLock(key, Mono.never()).subscribe().dispose();

            get(lock.unlock());

            assertThat(get(map.tryLock(key, PATIENCE.dividedBy(2)))).isNotNull();
        }
    }

    @Test
    void theJournalComesAsItIsRequestedAndThenLive() {
        var map = on(0, "journal-live");
        String start = get(map.currentJournalPosition());
        IntStream.range(0, 1000).forEach(i -> get(map.fastPut(1, i)));
        Requesting reader = on(1, "journal-live").journal(start).subscribeWith(new Requesting());

        reader.request(3);
        await().until(() -> reader.values.size() == 3);
        reader.requestUnbounded();
        await().until(() -> reader.values.size() == 1000);
        get(map.fastPut(1, 1000));
        await().until(() -> reader.values.size() == 1001);
        reader.dispose();

        assertThat(reader.values)
                .isEqualTo(IntStream.rangeClosed(0, 1000).boxed().toList());
        assertThat(get(map.oldestJournalPosition()
                                .flatMap(oldest -> map.journal(oldest).next()))
                        .getValue())
                .isEqualTo(0);
    }

    @Test
    void aSubscriberThatRequestsTooLateGetsAnUnbrokenStartAndThenAnError() {
        var map = on(0, "journal-slow");
        Requesting reader = map.journal(get(map.currentJournalPosition())).subscribeWith(new Requesting());
        reader.request(1);
        get(map.fastPut(1, 0));
        await().until(() -> reader.values.size() == 1);

        IntStream.range(1, 4000).forEach(i -> get(map.fastPut(1, i)));
        assertThat(reader.values).hasSize(1);
        reader.requestUnbounded();

        assertThat(reader.failure).succeedsWithin(PATIENCE).isInstanceOf(JournalGapException.class);
        assertThat(reader.values)
                .isEqualTo(IntStream.range(0, reader.values.size()).boxed().toList());
    }

    private static final class Requesting extends BaseSubscriber<JournalEvent<Integer, Object>> {

        final List<Object> values = new CopyOnWriteArrayList<>();
        final CompletableFuture<Throwable> failure = new CompletableFuture<>();

        @Override
        protected void hookOnSubscribe(Subscription subscription) {}

        @Override
        protected void hookOnNext(JournalEvent<Integer, Object> event) {
            values.add(event.getValue());
        }

        @Override
        protected void hookOnError(Throwable thrown) {
            failure.complete(thrown);
        }
    }
}
