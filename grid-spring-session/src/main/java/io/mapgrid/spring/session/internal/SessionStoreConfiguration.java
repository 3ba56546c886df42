package io.mapgrid.spring.session.internal;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.mapgrid.Grid;
import java.time.Duration;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.boot.context.properties.EnableConfigurationProperties;
import org.springframework.boot.session.autoconfigure.SessionTimeout;
import org.springframework.context.ApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.core.env.Environment;
import org.springframework.session.MapSession;
import org.springframework.session.SessionIdGenerator;
import org.springframework.session.UuidSessionIdGenerator;

/** The beans that both kinds of application have. */
@EnableConfigurationProperties(GridSessionProperties.class)
final class SessionStoreConfiguration {

    @Bean
    SessionMapSettings gridSessionMapSettings(GridSessionProperties properties, Environment environment) {
        return new SessionMapSettings(properties.mapName(), environment);
    }

    @Bean
    SessionMap gridSessionMap(Grid grid, GridSessionProperties properties) {
        return new SessionMap(grid, properties.mapName());
    }

    @Bean
    SessionOptions gridSessionOptions(
            GridSessionProperties properties,
            ObjectProvider<SessionTimeout> timeouts,
            ObjectProvider<SessionIdGenerator> ids) {
        Duration set = timeouts.getIfAvailable(() -> () -> null).getTimeout();
        Duration timeout = set != null ? set : MapSession.DEFAULT_MAX_INACTIVE_INTERVAL;
        // As in a servlet container, zero is no timeout.
        return new SessionOptions(
                timeout.isZero() ? -1000 : MILLISECONDS.convert(timeout),
                properties.flushMode(),
                properties.saveMode(),
                ids.getIfAvailable(UuidSessionIdGenerator::getInstance));
    }

    @Bean
    SessionEventPublisher gridSessionEventPublisher(
            SessionMap map, SessionStore repository, ApplicationContext context) {
        return new SessionEventPublisher(map, repository, context);
    }
}
