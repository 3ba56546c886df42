package io.mapgrid.spring.internal.actuate;

import static org.assertj.core.api.Assertions.assertThat;

import io.mapgrid.Grid;
import io.mapgrid.spring.GridAutoConfiguration;
import io.mapgrid.spring.actuate.GridEndpointAutoConfiguration;
import io.mapgrid.spring.actuate.GridHealthContributorAutoConfiguration;
import io.mapgrid.spring.actuate.GridMetricsAutoConfiguration;
import io.mapgrid.spring.cache.GridCacheAutoConfiguration;
import io.mapgrid.spring.cache.GridCacheMetricsAutoConfiguration;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.binder.MeterBinder;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.springframework.boot.autoconfigure.AutoConfigurations;
import org.springframework.boot.cache.autoconfigure.metrics.CacheMetricsAutoConfiguration;
import org.springframework.boot.health.contributor.HealthIndicator;
import org.springframework.boot.micrometer.metrics.autoconfigure.CompositeMeterRegistryAutoConfiguration;
import org.springframework.boot.micrometer.metrics.autoconfigure.MetricsAutoConfiguration;
import org.springframework.boot.micrometer.metrics.autoconfigure.export.simple.SimpleMetricsExportAutoConfiguration;
import org.springframework.boot.test.context.FilteredClassLoader;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.cache.CacheManager;
import org.springframework.cache.annotation.EnableCaching;

@ExtendWith(OutputCaptureExtension.class)
class ActuatorConditionsTests {

    private final ApplicationContextRunner runner = new ApplicationContextRunner()
            .withConfiguration(AutoConfigurations.of(
                    GridAutoConfiguration.class,
                    GridEndpointAutoConfiguration.class,
                    GridHealthContributorAutoConfiguration.class,
                    GridCacheMetricsAutoConfiguration.class,
                    GridMetricsAutoConfiguration.class));

    private final ApplicationContextRunner caching = runner.withUserConfiguration(Caching.class)
            .withConfiguration(AutoConfigurations.of(
                    GridCacheAutoConfiguration.class,
                    MetricsAutoConfiguration.class,
                    SimpleMetricsExportAutoConfiguration.class,
                    CompositeMeterRegistryAutoConfiguration.class,
                    CacheMetricsAutoConfiguration.class));

    @EnableCaching
    static class Caching {}

    @Test
    void endpointExistsOnlyWhereItIsExposed() {
        runner.run(context ->
                assertThat(context).hasSingleBean(GridHealthIndicator.class).doesNotHaveBean(GridEndpoint.class));
        runner.withPropertyValues("management.endpoints.web.exposure.include=*")
                .run(context -> assertThat(context)
                        .hasSingleBean(GridEndpoint.class)
                        .doesNotHaveBean(GridDashboardEndpoint.class));
    }

    @Test
    void indicatorCanBeTurnedOff() {
        runner.withPropertyValues("management.health.grid.enabled=false")
                .run(context -> assertThat(context).doesNotHaveBean(HealthIndicator.class));
    }

    @Test
    void nothingIsAddedWithoutAGrid() {
        runner.withPropertyValues("grid.enabled=false", "management.endpoints.web.exposure.include=*")
                .run(context -> assertThat(context)
                        .doesNotHaveBean(GridEndpoint.class)
                        .doesNotHaveBean(HealthIndicator.class)
                        .doesNotHaveBean(MeterBinder.class));
    }

    @Test
    void nothingIsAddedWithoutActuatorAndMicrometer() {
        runner.withClassLoader(new FilteredClassLoader(
                        "io.micrometer", "org.springframework.boot.actuate", "org.springframework.boot.health"))
                .run(context -> assertThat(context)
                        .hasSingleBean(Grid.class)
                        .doesNotHaveBean("gridHealthIndicator")
                        .doesNotHaveBean("gridMeterBinder"));
    }

    @Test
    void cacheFirstUsedAfterStartUpGetsTheStandardMeters() {
        caching.withPropertyValues("grid.cache.transaction-aware=true").run(context -> {
            context.getBean(CacheManager.class).getCache("late").put("k", "v");

            assertThat(context.getBean(MeterRegistry.class)
                            .get("cache.size")
                            .tags("cache", "late", "name", "late", "cache.manager", "cacheManager")
                            .gauge()
                            .value())
                    .isEqualTo(1);
        });
    }

    @Test
    void cacheNamedAtStartUpIsBoundOnce(CapturedOutput output) {
        caching.withPropertyValues("spring.cache.cache-names=early")
                .run(context -> assertThat(context.getBean(MeterRegistry.class)
                                .get("cache.size")
                                .gauges())
                        .hasSize(1));

        assertThat(output).doesNotContain("already registered");
    }
}
