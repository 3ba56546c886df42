package io.mapgrid.spring;

import static java.util.concurrent.TimeUnit.HOURS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.mapgrid.Grid;
import io.mapgrid.GridMap;
import io.mapgrid.event.EntryAddedListener;
import io.mapgrid.event.EntryEvent;
import io.mapgrid.event.MapListener;
import java.time.Duration;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.beans.factory.InitializingBean;
import org.springframework.boot.autoconfigure.AutoConfigurations;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;

class EntryListenerPropertiesTests {

    record Copier(Grid grid) implements EntryAddedListener<Integer, String> {
        @Override
        public void entryAdded(EntryEvent<Integer, String> event) {
            grid.getMap("copies").set(event.getName(), String.valueOf(event.getValue()));
        }
    }

    record EarlyWriter(Grid grid) implements InitializingBean {
        @Override
        public void afterPropertiesSet() {
            grid.getMap("orders").set(1, "early", 1, HOURS);
        }
    }

    static final class Deaf implements MapListener {}

    private final ApplicationContextRunner runner = new ApplicationContextRunner()
            .withConfiguration(AutoConfigurations.of(GridAutoConfiguration.class))
            .withBean(EarlyWriter.class)
            .withBean("deaf", Deaf.class)
            .withBean("copier", Copier.class);

    @Test
    void aListenerIsABeanOrAClassMayUseTheGridAndMissesNoWriteOfStartUp() {
        runner.withPropertyValues(
                        "grid.maps.orders.entry-listeners[0].bean=copier",
                        "grid.maps.orders.reset-expiry-on-update=true",
                        "grid.maps[log-*].entry-listeners[0].class-name=" + Copier.class.getName(),
                        "grid.maps[log-*].entry-listeners[0].include-value=false",
                        "grid.maps[log-*].entry-listeners[0].local=true")
                .run(context -> {
                    Grid grid = context.getBean(Grid.class);
                    grid.getMap("log-1").set(1, "line");
                    GridMap<Integer, String> orders = grid.getMap("orders");
                    orders.set(1, "an update, which the listener does not hear");

                    assertThat(orders.getEntryView(1).getTtl()).isEqualTo(Long.MAX_VALUE);
                    await().atMost(Duration.ofSeconds(30))
                            .untilAsserted(
                                    () -> assertThat(grid.getMap("copies").values())
                                            .containsExactlyInAnyOrder("early", "null"));
                });
    }

    @ParameterizedTest
    @CsvSource({
        "bean=coper, copier",
        "bean=grid, which is no MapListener",
        "bean=deaf, EntryAddedListener",
        "class-name=java.lang.String, which is no MapListener",
        "local=true, needs either bean or class-name"
    })
    void aListenerThatCannotWorkStopsStartUp(String property, String advice) {
        runner.withPropertyValues("grid.maps.default.entry-listeners[0]." + property)
                .run(context -> assertThat(context.getStartupFailure())
                        .hasStackTraceContaining("grid.maps.default.entry-listeners[0]")
                        .hasStackTraceContaining(advice));
    }
}
