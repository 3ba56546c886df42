package io.mapgrid.sample;

import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.security.config.annotation.web.builders.HttpSecurity;
import org.springframework.security.web.SecurityFilterChain;

/** Asks for a login on the account page. The REST API and Actuator stay open, and create no session. */
@Configuration(proxyBeanMethods = false)
class LoginConfiguration {

    @Bean
    SecurityFilterChain accountSecurity(HttpSecurity http) {
        return http.securityMatcher("/account", "/login", "/logout", "/default-ui.css")
                .authorizeHttpRequests(requests -> requests.anyRequest().authenticated())
                .formLogin(login -> login.defaultSuccessUrl("/account"))
                .build();
    }
}
