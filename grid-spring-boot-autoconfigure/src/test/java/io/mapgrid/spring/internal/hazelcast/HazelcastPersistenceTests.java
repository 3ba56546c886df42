package io.mapgrid.spring.internal.hazelcast;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.entry;

import io.mapgrid.Grid;
import io.mapgrid.spring.GridAutoConfiguration;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.boot.Banner;
import org.springframework.boot.WebApplicationType;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.context.ConfigurableApplicationContext;

@ExtendWith(OutputCaptureExtension.class)
class HazelcastPersistenceTests extends ImportFixture {

    private static final String DIRECTORY = "grid.persistence.directory";
    private static final String KEPT_MAP =
            "<map name='kept'><data-persistence enabled='true'><fsync>true</fsync></data-persistence></map>";

    @ParameterizedTest
    @CsvSource({"persistence, data-persistence, persistence", "hot-restart-persistence, hot-restart, hot-restart"})
    void bothGenerationsOfNamesAreTranslatedInBothFormats(String member, String map, String byDefault) {
        assertThat(imported(xml("""
                        <%1$s enabled='true'><base-dir>/mnt/grid</base-dir></%1$s>
                        <map name='m'><%2$s enabled='true'><fsync>true</fsync></%2$s></map>
                        """.formatted(member, map))))
                .containsOnly(
                        entry(DIRECTORY, "/mnt/grid"),
                        entry("grid.persistence.sync-interval", "0s"),
                        entry("grid.maps[m].persistent", "true"));
        assertThat(imported(yaml("""
                        %s: {enabled: true}
                        map:
                          default:
                            %s: {enabled: true, fsync: false}
                        """.formatted(member, map))))
                .containsOnly(entry(DIRECTORY, byDefault), entry("grid.maps[*].persistent", "true"));
        assertThat(imported(xml("""
                        <%1$s enabled='false'><base-dir>/mnt/grid</base-dir></%1$s>
                        <map name='m'><%2$s enabled='false'><fsync>true</fsync></%2$s></map>
                        """.formatted(member, map)))).containsOnlyKeys("grid.maps[m].statistics-enabled");
    }

    @Test
    void theApplicationsOwnDirectoryAndIntervalStand() {
        String file = xml("<persistence enabled='true'><base-dir>/shared</base-dir></persistence>" + KEPT_MAP);

        assertThat(imported(file, DIRECTORY + "=/own", "grid.persistence.sync-interval=5s"))
                .containsOnlyKeys("grid.maps[kept].persistent");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '"', textBlock = """
                    <encryption-at-rest enabled='true'/> | does not encrypt its files
                    <base-dirr>/mnt</base-dirr>          | The nearest is 'base-dir'
                    <base-dir>${UNSET_DIR:}</base-dir>   | is empty
                    """)
    void whatWouldLeaveDataUnprotectedStopsStartUp(String setting, String cause) {
        assertRefused(xml("<persistence enabled='true'>" + setting + "</persistence>"))
                .hasMessageContainingAll("hazelcast.persistence.", cause);
    }

    @Test
    void aPersistentMapWithoutADirectoryStopsStartUp(CapturedOutput output) {
        assertThatThrownBy(() -> start(xml(KEPT_MAP))).hasStackTraceContaining(DIRECTORY + " is not set");

        assertThat(output).contains("hazelcast.xml] - 2:");
    }

    @Test
    void aMemberKeepsItsMapBesideHazelcastsFilesAndSaysWhatItLeavesOut(CapturedOutput output) throws IOException {
        Path base = folder.resolve("base");
        Path theirs = Files.createDirectories(base.resolve("0b9f6c1e-51a4-4c0e-9d53-6f1f0a7c2e11"));
        Files.writeString(theirs.resolve("members.bin"), "theirs");
        String file = xml("<persistence enabled='true'><base-dir>" + base
                + "</base-dir><backup-dir>/mnt/backup</backup-dir></persistence>" + KEPT_MAP);

        try (ConfigurableApplicationContext first = start(file)) {
            first.getBean(Grid.class).getMap("kept").set("k", "v");
            assertThatThrownBy(() -> start(file)).hasStackTraceContaining("Give each member a directory of its own");
        }
        try (ConfigurableApplicationContext again = start(file)) {
            assertThat(again.getBean(Grid.class).getMap("kept").get("k")).isEqualTo("v");
        }

        assertThat(theirs.resolve("members.bin")).hasContent("theirs");
        assertThat(output).contains("hazelcast.persistence.backup-dir", "Members cannot share the directory");
    }

    private static ConfigurableApplicationContext start(String file) {
        return new SpringApplicationBuilder(GridAutoConfiguration.class)
                .web(WebApplicationType.NONE)
                .bannerMode(Banner.Mode.OFF)
                .run("--spring.config.import=hazelcast:" + file);
    }
}
