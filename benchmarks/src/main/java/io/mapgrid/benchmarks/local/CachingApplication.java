package io.mapgrid.benchmarks.local;

import io.mapgrid.benchmarks.product.Item;
import java.util.ArrayList;
import java.util.List;
import org.springframework.boot.Banner;
import org.springframework.boot.WebApplicationType;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.cache.annotation.EnableCaching;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;

/** The smallest Spring Boot application with a cached method. */
@Configuration(proxyBeanMethods = false)
@EnableAutoConfiguration
@EnableCaching
class CachingApplication {

    /** With MapGrid as its cache, or else with MapGrid turned off and Caffeine in its place. */
    static ConfigurableApplicationContext start(boolean grid, String... gridSettings) {
        List<String> settings = new ArrayList<>();
        if (grid) {
            settings.add("grid.serialization.allowed-packages=" + Item.class.getPackageName());
            settings.addAll(List.of(gridSettings));
        } else {
            settings.addAll(List.of(
                    "grid.enabled=false",
                    "spring.cache.type=caffeine",
                    "spring.cache.caffeine.spec=maximumSize=10000"));
        }
        return new SpringApplicationBuilder(CachingApplication.class)
                .web(WebApplicationType.NONE)
                .bannerMode(Banner.Mode.OFF)
                .properties(settings.toArray(String[]::new))
                .run();
    }

    @Bean
    Catalogue catalogue() {
        return new Catalogue();
    }

    static class Catalogue {
        private int lookups;

        @Cacheable("items")
        public Item find(Long id) {
            lookups++;
            return Item.of(id, 0);
        }

        public int lookups() {
            return lookups;
        }
    }
}
