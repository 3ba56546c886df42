package io.mapgrid.sample;

import static org.assertj.core.api.Assertions.assertThat;

import io.mapgrid.testing.Ports;
import io.zonky.test.db.postgres.embedded.EmbeddedPostgres;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.StringJoiner;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.CleanupMode;
import org.junit.jupiter.api.io.TempDir;

/**
 * Follows docs/tutorial.md block by block, with Maven, a shell and a real PostgreSQL. A block after "Create `file`:" is
 * that file, a sh or sql block is run, and a text block is what the block before it must have printed. Only the page's
 * ports are changed, to free ones.
 */
@Tag("slow")
class TutorialIT {

    private static final Pattern BLOCK =
            Pattern.compile("(?:Create `([^`]+)`:\\s+)?^```(\\w+)\\R(.*?)^```", Pattern.DOTALL | Pattern.MULTILINE);
    private static final Pattern PORT = Pattern.compile("\\b(5432|780[01]|808[01])\\b");
    private static final Pattern VERSION = Pattern.compile("mapgrid-parent</artifactId>\\s*<version>([^<]+)");
    private static final List<String> LIBRARIES =
            List.of("grid-engine", "grid-spring-boot-autoconfigure", "grid-spring-boot-starter", "mapstore-jdbc");

    @Test
    void everyStepDoesWhatThePageSays(@TempDir(cleanup = CleanupMode.ON_SUCCESS) Path directory) throws Exception {
        Path project = Files.createDirectory(directory.resolve("shop"));
        Path repository = repositoryWithThisBuild(directory.resolve("repository"));
        int outputs = 0;

        try (EmbeddedPostgres postgres = EmbeddedPostgres.builder()
                        .setPGStartupWait(Duration.ofMinutes(2))
                        .setOutputRedirector(ProcessBuilder.Redirect.DISCARD)
                        .setServerConfig("listen_addresses", "127.0.0.1")
                        .start();
                Shell shell = new Shell(project, environment(repository))) {
            String printed = "";
            for (MatchResult block :
                    BLOCK.matcher(page(postgres.getPort())).results().toList()) {
                String text = block.group(3);
                switch (block.group(1) != null ? "file" : block.group(2)) {
                    case "file" -> write(project.resolve(block.group(1)), text);
                    case "sh" -> printed = shell.run(text);
                    case "sql" -> printed = query(postgres, text);
                    case "text" -> {
                        assertThat(printed.strip()).as("see %s", project).isEqualTo(text.strip());
                        outputs++;
                    }
                    default -> throw new AssertionError("This block is no step:\n" + block.group());
                }
            }
        }

        assertThat(outputs).isPositive();
    }

    private static String page(int databasePort) throws IOException {
        Map<String, Integer> ports = new HashMap<>(Map.of("5432", databasePort));
        return PORT.matcher(Files.readString(Path.of("../docs/tutorial.md")))
                .replaceAll(port -> String.valueOf(ports.computeIfAbsent(port.group(), unused -> Ports.free())));
    }

    private static Map<String, String> environment(Path repository) {
        return Map.of(
                "MAVEN_OPTS", System.getenv().getOrDefault("MAVEN_OPTS", "") + " -Dmaven.repo.local=" + repository,
                "JAVA_TOOL_OPTIONS",
                        System.getenv().getOrDefault("JAVA_TOOL_OPTIONS", "") + " -XX:TieredStopAtLevel=1");
    }

    /**
     * Stands in for {@code mvn install}, which would change the developer's own repository: a local repository that has
     * this build's artifacts, and links to the developer's for all others.
     */
    private static Path repositoryWithThisBuild(Path repository) throws IOException {
        Path usual =
                Path.of(System.getProperty("localRepository", System.getProperty("user.home") + "/.m2/repository"));
        linkAllBut("io", usual, repository);
        linkAllBut("mapgrid", usual.resolve("io"), repository.resolve("io"));

        Path group = repository.resolve("io/mapgrid");
        String version = VERSION.matcher(Files.readString(Path.of("../pom.xml")))
                .results()
                .findFirst()
                .orElseThrow()
                .group(1);
        install(Path.of("../pom.xml"), group, "mapgrid-parent", version, "pom");
        install(Path.of("../mapgrid-bom/pom.xml"), group, "mapgrid-bom", version, "pom");
        for (String library : LIBRARIES) {
            install(Path.of("..", library, "pom.xml"), group, library, version, "pom");
            install(Path.of("..", library, "target", library + "-" + version + ".jar"), group, library, version, "jar");
        }
        return repository;
    }

    private static void linkAllBut(String name, Path from, Path to) throws IOException {
        Files.createDirectories(to);
        try (Stream<Path> children = Files.list(from)) {
            for (Path child : children.filter(path -> !path.endsWith(name)).toList()) {
                Files.createSymbolicLink(to.resolve(child.getFileName()), child);
            }
        }
    }

    private static void install(Path file, Path group, String artifact, String version, String type)
            throws IOException {
        Path directory = Files.createDirectories(group.resolve(artifact).resolve(version));
        Files.copy(file, directory.resolve(artifact + "-" + version + "." + type));
    }

    private static void write(Path file, String text) throws IOException {
        Files.createDirectories(file.getParent());
        Files.writeString(file, text);
    }

    /** The first column of each row. */
    private static String query(EmbeddedPostgres postgres, String sql) throws SQLException {
        StringJoiner values = new StringJoiner("\n");
        try (Connection connection = postgres.getPostgresDatabase().getConnection();
                Statement statement = connection.createStatement()) {
            if (statement.execute(sql)) {
                for (ResultSet rows = statement.getResultSet(); rows.next(); ) {
                    values.add(rows.getString(1));
                }
            }
        }
        return values.toString();
    }
}
