package com.example.web;

import static org.springframework.security.config.Customizer.withDefaults;

import java.security.Principal;
import org.springframework.boot.WebApplicationType;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.context.annotation.Bean;
import org.springframework.security.config.web.server.ServerHttpSecurity;
import org.springframework.security.core.userdetails.ReactiveUserDetailsService;
import org.springframework.security.core.userdetails.User;
import org.springframework.security.web.server.SecurityWebFilterChain;
import org.springframework.security.web.server.authentication.SessionLimit;
import org.springframework.security.web.server.util.matcher.ServerWebExchangeMatchers;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RestController;
import reactor.core.publisher.Mono;

class ReactiveLoginTests extends LoginContract {

    @EnableAutoConfiguration
    @RestController
    static class Application {

        @Bean
        SecurityWebFilterChain security(ServerHttpSecurity http) {
            return http.securityMatcher(ServerWebExchangeMatchers.pathMatchers("/me", "/login", "/logout"))
                    .authorizeExchange(exchanges -> exchanges.anyExchange().authenticated())
                    .formLogin(withDefaults())
                    .sessionManagement(sessions ->
                            sessions.concurrentSessions(concurrent -> concurrent.maximumSessions(SessionLimit.of(2))))
                    .build();
        }

        @Bean
        ReactiveUserDetailsService users() {
            return name ->
                    Mono.just(User.withUsername(name).password("{noop}secret").build());
        }

        @GetMapping("/me")
        String me(Principal user) {
            return user.getName();
        }
    }

    @Override
    Instances instances() {
        return new Instances(
                Application.class,
                WebApplicationType.REACTIVE,
                "server.reactive.session.cookie.name=SHOP",
                "server.reactive.session.timeout=7m",
                "grid.maps.default.transaction-aware=true");
    }
}
