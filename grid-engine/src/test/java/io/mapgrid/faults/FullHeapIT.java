package io.mapgrid.faults;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.mapgrid.testing.Jvms;
import io.mapgrid.testing.Ports;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.PrintStream;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/** Real processes with small heaps. A single member is tried with each of {@code -Dheap.collectors=G1,Parallel,Serial,Z} and {@code -Dheap.sizes=96m,4g}. */
@Tag("slow")
class FullHeapIT {

    private static final Duration PATIENCE = Duration.ofMinutes(2);

    private final class Running {

        final Process process;
        final Path log;
        final BlockingQueue<String> answers = new LinkedBlockingQueue<>();

        Running(List<String> command) throws IOException {
            log = logs.resolve("member-" + members.size());
            process = new ProcessBuilder(command).redirectErrorStream(true).start();
            Workload.start(this::readOutput);
            members.add(this);
        }

        private void readOutput() {
            try (BufferedReader lines = process.inputReader();
                    PrintStream copy = new PrintStream(Files.newOutputStream(log), true, StandardCharsets.UTF_8)) {
                lines.lines().forEach(line -> {
                    copy.println(line);
                    if (line.startsWith(HeapMember.ANSWER)) {
                        answers.add(line.substring(HeapMember.ANSWER.length()));
                    }
                });
            } catch (IOException | UncheckedIOException e) {
                answers.add(e.toString());
            }
            answers.add("the process has ended");
        }

        void tell(String command) throws IOException {
            process.getOutputStream().write((command + "\n").getBytes(StandardCharsets.UTF_8));
            process.getOutputStream().flush();
        }

        String answer() throws Exception {
            String answer = answers.poll(10, TimeUnit.MINUTES);
            assertThat(answer).as(Files.readString(log)).isNotNull().doesNotContain("Exception:", "has ended");
            return answer;
        }

        String ask(String command) throws Exception {
            tell(command);
            return answer();
        }

        int number(String command) throws Exception {
            return Integer.parseInt(ask(command));
        }
    }

    @TempDir
    Path rows;

    @TempDir
    Path logs;

    private final List<Running> members = new ArrayList<>();

    @AfterEach
    void stopAll() throws InterruptedException {
        for (Running member : members) {
            member.process.destroyForcibly().waitFor();
        }
    }

    static Stream<Arguments> heaps() {
        return Stream.of(System.getProperty("heap.sizes", "96m").split(",", -1))
                .flatMap(size -> Stream.of(
                                System.getProperty("heap.collectors", "G1").split(",", -1))
                        .map(collector -> Arguments.of(collector, size)));
    }

    private Running start(String collector, String size, boolean survivesErrors, String... cluster) throws Exception {
        List<String> command = Jvms.command(HeapMember.class, "-Dvalue.size=" + Integer.getInteger("value.size", 4000));
        command.replaceAll(option ->
                option.startsWith("-Xmx") ? "-Xmx" + size : option.replace("UseSerialGC", "Use" + collector + "GC"));
        if (!survivesErrors) {
            command.add(1, "-XX:+ExitOnOutOfMemoryError");
        }
        command.add(rows.toString());
        command.addAll(List.of(cluster));
        Running member = new Running(command);
        assertThat(member.answer()).isEqualTo("started");
        return member;
    }

    private void startCluster(boolean survivesErrors, String... collectorsAndSizes) throws Exception {
        List<Integer> ports = Ports.free(collectorsAndSizes.length);
        String addresses = ports.stream().map(port -> "127.0.0.1:" + port).collect(Collectors.joining(","));
        for (int i = 0; i < ports.size(); i++) {
            String[] words = collectorsAndSizes[i].split(" ", -1);
            start(words[0], words[1], survivesErrors, ports.get(i).toString(), addresses);
        }
        awaitAll("safe " + ports.size(), "true");
    }

    private void awaitAll(String command, String answer) {
        for (Running member : members) {
            await().atMost(PATIENCE)
                    .untilAsserted(() -> assertThat(member.ask(command))
                            .as(Files.readString(member.log))
                            .isEqualTo(answer));
        }
    }

    private void assertOrdersStored(Running member) throws Exception {
        member.ask("flush");
        try (Stream<Path> stored = Files.list(rows)) {
            assertThat(stored).hasSize(1000);
        }
    }

    @ParameterizedTest
    @MethodSource("heaps")
    void cacheShedsAndAPlainMapIsRefusedOnlyWhenTheHeapIsReallyFull(String collector, String size) throws Exception {
        Running member = start(collector, size, false);
        member.ask("orders 1000");

        assertThat(member.number("cache 1000"))
                .as("percent of fresh entries that were hits")
                .isGreaterThan(90);
        assertThat(member.number("cached"))
                .as("percent of the heap that the cache keeps")
                .isGreaterThan(20);

        member.ask("hold 12");
        assertThat(member.number("churn 25"))
                .as("entries refused, with a third of the heap live")
                .isZero();
        member.ask("hold 0");

        int entries = member.number("fill 1000");
        assertThat(member.number("percent " + entries)).isBetween(40, 85);
        assertThat(member.ask("refusal")).contains("map 'more'", "grid.limits.heap-percentage");
        assertThat(member.ask("full")).isEqualTo("true");
        assertThat(member.number("count " + entries)).isEqualTo(entries);
        assertOrdersStored(member);

        int left = member.number("remove " + entries / 2);
        assertThat(member.number("fill 5")).isGreaterThan(left);
        assertThat(member.ask("problem")).isEqualTo("none");
    }

    @Test
    void cacheFillsThreeHeapsBesidePendingWritesAndAllLive() throws Exception {
        startCluster(false, "G1 96m", "Parallel 96m", "Serial 192m");
        members.get(0).ask("orders 1000");

        assertThat(members.get(2).number("cache 200")).isGreaterThan(90);

        awaitAll("safe 3", "true");
        assertOrdersStored(members.get(1));
    }

    @Test
    void survivorsGoWithoutBackupsRatherThanDieAndMakeThemWhenThereIsRoom() throws Exception {
        startCluster(false, "G1 96m", "G1 96m", "G1 96m");
        int entries = members.get(0).number("fill 1000");

        members.remove(2).process.destroyForcibly().waitFor();
        awaitAll("members", "2");
        awaitAll("full", "true");

        assertThat(members.get(0).number("unbacked") + members.get(1).number("unbacked"))
                .isPositive();
        assertThat(members.get(1).number("count " + entries)).isEqualTo(entries);
        assertThat(Files.readString(members.get(0).log)).contains("go without it");

        members.get(0).ask("remove " + entries / 3);
        awaitAll("safe 2", "true");
    }

    @Test
    void membersWhoseApplicationExhaustsTheHeapServeAgainAndLoseNothing() throws Exception {
        startCluster(true, "Serial 96m", "G1 96m");
        members.get(0).ask("orders 1000");
        int entries = members.get(0).number("fill 5");

        for (Running member : members) {
            member.tell("exhaust 5");
        }
        for (Running member : members) {
            assertThat(Integer.parseInt(member.answer())).as("errors").isPositive();
        }

        awaitAll("problem", "none");
        awaitAll("safe 2", "true");
        assertThat(members.get(1).number("count " + entries)).isEqualTo(entries);
        assertOrdersStored(members.get(0));
        // The view can still change.
        members.remove(1).process.destroyForcibly().waitFor();
        awaitAll("safe 1", "true");
        assertThat(members.get(0).number("count " + entries)).isEqualTo(entries);
    }
}
