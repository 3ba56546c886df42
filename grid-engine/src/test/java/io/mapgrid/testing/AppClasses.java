package io.mapgrid.testing;

import static org.assertj.core.api.Assertions.assertThat;

import io.mapgrid.Grid;
import io.mapgrid.config.GridConfig;
import java.io.IOException;
import java.lang.reflect.Constructor;
import java.net.URISyntaxException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.function.Consumer;
import javax.tools.ToolProvider;

/** One version of an application's classes, in a class loader of its own. They are nested in {@code app.Model}. */
public record AppClasses(ClassLoader loader) implements Consumer<GridConfig.Builder> {

    /** @param members of the class {@code app.Model} */
    public static AppClasses compile(String members) {
        try {
            Path directory = Files.createTempDirectory(Files.createDirectories(Path.of("target")), "app");
            Path source = Files.writeString(
                    directory.resolve("Model.java"),
                    "package app; import io.mapgrid.*; import io.mapgrid.query.*; import java.util.Map; public class Model {"
                            + members + "}");
            String engine = Path.of(Grid.class
                            .getProtectionDomain()
                            .getCodeSource()
                            .getLocation()
                            .toURI())
                    .toString();
            assertThat(ToolProvider.getSystemJavaCompiler()
                            .run(
                                    null,
                                    null,
                                    null,
                                    "-proc:none",
                                    "-nowarn",
                                    "-cp",
                                    engine,
                                    "-d",
                                    directory.toString(),
                                    source.toString()))
                    .isZero();
            return new AppClasses(
                    new URLClassLoader(new URL[] {directory.toUri().toURL()}, Grid.class.getClassLoader()));
        } catch (IOException | URISyntaxException e) {
            throw new IllegalStateException(e);
        }
    }

    @Override
    public void accept(GridConfig.Builder config) {
        config.classLoader(loader).serialization(types -> types.allowedPackage("app"));
    }

    public Class<?> type(String name) {
        try {
            return loader.loadClass("app.Model$" + name);
        } catch (ClassNotFoundException e) {
            throw new IllegalArgumentException(e);
        }
    }

    /** Calls the class's one constructor, with as many of the arguments as it takes. */
    @SuppressWarnings({"unchecked", "TypeParameterUnusedInFormals"})
    public <T> T make(String name, Object... arguments) {
        Constructor<?> constructor = type(name).getConstructors()[0];
        try {
            return (T) constructor.newInstance(Arrays.copyOf(arguments, constructor.getParameterCount()));
        } catch (ReflectiveOperationException e) {
            throw new IllegalArgumentException(e);
        }
    }
}
