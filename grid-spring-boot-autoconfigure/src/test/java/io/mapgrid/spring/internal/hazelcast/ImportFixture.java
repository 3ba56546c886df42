package io.mapgrid.spring.internal.hazelcast;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.mapgrid.GridConfigurationException;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.TreeMap;
import org.assertj.core.api.AbstractThrowableAssert;
import org.junit.jupiter.api.io.TempDir;
import org.springframework.boot.context.config.ConfigDataEnvironmentPostProcessor;
import org.springframework.boot.env.OriginTrackedMapPropertySource;
import org.springframework.boot.test.util.TestPropertyValues;
import org.springframework.core.env.StandardEnvironment;

/** Writes Hazelcast files and has Boot import them. */
abstract class ImportFixture {

    @TempDir
    Path folder;

    /** Returns the file's location. */
    String write(String name, byte[] content) {
        try {
            return "file:" + Files.write(folder.resolve(name), content);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    String write(String name, String content) {
        return write(name, content.getBytes(UTF_8));
    }

    String xml(String body) {
        return write("hazelcast.xml", "<hazelcast>\n" + body + "\n</hazelcast>");
    }

    String yaml(String body) {
        return write("hazelcast.yaml", "hazelcast:\n" + body.indent(2));
    }

    static StandardEnvironment environment(String imports, String... properties) {
        StandardEnvironment environment = new StandardEnvironment();
        TestPropertyValues.of(properties).and("spring.config.import=" + imports).applyTo(environment);
        ConfigDataEnvironmentPostProcessor.applyTo(environment);
        return environment;
    }

    static Map<String, String> imported(String location, String... properties) {
        Map<String, String> imported = new TreeMap<>();
        environment("hazelcast:" + location, properties).getPropertySources().stream()
                .filter(source -> source.getName().startsWith("Hazelcast"))
                .map(OriginTrackedMapPropertySource.class::cast)
                .forEach(source -> source.getSource().forEach((key, value) -> imported.put(key, value.toString())));
        return imported;
    }

    static AbstractThrowableAssert<?, ?> assertRefused(String location, String... properties) {
        return assertThatThrownBy(() -> imported(location, properties)).isInstanceOf(GridConfigurationException.class);
    }
}
