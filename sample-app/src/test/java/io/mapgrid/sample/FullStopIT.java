package io.mapgrid.sample;

import static org.assertj.core.api.Assertions.assertThat;

import io.mapgrid.sample.ShopInstance.Answer;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import tools.jackson.databind.JsonNode;

@Tag("slow")
class FullStopIT {

    @Test
    void ordersAndSessionsOutlastTheDeathOfBothInstancesWhichThenStartInTurn() throws Exception {
        // With this delay no order is in the table at the kill. Sessions and quotes are on disk too.
        try (ShopCluster cluster = ShopCluster.of(
                2, "--grid.maps.orders.map-store.write-delay=1h", "--grid.maps.default.persistent=true")) {
            ShopInstance first = cluster.instance(0);
            ShopInstance second = cluster.instance(1);
            List<String> orders = new ArrayList<>();
            for (int i = 0; i < 40; i++) {
                Answer placed = cluster.instance(i % 2).send("POST", "/orders", "{\"productId\":1,\"quantity\":2}");
                assertThat(placed.status()).as("%s", placed).isEqualTo(201);
                orders.add(placed.body().path("id").asString());
            }
            // The form's CSRF token is kept in a new session.
            assertThat(first.status("/login")).isEqualTo(200);
            assertThat(sessions(first)).isEqualTo(1);
            ShopInstance.killTogether(List.of(first, second));

            first.restart();
            first.awaitReady();
            Answer health = first.get("/actuator/health");
            JsonNode grid = health.body().at("/components/grid");
            assertThat(health.status()).isEqualTo(200);
            assertThat(grid.path("status").asString()).isEqualTo("DEGRADED");
            assertThat(grid.at("/details/disk/awaitedMembers")).hasSize(1);

            second.restart();
            first.awaitMembers(2);
            second.awaitReady();
            assertThat(ordersInTable(cluster)).isEmpty();
            assertThat(orders).allMatch(id -> second.get("/orders/" + id).status() == 200);
            assertThat(sessions(second)).isEqualTo(1);

            first.terminate();
            second.terminate();
            assertThat(ordersInTable(cluster)).containsExactlyInAnyOrderElementsOf(orders);
        }
    }

    private static int sessions(ShopInstance instance) {
        return instance.get("/actuator/grid/spring-sessions")
                .body()
                .at("/cluster/ownedEntries")
                .asInt();
    }

    private static List<String> ordersInTable(ShopCluster cluster) {
        return cluster.database()
                .sql("SELECT id FROM orders")
                .query(String.class)
                .list();
    }
}
