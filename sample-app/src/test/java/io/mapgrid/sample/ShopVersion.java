package io.mapgrid.sample;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayOutputStream;
import java.io.File;
import java.io.IOException;
import java.net.URI;
import java.nio.charset.Charset;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import javax.tools.ToolProvider;
import org.springframework.util.FileSystemUtils;

/** One version of the shop's classes, with the packaged jar's libraries and PostgreSQL's driver. */
record ShopVersion(Path classes, List<Path> libraries) {

    /** The sources, settings and migration by which the next version differs. */
    static final Path NEXT = Path.of("src", "test", "next-version");

    static ShopVersion packaged(Path folder) throws IOException {
        try (FileSystem jar = FileSystems.newFileSystem(Path.of("target", "sample-app.jar"));
                Stream<Path> entries = Files.walk(jar.getPath("BOOT-INF"))) {
            for (Path entry : entries.toList()) {
                Files.copy(entry, folder.resolve(entry.toString()));
            }
        }
        List<Path> libraries = new ArrayList<>(filesIn(folder.resolve("BOOT-INF/lib"), ".jar"));
        libraries.add(jarOf(org.postgresql.Driver.class));
        return new ShopVersion(folder.resolve("BOOT-INF/classes"), libraries);
    }

    /** Compiles {@link #NEXT} over a copy of this version. */
    ShopVersion next(Path folder) throws IOException {
        ShopVersion next = new ShopVersion(folder, libraries);
        FileSystemUtils.copyRecursively(classes, folder);
        // Boot lets this file override the one beside the classes.
        Files.copy(
                NEXT.resolve("next.yml"),
                Files.createDirectory(folder.resolve("config")).resolve("application.yml"));
        List<String> arguments =
                new ArrayList<>(List.of("-parameters", "-proc:none", "-cp", next.classPath(), "-d", folder.toString()));
        filesIn(NEXT, ".java").forEach(source -> arguments.add(source.toString()));
        ByteArrayOutputStream output = new ByteArrayOutputStream();
        int status = ToolProvider.getSystemJavaCompiler().run(null, output, output, arguments.toArray(String[]::new));
        assertThat(status).as(output.toString(Charset.defaultCharset())).isZero();
        return next;
    }

    ShopInstance start(List<String> options) throws IOException {
        return new ShopInstance(List.of("-cp", classPath(), ShopApplication.class.getName()), options);
    }

    private String classPath() {
        return Stream.concat(Stream.of(classes), libraries.stream())
                .map(Path::toString)
                .collect(Collectors.joining(File.pathSeparator));
    }

    private static Path jarOf(Class<?> type) {
        return Path.of(URI.create(
                type.getProtectionDomain().getCodeSource().getLocation().toString()));
    }

    private static List<Path> filesIn(Path folder, String ending) throws IOException {
        try (Stream<Path> files = Files.list(folder)) {
            return files.filter(file -> file.toString().endsWith(ending))
                    .sorted()
                    .toList();
        }
    }
}
