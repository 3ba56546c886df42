package io.mapgrid.spring;

import static io.mapgrid.spring.Applications.PATIENCE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.mapgrid.Grid;
import io.mapgrid.GridMap;
import io.mapgrid.GridSerializationException;
import io.mapgrid.ReachedMaxSizeException;
import io.mapgrid.spring.cache.GridCacheManager;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.cache.Cache;
import org.springframework.cache.CacheManager;
import org.springframework.cache.annotation.CacheConfig;
import org.springframework.cache.annotation.CachePut;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.cache.annotation.CachingConfigurer;
import org.springframework.cache.annotation.EnableCaching;
import org.springframework.cache.interceptor.CacheErrorHandler;
import org.springframework.cache.interceptor.SimpleCacheErrorHandler;
import org.springframework.context.ApplicationContext;
import org.springframework.context.annotation.Bean;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

/** What a caller gets when the method has run and its result cannot be written. */
class FailedCacheWriteTests {

    @EnableCaching
    @CacheConfig("results")
    static class Results {

        @Cacheable(key = "#key")
        public Object plain(String key, Supplier<Object> result) {
            return result.get();
        }

        @CachePut(key = "#key")
        public Object save(String key, Object value) {
            return value;
        }

        @Cacheable(key = "#key", sync = true)
        public Object sync(String key, Supplier<Object> result) {
            return result.get();
        }

        @Cacheable(key = "#key", sync = true)
        public CompletableFuture<Object> syncFuture(String key, Supplier<Object> result) {
            return CompletableFuture.completedFuture(result.get());
        }

        @Cacheable(key = "#key")
        public Mono<Object> mono(String key, Supplier<Object> result) {
            return Mono.fromSupplier(result).subscribeOn(Schedulers.parallel());
        }

        @Cacheable(key = "#key", sync = true)
        public Mono<Object> syncMono(String key, Supplier<Object> result) {
            return Mono.fromSupplier(result).delayElement(Duration.ofMillis(20));
        }
    }

    private static final Object UNWRITABLE = Thread.currentThread();

    private final AtomicInteger runs = new AtomicInteger();
    private final List<RuntimeException> handled = new CopyOnWriteArrayList<>();
    private final ApplicationContextRunner runner = Applications.runner().withUserConfiguration(Results.class);

    @ParameterizedTest
    @CsvSource({"sync,put", "sync,get", "syncFuture,put", "syncFuture,get", "syncMono,put", "syncMono,get"})
    void methodRunsOnceIfTheHandlerLetsTheFailurePass(String method, String tolerated) {
        runner.withBean(CachingConfigurer.class, () -> tolerating(tolerated)).run(context -> {
            assertThat(call(context, method, UNWRITABLE)).isSameAs(UNWRITABLE);

            assertThat(runs).hasValue(1);
            assertThat(handled).singleElement().isInstanceOf(GridSerializationException.class);
        });
    }

    static class OwnManager {

        @Bean
        CacheManager ownManager(Grid grid) {
            return new GridCacheManager(grid);
        }
    }

    @Test
    void soItDoesWithTheApplicationsOwnManager() {
        runner.withUserConfiguration(OwnManager.class)
                .withBean(CachingConfigurer.class, () -> tolerating("get"))
                .run(context -> {
                    call(context, "sync", UNWRITABLE);

                    assertThat(runs).hasValue(1);
                });
    }

    @ParameterizedTest
    @ValueSource(strings = {"sync", "syncFuture", "syncMono"})
    void withoutAHandlerTheCallerGetsTheFailure(String method) {
        runner.run(context -> {
            assertThatThrownBy(() -> call(context, method, UNWRITABLE)).isInstanceOf(GridSerializationException.class);

            assertThat(runs).hasValue(1);
        });
    }

    @ParameterizedTest
    @ValueSource(strings = {"plain", "sync", "syncFuture", "mono", "syncMono"})
    void resultThatThereIsNoRoomForIsReturned(String method) {
        withoutRoom().run(context -> {
            String large = "x".repeat(2 << 20);

            assertThat(call(context, method, large)).isSameAs(large);

            assertThat(runs).hasValue(1);
            assertThat(cache(context).get("k")).isNull();
        });
    }

    @Test
    void putThatThereIsNoRoomForLeavesNoOlderValue() {
        withoutRoom().run(context -> {
            cache(context).put("k", "old");

            cache(context).put("k", "x".repeat(2 << 20));

            assertThat(cache(context).get("k")).isNull();
        });
    }

    @ParameterizedTest
    @CsvSource({"plain,false", "plain,true", "sync,false", "mono,false", "syncMono,false"})
    void putThatAStoreWouldMissIsRefusedUnlessItIsOnlyAResult(String method, boolean transactionAware) {
        CompletableFuture<Boolean> storeMayAnswer = new CompletableFuture<>();
        Rows slow = new Rows() {
            @Override
            public void store(String key, String value) {
                storeMayAnswer.join();
            }
        };
        runner.withBean("store", Rows.class, () -> slow)
                .withPropertyValues(
                        "grid.cache.transaction-aware=" + transactionAware,
                        "grid.limits.pending-writes=1",
                        "grid.maps.results.map-store.bean=store",
                        "grid.maps.results.map-store.write-delay=1h")
                .run(context -> {
                    cache(context).put("first", "v");

                    assertThatThrownBy(() -> cache(context).put("second", "v"))
                            .isInstanceOf(ReachedMaxSizeException.class);
                    assertThatThrownBy(() -> context.getBean(Results.class).save("second", "v"))
                            .isInstanceOf(ReachedMaxSizeException.class);
                    assertThat(call(context, method, "v")).isEqualTo("v");
                    assertThat(cache(context).get("k")).isNull();
                    storeMayAnswer.complete(true);
                });
    }

    @Test
    void putFromAnEventLoopEvictsItsKeyWhenTooManyAreWaiting() {
        runner.withPropertyValues("grid.limits.calls-in-flight=2").run(context -> {
            GridMap<String, String> map = context.getBean(Grid.class).getMap("results");
            Cache cache = cache(context);
            cache.put("k", "old");
            map.lock("locked");

            Mono.fromRunnable(() -> {
                        cache.put("locked", "1");
                        cache.put("locked", "2");
                        cache.put("k", "new");
                    })
                    .subscribeOn(Schedulers.parallel())
                    .block(PATIENCE);

            assertThat(call(context, "mono", "result")).isEqualTo("result");

            map.unlock("locked");
            assertThat(cache.get("k")).isNull();
            assertThat(cache.get("locked", String.class)).isEqualTo("2");
        });
    }

    @Test
    void suchAPutAlsoKeepsAnOlderLoadOutOfTheCache() {
        runner.withPropertyValues("grid.limits.calls-in-flight=2").run(context -> {
            GridMap<String, String> map = context.getBean(Grid.class).getMap("results");
            Cache cache = cache(context);
            map.lock("locked");

            cache.get("k", () -> {
                Mono.fromRunnable(() -> {
                            cache.put("locked", "1");
                            cache.put("locked", "2");
                            cache.put("k", "new");
                        })
                        .subscribeOn(Schedulers.parallel())
                        .block(PATIENCE);
                // Waits for the eviction.
                assertThat(cache.get("k")).isNull();
                return "old";
            });

            map.unlock("locked");
            assertThat(cache.get("k")).isNull();
        });
    }

    /** Native memory that is full refuses a write as a full heap does. */
    private ApplicationContextRunner withoutRoom() {
        return runner.withPropertyValues("grid.native-memory-size=1MB", "grid.maps.results.in-memory-format=native");
    }

    private Object call(ApplicationContext context, String method, Object result) {
        Results results = context.getBean(Results.class);
        Supplier<Object> body = () -> {
            runs.incrementAndGet();
            return result;
        };
        return switch (method) {
            case "plain" -> results.plain("k", body);
            case "sync" -> results.sync("k", body);
            case "syncFuture" -> Mono.fromFuture(results.syncFuture("k", body)).block(PATIENCE);
            case "mono" -> results.mono("k", body).block(PATIENCE);
            default -> results.syncMono("k", body).block(PATIENCE);
        };
    }

    private CachingConfigurer tolerating(String call) {
        return new CachingConfigurer() {
            @Override
            public CacheErrorHandler errorHandler() {
                return new SimpleCacheErrorHandler() {
                    @Override
                    public void handleCacheGetError(RuntimeException failure, Cache cache, Object key) {
                        handle("get", failure);
                    }

                    @Override
                    public void handleCachePutError(RuntimeException failure, Cache cache, Object key, Object value) {
                        handle("put", failure);
                    }

                    private void handle(String failed, RuntimeException failure) {
                        if (!failed.equals(call)) {
                            throw failure;
                        }
                        handled.add(failure);
                    }
                };
            }
        };
    }

    private static Cache cache(ApplicationContext context) {
        return context.getBean(CacheManager.class).getCache("results");
    }
}
