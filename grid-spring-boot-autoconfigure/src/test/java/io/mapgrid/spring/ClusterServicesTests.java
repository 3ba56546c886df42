package io.mapgrid.spring;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.mapgrid.EntryProcessor;
import io.mapgrid.Grid;
import io.mapgrid.GridAware;
import io.mapgrid.GridMap;
import io.mapgrid.GridSerializationException;
import io.mapgrid.MapInterceptor;
import io.mapgrid.Member;
import io.mapgrid.config.GridConfig;
import io.mapgrid.event.MembershipEvent;
import io.mapgrid.spring.integration.GridLockRegistryAutoConfiguration;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.beans.factory.annotation.Value;
import org.springframework.boot.autoconfigure.AutoConfigurations;
import org.springframework.boot.autoconfigure.ImportAutoConfiguration;
import org.springframework.boot.test.context.FilteredClassLoader;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.context.event.EventListener;
import org.springframework.integration.leader.DefaultCandidate;
import org.springframework.integration.leader.event.AbstractLeaderEvent;
import org.springframework.integration.leader.event.OnGrantedEvent;
import org.springframework.integration.support.leader.LockRegistryLeaderInitiator;
import org.springframework.integration.support.locks.DefaultLockRegistry;
import org.springframework.integration.support.locks.DistributedLock;
import org.springframework.integration.support.locks.LockRegistry;

/** Injection, membership events, the lock registry and leader election, between applications on real sockets. */
@SuppressWarnings("serial")
class ClusterServicesTests {

    record Label(String text) {}

    /** A bean that only the second application has. */
    static class Novelty {}

    @ImportAutoConfiguration(GridLockRegistryAutoConfiguration.class)
    static class Application {

        final List<MembershipEvent> membership = new CopyOnWriteArrayList<>();
        final List<AbstractLeaderEvent> leadership = new CopyOnWriteArrayList<>();

        @Bean
        Label label(@Value("${label}") String text) {
            return new Label(text);
        }

        @Bean
        LockRegistryLeaderInitiator initiator(LockRegistry<?> locks, Label label) {
            return new LockRegistryLeaderInitiator(locks, new DefaultCandidate(label.text(), "leader"));
        }

        @EventListener
        void on(MembershipEvent event) {
            membership.add(event);
        }

        @EventListener
        void on(AbstractLeaderEvent event) {
            leadership.add(event);
        }
    }

    static class ReadLabel implements EntryProcessor<Integer, String, String>, Callable<String>, GridAware {

        @Autowired
        private transient Label label;

        private transient String seen;

        @Override
        public void setGrid(Grid grid) {
            seen = label.text() + "@" + grid.localMember().id();
        }

        @Override
        public String process(Map.Entry<Integer, String> entry) {
            return seen;
        }

        @Override
        public String call() {
            return seen;
        }
    }

    static class NeedsNovelty extends ReadLabel {

        @Autowired
        transient Novelty novelty;
    }

    static class AppendLabel implements MapInterceptor, GridAware {

        private transient Label label;
        private transient Grid grid;

        @Autowired
        void setLabel(Label label) {
            this.label = label;
        }

        @Override
        public void setGrid(Grid grid) {
            this.grid = grid;
        }

        @Override
        public Object interceptPut(Object old, Object value) {
            return label.text() + "@" + grid.localMember().id();
        }
    }

    static class CarriesItsValue implements Callable<String> {

        @Value("${label}")
        String label = "the sender's";

        @Override
        public String call() {
            return label;
        }
    }

    private static final List<Integer> KEYS = IntStream.range(0, 40).boxed().toList();

    private static Applications applications;
    private static ConfigurableApplicationContext first;
    private static ConfigurableApplicationContext second;

    @BeforeAll
    static void start() {
        applications = new Applications();
        first = start(applications, "first", Application.class);
        second = start(applications, "second", Application.class, Novelty.class);
        Applications.awaitMembers(second, 2);
    }

    @AfterAll
    static void stop() {
        applications.close();
    }

    private static ConfigurableApplicationContext start(Applications cluster, String label, Class<?>... sources) {
        return cluster.start(Applications.of(sources).properties("label=" + label, "grid.partition-count=7"));
    }

    private static Grid grid(ConfigurableApplicationContext context) {
        return context.getBean(Grid.class);
    }

    private static String labelOf(ConfigurableApplicationContext context) {
        return context.getBean(Label.class).text() + "@"
                + grid(context).localMember().id();
    }

    private static boolean leads(ConfigurableApplicationContext context) {
        return context.getBean(LockRegistryLeaderInitiator.class).getContext().isLeader();
    }

    @Test
    void processorsTasksAndInterceptorsGetTheBeansAndTheGridOfTheMemberThatRunsThem() throws Exception {
        GridMap<Integer, String> map = grid(second).getMap("labels");
        Member other = grid(first).localMember();
        var executor = grid(second).getExecutorService("labels");

        assertThat(executor.submitToMember(new ReadLabel(), other).get()).isEqualTo(labelOf(first));
        assertThat(executor.submitToMember(new CarriesItsValue(), other).get()).isEqualTo("the sender's");
        assertThat(KEYS.stream().map(key -> map.executeOnKey(key, new ReadLabel())))
                .containsOnly(labelOf(first), labelOf(second));

        map.addInterceptor(new AppendLabel());
        map.putAll(KEYS.stream().collect(Collectors.toMap(key -> key, key -> "")));
        assertThat(map.values()).containsOnly(labelOf(first), labelOf(second));
    }

    @Test
    void callerStandsInForAnOwnerThatLacksABean() {
        GridMap<Integer, String> map = grid(second).getMap("novel");

        assertThat(KEYS.stream().map(key -> map.executeOnKey(key, new NeedsNovelty())))
                .containsOnly(labelOf(second));
        assertThatThrownBy(grid(second)
                        .getExecutorService("labels")
                        .submitToMember(new NeedsNovelty(), grid(first).localMember())::get)
                .cause()
                .isInstanceOf(GridSerializationException.class)
                .hasMessageContaining("Novelty");
    }

    @Test
    @SuppressWarnings("unchecked")
    void registryLocksAreTheGridsOwn() throws Exception {
        LockRegistry<DistributedLock> here = first.getBean(LockRegistry.class);
        LockRegistry<DistributedLock> there = second.getBean(LockRegistry.class);

        here.executeLocked("order-7", () -> {
            assertThat(there.obtain("order-7").tryLock()).isFalse();
            assertThat(grid(first).getLock("order-7").getFencingToken()).isPositive();
        });
        there.obtain("order-7").lock(Duration.ofMillis(50));

        assertThat(here.obtain("order-7").tryLock(Applications.PATIENCE, Duration.ofMinutes(1)))
                .isTrue();
        assertThatThrownBy(() -> here.obtain(new Object())).isInstanceOf(IllegalArgumentException.class);
    }

    @Test
    void survivorOfTwoLeadsOnceTheLeaderHasStoppedAndHearsOfIt() {
        try (Applications own = new Applications()) {
            ConfigurableApplicationContext leader = start(own, "leader", Application.class);
            await().atMost(Applications.PATIENCE).until(() -> leads(leader));
            ConfigurableApplicationContext follower = start(own, "follower", Application.class);
            Applications.awaitMembers(follower, 2);
            Application ofLeader = leader.getBean(Application.class);
            Application ofFollower = follower.getBean(Application.class);
            Member stopping = grid(leader).localMember();
            await().during(Duration.ofSeconds(1)).until(() -> leads(leader) && !leads(follower));
            assertThat(ofLeader.membership)
                    .singleElement()
                    .returns(MembershipEvent.MEMBER_ADDED, MembershipEvent::getEventType)
                    .returns(grid(follower).localMember(), MembershipEvent::getMember);

            leader.close();

            await().atMost(Applications.PATIENCE).untilAsserted(() -> {
                assertThat(ofFollower.leadership).singleElement().isInstanceOf(OnGrantedEvent.class);
                assertThat(ofFollower.membership)
                        .singleElement()
                        .returns(MembershipEvent.MEMBER_REMOVED, MembershipEvent::getEventType)
                        .returns(stopping, MembershipEvent::getMember);
            });
            await().during(Duration.ofSeconds(1)).until(() -> leads(follower));
        }
    }

    @Test
    void registryGivesWayToTheApplicationsAndNeedsItsLibrary() {
        var runner =
                Applications.runner().withConfiguration(AutoConfigurations.of(GridLockRegistryAutoConfiguration.class));

        runner.withBean(DefaultLockRegistry.class)
                .run(context ->
                        assertThat(context).getBean(LockRegistry.class).isInstanceOf(DefaultLockRegistry.class));
        runner.withClassLoader(new FilteredClassLoader("org.springframework.integration"))
                .run(context -> assertThat(context).hasSingleBean(Grid.class).doesNotHaveBean("gridLockRegistry"));
    }

    @Test
    void executorsTakeTheirBoundsFromProperties() {
        Applications.runner()
                .withPropertyValues(
                        "grid.executors.default.queue-capacity=5", "grid.executors.monthlyReports.pool-size=2")
                .run(context -> {
                    GridConfig config = context.getBean(GridConfig.class);
                    assertThat(config.executor("monthlyReports").poolSize()).isEqualTo(2);
                    assertThat(config.executor("monthlyReports").queueCapacity())
                            .isEqualTo(5);
                    assertThat(config.executor("other").poolSize()).isEqualTo(16);
                });
    }
}
