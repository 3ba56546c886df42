package com.example.shop;

import static org.assertj.core.api.Assertions.assertThat;

import io.mapgrid.Grid;
import io.mapgrid.config.GridConfig;
import io.mapgrid.spi.GridSpi;
import io.mapgrid.spring.GridConfigCustomizer;
import io.mapgrid.spring.test.AutoConfigureGrid;
import io.mapgrid.spring.test.GridTestCluster;
import io.mapgrid.testing.Ports;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Nested;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.boot.test.context.SpringBootTest;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Import;
import org.springframework.test.annotation.DirtiesContext;
import org.springframework.test.context.DynamicPropertyRegistry;
import org.springframework.test.context.DynamicPropertySource;

/** Tests that say nothing of the grid, beside an instance that is running. */
class IsolationTests {

    private static final int PORT = Ports.free();

    private static Grid live;

    @TempDir
    static Path folder;

    @BeforeAll
    static void startInstance() {
        live = Grid.start(instance(PORT));
        live.getMap("data").set("live", "v");
    }

    @AfterAll
    static void stopInstance() {
        live.close();
    }

    @DynamicPropertySource
    static void nameInstance(DynamicPropertyRegistry properties) {
        properties.add("live.port", () -> PORT);
        properties.add("test.folder", () -> folder);
    }

    private static GridConfig instance(int port) {
        return GridConfig.builder()
                .cluster(
                        cluster -> cluster.members(List.of("127.0.0.1:" + PORT)).port(port))
                .build();
    }

    abstract static class Alone {

        @Autowired
        Grid grid;

        @Test
        void sharesNothing() {
            assertThat(grid.getMap("data").keySet()).isEmpty();
            grid.getMap("data").set("test", "v");

            assertThat(GridSpi.of(grid).config().cluster().alone()).isTrue();
            assertThat(live.getMap("data").keySet()).containsExactly("live");
        }
    }

    @Nested
    @SpringBootTest
    class ByProperties extends Alone {

        @Test
        void protectedMapAndStoresWork() {
            grid.getMap("stock").set("k", 1);

            assertThat(grid.getMap("stock").get("k")).isEqualTo(1);
            assertThat(grid.getMap("notes").get("stored")).isEqualTo("note");
        }
    }

    static class Customizer {

        @Bean
        GridConfigCustomizer join() {
            return config -> config.cluster(cluster -> cluster.members(List.of("127.0.0.1:" + PORT)));
        }
    }

    @Nested
    @SpringBootTest
    @Import(Customizer.class)
    class ByACustomizer extends Alone {}

    static class PersistentBaskets {

        @Bean
        GridConfigCustomizer keepBaskets() {
            return config -> config.map("baskets", map -> map.persistent(true));
        }
    }

    static class OwnDirectory {

        @Bean
        GridConfig ownConfig() {
            return GridConfig.builder()
                    .persistence(persistence -> persistence.directory(folder.resolve("own")))
                    .map("default", map -> map.persistent(true))
                    .build();
        }
    }

    abstract static class InMemory {

        @Test
        void writesNothing(@Autowired GridTestCluster cluster) {
            assertThat(cluster.members()).allSatisfy(member -> {
                for (String map : List.of("baskets", "data")) {
                    member.getMap(map).set("k", "v");
                    assertThat(member.getMap(map).get("k")).isEqualTo("v");
                }
                assertThat(GridSpi.of(member).statistics().local().persistence())
                        .isEmpty();
            });
            assertThat(folder).isEmptyDirectory();
        }
    }

    @Nested
    @SpringBootTest(properties = {"grid.persistence.directory=${test.folder}/grid", "grid.maps.data.persistent=true"})
    @Import(PersistentBaskets.class)
    @AutoConfigureGrid(members = 2)
    @DirtiesContext
    class WithADirectoryInProperties extends InMemory {}

    @Nested
    @SpringBootTest
    @Import(OwnDirectory.class)
    @AutoConfigureGrid
    class WithADirectoryInAConfigBean extends InMemory {}

    static class OwnConfig {

        @Bean
        GridConfig ownConfig() {
            return instance(0);
        }
    }

    @Nested
    @SpringBootTest
    @Import(OwnConfig.class)
    class ByAConfigBean extends Alone {}

    @Nested
    @SpringBootTest(properties = {"SECRET_THAT_IS_NOT_SET=unused", "grid.cluster.ssl.bundle="})
    @Import(OwnConfig.class)
    @AutoConfigureGrid(isolated = false)
    @DirtiesContext
    class OnRequest {

        @Test
        void joinsTheInstance(@Autowired Grid grid) {
            assertThat(grid.getMap("data").get("live")).isEqualTo("v");
        }
    }
}
