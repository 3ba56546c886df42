package io.mapgrid.jcache;

import static org.assertj.core.api.Assertions.assertThat;

import io.mapgrid.Grid;
import io.mapgrid.spring.GridAutoConfiguration;
import io.mapgrid.spring.cache.GridCacheAutoConfiguration;
import io.mapgrid.spring.cache.GridCacheManager;
import java.net.URI;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Properties;
import java.util.concurrent.atomic.AtomicReference;
import javax.cache.Cache;
import javax.cache.CacheManager;
import javax.cache.Caching;
import javax.cache.configuration.MutableConfiguration;
import javax.cache.spi.CachingProvider;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.AutoConfigurations;
import org.springframework.boot.cache.autoconfigure.CacheAutoConfiguration;
import org.springframework.boot.context.annotation.ImportCandidates;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.cache.annotation.EnableCaching;
import org.springframework.cache.jcache.JCacheCacheManager;
import org.springframework.util.ClassUtils;

class SpringBootTests {

    private final ApplicationContextRunner runner = new ApplicationContextRunner()
            .withConfiguration(AutoConfigurations.of(
                    GridAutoConfiguration.class, GridCacheAutoConfiguration.class, CacheAutoConfiguration.class))
            .withConfiguration(AutoConfigurations.of(ofThisModule()));

    private static Class<?>[] ofThisModule() {
        return ImportCandidates.load(AutoConfiguration.class, null).getCandidates().stream()
                .filter(name -> name.startsWith("io.mapgrid.jcache"))
                .map(name -> ClassUtils.resolveClassName(name, null))
                .toArray(Class<?>[]::new);
    }

    @EnableCaching
    static class CachingOn {}

    @Test
    void theBeanAndTheProviderUseTheApplicationsGridWithItsSettings() {
        AtomicReference<CacheManager> used = new AtomicReference<>();
        runner.withPropertyValues("grid.maps.rates.time-to-live=5m")
                .withBean(
                        "early",
                        Cache.class,
                        () -> Caching.getCachingProvider()
                                .getCacheManager()
                                .createCache("rates", new MutableConfiguration<>()))
                .run(context -> {
                    used.set(context.getBean(CacheManager.class));
                    used.get().getCache("rates").put("NOK", 11);

                    assertThat(Caching.getCachingProvider().getCacheManager()).isSameAs(used.get());
                    assertThat(context.getBean(Grid.class)
                                    .getMap("rates")
                                    .getEntryView("NOK")
                                    .getTtl())
                            .isEqualTo(Duration.ofMinutes(5).toMillis());
                });

        assertThat(used.get().isClosed()).isTrue();
    }

    @ParameterizedTest
    @CsvSource({
        "true, '', GridCacheManager",
        "true, caffeine, CaffeineCacheManager",
        "true, simple, ConcurrentMapCacheManager",
        "true, none, NoOpCacheManager",
        "false, '', CaffeineCacheManager",
        "false, simple, ConcurrentMapCacheManager"
    })
    void bootPicksTheCacheManagerThatItPicksWithoutThisModule(boolean grid, String type, String expected) {
        ClassLoader before = Thread.currentThread().getContextClassLoader();
        caching(grid, type).run(context -> {
            assertThat(context.getBean(org.springframework.cache.CacheManager.class)
                            .getClass()
                            .getSimpleName())
                    .isEqualTo(expected);
            assertThat(Thread.currentThread().getContextClassLoader()).isSameAs(before);
        });
    }

    @Test
    void anApplicationThatAsksForJCacheAndHasNoOtherProviderGetsTheGrid() {
        caching(true, "jcache")
                .withPropertyValues("spring.cache.cache-names=rates")
                .run(context -> {
                    context.getBean(JCacheCacheManager.class).getCache("rates").put("NOK", 11);

                    assertThat(context.getBean(Grid.class).getMap("rates").get("NOK"))
                            .isEqualTo(11);
                });
    }

    @Test
    void anotherProviderKeepsItsPlaceUnlessThisOneIsNamed(@TempDir Path directory) throws Exception {
        Path services = Files.createDirectories(directory.resolve("META-INF/services"));
        Files.writeString(services.resolve(CachingProvider.class.getName()), OtherProvider.class.getName());
        try (URLClassLoader loader = new URLClassLoader(
                new URL[] {directory.toUri().toURL()}, getClass().getClassLoader())) {
            for (ApplicationContextRunner application : List.of(caching(true, "jcache"), caching(false, ""))) {
                application
                        .withClassLoader(loader)
                        .run(context -> assertThat(context.getBean(JCacheCacheManager.class)
                                        .getCacheManager()
                                        .getURI())
                                .isEqualTo(OtherProvider.OWN_URI));
            }
            caching(true, "")
                    .withClassLoader(loader)
                    .run(context -> assertThat(context).hasSingleBean(GridCacheManager.class));
            caching(true, "jcache")
                    .withPropertyValues("spring.cache.jcache.provider=" + GridCachingProvider.class.getName())
                    .withClassLoader(loader)
                    .run(context -> assertThat(context.getBean(JCacheCacheManager.class)
                                    .getCacheManager()
                                    .unwrap(Grid.class))
                            .isSameAs(context.getBean(Grid.class)));
        }
    }

    private ApplicationContextRunner caching(boolean grid, String type) {
        ApplicationContextRunner application =
                runner.withUserConfiguration(CachingOn.class).withPropertyValues("grid.enabled=" + grid);
        return type.isEmpty() ? application : application.withPropertyValues("spring.cache.type=" + type);
    }

    /** Stands in for a provider such as Ehcache, which the TCK would not bear on the class path. */
    public static final class OtherProvider extends javax.cache.CachingTest.CachingProviderImpl {

        static final URI OWN_URI = URI.create("other:default");

        @Override
        public CacheManager getCacheManager(URI uri, ClassLoader classLoader, Properties properties) {
            return new GridCachingProvider().getCacheManager(OWN_URI, classLoader, properties);
        }
    }
}
