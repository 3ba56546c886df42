package io.mapgrid.persistence;

import static io.mapgrid.persistence.Site.entries;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.mapgrid.Grid;
import io.mapgrid.GridConfigurationException;
import io.mapgrid.config.GridConfig;
import io.mapgrid.spi.GridSpi;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A directory of the real file system. */
class DirectoryTests {
    @TempDir
    Path parent;

    private Path directory() {
        return parent.resolve("data/grid");
    }

    private GridConfig.Builder settings() {
        return GridConfig.builder()
                .partitionCount(7)
                .persistence(disk -> disk.directory(directory()))
                .map("m", map -> map.persistent(true));
    }

    private void write() {
        try (Grid grid = Grid.start(settings().build())) {
            entries("v").forEach(grid.<Integer, String>getMap("m")::set);
        }
    }

    private Map<String, String> files() throws IOException {
        Map<String, String> files = new TreeMap<>();
        try (Stream<Path> all = Files.list(directory())) {
            for (Path file : all.toList()) {
                files.put(
                        file.getFileName().toString(),
                        Files.getLastModifiedTime(file) + " " + Arrays.hashCode(Files.readAllBytes(file)));
            }
        }
        return files;
    }

    private void assertRefused(GridConfig.Builder config, String... reason) throws IOException {
        Map<String, String> before = files();
        assertThatThrownBy(() -> Grid.start(config.build()))
                .isInstanceOf(GridConfigurationException.class)
                .hasMessageStartingWith("grid.persistence.directory " + directory())
                .hasMessageContainingAll(reason);
        assertThat(files()).isEqualTo(before);
    }

    private void change(String file, int offset, int bits) throws IOException {
        byte[] bytes = Files.readAllBytes(directory().resolve(file));
        bytes[offset] = (byte) (bytes[offset] ^ bits);
        Files.write(directory().resolve(file), bytes);
    }

    @Test
    void entriesOutlastAStopAndOnlyTheOwnerCanReadThem() throws IOException {
        write();

        assertThat(PosixFilePermissions.toString(Files.getPosixFilePermissions(directory())))
                .isEqualTo("rwx------");
        for (String file : files().keySet()) {
            assertThat(PosixFilePermissions.toString(
                            Files.getPosixFilePermissions(directory().resolve(file))))
                    .isEqualTo("rw-------");
        }
        try (Grid grid = Grid.start(settings().build())) {
            assertThat(new HashMap<>(grid.getMap("m"))).isEqualTo(entries("v"));
            assertThat(GridSpi.of(grid)
                            .statistics()
                            .local()
                            .persistence()
                            .orElseThrow()
                            .recoveredBytes())
                    .isPositive();
        }
    }

    @Test
    void aDirectoryInUseIsRefused() {
        try (Grid first = Grid.start(settings().build())) {
            assertThatThrownBy(() -> Grid.start(settings().build()))
                    .hasMessageContaining("is in use by another member");
            first.getMap("m").set(1, "the first is not disturbed");
        }
    }

    @Test
    void aDirectoryOfAnotherClusterOrPartitionCountIsRefused() throws IOException {
        write();

        assertRefused(settings().cluster(cluster -> cluster.name("other")), "belongs to cluster", "'other'");
        assertRefused(settings().partitionCount(11), "grid.partition-count 7");
    }

    @Test
    void aNewerFormatIsRefused() throws IOException {
        write();
        change("manifest", 7, 3);

        assertRefused(settings(), "newer release", "format 2");
    }

    @Test
    void damageIsRefusedByFileAndOffset() throws IOException {
        write();
        change("000000000001.log", 3000, 1);

        assertRefused(settings(), "is damaged", "000000000001.log at offset");
    }

    @Test
    void aMissingFileIsRefused() throws IOException {
        write();
        Files.move(directory().resolve("manifest"), parent.resolve("manifest"));
        assertRefused(settings(), "'manifest', or that is missing");

        Files.move(parent.resolve("manifest"), directory().resolve("manifest"));
        Files.delete(directory().resolve("000000000001.log"));
        assertRefused(settings(), "000000000001.log", "is missing");
    }

    @Test
    void aPathThatCannotBeADirectoryIsRefused() throws IOException {
        Files.writeString(parent.resolve("data"), "a file");

        assertThatThrownBy(() -> Grid.start(settings().build()))
                .isInstanceOf(GridConfigurationException.class)
                .hasMessageContainingAll("grid.persistence.directory", "cannot be used");
    }

    @Test
    void aPersistentMapNeedsADirectoryUnlessTheMemberIsIsolated() {
        assertThatThrownBy(() ->
                        settings().persistence(disk -> disk.directory(null)).build())
                .hasMessage("grid.maps.m.persistent is true, but grid.persistence.directory is not set");

        try (Grid grid = Grid.start(settings().build().isolated(cluster -> {}))) {
            grid.getMap("m").set(1, "v");
        }
        assertThat(directory()).doesNotExist();
    }
}
