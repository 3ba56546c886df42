package io.mapgrid.sample;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.mapgrid.Grid;
import io.mapgrid.config.GridConfig;
import io.mapgrid.store.IdentifiedStore;
import io.mapgrid.store.MapStoreAdapter;
import io.mapgrid.testing.SimulatedDisk;
import io.mapgrid.testing.TestCluster;
import java.io.IOException;
import java.lang.ref.Reference;
import java.net.URI;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.boot.jdbc.autoconfigure.DataSourceAutoConfiguration;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.annotation.Import;

/** The members share this process and a simulated network, where a fault lasts until the test ends it. */
@Tag("slow")
class DashboardWarningsIT {

    /** Without the shop's security rules, Boot would put the dashboard behind a login. */
    @EnableAutoConfiguration(exclude = DataSourceAutoConfiguration.class)
    @Import(LoginConfiguration.class)
    static class OnlyActuator {}

    @Test
    void warnsOfASilentMemberLostPartitionsAndNoQuorum(@TempDir Path profile) throws IOException {
        try (Browser browser = new Browser(profile);
                TestCluster cluster = TestCluster.of(
                        3,
                        grid -> grid.map(
                                "guarded", map -> map.backupCount(0).splitBrain(rule -> rule.minimumClusterSize(2))));
                ConfigurableApplicationContext application = serve(cluster.member(0))) {
            Grid second = cluster.member(1);
            Grid third = cluster.member(2);
            cluster.member(0).getMap("guarded").set(1, 1);
            cluster.awaitSafe();
            String port = application.getEnvironment().getProperty("local.server.port");
            browser.open(URI.create("http://127.0.0.1:" + port + "/actuator/griddashboard"));

            cluster.pause(third);
            shows(
                    browser,
                    "silent-member",
                    "No answer from " + third.localMember().address() + "\\..*");

            cluster.crash(third);
            shows(browser, "partitions-lost", "9\\d protected partitions lost\\..*");
            assertThat(browser.texts("#state")).containsExactly("Partitions lost");

            cluster.crash(second);
            shows(browser, "no-quorum", "No quorum\\..*calls to guarded are refused.*");
            assertThat(browser.texts("#state")).containsExactly("Partitions lost");

            cluster.member(0).acceptLostPartitions();
            await().atMost(ShopInstance.PATIENCE)
                    .untilAsserted(() -> assertThat(browser.texts("#state")).containsExactly("No quorum"));
            assertThat(browser.errors()).isEmpty();
        }
    }

    @Test
    void showsADisagreementAsTextWhileItLasts(@TempDir Path profile) throws IOException {
        String map = "<img src=x onerror=alert(1)>";
        try (Browser browser = new Browser(profile);
                TestCluster cluster = TestCluster.of(2);
                ConfigurableApplicationContext application = serve(cluster.member(0))) {
            String port = application.getEnvironment().getProperty("local.server.port");
            browser.open(URI.create("http://127.0.0.1:" + port + "/actuator/griddashboard"));
            Grid newer = cluster.addMember(grid -> grid.map(
                    map, settings -> settings.backupCount(2).mapStore(store -> store.implementation(new Marked()))));
            String older = cluster.member(0).localMember().address() + ", "
                    + cluster.member(1).localMember().address();
            String decider = newer.localMember().address();

            shows(browser, "disagreement", "Members declare " + Pattern.quote(map) + " differently\\..*");
            assertThat(showsDisagreements(browser)).isTrue();
            assertThat(browser.texts("#disagreements td:not(:last-child)"))
                    .containsExactly(map, "backup-count", "2", decider, map, "map-store", "<i>rows</i>", decider);
            assertThat(browser.texts("#disagreements li"))
                    .containsExactly(
                            "1 on " + older, "2 on " + decider, "<i>rows</i> on " + decider, "none on " + older);
            assertThat(browser.texts("main img, main i")).isEmpty();

            cluster.stop(newer);
            await().atMost(ShopInstance.PATIENCE).until(() -> !showsDisagreements(browser));
            assertThat(browser.texts("#warnings li")).noneMatch(text -> text.contains("differently"));
            assertThat(browser.errors()).isEmpty();
        }
    }

    @Test
    void warnsOfAHungStoreAndAFullHeap(@TempDir Path profile) throws IOException {
        CompletableFuture<String> answer = new CompletableFuture<>();
        MapStoreAdapter<String, String> hanging = new MapStoreAdapter<>() {
            @Override
            public String load(String key) {
                return answer.join();
            }
        };
        byte[] live = new byte[(int) (Runtime.getRuntime().maxMemory() / 90)];
        try (Browser browser = new Browser(profile);
                TestCluster cluster = TestCluster.of(
                        1, grid -> grid.map("orders", map -> map.mapStore(store -> store.implementation(hanging))));
                ConfigurableApplicationContext application = serve(cluster.member(0))) {
            String port = application.getEnvironment().getProperty("local.server.port");
            browser.open(URI.create("http://127.0.0.1:" + port + "/actuator/griddashboard"));

            cluster.member(0).getMap("orders").getAsync("k");
            shows(browser, "hung-store", "The store of orders hangs\\..*1 call.*");
            assertThat(browser.texts("#state")).containsExactly("Store hangs");
            assertThat(browser.texts("#maps .pill")).contains("1 hung");
            answer.complete("row");

            Grid small = cluster.addMember(grid -> grid.limits(limits -> limits.heapPercentage(1)));
            shows(browser, "full-heap", "The heap of " + small.localMember().address() + " is full\\..*");
            assertThat(browser.texts("#members .pill")).contains("Heap full");
            assertThat(browser.errors()).isEmpty();
        } finally {
            answer.complete(null);
            Reference.reachabilityFence(live);
        }
    }

    @Test
    void showsRecoveryAndWarnsOfAwaitedMembersAFullDiskAndAMapThatIsNotOnDisk(@TempDir Path profile)
            throws IOException {
        Consumer<GridConfig.Builder> kept = grid -> grid.map("<i>kept", map -> map.persistent(true));
        List<SimulatedDisk> disks = List.of(new SimulatedDisk("a", 4 << 20), new SimulatedDisk("b", 4 << 20));
        try (Browser browser = new Browser(profile);
                TestCluster cluster = TestCluster.of(0, grid -> grid.partitionCount(7))) {
            disks.forEach(disk -> cluster.addMember(disk, kept));
            cluster.awaitSafe();
            cluster.member(0).getMap("<i>kept").set(1, "x".repeat(100_000));
            String awaited = cluster.member(1).localMember().address();
            cluster.crash(List.copyOf(cluster.members()));
            try (ConfigurableApplicationContext application = serve(cluster.addMember(disks.get(0), kept))) {
                String port = application.getEnvironment().getProperty("local.server.port");
                browser.open(URI.create("http://127.0.0.1:" + port + "/actuator/griddashboard"));

                shows(browser, "awaiting-members", "Waiting for " + awaited + "\\. Calls to 7 partitions on disk.*");
                assertThat(browser.texts("#state")).containsExactly("Waiting for members");
                assertThat(browser.texts("#members dl div"))
                        .anyMatch(text -> text.matches("Recovered[\\d.]+ KiB in .*"));
                assertThat(browser.texts("#members .heap")).anyMatch(text -> text.matches("Disk.*B, .*B free"));

                Grid second = cluster.addMember(disks.get(1), kept);
                cluster.awaitSafe();
                await().atMost(ShopInstance.PATIENCE)
                        .untilAsserted(() -> assertThat(browser.texts("#members dl div"))
                                .anyMatch(text -> text.matches("Mean sync[\\d.]+ .?s")));
                disks.get(1).leaveFree(0);
                shows(
                        browser,
                        "full-disk",
                        "The disk of " + second.localMember().address() + " is full\\..*");
                assertThat(browser.texts("#members .pill")).contains("Disk full");
                disks.get(1).makeRoom();

                cluster.addMember(grid -> grid.map("<i>kept", map -> map.persistent(false)));
                shows(browser, "not-on-disk", "Not on disk: <i>kept\\..*");
                assertThat(browser.texts("main i")).isEmpty();
                assertThat(browser.errors()).isEmpty();
            }
        }
    }

    static class Marked extends MapStoreAdapter<String, String> implements IdentifiedStore {

        @Override
        public String storeId() {
            return "<i>rows</i>";
        }
    }

    private static boolean showsDisagreements(Browser browser) {
        return (Boolean) browser.run("return document.getElementById('disagreements').checkVisibility()");
    }

    private static ConfigurableApplicationContext serve(Grid member) {
        return new SpringApplicationBuilder(OnlyActuator.class)
                .initializers(context -> context.getBeanFactory().registerSingleton("grid", member))
                .properties(
                        "spring.config.name=none",
                        "spring.main.banner-mode=off",
                        "logging.level.root=warn",
                        "server.port=0",
                        "server.address=127.0.0.1",
                        "server.shutdown=immediate",
                        "management.endpoints.web.exposure.include=grid,griddashboard")
                .run();
    }

    private static void shows(Browser browser, String picture, String warning) throws IOException {
        await().atMost(ShopInstance.PATIENCE)
                .pollInterval(Duration.ofMillis(300))
                .untilAsserted(() -> assertThat(browser.texts("#warnings li")).anyMatch(text -> text.matches(warning)));
        browser.screenshot(picture);
    }
}
