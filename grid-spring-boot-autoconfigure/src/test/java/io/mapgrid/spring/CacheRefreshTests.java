package io.mapgrid.spring;

import static io.mapgrid.spring.Applications.PATIENCE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.mapgrid.Grid;
import io.mapgrid.spring.cache.GridCache;
import io.mapgrid.spring.cache.GridCacheManager;
import io.mapgrid.spring.internal.cache.MapCache;
import io.mapgrid.testing.TestCluster;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.springframework.cache.CacheManager;
import org.springframework.cache.annotation.CacheConfig;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.cache.annotation.EnableCaching;
import org.springframework.context.ConfigurableApplicationContext;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

/** Two applications with a clock that a test moves. Only the second sets {@code refresh-after}. */
class CacheRefreshTests {

    private static final Duration DUE = Duration.ofMinutes(5);

    /** Each method gives what its second argument does, and is cached by its first. */
    @EnableCaching
    @CacheConfig(cacheNames = "rates")
    static class Service {

        @Cacheable(key = "#key", unless = "#result == 'vetoed'")
        public String plain(Object key, Supplier<String> method) {
            return method.get();
        }

        @Cacheable(key = "#key", sync = true)
        public String sync(Object key, Supplier<String> method) {
            return method.get();
        }

        @Cacheable(key = "#key")
        public CompletableFuture<String> future(Object key, Supplier<String> method) {
            return later(method);
        }

        @Cacheable(key = "#key", sync = true)
        public CompletableFuture<String> syncFuture(Object key, Supplier<String> method) {
            return later(method);
        }

        @Cacheable(key = "#key")
        public Mono<String> mono(Object key, Supplier<String> method) {
            return Mono.fromFuture(() -> later(method)).publishOn(Schedulers.parallel());
        }

        @Cacheable(key = "#key", sync = true)
        public Mono<String> syncMono(Object key, Supplier<String> method) {
            return mono(key, method);
        }

        @Cacheable(key = "#key")
        public Flux<String> flux(Object key, Supplier<String> method) {
            return mono(key, method).flux();
        }

        @Cacheable(key = "#key", sync = true)
        public Flux<String> syncFlux(Object key, Supplier<String> method) {
            return flux(key, method);
        }
    }

    private interface Invocation {
        String on(Service service, Object key, Supplier<String> method);
    }

    enum Style {
        PLAIN(Service::plain),
        SYNC(Service::sync),
        FUTURE((service, key, method) -> service.future(key, method).join()),
        SYNC_FUTURE((service, key, method) -> service.syncFuture(key, method).join()),
        MONO((service, key, method) -> service.mono(key, method).block()),
        MONO_ON_EVENT_LOOP((service, key, method) -> Mono.defer(() -> service.mono(key, method))
                .subscribeOn(Schedulers.parallel())
                .block()),
        SYNC_MONO_ON_EVENT_LOOP((service, key, method) -> Mono.defer(() -> service.syncMono(key, method))
                .subscribeOn(Schedulers.parallel())
                .block()),
        FLUX_ON_EVENT_LOOP((service, key, method) -> Flux.defer(() -> service.flux(key, method))
                .subscribeOn(Schedulers.parallel())
                .blockLast()),
        SYNC_FLUX((service, key, method) -> service.syncFlux(key, method).blockLast());

        @SuppressWarnings("ImmutableEnumChecker")
        private final Invocation invocation;

        Style(Invocation invocation) {
            this.invocation = invocation;
        }

        String call(int member, Object key, Supplier<String> method) {
            return invocation.on(contexts.get(member).getBean(Service.class), key, method);
        }
    }

    private static final List<ConfigurableApplicationContext> contexts = new ArrayList<>();
    private static TestCluster cluster;

    private final UUID key = UUID.randomUUID();

    @BeforeAll
    static void start() {
        cluster = TestCluster.of(1, config -> config.partitionCount(7));
        cluster.addMember(config -> config.map(
                "rates",
                map -> map.refreshAfter(DUE).timeToLive(Duration.ofHours(1)).nearCache(near -> {})));
        cluster.awaitSafe();
        for (Grid member : cluster.members()) {
            contexts.add(Applications.of(Service.class)
                    .initializers(context -> context.getBeanFactory().registerSingleton("member", member))
                    .run());
        }
    }

    @AfterAll
    static void stop() {
        contexts.forEach(ConfigurableApplicationContext::close);
        cluster.close();
    }

    private static <T> CompletableFuture<T> later(Supplier<T> work) {
        return CompletableFuture.supplyAsync(work, task -> new Thread(task).start());
    }

    private static GridCache cache(int member) {
        return (GridCache) contexts.get(member).getBean(CacheManager.class).getCache("rates");
    }

    private static String down() {
        throw new IllegalStateException("down");
    }

    private void outdate(Style style) {
        style.call(0, key, () -> "old");
        assertThat(style.call(1, key, () -> "too early")).isEqualTo("old");
        cluster.advance(DUE);
    }

    /** Returns once the method is running, which goes on until {@code result} is completed. */
    private CompletableFuture<String> beginRefresh(Style style, int member, CompletableFuture<String> result) {
        CompletableFuture<Void> running = new CompletableFuture<>();
        CompletableFuture<String> call = later(() -> style.call(member, key, () -> {
            running.complete(null);
            return result.join();
        }));
        assertThat(running).succeedsWithin(PATIENCE);
        return call;
    }

    @ParameterizedTest
    @EnumSource
    void oneCallerRunsTheMethodWhileTheOthersGetTheOldValue(Style style) {
        outdate(style);
        for (int refresher = 0; refresher < 2; refresher++) {
            String old = refresher == 0 ? "old" : "new 0";
            CompletableFuture<String> result = new CompletableFuture<>();
            CompletableFuture<String> refresh = beginRefresh(style, refresher, result);

            for (int caller = 0; caller < 4; caller++) {
                assertThat(style.call(caller % 2, key, () -> "second refresh")).isEqualTo(old);
            }
            result.complete("new " + refresher);

            assertThat(refresh.join()).isEqualTo("new " + refresher);
            assertThat(style.call(0, key, () -> "again")).isEqualTo("new " + refresher);
            assertThat(style.call(1, key, () -> "again")).isEqualTo("new " + refresher);
            cluster.advance(DUE);
        }
    }

    @ParameterizedTest
    @EnumSource
    void failureLeavesTheOldValueAndIsTriedAgainAfterAPause(Style style) {
        outdate(style);
        long failures = ((MapCache) cache(0)).counters().failedRefreshes();

        if (style.name().startsWith("SYNC")) {
            assertThat(style.call(0, key, CacheRefreshTests::down)).isEqualTo("old");
        } else {
            assertThatThrownBy(() -> style.call(0, key, CacheRefreshTests::down))
                    .hasMessageContaining("down");
        }

        assertThat(cache(1).get(key).get()).isIn("old", List.of("old"));
        await().atMost(PATIENCE).until(() -> ((MapCache) cache(0)).counters().failedRefreshes() == failures + 1);
        awaitRetry(style);
    }

    /** Takes less than {@code call-timeout}, after which even a claim that nobody gave up would end. */
    private void awaitRetry(Style style) {
        cluster.advance(Duration.ofSeconds(1));
        await().pollDelay(Duration.ZERO)
                .atMost(Duration.ofSeconds(20))
                .until(() -> style.call(1, key, () -> "new").equals("new"));
    }

    @ParameterizedTest
    @EnumSource
    void refreshNeitherOverwritesAPutNorUndoesAnEviction(Style style) {
        outdate(style);
        CompletableFuture<String> result = new CompletableFuture<>();
        CompletableFuture<String> refresh = beginRefresh(style, 0, result);
        Object same = cache(1).get(key).get();
        cache(1).put(key, same);
        result.complete("late");
        assertThat(refresh.join()).isEqualTo("late");
        assertThat(cache(0).get(key).get()).isEqualTo(same);

        cluster.advance(DUE);
        result = new CompletableFuture<>();
        refresh = beginRefresh(style, 1, result);
        cache(0).clear();
        result.complete("late");
        assertThat(refresh.join()).isEqualTo("late");
        assertThat(cache(0).get(key)).isNull();
    }

    @ParameterizedTest
    @EnumSource(names = {"PLAIN", "SYNC"})
    void methodRunsOnItsCallersThreadAndMayAskForItsOwnKey(Style style) {
        outdate(style);

        String result = style.call(0, key, () -> Thread.currentThread().getName() + style.call(0, key, () -> "inner"));

        assertThat(result).isEqualTo(Thread.currentThread().getName() + "old");
    }

    @Test
    void resultThatUnlessVetoesLeavesTheOldValueUntilTheNextTry() {
        outdate(Style.PLAIN);

        assertThat(Style.PLAIN.call(0, key, () -> "vetoed")).isEqualTo("vetoed");

        assertThat(cache(0).get(key, String.class)).isEqualTo("old");
        awaitRetry(Style.PLAIN);
    }

    @Test
    void oldValueEndsWithItsTimeToLiveHoweverOftenTheMethodFails() {
        outdate(Style.SYNC);
        assertThat(Style.SYNC.call(1, key, CacheRefreshTests::down)).isEqualTo("old");

        cluster.advance(Duration.ofMinutes(55));

        assertThatThrownBy(() -> Style.SYNC.call(1, key, CacheRefreshTests::down))
                .hasMessage("down");
    }

    @Test
    void withoutNullsGetAllDropsADueKeyThatIsGoneUnlessItWasPutMeanwhile() {
        GridCacheManager manager = new GridCacheManager(cluster.member(0));
        manager.setAllowNullValues(false);
        GridCache strict = (GridCache) manager.getCache("rates");
        UUID gone = UUID.randomUUID();
        strict.put(gone, "old");
        outdate(Style.PLAIN);

        Map<UUID, String> values = strict.getAll(List.of(key, gone), keys -> {
            cache(1).put(key, "newer");
            return Map.of();
        });

        assertThat(values).isEmpty();
        assertThat(strict.get(gone)).isNull();
        assertThat(strict.get(key, String.class)).isEqualTo("newer");
    }

    @Test
    void getAllHasOneCallOfItsLoaderRefreshDueKeysAndLoadMissingOnes() {
        outdate(Style.PLAIN);
        UUID fresh = UUID.randomUUID();
        UUID missing = UUID.randomUUID();
        cache(0).put(fresh, "fresh");

        Map<UUID, String> values = cache(0).getAll(List.of(key, fresh, missing), keys -> {
            assertThat(keys).containsExactly(key, missing);
            return Map.of(key, "new", missing, "loaded");
        });

        assertThat(values.values()).containsExactly("new", "fresh", "loaded");
        assertThat(cache(0).get(key, String.class)).isEqualTo("new");
        cluster.advance(DUE);
        assertThat(cache(0).<UUID, String>getAll(List.of(key), keys -> Map.of(key, down())))
                .containsEntry(key, "new");
    }
}
