package io.mapgrid.behaviour;

import static java.time.Duration.ofMinutes;
import static org.assertj.core.api.Assertions.assertThat;

import ch.qos.logback.classic.Logger;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.core.read.ListAppender;
import io.mapgrid.Grid;
import io.mapgrid.config.GridConfig;
import org.junit.jupiter.api.Test;
import org.slf4j.LoggerFactory;

class RefreshAfterWarningTests {

    @Test
    void startUpNamesEachMapWhoseEntriesExpireBeforeTheyAreRefreshed() {
        GridConfig config = GridConfig.builder()
                .map("default", map -> map.refreshAfter(ofMinutes(5)))
                .map("equal", map -> map.timeToLive(ofMinutes(5)))
                .map("brief-*", map -> map.timeToLive(ofMinutes(1)))
                .map("refreshed", map -> map.timeToLive(ofMinutes(6)))
                .map("off", map -> map.timeToLive(ofMinutes(1)).refreshAfter(ofMinutes(0)))
                .build();
        ListAppender<ILoggingEvent> logged = new ListAppender<>();
        Logger logger = (Logger) LoggerFactory.getLogger("io.mapgrid.internal.refresh.RefreshAfterWarning");
        logged.start();
        logger.addAppender(logged);
        try {
            Grid.start(config).close();
        } finally {
            logger.detachAppender(logged);
        }

        assertThat(logged.list)
                .map(ILoggingEvent::getFormattedMessage)
                .satisfiesExactly(
                        first -> assertThat(first).contains("'equal'", "refresh-after of PT5M", "time-to-live of PT5M"),
                        second -> assertThat(second)
                                .contains("'brief-*'", "refresh-after of PT5M", "time-to-live of PT1M"));
    }
}
