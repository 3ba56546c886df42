package io.mapgrid.internal.codec;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import javax.tools.ToolProvider;

/** One version of an application, in a child class loader of its own, and a member's codec for it. */
record Release(ClassLoader loader, Codec codec) {

    private static final String IMPORTS =
            "import java.io.*; import java.math.*; import java.time.*; import java.util.*;"
                    + " import java.util.function.*; import java.util.stream.*;";

    /** Compiles the members of the class {@code app.Model}. */
    static Release compile(Path directory, String members) throws IOException {
        return compile(directory, Map.of("Model", members));
    }

    /** Compiles classes of the package {@code app}, given by their names and members. */
    static Release compile(Path directory, Map<String, String> classes) throws IOException {
        List<String> arguments = new ArrayList<>(
                List.of("-proc:none", "-nowarn", "-cp", directory.toString(), "-d", directory.toString()));
        for (Map.Entry<String, String> type : classes.entrySet()) {
            String source = "package app; " + IMPORTS + " public class " + type.getKey() + " {" + type.getValue() + "}";
            arguments.add(Files.writeString(directory.resolve(type.getKey() + ".java"), source)
                    .toString());
        }
        assertThat(ToolProvider.getSystemJavaCompiler().run(null, null, null, arguments.toArray(String[]::new)))
                .isZero();
        return on(new URLClassLoader(new URL[] {directory.toUri().toURL()}, Codec.class.getClassLoader()));
    }

    private static Release on(ClassLoader loader) {
        return new Release(
                loader,
                Samples.codec(config -> config.classLoader(loader).serialization(s -> s.allowedPackage("app"))));
    }

    /** The same classes on a member that has neither read nor written anything. */
    Release anotherMember() {
        return on(loader);
    }

    Object make(String what) throws ReflectiveOperationException {
        return loader.loadClass("app.Model").getMethod(what).invoke(null);
    }

    Object readFrom(Release writer, String what) throws ReflectiveOperationException {
        return codec.decodeValue(writer.codec.encodeValue(writer.make(what)));
    }
}
