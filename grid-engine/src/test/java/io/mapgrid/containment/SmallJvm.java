package io.mapgrid.containment;

import static org.assertj.core.api.Assertions.assertThat;

import io.mapgrid.testing.Jvms;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.TimeUnit;

/** Runs a test's main method in a process with a heap of 256 MB, which ends at the first {@link OutOfMemoryError}. */
final class SmallJvm {

    private SmallJvm() {}

    /** Returns what it printed, and fails unless it ended well. */
    static String run(Path folder, Class<?> main, String... arguments) throws IOException, InterruptedException {
        // Soft references that go in the middle of a run would hide a leak of their size.
        List<String> command = Jvms.command(
                main,
                "-XX:SoftRefLRUPolicyMSPerMB=0",
                "-XX:+ExitOnOutOfMemoryError",
                "-Dfork=" + Integer.getInteger("fork", 1));
        command.addAll(List.of(arguments));
        Path log = Files.createTempFile(folder, "process", ".log");
        Process process = new ProcessBuilder(command)
                .redirectErrorStream(true)
                .redirectOutput(log.toFile())
                .start();
        try {
            boolean ended = process.waitFor(10, TimeUnit.MINUTES);
            String output = Files.readString(log);
            assertThat(ended && process.exitValue() == 0)
                    .as(output.substring(Math.max(0, output.length() - 4000)))
                    .isTrue();
            return output;
        } finally {
            process.destroyForcibly();
        }
    }
}
