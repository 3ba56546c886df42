package io.mapgrid.internal.storage;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import org.junit.jupiter.api.Test;

class LiveHeapTests {

    private static final int MEBIBYTES = 100;

    /** Runs in a JVM of its own, whose heap is nearly empty at the first measurement. Prints the estimate in MiB. */
    static final class Application {

        static byte[][] own;

        public static void main(String[] arguments) {
            LiveHeap heap = LiveHeap.ofJvm();
            heap.measure();
            own = new byte[MEBIBYTES * 16][1 << 16];
            System.gc();
            heap.measure();
            System.out.println(heap.bytes() >> 20);
        }
    }

    @Test
    void seesWhatACollectionLeftBeforeCollectionsWereFirstRead() throws Exception {
        Process process = new ProcessBuilder(
                        Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                        "-Xmx256m",
                        "-cp",
                        System.getProperty("java.class.path"),
                        Application.class.getName())
                .redirectError(ProcessBuilder.Redirect.INHERIT)
                .start();

        String estimate = new String(process.getInputStream().readAllBytes(), UTF_8).strip();

        assertThat(process.waitFor()).isZero();
        assertThat(Integer.parseInt(estimate)).isBetween(MEBIBYTES, MEBIBYTES + 30);
    }
}
