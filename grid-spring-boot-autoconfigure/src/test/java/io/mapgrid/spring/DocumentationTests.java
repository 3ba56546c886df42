package io.mapgrid.spring;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.StringWriter;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import javax.tools.JavaFileObject;
import javax.tools.SimpleJavaFileObject;
import javax.tools.ToolProvider;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Here, since this module's tests have every library on their class path. */
class DocumentationTests {

    static final Pattern SAMPLE = Pattern.compile("^```java\\R(.*?)^```", Pattern.DOTALL | Pattern.MULTILINE);
    private static final Pattern IMPORT = Pattern.compile("^import .*;$", Pattern.MULTILINE);
    private static final Pattern TYPE =
            Pattern.compile("^(public |final )*(class|record|interface|enum) ", Pattern.MULTILINE);
    private static final Pattern LINK = Pattern.compile("]\\((?!https?:)([^)#]+)[^)]*\\)");

    /** What a sample may use without importing it. */
    private static final String IMPORTS = Stream.of(
                    "java.math",
                    "java.time",
                    "java.util",
                    "java.util.concurrent",
                    "io.mapgrid",
                    "io.mapgrid.config",
                    "io.mapgrid.event",
                    "io.mapgrid.journal",
                    "io.mapgrid.query",
                    "io.mapgrid.reactive",
                    "io.mapgrid.store",
                    "io.mapgrid.spring",
                    "io.mapgrid.spring.data",
                    "reactor.core.publisher",
                    "org.springframework.cache.annotation",
                    "org.springframework.context.annotation",
                    "org.springframework.data.annotation",
                    "org.springframework.data.domain",
                    "org.springframework.stereotype")
            .map(name -> "import " + name + ".*;")
            .collect(Collectors.joining());

    @Test
    void javaSamplesCompile(@TempDir Path classes) throws IOException {
        List<JavaFileObject> samples = new ArrayList<>();
        for (Path page : pages()) {
            if (page.endsWith("jcache.md")) {
                // Its own module compiles these. JCache on this class path would change what @EnableCaching sets up.
                continue;
            }
            for (Matcher sample = SAMPLE.matcher(Files.readString(page)); sample.find(); ) {
                samples.add(
                        source(page.getFileName().toString().replaceAll("\\W", "_") + samples.size(), sample.group(1)));
            }
        }
        StringWriter errors = new StringWriter();
        // The test starter is built after this module.
        List<String> options = List.of(
                "-proc:none",
                "-d",
                classes.toString(),
                "-cp",
                System.getProperty("java.class.path"),
                "-sourcepath",
                "../grid-spring-boot-starter-test/src/main/java");

        boolean compiled = ToolProvider.getSystemJavaCompiler()
                .getTask(errors, null, null, options, null, samples)
                .call();

        assertThat(samples).isNotEmpty();
        assertThat(compiled).as(errors.toString()).isTrue();
    }

    @Test
    void linksLeadSomewhere() throws IOException {
        List<Path> targets = new ArrayList<>();
        for (Path page : pages()) {
            LINK.matcher(Files.readString(page))
                    .results()
                    .forEach(link -> targets.add(page.resolveSibling(link.group(1))));
        }

        assertThat(targets).isNotEmpty().allSatisfy(target -> assertThat(target).exists());
    }

    @Test
    void readmeListsEveryPage() throws IOException {
        String readme = Files.readString(Path.of("../README.md"));

        assertThat(pages())
                .filteredOn(page -> page.getParent().endsWith("docs"))
                .isNotEmpty()
                .allMatch(page -> readme.contains("](docs/" + page.getFileName() + ")"), "is linked from the README");
    }

    /** A sample is either types or statements. */
    static JavaFileObject source(String name, String sample) {
        String imports =
                IMPORT.matcher(sample).results().map(line -> line.group()).collect(Collectors.joining());
        String body = IMPORT.matcher(sample).replaceAll("").replaceFirst("^package .*;", "");
        String types = TYPE.matcher(body).find()
                ? body.replaceAll("(?m)^public ", "")
                : "class Sample { void run() throws Exception {" + body + "}}";
        return new SimpleJavaFileObject(URI.create("sample:/" + name + ".java"), JavaFileObject.Kind.SOURCE) {
            @Override
            public CharSequence getCharContent(boolean ignoreEncodingErrors) {
                return "package " + name + ";" + IMPORTS + imports + types;
            }
        };
    }

    private static List<Path> pages() throws IOException {
        try (Stream<Path> docs = Files.list(Path.of("../docs"))) {
            return Stream.concat(
                            Stream.of(Path.of("../README.md"), Path.of("../CONTRIBUTING.md")),
                            docs.filter(page -> page.toString().endsWith(".md")))
                    .toList();
        }
    }
}
