package io.mapgrid.jcache;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import javax.tools.ToolProvider;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class DocumentationTests {

    /** A sample's imports, and then either a type with an annotation or statements. */
    private static final Pattern SAMPLE = Pattern.compile("```java\\R((?:import [^;]*;\\s*)*)(.*?)```", Pattern.DOTALL);

    private static final String IMPORTS =
            "import java.math.*; import java.time.*; import java.util.*; import io.mapgrid.*;"
                    + " import io.mapgrid.config.*; import org.springframework.context.annotation.*;"
                    + " import org.springframework.stereotype.*;";

    @Test
    void javaSamplesCompile(@TempDir Path directory) throws IOException {
        List<Path> sources = new ArrayList<>();
        for (MatchResult sample : SAMPLE.matcher(Files.readString(Path.of("../docs/jcache.md")))
                .results()
                .toList()) {
            String name = "Sample" + sources.size();
            String body = sample.group(2);
            String types = body.startsWith("@") ? body : "class " + name + " { void run() {" + body + "}}";
            sources.add(Files.writeString(directory.resolve(name + ".java"), IMPORTS + sample.group(1) + types));
        }
        var compiler = ToolProvider.getSystemJavaCompiler();
        StringWriter errors = new StringWriter();

        try (var files = compiler.getStandardFileManager(null, null, null)) {
            List<String> options = List.of("-proc:none", "-cp", System.getProperty("java.class.path"));
            boolean compiled = compiler.getTask(
                            errors, files, null, options, null, files.getJavaFileObjectsFromPaths(sources))
                    .call();

            assertThat(compiled).as(errors.toString()).isTrue();
        }
    }
}
