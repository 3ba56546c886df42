package io.mapgrid.spring.session;

import io.mapgrid.Grid;
import io.mapgrid.spring.GridAutoConfiguration;
import io.mapgrid.spring.session.internal.ReactiveSessionConfiguration;
import io.mapgrid.spring.session.internal.ServletSessionConfiguration;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.condition.ConditionalOnBean;
import org.springframework.boot.autoconfigure.condition.ConditionalOnMissingBean;
import org.springframework.boot.autoconfigure.condition.ConditionalOnWebApplication;
import org.springframework.boot.session.autoconfigure.SessionAutoConfiguration;
import org.springframework.context.annotation.Import;

/**
 * Keeps a web application's sessions in its {@link Grid}, unless it has another session repository. The repository is a
 * {@code FindByIndexNameSessionRepository<Session>} in a servlet application. In a reactive one it is a
 * {@code ReactiveSessionRepository<Session>} and a {@code ReactiveFindByIndexNameSessionRepository<Session>}.
 */
@AutoConfiguration(
        after = GridAutoConfiguration.class,
        afterName = {
            "org.springframework.boot.session.data.redis.autoconfigure.SessionDataRedisAutoConfiguration",
            "org.springframework.boot.session.jdbc.autoconfigure.JdbcSessionAutoConfiguration"
        },
        before = SessionAutoConfiguration.class,
        beforeName = {
            "org.springframework.boot.webflux.autoconfigure.HttpHandlerAutoConfiguration",
            "org.springframework.boot.webflux.autoconfigure.WebFluxAutoConfiguration"
        })
@ConditionalOnWebApplication
@ConditionalOnBean(Grid.class)
@ConditionalOnMissingBean(
        type = {"org.springframework.session.SessionRepository", "org.springframework.session.ReactiveSessionRepository"
        })
@Import({ServletSessionConfiguration.class, ReactiveSessionConfiguration.class})
public final class GridSessionAutoConfiguration {

    GridSessionAutoConfiguration() {}
}
