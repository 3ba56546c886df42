package io.mapgrid.spring;

import static io.mapgrid.spring.Applications.PATIENCE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.mapgrid.Grid;
import io.mapgrid.GridMap;
import io.micrometer.context.ContextRegistry;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.function.Supplier;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.cache.actuate.endpoint.CachesEndpoint;
import org.springframework.cache.Cache;
import org.springframework.cache.CacheManager;
import org.springframework.cache.annotation.CacheConfig;
import org.springframework.cache.annotation.CacheEvict;
import org.springframework.cache.annotation.CachePut;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.cache.annotation.EnableCaching;
import org.springframework.context.ConfigurableApplicationContext;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

/** Futures and publishers in a cluster of two: where their methods run, and what has happened when they end. */
class AsyncCacheTests {

    /** Unknown to context propagation, as a transaction is. */
    private static final ThreadLocal<String> PLAIN = new ThreadLocal<>();

    private static final ThreadLocal<String> PROPAGATED = new ThreadLocal<>();

    /** Each method returns what its second argument supplies, and is cached by its first. */
    @EnableCaching
    @CacheConfig("results")
    static class Results {

        @Cacheable(key = "#key")
        public CompletableFuture<String> future(Object key, Supplier<Mono<String>> result) {
            return result.get().toFuture();
        }

        @Cacheable(key = "#key", sync = true)
        public CompletableFuture<String> syncFuture(Object key, Supplier<Mono<String>> result) {
            return result.get().toFuture();
        }

        @Cacheable(key = "#key")
        public Mono<String> mono(Object key, Supplier<Mono<String>> result) {
            return result.get();
        }

        @Cacheable(key = "#key", sync = true)
        public Mono<String> syncMono(Object key, Supplier<Mono<String>> result) {
            return result.get();
        }

        @Cacheable(key = "#key")
        public CompletionStage<String> stage(Object key, Supplier<Mono<String>> result) {
            return result.get().toFuture();
        }

        @CacheEvict(key = "#key")
        public Mono<Void> evictMono(Object key, Supplier<Mono<String>> result) {
            return result.get().then();
        }

        @CacheEvict(key = "#key")
        public Flux<String> evictFlux(Object key, Supplier<Mono<String>> result) {
            return result.get().flux();
        }

        @CacheEvict(key = "#key")
        public CompletableFuture<String> evictFuture(Object key, Supplier<Mono<String>> result) {
            return result.get().toFuture();
        }

        @CacheEvict(key = "#key", beforeInvocation = true)
        public Mono<String> evictBefore(Object key, Supplier<Mono<String>> result) {
            return result.get();
        }

        @CacheEvict(allEntries = true)
        public Mono<String> clear(Object key, Supplier<Mono<String>> result) {
            return result.get();
        }

        @CachePut(key = "#key")
        public Mono<String> put(Object key, Supplier<Mono<String>> result) {
            return result.get();
        }
    }

    private static final Applications cluster = new Applications();
    private static ConfigurableApplicationContext first;
    private static ConfigurableApplicationContext second;

    private final UUID key = UUID.randomUUID();

    @BeforeAll
    static void start() {
        ContextRegistry.getInstance().registerThreadLocalAccessor("propagated", PROPAGATED);
        first = cluster.start(Applications.of(Results.class).properties("grid.limits.call-timeout=10m"));
        second = cluster.start(Applications.of(Results.class).properties("grid.limits.call-timeout=10m"));
        Applications.awaitMembers(first, 2);
    }

    @AfterAll
    static void stop() {
        cluster.close();
        ContextRegistry.getInstance().removeThreadLocalAccessor("propagated");
    }

    @ParameterizedTest
    @ValueSource(strings = {"future", "syncFuture", "stage", "mono", "syncMono"})
    void methodRunsOnItsCallersThread(String method) {
        for (int i = 0; i < 30; i++) {
            Object each = List.of(key, i);
            Mono<String> result = with(PLAIN, () -> call(first, method, each, () -> Mono.justOrEmpty(PLAIN.get())));

            assertThat(result.block(PATIENCE)).isEqualTo("caller");
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"future", "syncFuture", "stage", "mono", "syncMono"})
    void methodThatAnEventLoopCallsHasThePropagatedContextAndNoThreadOfTheGrid(String method) {
        Supplier<Mono<String>> body = () -> Mono.just(PROPAGATED.get() + " " + Schedulers.isInNonBlockingThread());
        for (int i = 0; i < 30; i++) {
            Object each = List.of(key, i);

            assertThat(onEventLoop(() -> with(PROPAGATED, () -> call(first, method, each, body))))
                    .isEqualTo("caller true");
        }
    }

    @Test
    void callerThatTakesOverAFailedLoadHasThePropagatedContext() {
        CompletableFuture<String> failing = new CompletableFuture<>();
        call(second, "syncFuture", key, () -> Mono.fromFuture(failing));
        Mono<String> waiting =
                with(PROPAGATED, () -> call(first, "syncFuture", key, () -> Mono.justOrEmpty(PROPAGATED.get())));

        failing.completeExceptionally(new IllegalStateException());

        assertThat(waiting.block(PATIENCE)).isEqualTo("caller");
    }

    @ParameterizedTest
    @ValueSource(strings = {"future", "syncFuture", "mono", "syncMono"})
    void whatAMethodThrowsReachesItsCallerUnwrapped(String method) {
        assertThatThrownBy(() -> call(first, method, key, () -> Mono.just("" + Integer.parseInt("x")))
                        .block(PATIENCE))
                .isInstanceOf(NumberFormatException.class);
    }

    @ParameterizedTest
    @CsvSource({"evictMono,", "evictFlux,", "evictFuture,", "evictBefore,", "clear,", "put,new"})
    void otherMemberSeesAChangeOnceItsMethodHasCompleted(String method, String expected) {
        Supplier<Mono<String>> body = () -> Mono.just("new").publishOn(Schedulers.parallel());
        for (int i = 0; i < 50; i++) {
            Object each = List.of(key, i);
            cache(second).put(each, "old");

            onEventLoop(() -> call(first, method, each, body));

            assertThat(cache(second).get(each, String.class)).isEqualTo(expected);
        }
    }

    @Test
    void evictionThatWaitsForALockHoldsBackItsOwnResultAndNotTheEventLoop() {
        GridMap<Object, Object> map = second.getBean(Grid.class).getMap("results");
        map.lock(key);
        Supplier<Mono<String>> body = () -> Mono.just("done").publishOn(Schedulers.single());

        CompletableFuture<String> held = call(first, "evictMono", key, body).toFuture();
        call(first, "evictMono", "another key", body).block(PATIENCE);

        assertThat(held).isNotDone();
        map.unlock(key);
        assertThat(held).succeedsWithin(PATIENCE);
    }

    @ParameterizedTest
    @CsvSource({"syncMono,true", "syncMono,false", "syncFuture,true", "syncFuture,false"})
    void evictionLetsTheCallersBehindALoadThatNeverEndsTakeOver(String method, boolean sameMember) {
        call(first, method, key, Mono::never);
        Mono<String> waiting = call(first, method, key, () -> Mono.just("taken over"));

        cache(sameMember ? first : second).evict(key);

        assertThat(waiting.block(PATIENCE)).isEqualTo("taken over");
        assertThat(cache(second).get(key, String.class)).isEqualTo("taken over");
    }

    @Test
    void loadThatWasOvertakenNeitherStaysNorDisturbsTheNext() {
        CompletableFuture<String> stale = new CompletableFuture<>();
        CompletableFuture<String> fresh = new CompletableFuture<>();
        CompletableFuture<Boolean> takenOver = new CompletableFuture<>();
        Mono<String> earlier = call(first, "syncMono", key, () -> Mono.fromFuture(stale));
        cache(second).evict(key);
        Mono<String> later = call(first, "syncMono", key, () -> {
            takenOver.complete(true);
            return Mono.fromFuture(fresh);
        });
        assertThat(takenOver).succeedsWithin(PATIENCE);

        stale.complete("stale");
        assertThat(earlier.block(PATIENCE)).isEqualTo("stale");
        fresh.complete("fresh");
        assertThat(later.block(PATIENCE)).isEqualTo("fresh");

        assertThat(cache(second).get(key, String.class)).isEqualTo("fresh");
    }

    @Test
    void loadWhoseCallerHasCancelledIsTakenOver() {
        first.getBean(Results.class).syncMono(key, Mono::never).subscribe().dispose();

        assertThat(call(first, "syncMono", key, () -> Mono.just("retried")).block(PATIENCE))
                .isEqualTo("retried");
    }

    @Test
    void loadThatNeverEndsIsTakenOverAfterTheCallTimeout() {
        Applications.runner()
                .withUserConfiguration(Results.class)
                .withPropertyValues("grid.limits.call-timeout=2s")
                .run(alone -> {
                    call(alone, "syncMono", key, Mono::never);

                    assertThat(CompletableFuture.supplyAsync(() -> cache(alone).get(key, () -> "taken over")))
                            .succeedsWithin(PATIENCE)
                            .isEqualTo("taken over");
                });
    }

    @Test
    void memberThatHasNotUsedACacheListsAndClearsIt() {
        CacheManager user = first.getBean(CacheManager.class);
        CacheManager other = second.getBean(CacheManager.class);
        first.getBean(Grid.class).getMap("no cache").set("k", "v");
        user.getCache("one").get("k", () -> "v");
        user.getCache("two").put("k", "v");
        await().atMost(PATIENCE).until(() -> other.getCacheNames().containsAll(List.of("one", "two")));

        assertThat(new CachesEndpoint(Map.of("cacheManager", other)).clearCache("one", null))
                .isTrue();
        assertThat(user.getCache("one").get("k")).isNull();
        other.resetCaches();

        assertThat(user.getCache("two").get("k")).isNull();
        assertThat(other.getCacheNames()).isSubsetOf("one", "two", "results");
        assertThat(first.getBean(Grid.class).getMap("no cache").get("k")).isEqualTo("v");
    }

    /** Calls the method and subscribes, both on this thread. */
    private static Mono<String> call(
            ConfigurableApplicationContext context, String method, Object key, Supplier<Mono<String>> body) {
        Results results = context.getBean(Results.class);
        return Mono.fromFuture(
                switch (method) {
                    case "future" -> results.future(key, body);
                    case "syncFuture" -> results.syncFuture(key, body);
                    case "stage" -> results.stage(key, body).toCompletableFuture();
                    case "mono" -> results.mono(key, body).toFuture();
                    case "syncMono" -> results.syncMono(key, body).toFuture();
                    case "evictMono" ->
                        results.evictMono(key, body).thenReturn("").toFuture();
                    case "evictFlux" -> results.evictFlux(key, body).last().toFuture();
                    case "evictFuture" -> results.evictFuture(key, body);
                    case "evictBefore" -> results.evictBefore(key, body).toFuture();
                    case "clear" -> results.clear(key, body).toFuture();
                    default -> results.put(key, body).toFuture();
                });
    }

    private static <T> T with(ThreadLocal<String> local, Supplier<T> call) {
        local.set("caller");
        try {
            return call.get();
        } finally {
            local.remove();
        }
    }

    private static String onEventLoop(Supplier<Mono<String>> call) {
        return Mono.defer(call).subscribeOn(Schedulers.parallel()).block(PATIENCE);
    }

    private static Cache cache(ConfigurableApplicationContext context) {
        return context.getBean(CacheManager.class).getCache("results");
    }
}
