package io.mapgrid.testing;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** Commands that start a class of the tests in a small JVM of its own. */
public final class Jvms {

    private Jvms() {}

    /** The list is the caller's, to add arguments to. */
    public static List<String> command(Class<?> main, String... options) {
        List<String> command = new ArrayList<>();
        command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
        command.addAll(List.of("-Xmx256m", "-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC"));
        command.addAll(List.of(options));
        command.addAll(List.of("-cp", System.getProperty("java.class.path"), main.getName()));
        return command;
    }
}
