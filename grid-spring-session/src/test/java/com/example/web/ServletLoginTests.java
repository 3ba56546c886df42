package com.example.web;

import static com.example.web.Visitor.location;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;
import static org.springframework.security.config.Customizer.withDefaults;

import jakarta.servlet.http.HttpSessionEvent;
import jakarta.servlet.http.HttpSessionListener;
import jakarta.validation.Valid;
import jakarta.validation.constraints.Pattern;
import java.security.Principal;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.Test;
import org.springframework.boot.WebApplicationType;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Import;
import org.springframework.security.config.annotation.web.builders.HttpSecurity;
import org.springframework.security.core.annotation.AuthenticationPrincipal;
import org.springframework.security.core.userdetails.User;
import org.springframework.security.core.userdetails.UserDetailsService;
import org.springframework.security.oauth2.client.OAuth2AuthorizedClient;
import org.springframework.security.oauth2.client.annotation.RegisteredOAuth2AuthorizedClient;
import org.springframework.security.oauth2.client.registration.ClientRegistration;
import org.springframework.security.oauth2.client.registration.ClientRegistrationRepository;
import org.springframework.security.oauth2.client.registration.InMemoryClientRegistrationRepository;
import org.springframework.security.oauth2.client.web.HttpSessionOAuth2AuthorizedClientRepository;
import org.springframework.security.oauth2.client.web.OAuth2AuthorizedClientRepository;
import org.springframework.security.oauth2.core.AuthorizationGrantType;
import org.springframework.security.oauth2.core.oidc.user.OidcUser;
import org.springframework.security.web.SecurityFilterChain;
import org.springframework.ui.Model;
import org.springframework.validation.BindingResult;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.bind.annotation.RestController;
import org.springframework.web.context.annotation.SessionScope;
import org.springframework.web.servlet.mvc.support.RedirectAttributes;
import org.springframework.web.servlet.view.RedirectView;

class ServletLoginTests extends LoginContract {

    private static final OidcProvider PROVIDER = new OidcProvider();

    @EnableAutoConfiguration
    @Import({Pages.class, Basket.class, Ended.class})
    static class Application {

        @Bean
        SecurityFilterChain security(HttpSecurity http) {
            return http.securityMatcher("/me/**", "/login/**", "/logout", "/oauth2/**")
                    .authorizeHttpRequests(requests -> requests.anyRequest().authenticated())
                    .formLogin(withDefaults())
                    .oauth2Login(withDefaults())
                    .sessionManagement(sessions -> sessions.sessionConcurrency(limit -> limit.maximumSessions(2)))
                    .build();
        }

        @Bean
        UserDetailsService users() {
            return name -> {
                if (name.equals("outage")) {
                    throw new IllegalStateException(new SQLException("The database is down"));
                }
                return User.withUsername(name).password("{noop}secret").build();
            };
        }

        @Bean
        ClientRegistrationRepository clients() {
            return new InMemoryClientRegistrationRepository(ClientRegistration.withRegistrationId("provider")
                    .clientId("shop")
                    .clientSecret("secret")
                    .authorizationGrantType(AuthorizationGrantType.AUTHORIZATION_CODE)
                    .scope("openid")
                    .redirectUri("{baseUrl}/login/oauth2/code/provider")
                    .authorizationUri(PROVIDER.url() + "/authorize")
                    .tokenUri(PROVIDER.url() + "/token")
                    .jwkSetUri(PROVIDER.url() + "/keys")
                    .build());
        }

        @Bean
        OAuth2AuthorizedClientRepository authorizedClients() {
            return new HttpSessionOAuth2AuthorizedClientRepository();
        }
    }

    @SessionScope
    static class Basket {

        private final List<String> items = new ArrayList<>();

        List<String> add(String item) {
            items.add(item);
            return items;
        }
    }

    static class Ended implements HttpSessionListener {

        final List<String> ids = new CopyOnWriteArrayList<>();

        @Override
        public void sessionDestroyed(HttpSessionEvent event) {
            ids.add(event.getSession().getId());
        }
    }

    public static class Form {

        @Pattern(regexp = "[0-9]+")
        private final String code = "x";

        private int quantity;

        public String getCode() {
            return code;
        }

        public int getQuantity() {
            return quantity;
        }

        public void setQuantity(int quantity) {
            this.quantity = quantity;
        }
    }

    @RestController
    static class Pages {

        private final Basket basket;

        Pages(Basket basket) {
            this.basket = basket;
        }

        @GetMapping("/me")
        String me(Principal user) {
            return user.getName();
        }

        @GetMapping("/me/oidc")
        String oidc(
                @AuthenticationPrincipal OidcUser user,
                @RegisteredOAuth2AuthorizedClient OAuth2AuthorizedClient client) {
            return user.getEmail() + " " + user.getClaimAsMap("realm") + " "
                    + client.getAccessToken().getTokenValue();
        }

        @GetMapping("/basket")
        String basket(@RequestParam String item) {
            return basket.add(item).toString();
        }

        @GetMapping("/order")
        RedirectView order(@Valid Form form, BindingResult errors, RedirectAttributes redirect) {
            redirect.addFlashAttribute("errors", errors).addFlashAttribute("notice", "Try again");
            return new RedirectView("/form");
        }

        @GetMapping("/form")
        String form(Model model) {
            BindingResult errors = (BindingResult) model.getAttribute("errors");
            return errors == null
                    ? "empty"
                    : model.getAttribute("notice") + " " + errors.getErrorCount() + " "
                            + errors.getFieldValue("quantity");
        }
    }

    @Override
    Instances instances() {
        return new Instances(
                Application.class,
                WebApplicationType.SERVLET,
                "server.servlet.session.cookie.name=SHOP",
                "server.servlet.session.timeout=7m");
    }

    @AfterAll
    static void stopProvider() {
        PROVIDER.close();
    }

    @Test
    void oidcLoginStartsOnOneInstanceAndEndsOnAnother() throws Exception {
        Visitor visitor = new Visitor();
        String atProvider = location(visitor.get(one + "/oauth2/authorization/provider"));
        String callback = location(visitor.get(atProvider));

        assertThat(location(visitor.get(callback.replace(one, other)))).doesNotContain("error");

        assertThat(visitor.get(one + "/me/oidc").body()).isEqualTo("eve@example.com {roles=[buyer]} access");
        assertThat(sessionsOf("eve")).hasSize(1);
    }

    @Test
    void loginThatFailsWithAnyExceptionLeadsToTheErrorPage() throws Exception {
        assertThat(location(new Visitor().logIn(one, other, "outage"))).endsWith("/login?error");
        assertThat(location(new Visitor().get(one + "/login/oauth2/code/provider?code=a&state=unknown")))
                .endsWith("/login?error");
    }

    @Test
    void sessionScopedBeanFollowsTheVisitor() throws Exception {
        Visitor visitor = new Visitor();
        visitor.get(one + "/basket?item=mug");
        visitor.get(other + "/basket?item=tea");

        assertThat(visitor.get(one + "/basket?item=pot").body()).isEqualTo("[mug, tea, pot]");
    }

    @Test
    void flashAttributesAndBindingErrorsAreShownOnce() throws Exception {
        Visitor visitor = new Visitor();
        assertThat(location(visitor.get(one + "/order?quantity=many"))).endsWith("/form");

        assertThat(visitor.get(other + "/form").body()).isEqualTo("Try again 2 many");
        assertThat(visitor.get(one + "/form").body()).isEqualTo("empty");
    }

    @Test
    void listenersOnEveryInstanceHearOfALogout() throws Exception {
        Visitor visitor = new Visitor();
        visitor.logIn(one, one, "flo");
        String id = sessionsOf("flo").get(0).path("id").asString();

        visitor.submit(one, one + "/logout", "");

        await().until(() -> instances.context(0).getBean(Ended.class).ids.contains(id)
                && instances.context(1).getBean(Ended.class).ids.contains(id));
    }
}
