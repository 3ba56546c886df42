package io.mapgrid.compatibility.surface;

import io.mapgrid.Grid;
import io.mapgrid.compatibility.Build;
import java.nio.file.Path;
import java.util.Map;
import java.util.TreeMap;
import org.slf4j.LoggerFactory;
import tools.jackson.databind.json.JsonMapper;

/**
 * A program that observes the build on its class path through the release's public API. Each observation is a subject,
 * whose first word is its kind, and a value.
 */
final class Probe {

    private Probe() {}

    /** The arguments are the file to write and the release's auto-configuration jar, which lists its properties. */
    public static void main(String[] arguments) {
        try {
            Map<String, String> seen = new TreeMap<>();
            seen.put("engine", Build.location(Grid.class).toString());
            DefaultsProbe.observe(seen);
            PropertyProbe.observe(Path.of(arguments[1]), seen);
            ApplicationProbe.observe(seen);
            JsonMapper.shared().writerWithDefaultPrettyPrinter().writeValue(Path.of(arguments[0]), seen);
            System.exit(0);
        } catch (Throwable e) {
            LoggerFactory.getLogger(Probe.class).error("The probe failed", e);
            System.exit(1);
        }
    }
}
