package io.mapgrid.spring.internal.transaction;

import static io.mapgrid.spring.internal.transaction.Bank.elsewhere;
import static java.util.concurrent.TimeUnit.HOURS;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.mapgrid.EntryProcessor;
import io.mapgrid.GridMap;
import io.mapgrid.GridSerializationException;
import io.mapgrid.ReadOnly;
import io.mapgrid.query.Predicates;
import io.mapgrid.reactive.ReactiveGridMap;
import io.mapgrid.spring.cache.GridCacheManager;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.springframework.cache.Cache;
import org.springframework.dao.CannotAcquireLockException;
import org.springframework.dao.OptimisticLockingFailureException;
import org.springframework.dao.PessimisticLockingFailureException;
import org.springframework.transaction.TransactionDefinition;
import org.springframework.transaction.reactive.AbstractReactiveTransactionManager;
import org.springframework.transaction.reactive.GenericReactiveTransaction;
import org.springframework.transaction.reactive.TransactionSynchronizationManager;
import org.springframework.transaction.reactive.TransactionalOperator;
import reactor.core.publisher.Mono;

/** What each method of a transaction-aware map does inside a transaction. */
class TransactionAwareMapTests {

    private static Bank bank;
    private static GridMap<String, Object> map;
    private static GridMap<String, Object> plain;

    @BeforeAll
    static void start() {
        bank = new Bank("grid.maps.plain.transaction-aware=false", "grid.limits.call-timeout=2s");
        map = bank.grid.getMap("things");
        plain = bank.grid.getMap("plain");
    }

    @AfterAll
    static void stop() {
        bank.close();
    }

    @BeforeEach
    void empty() {
        map.clear();
        plain.clear();
        bank.jdbc.update("delete from ledger");
    }

    /** The plain map makes the same calls at once, and so says what each must return and leave. */
    @Test
    void seededCallsAnswerAsWithoutATransactionAndShowOnlyAtTheCommit() {
        Random random = new Random(Long.getLong("seed", 1));
        for (int round = 0; round < 150; round++) {
            Map<String, Object> before = contents(map);
            Runnable calls = () -> {
                for (int i = 0; i < 8; i++) {
                    Function<GridMap<String, Object>, Object> call = randomCall(random);
                    assertThat(call.apply(map)).isEqualTo(call.apply(plain));
                }
                assertThat(elsewhere(() -> contents(map))).isEqualTo(before);
            };
            if (random.nextInt(3) > 0) {
                bank.commit(calls);
                assertThat(contents(map)).isEqualTo(contents(plain));
            } else {
                bank.rollBack(calls);
                assertThat(contents(map)).isEqualTo(before);
                map.clear();
                plain.clear();
            }
            assertThat(List.of("k0", "k1", "k2")).noneMatch(map::isLocked);
        }
    }

    private static Map<String, Object> contents(GridMap<String, Object> of) {
        Map<String, Object> contents = new HashMap<>();
        of.forEach((key, value) ->
                contents.put(key, List.of(value, of.getEntryView(key).getTtl())));
        return contents;
    }

    private static Function<GridMap<String, Object>, Object> randomCall(Random random) {
        String key = "k" + random.nextInt(3);
        Integer value = random.nextInt(3);
        Integer other = random.nextInt(3);
        List<Function<GridMap<String, Object>, Object>> calls = List.of(
                m -> m.get(key),
                m -> m.getOrDefault(key, -1),
                m -> m.containsKey(key),
                m -> m.getAll(Set.of("k0", key + "x", "k2")),
                m -> m.getAsync(key).toCompletableFuture().join(),
                m -> m.put(key, value),
                m -> m.put(key, value, 1 + other, HOURS),
                m -> m.putAsync(key, value).toCompletableFuture().join(),
                m -> m.setAsync(key, value, 1 + other, HOURS)
                        .toCompletableFuture()
                        .join(),
                m -> m.setAllAsync(Map.of(key, value)).toCompletableFuture().join(),
                m -> m.putAllAsync(Map.of(key, value)).toCompletableFuture().join(),
                m -> m.removeAsync(key).toCompletableFuture().join(),
                m -> m.putIfAbsent(key, value),
                m -> m.putIfAbsent(key, value, 1 + other, HOURS),
                m -> m.replace(key, value),
                m -> m.replace(key, other, value),
                m -> m.remove(key),
                m -> m.remove(key, value),
                m -> m.compute(key, (k, old) -> value.equals(old) ? null : value),
                m -> m.computeIfAbsent(key, k -> other == 0 ? null : value),
                m -> m.computeIfPresent(key, (k, old) -> other == 0 ? null : value),
                m -> m.merge(key, value, (old, given) -> ((Integer) old + (Integer) given) % 3),
                m -> {
                    m.set(key, value);
                    return null;
                },
                m -> {
                    m.delete(key);
                    return null;
                });
        return calls.get(random.nextInt(calls.size()));
    }

    @Test
    void everyMethodIsEitherHandledOrKnownNotToWrite() {
        Set<String> notWriting = Set.of("""
                getName containsValue size isEmpty getEntryView forEach iterator spliterator keySet values entrySet
                localKeySet localValues aggregate project getOrDefault getQueryCache addIndex tryLock forceUnlock isLocked
                getFencingToken loadAll flush addEntryListener addLocalEntryListener removeEntryListener
                addPartitionLostListener removePartitionLostListener addInterceptor removeInterceptor setMaxSize
                trySetMaxSize journal getLocalMapStats refusedWrites equals hashCode""".split("\\s+"));
        Set<String> handled = Stream.of(map.getClass().getDeclaredMethods())
                .map(Method::getName)
                .collect(Collectors.toSet());

        assertThat(Stream.of(GridMap.class.getMethods())
                        .filter(method -> !Modifier.isStatic(method.getModifiers()))
                        .map(Method::getName))
                .as("methods that TransactionAwareMap must defer or refuse, unless they write nothing")
                .allMatch(name -> handled.contains(name) || notWriting.contains(name));
    }

    record Setter() implements EntryProcessor<String, Object, Object> {
        @Override
        public Object process(Map.Entry<String, Object> entry) {
            return entry.setValue(2);
        }
    }

    record Getter() implements EntryProcessor<String, Object, Object>, ReadOnly {
        @Override
        public Object process(Map.Entry<String, Object> entry) {
            return entry.getValue();
        }
    }

    @Test
    void callsThatCannotWaitAreRefusedAndChangeNothing() {
        map.set("k", 1);
        List<Runnable> calls = List.of(
                map::clear,
                map::destroy,
                map::evictAll,
                () -> map.evict("k"),
                () -> map.setTtl("k", 1, SECONDS),
                () -> map.tryPut("k", 2, 1, SECONDS),
                () -> map.tryRemove("k", 1, SECONDS),
                () -> map.removeAll(Predicates.alwaysTrue()),
                () -> map.replaceAll((key, value) -> 2),
                () -> map.executeOnKey("k", new Setter()),
                () -> map.executeOnKeys(Set.of("k"), new Setter()),
                () -> map.executeOnEntries(new Setter()),
                () -> map.executeOnEntries(new Setter(), Predicates.alwaysTrue()),
                () -> map.submitToKey("k", new Setter()),
                () -> map.submitToKeys(Set.of("k"), new Setter()),
                () -> ReactiveGridMap.of(map).put("k", 2).block(),
                () -> ReactiveGridMap.of(map).clear().block());

        bank.commit(() -> assertThat(calls)
                .allSatisfy(call -> assertThatThrownBy(call::run)
                        .isInstanceOf(IllegalStateException.class)
                        .hasMessageContaining("transaction-aware map 'things'")));

        assertThat(map.get("k")).isEqualTo(1);
    }

    @Test
    void aReactiveTransactionCanReadButNotWrite() {
        ReactiveGridMap<String, Object> reactive = ReactiveGridMap.of(map);
        reactive.put("k", 1).block();
        var operator = TransactionalOperator.create(new ReactiveManager());

        assertThat(operator.transactional(reactive.get("k")).block()).isEqualTo(1);
        assertThatThrownBy(() -> operator.transactional(reactive.put("k", 2)).block())
                .hasMessageContaining("ReactiveGridMap cannot wait for a commit");
        operator.transactional(ReactiveGridMap.of(plain).put("k", 2)).block();

        assertThat(List.of(map.get("k"), plain.get("k"))).containsExactly(1, 2);
    }

    /** Spring's own reactive transactions, with no database behind them. */
    @SuppressWarnings("serial")
    static final class ReactiveManager extends AbstractReactiveTransactionManager {
        @Override
        protected Object doGetTransaction(TransactionSynchronizationManager manager) {
            return new Object();
        }

        @Override
        protected Mono<Void> doBegin(
                TransactionSynchronizationManager manager, Object transaction, TransactionDefinition definition) {
            return Mono.empty();
        }

        @Override
        protected Mono<Void> doCommit(TransactionSynchronizationManager manager, GenericReactiveTransaction status) {
            return Mono.empty();
        }

        @Override
        protected Mono<Void> doRollback(TransactionSynchronizationManager manager, GenericReactiveTransaction status) {
            return Mono.empty();
        }
    }

    @Test
    void aReadOnlyProcessorRunsUntilItWouldMissAWrite() {
        map.set("k", 1);
        bank.commit(() -> {
            assertThat(map.executeOnKey("k", new Getter())).isEqualTo(1);
            map.set("k", 2);
            assertThatThrownBy(() -> map.executeOnKey("k", new Getter())).isInstanceOf(IllegalStateException.class);
        });
    }

    @Test
    void keysAndValuesAreCopiedAtTheCall() {
        GridMap<Object, List<String>> lists = bank.grid.getMap("lists");
        byte[] key = {1};
        List<String> value = new ArrayList<>(List.of("saved"));
        bank.commit(() -> {
            lists.set(key, value);
            key[0] = 2;
            value.add("later");
            lists.get(new byte[] {1}).add("read");
        });

        assertThat(lists.get(new byte[] {1})).containsExactly("saved");
    }

    @Test
    void aValueThatCannotBeEncodedFailsAtTheCallAndTakesItsBatchWithIt() {
        Map<String, Object> batch = new LinkedHashMap<>();
        batch.put("good", 1);
        batch.put("bad", new Thread());
        bank.commit(() -> assertThatThrownBy(() -> map.setAll(batch)).isInstanceOf(GridSerializationException.class));

        assertThat(map.keySet()).isEmpty();
    }

    @Test
    void aConditionalWriteFailsTheCommitIfItsEntryHasChanged() {
        List<Runnable> conditional = List.of(
                () -> map.merge("k", 1, (old, given) -> 5),
                () -> map.replace("k", 1, 5),
                () -> map.remove("k"),
                () -> map.putIfAbsent("absent", 5));
        for (Runnable write : conditional) {
            map.clear();
            map.set("k", 1);

            assertThatThrownBy(() -> bank.commit(() -> {
                        write.run();
                        map.set("other", 1);
                        elsewhere(() -> List.of(map.put("k", 2), map.putIfAbsent("absent", 2) == null));
                    }))
                    .isInstanceOf(OptimisticLockingFailureException.class)
                    .hasMessageContaining("in map 'things'");

            assertThat(map.getAll(Set.of("k", "absent", "other"))).isEqualTo(Map.of("k", 2, "absent", 2));
            assertThat(List.of("k", "absent", "other")).noneMatch(map::isLocked);
        }
        assertThat(bank.commits()).isZero();
    }

    @Test
    void anUnconditionalWriteWins() {
        bank.commit(() -> {
            map.put("k", 1);
            elsewhere(() -> map.put("k", 2));
        });

        assertThat(map.get("k")).isEqualTo(1);
    }

    @Test
    void unlockingWaitsForTheWritesThatTheLockGuards() {
        for (Consumer<Runnable> transaction : List.<Consumer<Runnable>>of(bank::commit, bank::rollBack)) {
            transaction.accept(() -> {
                map.lock("guard");
                map.set("k", 1);
                map.unlock("guard");
                assertThat(elsewhere(() -> map.tryLock("guard"))).isFalse();
                assertThatThrownBy(() -> map.unlock("guard")).isInstanceOf(IllegalMonitorStateException.class);
            });
            assertThat(map.isLocked("guard")).isFalse();
        }
    }

    @Test
    void aLockFromBeforeTheTransactionOutlastsIt() {
        map.lock("k");
        bank.commit(() -> map.merge("k", 1, (old, given) -> given));

        assertThat(elsewhere(() -> map.tryLock("k"))).isFalse();
        map.unlock("k");
        assertThat(map.get("k")).isEqualTo(1);
    }

    @Test
    void aLockThatWasLostFailsTheCommit() {
        assertThatThrownBy(() -> bank.commit(() -> {
                    map.lock("k");
                    map.set("k", 1);
                    map.unlock("k");
                    elsewhere(() -> {
                        map.forceUnlock("k");
                        return map.put("k", 2);
                    });
                }))
                .isInstanceOf(PessimisticLockingFailureException.class);

        assertThat(map.get("k")).isEqualTo(2);
        assertThat(map.isLocked("k")).isFalse();
        assertThat(bank.commits()).isZero();
    }

    @Test
    void aKeyThatStaysLockedFailsTheCommitBeforeTheDatabaseCommits() {
        elsewhere(() -> map.tryLock("z"));

        assertThatThrownBy(() -> bank.commit(() -> map.setAll(Map.of("a", 1, "z", 1))))
                .isInstanceOf(CannotAcquireLockException.class)
                .hasMessageContaining("key z in map 'things'");

        assertThat(bank.commits()).isZero();
        assertThat(map.isLocked("a")).isFalse();
        map.forceUnlock("z");
    }

    @Test
    void aCacheAndItsNativeMapFollowTheMapsSetting() {
        GridCacheManager caches = new GridCacheManager(bank.grid);
        Cache cache = caches.getCache("things");
        map.set("evicted", 1);

        bank.rollBack(() -> {
            cache.put("put", 1);
            cache.evict("evicted");
            assertThat(cache.getNativeCache()).isSameAs(map);
            caches.getCache("plain").put("put", 1);
        });
        assertThat(map.keySet()).containsExactly("evicted");
        assertThat(plain.keySet()).containsExactly("put");

        bank.commit(() -> {
            cache.put("put", 1);
            cache.evict("evicted");
        });
        assertThat(map.keySet()).containsExactly("put");
    }
}
