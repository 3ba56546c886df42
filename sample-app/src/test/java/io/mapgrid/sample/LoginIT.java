package io.mapgrid.sample;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

@Tag("slow")
class LoginIT {

    @Test
    void loginOutlivesTheInstanceThatTookIt(@TempDir Path profile) throws Exception {
        try (Browser browser = new Browser(profile);
                ShopCluster cluster = ShopCluster.of(2)) {
            ShopInstance first = cluster.instance(0);
            ShopInstance second = cluster.instance(1);
            browser.open(first.uri("/account"));
            browser.type("#username", "guest");
            browser.type("#password", "guest");
            browser.click("button");
            awaitAccount(browser, 1, first);

            first.kill();
            browser.open(second.uri("/account"));

            awaitAccount(browser, 2, second);
            browser.screenshot("account");

            browser.open(second.uri("/logout"));
            browser.click("button");
            await().atMost(ShopInstance.PATIENCE)
                    .until(() -> !browser.texts("#username").isEmpty());
            browser.open(second.uri("/account"));
            assertThat(browser.texts("#username")).hasSize(1);
        }
    }

    private static void awaitAccount(Browser browser, int visits, ShopInstance servedBy) {
        List<String> expected = List.of("guest", String.valueOf(visits), String.valueOf(servedBy.pid()));
        await().atMost(ShopInstance.PATIENCE)
                .untilAsserted(() ->
                        assertThat(browser.texts("#user, #visits, #process")).isEqualTo(expected));
    }
}
