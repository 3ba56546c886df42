package io.mapgrid.internal.codec;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.collect.Lists;
import example.shop.Shop.Box;
import io.mapgrid.GridSerializationException;
import io.mapgrid.testing.Jvms;
import java.io.IOException;
import java.io.InputStream;
import java.io.ObjectOutputStream;
import java.io.Serializable;
import java.math.BigInteger;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import java.util.function.Supplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIf;

/** What depends on the JVM's options, in JVMs of their own. */
@Tag("slow")
class JvmTests {

    private static final String DENY = "--sun-misc-unsafe-memory-access=deny";
    private static final int TEN_TIMES = 320;

    record Text(String text) {}

    /** Offers values and keys of ten times their limits or more, which take less than the heap only by sharing. */
    static final class Oversized {
        @SuppressWarnings("serial")
        static final class Endless implements Serializable {
            private void writeObject(ObjectOutputStream out) throws IOException {
                for (int i = 0; i < TEN_TIMES; i++) {
                    out.write(new byte[1 << 20]);
                }
            }
        }

        public static void main(String[] arguments) {
            String megabyte = "x".repeat(1 << 20);
            Codec small = Samples.codec(config -> config.limits(limits -> limits.valueSize(12 << 20)));
            List<Supplier<Object>> shared = List.of(
                    () -> Stream.generate(() -> new Text(megabyte))
                            .limit(TEN_TIMES)
                            .toList(),
                    () -> Collections.nCopies(TEN_TIMES << 20, 1),
                    () -> Lists.transform(Collections.nCopies(TEN_TIMES << 20, 1), n -> n),
                    () -> new ArrayList<>(Collections.nCopies(20 << 20, new UUID(1, 2))),
                    Endless::new);
            List<Supplier<Object>> whole = List.of(
                    () -> new byte[120 << 20],
                    () -> new Box(new long[15 << 20]),
                    () -> new Text("x".repeat(120 << 20)),
                    () -> ByteBuffer.allocate(120 << 20),
                    () -> BigInteger.ONE.shiftLeft(960 << 20));
            shared.forEach(value -> report(() -> Samples.CODEC.encodeValue(value.get())));
            whole.forEach(value -> report(() -> small.encodeValue(value.get())));
            shared.subList(0, 4).forEach(key -> report(() -> small.encodeKey(key.get())));
            whole.forEach(key -> report(() -> small.encodeKey(key.get())));
        }

        private static void report(Runnable write) {
            try {
                write.run();
                System.out.println("outcome: written");
            } catch (GridSerializationException | OutOfMemoryError e) {
                System.out.println("outcome: " + e);
            }
        }
    }

    static final class Plain {
        public static void main(String[] arguments) {
            Codec codec = Samples.CODEC;
            System.out.println("equal: " + Samples.ORDER.equals(codec.decodeValue(codec.encodeValue(Samples.ORDER))));
        }
    }

    @Test
    void oversizedValueOrKeyIsRefusedBeforeItFillsTheHeap() throws Exception {
        assertThat(run(Jvms.command(Oversized.class)).lines().filter(line -> line.startsWith("outcome: ")))
                .hasSize(19)
                .allMatch(line -> line.matches(".*grid\\.limits\\.(key|value)-size allows.*"));
    }

    @Test
    @EnabledIf("hasJava25")
    void jvmThatDeniesUnsafeIsToldTheFlagThatMendsIt() throws Exception {
        Matcher flag = Pattern.compile("Start it with (\\S+)").matcher(runOnJava25(DENY));

        assertThat(flag.find()).isTrue();
        assertThat(runOnJava25(DENY, flag.group(1))).contains("equal: true");
        assertThat(runOnJava25()).contains("equal: true");
    }

    static boolean hasJava25() throws IOException {
        return java25().isPresent();
    }

    /** This JDK, or one that is installed beside it. */
    private static Optional<Path> java25() throws IOException {
        try (Stream<Path> homes =
                Files.list(Path.of(System.getProperty("java.home")).getParent())) {
            for (Path home : homes.toList()) {
                Path release = home.resolve("release");
                if (Files.isRegularFile(release) && Files.readString(release).contains("JAVA_VERSION=\"25")) {
                    return Optional.of(home.resolve("bin").resolve("java"));
                }
            }
        }
        return Optional.empty();
    }

    private static String runOnJava25(String... options) throws Exception {
        List<String> command = Jvms.command(Plain.class, options);
        command.set(0, java25().orElseThrow().toString());
        return run(command);
    }

    private static String run(List<String> command) throws Exception {
        Process process = new ProcessBuilder(command).redirectErrorStream(true).start();
        try (InputStream output = process.getInputStream()) {
            return new String(output.readAllBytes(), StandardCharsets.UTF_8);
        } finally {
            process.destroyForcibly().waitFor();
        }
    }
}
