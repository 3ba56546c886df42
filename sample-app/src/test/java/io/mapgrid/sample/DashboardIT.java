package io.mapgrid.sample;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeUnit;
import org.awaitility.core.ThrowingRunnable;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.openqa.selenium.Keys;

@Tag("slow")
class DashboardIT {

    /** How many readings the charts gather before the first screenshot. More make a better picture. */
    private static final int READINGS = Integer.getInteger("dashboard.readings", 3);

    private static final String NAMES = "#maps td button";
    private static final String MARKUP = "<img src=x><b>bold</b>";

    private Browser browser;

    @Test
    void followsTheClusterThroughACrashAndAStoreFailure(@TempDir Path profile) throws Exception {
        ScheduledExecutorService customers = Executors.newSingleThreadScheduledExecutor();
        try (Browser opened = new Browser(profile);
                ShopCluster cluster = ShopCluster.of(3)) {
            browser = opened;
            ShopInstance watched = cluster.instance(0);
            customers.scheduleWithFixedDelay(() -> shop(cluster), 0, 20, TimeUnit.MILLISECONDS);
            browser.open(watched.uri("/actuator/griddashboard"));

            showsAHealthyClusterAtWork();
            sortsAndFiltersMaps();
            switchesTheme();

            cluster.instance(2).kill();
            eventually(() -> {
                assertThat(browser.texts(".member .pill")).containsExactly("Healthy", "Healthy", "Left");
                assertThat(browser.texts("#warnings li"))
                        .singleElement()
                        .asString()
                        .contains("left the cluster", "2 members");
            });
            browser.screenshot("member-killed");

            cluster.database()
                    .sql("ALTER TABLE orders ADD CHECK (quantity < 99)")
                    .update();
            showsRefusedKey(order(watched, 99));
            showsMarkupAsText();
            assertThat(browser.errors()).isEmpty();

            customers.shutdownNow();
            watched.kill();
            eventually(() -> assertThat(browser.texts("#state")).containsExactly("Disconnected"));
            browser.screenshot("disconnected");
        } finally {
            customers.shutdownNow();
        }
    }

    private void showsAHealthyClusterAtWork() throws IOException {
        eventually(() -> {
            assertThat(browser.texts("#state, .member .pill")).hasSize(4).containsOnly("Healthy");
            assertThat(browser.texts(NAMES)).containsExactly("orders", "products", "quotes", "spring-sessions");
            assertThat(browser.texts(".reading b")).hasSize(4).allMatch(reading -> reading.matches("[1-9].*"));
            assertThat((String) browser.run("return document.querySelector('#throughput .stroke')?.getAttribute('d')"))
                    .matches("M[^L]*(L[^L]*){" + READINGS + ",}");
        });
        browser.screenshot("healthy");
    }

    private void sortsAndFiltersMaps() {
        browser.click("#maps th:first-child button");
        assertThat(browser.texts(NAMES)).containsExactly("spring-sessions", "quotes", "products", "orders");
        browser.click("#maps th:nth-child(2) button");
        assertThat(browser.texts("#maps td:nth-child(2)"))
                .map(entries -> -Long.parseLong(entries.replace(",", "")))
                .isSorted();

        browser.type("#filter", "PROD");
        assertThat(browser.texts(NAMES)).containsExactly("products");
        browser.type("#filter", Keys.BACK_SPACE.toString().repeat(4));
    }

    private void switchesTheme() {
        String background = "return getComputedStyle(document.body).backgroundColor";
        Object light = browser.run(background);
        browser.click("#theme");
        assertThat(browser.run(background)).isNotEqualTo(light);
    }

    private void showsRefusedKey(String key) throws IOException {
        eventually(
                () -> assertThat(browser.texts("#warnings strong")).contains("The store of orders refuses some keys."));
        browser.run("document.querySelector('[data-map=orders] button').click()");
        eventually(() -> assertThat(browser.texts(".keys li")).containsExactly(key));
        assertThat(browser.texts(".pairs div")).contains("map-store.write-delay2s");
        browser.screenshot("store-refusing");
        browser.run("scrollTo(0, document.body.scrollHeight)");
        browser.screenshot("map-detail");
    }

    /** The shop has no such names or keys, so they are put into the endpoint's answers on their way to the page. */
    private void showsMarkupAsText() {
        browser.run("""
                const real = fetch;
                window.fetch = async (...request) => {
                  const answer = await (await real(...request)).json();
                  answer.maps?.push({ ...answer.maps[0], name: arguments[0] });
                  answer.refusedKeys?.push(arguments[0]);
                  return Response.json(answer);
                };
                """, MARKUP);
        eventually(() -> {
            assertThat(browser.texts(NAMES)).contains(MARKUP);
            assertThat(browser.texts(".keys li")).contains(MARKUP);
            assertThat(browser.texts("#warnings strong")).anyMatch(warning -> warning.contains(MARKUP));
        });
        assertThat(browser.texts("img")).isEmpty();
    }

    /** Uses only the two instances that outlive the crash. */
    private static void shop(ShopCluster cluster) {
        ThreadLocalRandom random = ThreadLocalRandom.current();
        ShopInstance instance = cluster.instance(random.nextInt(2));
        instance.get("/products/" + random.nextInt(1, 6) + "/quote?quantity=" + random.nextInt(1, 90));
        order(instance, random.nextInt(1, 10));
    }

    private static String order(ShopInstance instance, int quantity) {
        return instance.send("POST", "/orders", "{\"productId\": 1, \"quantity\": " + quantity + "}")
                .body()
                .path("id")
                .asString();
    }

    private static void eventually(ThrowingRunnable assertion) {
        await().atMost(ShopInstance.PATIENCE)
                .pollInterval(Duration.ofMillis(300))
                .untilAsserted(assertion);
    }
}
