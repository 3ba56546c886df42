package com.example.shop;

import static org.assertj.core.api.Assertions.assertThat;

import io.mapgrid.Grid;
import io.mapgrid.spi.GridSpi;
import io.mapgrid.spring.test.AutoConfigureGrid;
import io.mapgrid.spring.test.GridTestCluster;
import java.util.Map;
import org.junit.jupiter.api.RepeatedTest;
import org.junit.jupiter.api.RepetitionInfo;
import org.junit.jupiter.api.Test;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.boot.test.context.SpringBootTest;
import org.springframework.cache.CacheManager;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.test.annotation.DirtiesContext;

@SpringBootTest
@AutoConfigureGrid(members = 3, clearMaps = true)
@DirtiesContext
class ClusterTests {

    @Autowired
    GridTestCluster cluster;

    @Autowired
    Grid grid;

    @Test
    void membersShareTheMapsAndKeepTheirProtection(@Autowired Quotes quotes) {
        String quote = quotes.quote("a");

        assertThat(cluster.members()).hasSize(3).startsWith(grid).allSatisfy(member -> {
            assertThat(member.members()).hasSize(3);
            assertThat(member.getMap("quotes").get("a")).isEqualTo(quote);
            assertThat(GridSpi.of(member).config().map("stock").splitBrain().minimumClusterSize())
                    .isEqualTo(2);
        });
    }

    @RepeatedTest(2)
    void eachTestFindsEmptyMapsAndTheRowsOfTheLast(
            RepetitionInfo run, @Autowired JdbcTemplate jdbc, @Autowired CacheManager caches) {
        Grid other = cluster.members().get(2);
        assertThat(other.getMap("plain").keySet()).isEmpty();
        assertThat(grid.getMap("products").keySet()).isEmpty();
        assertThat(caches.getCache("notes").get("nothing")).isNull();
        assertThat(jdbc.queryForObject("select count(*) from products", Integer.class))
                .isEqualTo(run.getCurrentRepetition() - 1);

        other.getMap("plain").setAll(Map.of("free", "v", "locked", "v"));
        other.getMap("plain").lock("locked");
        long id = run.getCurrentRepetition();
        grid.getMap("products").set(id, new Shop.Product(id, "tea"));
        caches.getCache("notes").put("nothing", null);
    }
}
