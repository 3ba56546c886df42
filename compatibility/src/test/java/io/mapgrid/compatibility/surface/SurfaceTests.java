package io.mapgrid.compatibility.surface;

import static org.assertj.core.api.Assertions.assertThat;

import io.mapgrid.compatibility.Build;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.regex.Pattern;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import tools.jackson.databind.json.JsonMapper;

/** Whatever {@link Probe} observes on the release, it observes on this build too. This build may have more. */
class SurfaceTests {

    private static Map<String, String> released;
    private static Map<String, String> current;

    @BeforeAll
    static void probeBothBuilds() throws Exception {
        Process first = start(Build.RELEASE);
        Process second = start(Build.CURRENT);
        try {
            released = observations(Build.RELEASE, first);
            current = observations(Build.CURRENT, second);
        } finally {
            first.destroyForcibly();
            second.destroyForcibly();
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"metadata", "property", "default", "annotation", "constant", "meter", "route", "field"})
    void nothingIsGoneOrDifferent(String kind) {
        List<String> subjects = released.keySet().stream()
                .filter(subject -> subject.startsWith(kind + " "))
                .sorted()
                .toList();
        assertThat(subjects).as("observations of the release").isNotEmpty();

        List<String> breaks = subjects.stream()
                .filter(subject -> !released.get(subject).equals(current.get(subject)))
                .map(subject ->
                        subject + ": was " + released.get(subject) + ", is " + current.getOrDefault(subject, "gone"))
                .toList();
        assertThat(breaks).withFailMessage(() -> String.join("\n", breaks)).isEmpty();
    }

    /** A sample that the release refuses would guard nothing. */
    @Test
    void theReleaseAcceptsASampleOfEachOfItsProperties() {
        List<String> accepted = released.keySet().stream()
                .filter(subject -> released.get(subject).equals(PropertyProbe.ACCEPTED))
                .toList();
        assertThat(released.keySet().stream()
                        .filter(subject -> subject.startsWith("metadata grid."))
                        .map(subject -> subject.substring("metadata ".length())))
                .isNotEmpty()
                .allMatch(name -> accepted.stream()
                        .anyMatch(subject -> subject.matches("property " + Pattern.quote(name) + "[=.\\[].*")));
    }

    private static Process start(Build build) throws IOException {
        Files.deleteIfExists(file(build, ".json"));
        return build.java(
                        Probe.class,
                        file(build, ".log"),
                        file(build, ".json").toString(),
                        Build.RELEASE.jar("grid-spring-boot-autoconfigure").toString())
                .redirectOutput(ProcessBuilder.Redirect.DISCARD)
                .start();
    }

    private static Map<String, String> observations(Build build, Process probe) throws Exception {
        assertThat(probe.waitFor(5, TimeUnit.MINUTES))
                .as("the probe of %s has ended", build)
                .isTrue();
        assertThat(probe.exitValue())
                .as("the probe's exit status, after%n%s", Files.readString(file(build, ".log")))
                .isZero();
        Map<String, String> all = new HashMap<>();
        JsonMapper.shared()
                .readTree(file(build, ".json"))
                .properties()
                .forEach(entry -> all.put(entry.getKey(), entry.getValue().asString()));
        assertThat(all).containsEntry("engine", build.jar("grid-engine").toString());
        return all;
    }

    private static Path file(Build build, String extension) {
        return Path.of("target", "logs", "surface", build.name().toLowerCase(Locale.ROOT) + extension);
    }
}
