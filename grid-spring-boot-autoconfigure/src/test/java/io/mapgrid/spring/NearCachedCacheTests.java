package io.mapgrid.spring;

import static io.mapgrid.spring.Applications.PATIENCE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.mapgrid.Grid;
import java.util.function.Supplier;
import org.junit.jupiter.api.Test;
import org.springframework.cache.annotation.CacheEvict;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.cache.annotation.EnableCaching;
import org.springframework.context.ConfigurableApplicationContext;

class NearCachedCacheTests {

    @EnableCaching
    static class Prices {

        @Cacheable(cacheNames = "prices", key = "#product")
        public String of(String product, Supplier<String> price) {
            return price.get();
        }

        @CacheEvict(cacheNames = "prices")
        public void forget(String product) {}
    }

    @Test
    void cachedMethodHitsTheNearCacheUntilAnotherMemberEvicts() {
        try (Applications cluster = new Applications()) {
            ConfigurableApplicationContext first = start(cluster);
            ConfigurableApplicationContext second = start(cluster);
            Applications.awaitMembers(second, 2);
            Prices here = first.getBean(Prices.class);
            Grid grid = first.getBean(Grid.class);
            here.of("tea", () -> "old");
            await().atMost(PATIENCE).untilAsserted(() -> {
                assertThat(here.of("tea", () -> "invoked")).isEqualTo("old");
                assertThat(grid.getMap("prices")
                                .getLocalMapStats()
                                .getNearCacheStats()
                                .getHits())
                        .isPositive();
            });

            second.getBean(Prices.class).forget("tea");

            await().atMost(PATIENCE).until(() -> here.of("tea", () -> "new"), "new"::equals);
        }
    }

    private static ConfigurableApplicationContext start(Applications cluster) {
        return cluster.start(Applications.of(Prices.class).properties("grid.maps.prices.near-cache.max-size=100"));
    }
}
