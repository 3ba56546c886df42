package io.mapgrid.benchmarks.harness;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Stream;

/** A directory for members' files, which is deleted at the end. It is beside the results, since {@code /tmp} may be no disk. */
public final class ScratchDirectory implements AutoCloseable {

    private final Path path;

    public ScratchDirectory(Options options) {
        try {
            path = Files.createTempDirectory(Path.of(options.text("out")).toAbsolutePath(), "data-");
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    public Path path() {
        return path;
    }

    /** Has the system write the files out and drop them from its page cache. It needs GNU {@code dd}. */
    public void evictFromPageCache() throws IOException, InterruptedException {
        for (Path file : contents().stream().filter(Files::isRegularFile).toList()) {
            Process dd = new ProcessBuilder(
                            "dd", "of=" + file, "oflag=nocache", "conv=notrunc,fdatasync", "count=0", "status=none")
                    .inheritIO()
                    .start();
            if (dd.waitFor() != 0) {
                throw new IOException("dd could not drop " + file + " from the page cache; try --page-cache=warm");
            }
        }
    }

    public long bytes() {
        return contents().stream()
                .filter(Files::isRegularFile)
                .mapToLong(file -> file.toFile().length())
                .sum();
    }

    /** Each directory comes after what is in it. */
    private List<Path> contents() {
        try (Stream<Path> all = Files.walk(path)) {
            return all.sorted(Comparator.reverseOrder()).toList();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    @Override
    public void close() {
        if (Files.notExists(path)) {
            return;
        }
        try {
            for (Path each : contents()) {
                Files.delete(each);
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
