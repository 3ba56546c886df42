package io.mapgrid.spring.session.internal;

import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.boot.autoconfigure.condition.ConditionalOnMissingBean;
import org.springframework.boot.autoconfigure.condition.ConditionalOnWebApplication;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.Import;
import org.springframework.security.core.session.ReactiveSessionRegistry;
import org.springframework.session.Session;
import org.springframework.session.config.annotation.web.server.EnableSpringWebSession;
import org.springframework.session.security.SpringSessionBackedReactiveSessionRegistry;

/** Puts the grid behind {@code WebSession}. */
@Configuration(proxyBeanMethods = false)
@ConditionalOnWebApplication(type = ConditionalOnWebApplication.Type.REACTIVE)
@EnableSpringWebSession
@Import(SessionStoreConfiguration.class)
public final class ReactiveSessionConfiguration {

    @Bean
    ReactiveGridSessionRepository sessionRepository(SessionMap map, SessionOptions options) {
        return new ReactiveGridSessionRepository(map, options);
    }

    /** Without it, Spring Security would count a user's sessions on each instance apart. */
    @Configuration(proxyBeanMethods = false)
    @ConditionalOnClass(ReactiveSessionRegistry.class)
    static class RegistryConfiguration {

        @Bean
        @ConditionalOnMissingBean(ReactiveSessionRegistry.class)
        SpringSessionBackedReactiveSessionRegistry<Session> gridSessionRegistry(
                ReactiveGridSessionRepository repository) {
            return new SpringSessionBackedReactiveSessionRegistry<>(repository, repository);
        }
    }
}
