package io.mapgrid.spring.session.internal;

import static io.mapgrid.spring.session.internal.Repositories.MAP;
import static io.mapgrid.spring.session.internal.Repositories.PRINCIPAL;
import static io.mapgrid.spring.session.internal.Repositories.SETTINGS;
import static io.mapgrid.spring.session.internal.Repositories.TIMEOUT;
import static io.mapgrid.spring.session.internal.Repositories.saveNew;
import static io.mapgrid.spring.session.internal.Repositories.servlet;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;
import static org.awaitility.Awaitility.await;

import io.mapgrid.Grid;
import io.mapgrid.ReachedMaxSizeException;
import io.mapgrid.testing.AppClasses;
import io.mapgrid.testing.TestCluster;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.springframework.session.FlushMode;
import org.springframework.session.SaveMode;
import org.springframework.session.Session;
import org.springframework.session.events.SessionExpiredEvent;

class SessionFaultTests {

    private static final int BLOCK = 256 * 1024;

    private static List<String> sessions(GridSessionRepository repository, Map<String, ?> attributes) {
        return Stream.generate(() -> saveNew(repository, attributes)).limit(30).toList();
    }

    @Test
    void sessionsAndTheirTimeoutsOutliveEveryMemberThatWasThereAtTheStart() {
        try (TestCluster cluster = TestCluster.of(2, SETTINGS)) {
            List<String> ids = sessions(servlet(cluster.member(0)), Map.of(PRINCIPAL, "ada"));
            cluster.crash(cluster.member(0));
            Grid last = cluster.addMember();
            cluster.awaitSafe();
            cluster.stop(cluster.member(0));
            var events = Repositories.events(last);

            assertThat(servlet(last).findByPrincipalName("ada")).containsOnlyKeys(ids);
            cluster.advance(TIMEOUT);
            await().untilAsserted(() ->
                    assertThat(events).hasSameSizeAs(ids).hasOnlyElementsOfType(SessionExpiredEvent.class));
        }
    }

    @Test
    void sessionOutlivesADeployThatTurnsCompressionOnAndItsRollback() {
        String text = "basket ".repeat(2000);
        try (TestCluster cluster = TestCluster.of(1, SETTINGS)) {
            GridSessionRepository repository = servlet(cluster.member(0));
            String id = saveNew(repository, Map.of(PRINCIPAL, "ada", "text", text));
            Grid compressing = cluster.addMember(config -> config.map(MAP, map -> map.compression(defaults -> {})));
            cluster.awaitSafe();

            use(repository, id);
            assertThat(compressing.getMap(MAP).getEntryView(id).getCost()).isLessThan(text.length() / 4);
            cluster.stop(compressing);

            Session session = repository.findByPrincipalName("ada").get(id);
            assertThat(session.<String>getAttribute("text")).isEqualTo(text);
            assertThat(session.<Boolean>getAttribute("used")).isTrue();
        }
    }

    @Test
    void sessionThatEndedOnEitherSideOfASplitStaysEnded() {
        try (TestCluster cluster = TestCluster.of(2, SETTINGS)) {
            GridSessionRepository left = servlet(cluster.member(0));
            GridSessionRepository right = servlet(cluster.member(1));
            String endedLeft = saveNew(left, Map.of());
            String endedRight = saveNew(left, Map.of());
            String changed = saveNew(left, Map.of());
            String usedLeft = saveNew(left, Map.of());
            String usedRight = saveNew(left, Map.of());
            cluster.split(List.of(cluster.member(1)));
            cluster.detect();

            left.deleteById(endedLeft);
            right.deleteById(endedRight);
            String newId = right.findById(changed).changeSessionId();
            Stream.of(endedRight, changed, usedLeft).forEach(id -> use(left, id));
            Stream.of(endedLeft, usedRight).forEach(id -> use(right, id));
            cluster.heal();
            cluster.awaitSafe();

            assertThat(List.of(endedLeft, endedRight, changed)).allMatch(id -> left.findById(id) == null);
            assertThat(left.findById(newId)).isNotNull();
            assertThat(List.of(usedLeft, usedRight))
                    .allMatch(id -> left.findById(id).getAttributeNames().contains("used"));
        }
    }

    private static void use(GridSessionRepository repository, String id) {
        Session session = repository.findById(id);
        session.setLastAccessedTime(Instant.now().plusSeconds(1));
        session.setAttribute("used", true);
        repository.save(session);
    }

    @Test
    void olderMemberKeepsTheClassesAndFieldsThatItLacks() {
        AppClasses older = AppClasses.compile("public record Basket(String item) {}");
        AppClasses newer = AppClasses.compile(
                "public record Basket(String item, String note) {} public record Coupon(String code) {}");
        Object basket = newer.make("Basket", "mug", "gift");
        Object coupon = newer.make("Coupon", "SPRING");
        try (TestCluster cluster = TestCluster.of(0, SETTINGS)) {
            Grid oldMember = cluster.addMember(older);
            GridSessionRepository upgraded = servlet(cluster.addMember(newer));
            cluster.awaitSafe();
            sessions(upgraded, Map.of(PRINCIPAL, "ada", "basket", basket, "coupon", coupon));

            for (SaveMode mode : SaveMode.values()) {
                GridSessionRepository old = servlet(oldMember, FlushMode.ON_SAVE, mode);
                for (Session session : old.findByPrincipalName("ada").values()) {
                    assertThat(session.<Object>getAttribute("coupon")).isNull();
                    assertThat(session.<Object>getAttribute("basket")).isEqualTo(older.make("Basket", "mug"));
                    session.setAttribute("basket", session.getAttribute("basket"));
                    session.setAttribute(mode.name(), true);
                    session.changeSessionId();
                    old.save(session);
                }
            }

            assertThat(upgraded.findByPrincipalName("ada").values()).hasSize(30).allSatisfy(session -> {
                assertThat(session.getAttributeNames()).hasSize(6);
                assertThat(session.<Object>getAttribute("basket")).isEqualTo(basket);
                assertThat(session.<Object>getAttribute("coupon")).isEqualTo(coupon);
            });
        }
    }

    @Test
    void memberWithoutThisModuleCanOwnSessions() {
        ClassLoader withoutModule = new ClassLoader(getClass().getClassLoader()) {
            @Override
            protected Class<?> loadClass(String name, boolean resolve) throws ClassNotFoundException {
                if (name.startsWith("io.mapgrid.spring.session.")) {
                    throw new ClassNotFoundException(name);
                }
                return super.loadClass(name, resolve);
            }
        };
        try (TestCluster cluster = TestCluster.of(1, config -> config.classLoader(withoutModule))) {
            GridSessionRepository repository = servlet(cluster.addMember(
                    SETTINGS.andThen(config -> config.classLoader(getClass().getClassLoader()))));
            cluster.awaitSafe();

            List<String> ids = sessions(repository, Map.of(PRINCIPAL, "ada"));
            ids.forEach(id -> use(repository, id));

            assertThat(cluster.member(0).getMap(MAP).localKeySet()).isNotEmpty();
            assertThat(repository.findByPrincipalName("ada"))
                    .containsOnlyKeys(ids)
                    .allSatisfy((id, session) ->
                            assertThat(session.getAttributeNames()).contains("used"));
            cluster.advance(TIMEOUT.plusSeconds(2));
            assertThat(ids).allMatch(id -> repository.findById(id) == null);
        }
    }

    @Test
    void fullHeapRefusesNewSessionsAndKeepsThoseThatExist() {
        List<byte[]> ballast = new ArrayList<>();
        try (TestCluster cluster =
                TestCluster.of(1, SETTINGS.andThen(config -> config.limits(limits -> limits.heapPercentage(15))))) {
            GridSessionRepository repository = servlet(cluster.member(0));
            List<String> ids = sessions(repository, Map.of(PRINCIPAL, "ada"));
            String changed = repository
                    .findById(saveNew(repository, Map.of("a", 1, "b", "two", "c", List.of())))
                    .changeSessionId();
            while (ballast.size() < Runtime.getRuntime().maxMemory() / 6 / BLOCK) {
                ballast.add(new byte[BLOCK]);
            }
            await().atMost(Duration.ofMinutes(1)).until(() -> {
                // The member learns of the application's own objects only from collections.
                System.gc();
                return catchThrowable(() -> saveNew(repository, Map.of())) instanceof ReachedMaxSizeException;
            });

            for (String id : List.of(ids.get(0), ids.get(1), changed)) {
                Session session = repository.findById(id);
                session.setLastAccessedTime(Instant.now());
                repository.save(session);
            }
            assertThatThrownBy(() -> repository.findById(ids.get(0)).changeSessionId())
                    .isInstanceOf(ReachedMaxSizeException.class);
            assertThat(repository.findByPrincipalName("ada")).containsOnlyKeys(ids);
            repository.deleteById(ids.get(0));
            assertThat(repository.findById(ids.get(0))).isNull();
        } finally {
            ballast.clear();
        }
    }
}
