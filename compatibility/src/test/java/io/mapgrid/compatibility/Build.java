package io.mapgrid.compatibility;

import java.io.File;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.assertj.core.api.Assertions;
import org.awaitility.Awaitility;
import org.reactivestreams.Publisher;
import reactor.core.publisher.Flux;

/** The two builds under comparison. The same test classes run on either, with that build's own libraries. */
public enum Build {
    RELEASE,
    CURRENT;

    private static final List<String> LIBRARIES =
            List.of("grid-engine", "mapstore-jdbc", "mapstore-mongo", "grid-spring-boot-autoconfigure");

    /** The jars that hold the public types. */
    public List<Path> jars() {
        return LIBRARIES.stream().map(this::jar).toList();
    }

    public Path jar(String module) {
        Pattern name = Pattern.compile(Pattern.quote(module) + "-\\d[\\d.]*(-SNAPSHOT)?\\.jar");
        return classPath().stream()
                .filter(path -> name.matcher(path.getFileName().toString()).matches())
                .findFirst()
                .orElseThrow(() -> new IllegalStateException(this + " has no jar of " + module));
    }

    public List<Path> classPath() {
        if (this == CURRENT) {
            return split(System.getProperty("java.class.path"));
        }
        String directory = System.getProperty("release.directory");
        if (directory == null) {
            throw new IllegalStateException("release.directory is not set. Run .ci/compatibility, which builds it.");
        }
        Set<Path> entries = new LinkedHashSet<>();
        try {
            // The sample has the starter, the JDBC store, Spring MVC and Actuator.
            entries.addAll(split(Files.readString(Path.of(directory, "sample-app/target/classpath"))));
            entries.addAll(split(Files.readString(Path.of(directory, "mapstore-mongo/target/classpath"))));
            try (var jars = Files.newDirectoryStream(Path.of(directory, "mapstore-mongo/target"), "*.jar")) {
                jars.forEach(entries::add);
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        // What the tests need besides, and Reactor, which is optional but named by public types.
        Stream.of(
                        Build.class,
                        Flux.class,
                        Publisher.class,
                        org.postgresql.Driver.class,
                        Assertions.class,
                        Awaitility.class,
                        org.hamcrest.Matcher.class)
                .map(Build::location)
                .forEach(entries::add);
        return List.copyOf(entries);
    }

    /** A JVM that runs a class of the tests on this build, and writes its standard error to the log. */
    public ProcessBuilder java(Class<?> main, Path log, String... arguments) throws IOException {
        List<String> command = new ArrayList<>();
        command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
        command.addAll(List.of("-Xmx512m", "-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC"));
        command.addAll(List.of("-Xlog:disable", "-XX:+DisplayVMOutputToStderr"));
        command.add("-cp");
        command.add(classPath().stream().map(Path::toString).collect(Collectors.joining(File.pathSeparator)));
        command.add(main.getName());
        command.addAll(List.of(arguments));
        Files.createDirectories(log.getParent());
        return new ProcessBuilder(command).redirectError(log.toFile());
    }

    /** The jar or directory that a class was loaded from. */
    public static Path location(Class<?> type) {
        return Path.of(URI.create(
                type.getProtectionDomain().getCodeSource().getLocation().toString()));
    }

    private static List<Path> split(String classPath) {
        return Arrays.stream(classPath.strip().split(File.pathSeparator))
                .map(Path::of)
                .toList();
    }
}
