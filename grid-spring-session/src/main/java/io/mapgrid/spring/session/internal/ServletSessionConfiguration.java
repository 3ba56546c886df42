package io.mapgrid.spring.session.internal;

import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.boot.autoconfigure.condition.ConditionalOnMissingBean;
import org.springframework.boot.autoconfigure.condition.ConditionalOnWebApplication;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.Import;
import org.springframework.security.core.session.SessionRegistry;
import org.springframework.session.Session;
import org.springframework.session.config.annotation.web.http.EnableSpringHttpSession;
import org.springframework.session.security.SpringSessionBackedSessionRegistry;

/** Puts the grid behind {@code HttpSession}. */
@Configuration(proxyBeanMethods = false)
@ConditionalOnWebApplication(type = ConditionalOnWebApplication.Type.SERVLET)
@EnableSpringHttpSession
@Import(SessionStoreConfiguration.class)
public final class ServletSessionConfiguration {

    @Bean
    GridSessionRepository sessionRepository(SessionMap map, SessionOptions options) {
        return new GridSessionRepository(map, options);
    }

    /** Without it, Spring Security would count a user's sessions on each instance apart. */
    @Configuration(proxyBeanMethods = false)
    @ConditionalOnClass(SessionRegistry.class)
    static class RegistryConfiguration {

        @Bean
        @ConditionalOnMissingBean(SessionRegistry.class)
        SpringSessionBackedSessionRegistry<Session> gridSessionRegistry(GridSessionRepository repository) {
            return new SpringSessionBackedSessionRegistry<>(repository);
        }
    }
}
