package io.mapgrid.spring.session;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.mapgrid.Grid;
import io.mapgrid.config.EvictionPolicy;
import io.mapgrid.config.GridConfig;
import io.mapgrid.config.MapConfig;
import io.mapgrid.spring.GridAutoConfiguration;
import java.lang.reflect.Proxy;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.boot.autoconfigure.AutoConfigurations;
import org.springframework.boot.session.autoconfigure.SessionAutoConfiguration;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.boot.test.context.runner.ReactiveWebApplicationContextRunner;
import org.springframework.boot.test.context.runner.WebApplicationContextRunner;
import org.springframework.boot.web.server.autoconfigure.ServerProperties;
import org.springframework.context.ApplicationEvent;
import org.springframework.core.NestedExceptionUtils;
import org.springframework.session.MapSessionRepository;
import org.springframework.session.Session;
import org.springframework.session.SessionIdGenerator;
import org.springframework.session.SessionRepository;
import org.springframework.session.events.SessionExpiredEvent;

class GridSessionAutoConfigurationTests {

    private static final AutoConfigurations ALL = AutoConfigurations.of(
            GridAutoConfiguration.class, GridSessionAutoConfiguration.class, SessionAutoConfiguration.class);

    private final WebApplicationContextRunner servlet = new WebApplicationContextRunner().withConfiguration(ALL);

    @Test
    void backsOffWithoutAGridOrAWebServerAndForAnotherRepository() {
        servlet.withPropertyValues("grid.enabled=false")
                .run(context -> assertThat(context).doesNotHaveBean(SessionRepository.class));
        new ApplicationContextRunner()
                .withConfiguration(ALL)
                .run(context -> assertThat(context).doesNotHaveBean(SessionRepository.class));
        servlet.withBean(MapSessionRepository.class, () -> new MapSessionRepository(new HashMap<>()))
                .run(context -> assertThat(context).hasSingleBean(SessionRepository.class));
    }

    @Test
    void startsWithAMockOfTheGrid() {
        Grid mock = (Grid) Proxy.newProxyInstance(
                getClass().getClassLoader(),
                new Class<?>[] {Grid.class},
                (proxy, method, arguments) ->
                        method.getDeclaringClass() == Object.class ? method.invoke(this, arguments) : null);

        servlet.withBean(Grid.class, () -> mock)
                .run(context -> assertThat(context).hasSingleBean(SessionRepository.class));
    }

    @Test
    void followsItsPropertiesAndAnIdGenerator() {
        servlet.withPropertyValues(
                        "spring.session.timeout=0",
                        "spring.session.grid.map-name=logins",
                        "spring.session.grid.flush-mode=immediate")
                .withBean(SessionIdGenerator.class, () -> () -> "chosen")
                .run(context -> {
                    Session session = context.getBean(SessionRepository.class).createSession();

                    assertThat(session.getMaxInactiveInterval()).isNegative();
                    assertThat(context.getBean(Grid.class).getMap("logins").keySet())
                            .containsExactly("chosen");
                });
    }

    @Test
    void sessionsInheritBackupsButNothingThatSuitsOnlyACache() {
        servlet.withPropertyValues(
                        "grid.maps.default.backup-count=2",
                        "grid.maps.default.time-to-live=1s",
                        "grid.maps.default.max-idle=1s",
                        "grid.maps.default.refresh-after=500ms",
                        "grid.maps.default.journal.capacity=1000",
                        "grid.maps.default.read-backup-data=true",
                        "grid.maps.default.transaction-aware=true",
                        "grid.maps.default.near-cache.max-size=10",
                        "grid.maps.default.eviction.policy=lru",
                        "grid.maps.default.eviction.size=1")
                .run(context -> {
                    MapConfig map = context.getBean(GridConfig.class).map("spring-sessions");

                    assertThat(map.backupCount()).isEqualTo(2);
                    assertThat(map.eviction().policy()).isEqualTo(EvictionPolicy.NONE);
                    assertThat(map.timeToLive()).isEqualTo(Duration.ZERO);
                    assertThat(map.nearCache()).isNull();
                    assertThat(map.journal()).isNull();
                    assertThat(map.refreshAfter()).isZero();
                });
    }

    @Test
    void sessionThatAnExplicitLimitEvictsIsReportedAsExpired() {
        List<ApplicationEvent> events = new CopyOnWriteArrayList<>();
        servlet.withPropertyValues(
                        "spring.session.grid.flush-mode=immediate",
                        "grid.maps.spring-sessions.eviction.policy=lru",
                        "grid.maps.spring-sessions.eviction.size=1")
                .withInitializer(context -> context.addApplicationListener(events::add))
                .run(context -> {
                    context.getBean(SessionRepository.class).createSession();
                    context.getBean(SessionRepository.class).createSession();

                    await().untilAsserted(
                                    () -> assertThat(events).hasAtLeastOneElementOfType(SessionExpiredEvent.class));
                });
    }

    @ParameterizedTest
    @CsvSource({
        "grid.maps.spring-sessions.near-cache.max-size=10, grid.maps.spring-sessions.near-cache",
        "grid.maps.spring-sessions.read-backup-data=true, grid.maps.spring-sessions.read-backup-data",
        "grid.maps.spring-sessions.timeToLive=1h, spring.session.timeout",
        "spring.session.grid.map-name=a*, spring.session.grid.map-name",
        "spring.session.grid.flush-mod=immediate, spring.session.grid.flush-mod"
    })
    void refusesByName(String property, String named) {
        servlet.withPropertyValues(property)
                .run(context -> assertThat(NestedExceptionUtils.getRootCause(context.getStartupFailure()))
                        .hasMessageContaining(named));
    }

    @Test
    void reactiveApplicationRefusesAnImmediateFlush() {
        new ReactiveWebApplicationContextRunner()
                .withConfiguration(ALL)
                .withBean(ServerProperties.class)
                .withPropertyValues("spring.session.grid.flush-mode=immediate")
                .run(context -> assertThat(context)
                        .getFailure()
                        .rootCause()
                        .hasMessageContaining("spring.session.grid.flush-mode"));
    }
}
