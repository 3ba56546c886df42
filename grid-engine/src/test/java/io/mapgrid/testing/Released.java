package io.mapgrid.testing;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collection;
import java.util.List;
import java.util.TreeSet;

/** Compares what a module offers now with a sorted list, in its test resources, of what it has released. */
public final class Released {

    private Released() {}

    /** Fails for a line that is gone, and for one that is not listed yet, so that nothing is released by accident. */
    public static void assertListed(String fileName, Collection<String> offered) throws IOException {
        Path list = Path.of("src/test/resources", fileName).toAbsolutePath();
        Path current = Files.write(Path.of("target", fileName).toAbsolutePath(), new TreeSet<>(offered));
        List<String> released = Files.readAllLines(list);

        assertThat(without(released, offered))
                .as("Released in %s, and now gone or changed. Applications depend on these: put them back", list)
                .isEmpty();
        assertThat(without(offered, released))
                .as("Not yet released. Hide these, or promise them for ever by copying %s over %s", current, list)
                .isEmpty();
    }

    private static Collection<String> without(Collection<String> lines, Collection<String> others) {
        TreeSet<String> rest = new TreeSet<>(lines);
        others.forEach(rest::remove);
        return rest;
    }
}
