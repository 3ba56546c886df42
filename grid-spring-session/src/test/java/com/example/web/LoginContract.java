package com.example.web;

import static com.example.web.Visitor.location;
import static org.assertj.core.api.Assertions.assertThat;

import java.net.HttpCookie;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/**
 * What holds for a servlet and for a reactive application. Each allows a user two sessions, names its cookie {@code SHOP} and
 * has a timeout of 7 minutes. Each step goes to the other instance.
 */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
abstract class LoginContract {

    Instances instances;
    String one;
    String other;

    abstract Instances instances();

    @BeforeAll
    void start() {
        instances = instances();
        one = instances.url(0);
        other = instances.url(1);
    }

    @AfterAll
    void stop() {
        instances.close();
    }

    @Test
    void loginReturnsToTheSavedRequestUnderANewIdAndLogoutEndsIt() throws Exception {
        Visitor visitor = new Visitor();
        assertThat(location(visitor.get(one + "/me?tab=1"))).endsWith("/login");
        assertThat(visitor.cookies()).extracting(HttpCookie::getName).containsExactly("SHOP");
        String anonymous = visitor.cookies().get(0).getValue();

        assertThat(location(visitor.logIn(one, other, "ada"))).contains("/me?tab=1");

        assertThat(visitor.cookies().get(0).getValue()).isNotEqualTo(anonymous);
        assertThat(visitor.get(one + "/me").body()).isEqualTo("ada");
        assertThat(location(visitor.submit(one, other + "/logout", ""))).endsWith("/login?logout");
        assertThat(location(visitor.get(one + "/me"))).endsWith("/login");
        assertThat(sessionsOf("ada")).isEmpty();
    }

    @Test
    void failedLoginCanBeTriedAgain() throws Exception {
        Visitor visitor = new Visitor();

        assertThat(location(visitor.submit(one, other + "/login", "username=bob&password=wrong")))
                .endsWith("/login?error");

        assertThat(visitor.get(one + "/login?error").statusCode()).isEqualTo(200);
        visitor.logIn(one, other, "bob");
        assertThat(visitor.get(one + "/me").body()).isEqualTo("bob");
    }

    @Test
    void actuatorListsAndEndsAUsersSessions() throws Exception {
        Visitor visitor = new Visitor();
        visitor.logIn(one, one, "cy");

        JsonNode sessions = sessionsOf("cy");
        assertThat(sessions).hasSize(1);
        assertThat(sessions.get(0).path("maxInactiveInterval").asInt()).isEqualTo(7 * 60);
        new Visitor()
                .delete(other + "/actuator/sessions/"
                        + sessions.get(0).path("id").asString());

        assertThat(location(visitor.get(one + "/me"))).endsWith("/login");
    }

    @Test
    void loginPastTheLimitEndsOnlyTheLeastRecentlyUsedSession() throws Exception {
        Visitor first = new Visitor();
        Visitor second = new Visitor();
        Visitor third = new Visitor();
        first.logIn(one, one, "di");
        second.logIn(other, other, "di");
        assertThat(first.get(other + "/me").body()).isEqualTo("di");

        third.logIn(one, one, "di");

        assertThat(second.get(other + "/me").body()).isNotEqualTo("di");
        assertThat(first.get(other + "/me").body()).isEqualTo("di");
        assertThat(third.get(other + "/me").body()).isEqualTo("di");
    }

    JsonNode sessionsOf(String user) throws Exception {
        return JsonMapper.shared()
                .readTree(new Visitor()
                        .get(other + "/actuator/sessions?username=" + user)
                        .body())
                .required("sessions");
    }
}
