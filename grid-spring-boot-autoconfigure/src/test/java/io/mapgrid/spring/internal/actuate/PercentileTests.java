package io.mapgrid.spring.internal.actuate;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.mapgrid.Grid;
import io.mapgrid.GridMap;
import io.mapgrid.spring.GridAutoConfiguration;
import io.mapgrid.spring.actuate.GridMetricsAutoConfiguration;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Timer;
import java.time.Duration;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.springframework.boot.autoconfigure.AutoConfigurations;
import org.springframework.boot.micrometer.metrics.autoconfigure.MetricsAutoConfiguration;
import org.springframework.boot.micrometer.metrics.autoconfigure.export.simple.SimpleMetricsExportAutoConfiguration;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;

class PercentileTests {

    private final ApplicationContextRunner runner = new ApplicationContextRunner()
            .withConfiguration(AutoConfigurations.of(
                    GridAutoConfiguration.class,
                    GridMetricsAutoConfiguration.class,
                    MetricsAutoConfiguration.class,
                    SimpleMetricsExportAutoConfiguration.class))
            .withBean("table", Table.class)
            .withPropertyValues("grid.maps.rows.map-store.bean=table");

    @Test
    void bootsPropertyGivesTheMetersThatItNamesPercentilesOfEveryCall() {
        runner.withPropertyValues("management.metrics.distribution.percentiles.grid.map.calls=0.5,0.99")
                .run(context -> {
                    MeterRegistry registry = context.getBean(MeterRegistry.class);
                    GridMap<String, String> map = context.getBean(Grid.class).getMap("rows");
                    map.get("a");
                    map.getAll(Set.of("b", "c"));

                    Timer gets = registry.get("grid.map.calls")
                            .tags("map", "rows", "operation", "get")
                            .timer();
                    assertThat(gets.count()).isEqualTo(3);
                    assertThat(gets.takeSnapshot().percentileValues())
                            .hasSize(2)
                            .allMatch(percentile -> percentile.value() > 0);
                    await().until(() -> registry.find("grid.map.store.calls").functionTimer() != null);

                    map.destroy();
                    await().atMost(Duration.ofMinutes(1))
                            .until(() -> registry.find("grid.map.calls")
                                    .tag("map", "rows")
                                    .meters()
                                    .isEmpty());
                });
    }

    @Test
    void storeCallsCanHaveThemAloneAndTheOtherMetersStayAsTheyWere() {
        runner.withPropertyValues(
                        "management.metrics.distribution.percentiles-histogram.all=true",
                        "management.metrics.distribution.percentiles-histogram.grid.map.calls=false")
                .run(context -> {
                    MeterRegistry registry = context.getBean(MeterRegistry.class);
                    context.getBean(Grid.class).getMap("rows").get("a");

                    assertThat(registry.get("grid.map.store.calls")
                                    .tag("map", "rows")
                                    .timer()
                                    .count())
                            .isPositive();
                    await().until(() ->
                            registry.find("grid.map.calls").functionTimers().size() == 4);
                });
    }
}
