package io.mapgrid.spring;

import static io.mapgrid.spring.Applications.PATIENCE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.mapgrid.Grid;
import io.mapgrid.spi.GridSpi;
import io.mapgrid.spring.cache.GridCache;
import io.mapgrid.spring.cache.GridCacheManager;
import io.mapgrid.spring.cache.TimeToLiveFunction;
import io.mapgrid.store.MapStoreAdapter;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.cache.CacheManager;
import org.springframework.cache.annotation.EnableCaching;
import org.springframework.context.ApplicationContext;
import org.springframework.context.annotation.Bean;

class CacheLifetimeTests {

    @EnableCaching
    static class Application {

        /** A number is its own time to live, in minutes. */
        @Bean
        TimeToLiveFunction lifetimes() {
            return (cache, key, value) -> value instanceof Integer minutes
                    ? Duration.ofMinutes(minutes)
                    : (cache + key).equals("rowsbrief") ? Duration.ofSeconds(30) : null;
        }

        @Bean
        MapStoreAdapter<Object, Object> empty() {
            return new MapStoreAdapter<>() {};
        }
    }

    private final ApplicationContextRunner runner = Applications.runner()
            .withUserConfiguration(Application.class)
            .withPropertyValues("grid.maps.default.time-to-live=1h", "grid.maps.rows.map-store.bean=empty");

    private static GridCache cache(ApplicationContext context, String name) {
        return (GridCache) context.getBean(CacheManager.class).getCache(name);
    }

    private static long millisOf(ApplicationContext context, String map, Object key) {
        return context.getBean(Grid.class).getMap(map).getEntryView(key).getTtl();
    }

    @Test
    void everyWayIntoTheCacheAsksTheFunction() {
        runner.run(context -> {
            GridCache cache = cache(context, "cache");
            cache.put(1, 1);
            cache.putIfAbsent(2, 2);
            cache.get(3, () -> 3);
            cache.retrieve(4, () -> CompletableFuture.supplyAsync(() -> 4)).join();
            cache.getAll(List.of(5), keys -> Map.of(5, 5));
            cache.put("for ever", 0);
            cache.put("over", -1);
            cache.put("default", "text");

            for (int key = 1; key <= 5; key++) {
                assertThat(millisOf(context, "cache", key)).isEqualTo(key * 60_000L);
            }
            assertThat(millisOf(context, "cache", "for ever")).isEqualTo(Long.MAX_VALUE);
            assertThat(millisOf(context, "cache", "default")).isEqualTo(3_600_000);
            await().atMost(PATIENCE).until(() -> cache.get("over") == null);
        });
    }

    @Test
    void nullLivesShorterAndTheValueThatReplacesItDoesNotEvenFromAMemberWithoutTheSetting() {
        runner.withPropertyValues("grid.cache.null-time-to-live=2m", "grid.maps.quick.time-to-live=1m")
                .run(context -> {
                    Stream.of("cache", "quick", "rows")
                            .forEach(name -> cache(context, name).put("key", null));
                    cache(context, "rows").put("brief", null);
                    assertThat(millisOf(context, "cache", "key")).isEqualTo(120_000);
                    assertThat(millisOf(context, "quick", "key")).isEqualTo(60_000);
                    assertThat(millisOf(context, GridSpi.RESERVED_MAP_PREFIX + "nulls.rows", "key"))
                            .isEqualTo(120_000);
                    assertThat(millisOf(context, GridSpi.RESERVED_MAP_PREFIX + "nulls.rows", "brief"))
                            .isEqualTo(30_000);

                    new GridCacheManager(context.getBean(Grid.class))
                            .getCache("cache")
                            .put("key", "value");

                    assertThat(millisOf(context, "cache", "key")).isEqualTo(3_600_000);
                });
    }

    @Test
    void jitterSpreadsLifetimesAndNeverLengthensOne() {
        runner.withPropertyValues("grid.cache.jitter-percentage=10").run(context -> {
            GridCache cache = cache(context, "cache");
            IntStream.range(0, 200).forEach(key -> cache.put(key, key % 2 == 0 ? "text" : 60));
            cache.put("for ever", 0);

            assertThat(IntStream.range(0, 200).mapToLong(key -> millisOf(context, "cache", key)))
                    .allMatch(millis -> millis >= 3_240_000 && millis <= 3_600_000)
                    .anyMatch(millis -> millis < 3_330_000)
                    .anyMatch(millis -> millis > 3_510_000);
            assertThat(millisOf(context, "cache", "for ever")).isEqualTo(Long.MAX_VALUE);
        });
    }

    @ParameterizedTest
    @CsvSource({
        "grid.cache.jitter-percentage, 101",
        "grid.cache.null-time-to-live, -1s",
        "grid.maps.rates.refresh-after, -1s"
    })
    void badSettingStopsStartUpAndIsNamed(String property, String value) {
        runner.withPropertyValues(property + "=" + value)
                .run(context -> assertThat(context).getFailure().hasMessageContaining(property + " must"));
    }
}
