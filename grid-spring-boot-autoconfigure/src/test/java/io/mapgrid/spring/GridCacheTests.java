package io.mapgrid.spring;

import static io.mapgrid.spring.Applications.PATIENCE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.mapgrid.Grid;
import io.mapgrid.GridMap;
import io.mapgrid.config.Serializer;
import io.mapgrid.spring.cache.GridCacheManager;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.cache.autoconfigure.CacheManagerCustomizer;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.cache.Cache;
import org.springframework.cache.CacheManager;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.cache.annotation.EnableCaching;
import org.springframework.cache.concurrent.ConcurrentMapCacheManager;
import org.springframework.context.ApplicationContext;
import org.springframework.jdbc.datasource.DataSourceTransactionManager;
import org.springframework.jdbc.datasource.DriverManagerDataSource;
import org.springframework.transaction.support.TransactionTemplate;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

class GridCacheTests {

    @EnableCaching
    static class Caching {}

    private final Rows store = new Rows();
    private final ApplicationContextRunner runner = Applications.runner()
            .withUserConfiguration(Caching.class)
            .withBean("store", Rows.class, () -> store)
            .withPropertyValues("grid.maps.stored.map-store.bean=store");

    @Test
    void needsCachingToBeEnabled() {
        Applications.runner().run(context -> assertThat(context).doesNotHaveBean(CacheManager.class));
    }

    @ParameterizedTest
    @CsvSource({"none,NoOpCacheManager", "simple,ConcurrentMapCacheManager", "caffeine,CaffeineCacheManager"})
    void bootsChoiceWinsAndMapsStillWork(String type, String manager) {
        store.rows.put("k", "row");

        runner.withPropertyValues("spring.cache.type=" + type).run(context -> {
            assertThat(context.getBean(CacheManager.class).getClass().getSimpleName())
                    .isEqualTo(manager);
            assertThat(context.getBean(Grid.class).getMap("stored").get("k")).isEqualTo("row");
        });
    }

    @Test
    @ExtendWith(OutputCaptureExtension.class)
    void warnsThatCaffeinesLimitsDoNotApply(CapturedOutput output) {
        runner.withPropertyValues("spring.cache.caffeine.spec=expireAfterWrite=1m")
                .run(context -> assertThat(output).contains("spring.cache.caffeine.spec has no effect"));
    }

    @Test
    void yieldsToTheApplicationsOwnManager() {
        runner.withBean(ConcurrentMapCacheManager.class, () -> new ConcurrentMapCacheManager())
                .run(context -> assertThat(context).doesNotHaveBean(GridCacheManager.class));
    }

    static class NoNulls implements CacheManagerCustomizer<GridCacheManager> {

        @Override
        public void customize(GridCacheManager manager) {
            manager.setAllowNullValues(false);
        }
    }

    @Test
    void honoursCacheNamesAndCustomizers() {
        runner.withPropertyValues("spring.cache.cache-names=a,b")
                .withBean(NoNulls.class)
                .run(context -> {
                    assertThat(context.getBean(CacheManager.class).getCacheNames())
                            .containsExactly("a", "b");
                    assertThat(cache(context, "c")).isNull();
                    assertThatIllegalArgumentException()
                            .isThrownBy(() -> cache(context, "a").put("k", null));
                });
    }

    @Test
    void cacheHasItsMapsSettings() {
        runner.withPropertyValues("grid.maps.brief.time-to-live=50ms").run(context -> {
            cache(context, "lasting").put("k", "v");
            cache(context, "brief").put("k", "v");

            await().atMost(PATIENCE).until(() -> cache(context, "brief").get("k") == null);
            assertThat(cache(context, "lasting").get("k", String.class)).isEqualTo("v");
        });
    }

    @ParameterizedTest
    @ValueSource(strings = {"plain", "stored"})
    void tellsACachedNullFromAMiss(String name) {
        runner.run(context -> {
            Cache cache = cache(context, name);
            assertThat(cache.retrieve("k").get()).isNull();

            assertThat(cache.putIfAbsent("k", null)).isNull();

            assertThat(cache.get("k").get()).isNull();
            assertThat(((Cache.ValueWrapper) cache.retrieve("k").get()).get()).isNull();
            assertThat(cache.putIfAbsent("k", "v").get()).isNull();
            assertThat(cache.get("k", () -> "loaded")).isNull();
            assertThat(cache.evictIfPresent("k")).isTrue();
            assertThat(cache.putIfAbsent("k", "v")).isNull();
            assertThat(cache.putIfAbsent("k", "w").get()).isEqualTo("v");
        });
    }

    @Test
    void storeGetsValuesButNoNullAndNoEviction() {
        runner.run(context -> {
            Cache cache = cache(context, "stored");
            GridMap<String, String> map = context.getBean(Grid.class).getMap("stored");
            cache.put("a", "1");
            cache.put("b", "2");
            cache.put("nothing", null);
            assertThat(map.get("nothing")).isNull();

            cache.evict("a");
            assertThat(map.keySet()).containsExactly("b");
            cache.clear();

            assertThat(map.size()).isZero();
            assertThat(cache.get("nothing")).isNull();
            assertThat(store.rows).containsOnlyKeys("a", "b");
            assertThat(cache.get("a", String.class)).isEqualTo("1");
        });
    }

    @Test
    void evictionIsNotLostOnALockedKey() {
        runner.run(context -> {
            GridMap<String, String> map = context.getBean(Grid.class).getMap("a");
            map.set("k", "stale");
            map.lock("k");
            CompletableFuture<Void> evicted =
                    CompletableFuture.runAsync(() -> cache(context, "a").evict("k"));
            await().during(Duration.ofMillis(100)).atMost(PATIENCE).until(() -> !evicted.isDone());

            map.unlock("k");

            assertThat(evicted).succeedsWithin(PATIENCE);
            assertThat(map.get("k")).isNull();
        });
    }

    @Test
    void transactionAwarePutWaitsForTheCommit() {
        TransactionTemplate transactions =
                new TransactionTemplate(new DataSourceTransactionManager(new DriverManagerDataSource("jdbc:h2:mem:")));

        runner.withBean(Later.class)
                .withPropertyValues("grid.cache.transaction-aware=true")
                .run(context -> {
                    Cache cache = cache(context, "a");
                    transactions.executeWithoutResult(transaction -> {
                        cache.put("rolled back", "v");
                        transaction.setRollbackOnly();
                    });
                    transactions.executeWithoutResult(transaction -> {
                        context.getBean(Later.class).future("result", () -> Mono.just("v"));
                        transaction.setRollbackOnly();
                    });
                    transactions.executeWithoutResult(transaction -> cache.put("committed", "v"));

                    assertThat(context.getBean(Grid.class).getMap("a").keySet()).containsExactly("committed");
                });
    }

    @Test
    void failedLoadFreesTheKeyAndALoaderMayAskForItsOwnKey() {
        runner.run(context -> {
            Cache cache = cache(context, "a");
            assertThatThrownBy(() -> cache.get("k", () -> Integer.parseInt("x")))
                    .isInstanceOf(Cache.ValueRetrievalException.class)
                    .hasCauseInstanceOf(NumberFormatException.class);

            assertThat(cache.<String>get("k", () -> cache.get("k", () -> "inner") + " outer"))
                    .isEqualTo("inner outer");
        });
    }

    /** Each method returns what its second argument supplies, and is cached by its first. */
    static class Later {

        @Cacheable(cacheNames = "a", key = "#key")
        public CompletableFuture<String> future(String key, Supplier<Mono<String>> result) {
            return result.get().toFuture();
        }

        @Cacheable(cacheNames = "a", key = "#key", sync = true)
        public CompletableFuture<String> syncFuture(String key, Supplier<Mono<String>> result) {
            return result.get().toFuture();
        }

        @Cacheable(cacheNames = "a", key = "#key")
        public Mono<String> mono(String key, Supplier<Mono<String>> result) {
            return result.get();
        }

        @Cacheable(cacheNames = "a", key = "#key", sync = true)
        public Mono<String> syncMono(String key, Supplier<Mono<String>> result) {
            return result.get();
        }

        @Cacheable(cacheNames = "a", key = "#key")
        public Flux<String> flux(String key, Supplier<Mono<String>> result) {
            return result.get().repeat(1);
        }

        @Cacheable(cacheNames = "a", key = "#key", sync = true)
        public Flux<String> syncFlux(String key, Supplier<Mono<String>> result) {
            return result.get().repeat(1);
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"future", "syncFuture", "mono", "syncMono", "flux", "syncFlux"})
    void laterResultIsCachedEvenIfEmptyButAFailureIsNot(String method) {
        runner.withBean(Later.class).run(context -> {
            Later later = context.getBean(Later.class);
            AtomicInteger invocations = new AtomicInteger();
            Mono<String> failure = Mono.error(new IllegalStateException("failed"));
            assertThatThrownBy(() -> call(later, method, "k", failure, new AtomicInteger()))
                    .hasMessageContaining("failed");

            List<String> value = call(later, method, "k", Mono.just("v"), invocations);
            assertThat(value).containsOnly("v");
            assertThat(call(later, method, "k", failure, invocations)).isEqualTo(value);
            assertThat(call(later, method, "none", Mono.empty(), invocations)).isEmpty();
            assertThat(call(later, method, "none", failure, invocations)).isEmpty();
            assertThat(invocations).hasValue(2);
        });
    }

    private static List<String> call(
            Later later, String method, String key, Mono<String> result, AtomicInteger invocations) {
        Supplier<Mono<String>> body = () -> {
            invocations.incrementAndGet();
            return result.publishOn(Schedulers.parallel());
        };
        Flux<String> answer = switch (method) {
            case "future" -> Mono.fromFuture(later.future(key, body)).flux();
            case "syncFuture" -> Mono.fromFuture(later.syncFuture(key, body)).flux();
            case "mono" -> later.mono(key, body).flux();
            case "syncMono" -> later.syncMono(key, body).flux();
            case "flux" -> later.flux(key, body);
            default -> later.syncFlux(key, body);
        };
        return answer.collectList().block(PATIENCE);
    }

    @Test
    void eventLoopDoesNotWaitForASlowStoreAndStillReadsItsOwnWrite() {
        CountDownLatch storeMayAnswer = new CountDownLatch(1);
        Rows slow = new Rows() {
            @Override
            public void store(String key, String value) {
                await().atMost(PATIENCE).until(() -> storeMayAnswer.getCount() == 0);
                super.store(key, value);
            }
        };
        runner.withBean("slow", Rows.class, () -> slow)
                .withPropertyValues("grid.maps.a.map-store.bean=slow")
                .run(context -> {
                    Cache cache = cache(context, "a");

                    CompletableFuture<?> read = Mono.<CompletableFuture<?>>fromSupplier(() -> {
                                cache.put("k", "first");
                                cache.put("k", "second");
                                return cache.retrieve("k");
                            })
                            .subscribeOn(Schedulers.parallel())
                            .block(PATIENCE);

                    assertThat(read).isNotDone();
                    storeMayAnswer.countDown();
                    assertThat(((Cache.ValueWrapper) read.get()).get()).isEqualTo("second");
                });
    }

    @Test
    void deferredWriteDoesNotQueueBehindTheThreadsThatWaitForIt() {
        runner.run(context -> {
            Cache cache = cache(context, "a");
            int threads = Schedulers.DEFAULT_BOUNDED_ELASTIC_SIZE;
            CountDownLatch busy = new CountDownLatch(threads);
            CountDownLatch put = new CountDownLatch(1);
            Mono<String> reader = Mono.fromCallable(() -> {
                busy.countDown();
                put.await();
                return cache.get("k", String.class);
            });
            CompletableFuture<List<String>> read = Flux.range(0, threads)
                    .flatMap(each -> reader.subscribeOn(Schedulers.boundedElastic()), threads)
                    .collectList()
                    .toFuture();
            await().atMost(PATIENCE).until(() -> busy.getCount() == 0);

            Mono.fromRunnable(() -> cache.put("k", "v"))
                    .subscribeOn(Schedulers.parallel())
                    .block(PATIENCE);
            put.countDown();

            assertThat(read).succeedsWithin(PATIENCE).isEqualTo(Collections.nCopies(threads, "v"));
        });
    }

    @Test
    void evictionThatCoincidesWithTheWriteOfALoadTakesItBack() {
        CompletableFuture<Cache> opened = new CompletableFuture<>();
        CompletableFuture<Boolean> overtaken = new CompletableFuture<>();
        runner.withBean(
                        GridConfigCustomizer.class,
                        () -> config ->
                                config.serialization(serialization -> serialization.serializer(new Serializer<Quote>() {
                                    @Override
                                    public Class<Quote> type() {
                                        return Quote.class;
                                    }

                                    // Runs after the load has found its claim intact, and before its write.
                                    @Override
                                    public byte[] write(Quote quote) {
                                        CompletableFuture.runAsync(
                                                        () -> opened.join().evict("k"))
                                                .join();
                                        overtaken.complete(true);
                                        return new byte[1];
                                    }

                                    @Override
                                    public Quote read(byte[] bytes) {
                                        return new Quote();
                                    }
                                })))
                .run(context -> {
                    Cache cache = cache(context, "a");
                    opened.complete(cache);

                    assertThat(cache.get("k", Quote::new)).isNotNull();

                    assertThat(overtaken).isDone();
                    assertThat(cache.get("k")).isNull();
                });
    }

    record Quote() {}

    private static Cache cache(ApplicationContext context, String name) {
        return context.getBean(CacheManager.class).getCache(name);
    }
}
