package io.mapgrid.soak;

import io.mapgrid.testing.Jvms;
import io.mapgrid.testing.Ports;
import java.io.BufferedReader;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.function.ToLongFunction;

/**
 * Three member processes with heaps of 96 MB under a paced load. Two of them are stopped or killed in turn and started
 * again, while the first stays up. It fails unless that one's live heap and thread count end flat, and the store has
 * every write that was acknowledged. {@code .ci/soak} runs it.
 */
public final class Soak {

    private static final int MEMBERS = 3;
    private static final Duration PATIENCE = Duration.ofMinutes(3);
    private static final long HEAP_SLACK = 1 << 20;
    private static final int THREAD_SLACK = 4;

    private record Running(Process process, BufferedReader answers) {
        String ask(String command) throws IOException {
            process.getOutputStream().write((command + "\n").getBytes(StandardCharsets.UTF_8));
            process.getOutputStream().flush();
            for (String line = answers.readLine(); line != null; line = answers.readLine()) {
                if (line.startsWith(SoakMember.ANSWER)) {
                    return line.substring(SoakMember.ANSWER.length());
                }
            }
            throw new AssertionError("A member ended by itself; see its log");
        }
    }

    private record Sample(long heap, long threads, long rounds, long failures, long events) {
        static Sample of(String line) {
            long[] figures = Arrays.stream(line.split(" ", -1))
                    .mapToLong(Long::parseLong)
                    .toArray();
            return new Sample(figures[0], figures[1], figures[2], figures[3], figures[4]);
        }
    }

    private final Path folder;
    private final List<Integer> ports = Ports.free(MEMBERS);
    private final Running[] members = new Running[MEMBERS];
    private final List<Sample> samples = new ArrayList<>();
    private int started;
    private Duration cpu = Duration.ZERO;

    private Soak(Path folder) {
        this.folder = folder;
    }

    /** Arguments: the length in minutes, and an empty folder for the logs and the rows. */
    public static void main(String[] args) throws Exception {
        Soak soak = new Soak(Files.createDirectories(Path.of(args[1])));
        Runtime.getRuntime().addShutdownHook(new Thread(soak::killAll));
        List<String> faults = soak.run(Duration.ofMinutes(Long.parseLong(args[0])));
        System.out.println(faults.isEmpty() ? "PASSED" : "FAILED: " + String.join("; ", faults));
        System.exit(faults.isEmpty() ? 0 : 1);
    }

    private List<String> run(Duration length) throws Exception {
        for (int slot = 0; slot < MEMBERS; slot++) {
            start(slot);
        }
        awaitCluster(MEMBERS);
        // Starting a JVM costs more than the load does, so a long run restarts a member every three minutes.
        int restarts = (int) Math.max(4, length.toMinutes() / 3);
        int samplesEach = 4;
        long begin = System.nanoTime();
        int steps = restarts * samplesEach;
        for (int step = 0; step < steps; step++) {
            if (step % samplesEach == 0) {
                int restart = step / samplesEach;
                restart(1 + restart / 2 % 2, restart % 2 == 1);
            }
            TimeUnit.NANOSECONDS.sleep(begin + length.toNanos() * (step + 1) / steps - System.nanoTime());
            samples.add(Sample.of(members[0].ask("sample")));
            System.out.printf("%5d s  %s%n", (System.nanoTime() - begin) / 1_000_000_000, samples.get(step));
        }
        for (int slot = MEMBERS - 1; slot >= 0; slot--) {
            end(slot, false);
        }
        System.out.printf(
                "%d restarts; the members took %d%% of one core%n",
                restarts, cpu.toNanos() * 100 / (System.nanoTime() - begin));
        return judge();
    }

    private List<String> judge() throws IOException {
        List<String> faults = new ArrayList<>();
        checkFlat("live heap", Sample::heap, HEAP_SLACK, faults);
        checkFlat("threads", Sample::threads, THREAD_SLACK, faults);
        Sample last = samples.get(samples.size() - 1);
        Sample before = samples.get(samples.size() * 3 / 4);
        if (last.rounds() == before.rounds()
                || last.events() == before.events()
                || last.failures() * 100 > last.rounds()) {
            faults.add("the load did not run well to the end: " + last);
        }
        Set<String> missing = lines("acknowledged-*");
        int acknowledged = missing.size();
        missing.removeAll(lines("stored-*"));
        System.out.printf("%d writes acknowledged, %d of them not in the store%n", acknowledged, missing.size());
        if (!missing.isEmpty()) {
            faults.add("writes are missing, such as " + missing.iterator().next());
        }
        return faults;
    }

    /** Compares the lowest figure of the last quarter with that of the second. The first is for warming up. */
    private void checkFlat(String what, ToLongFunction<Sample> figure, long slack, List<String> faults) {
        int quarter = samples.size() / 4;
        long early = samples.subList(quarter, 2 * quarter).stream()
                .mapToLong(figure)
                .min()
                .orElseThrow();
        long late = samples.subList(samples.size() - quarter, samples.size()).stream()
                .mapToLong(figure)
                .min()
                .orElseThrow();
        System.out.printf("%s: %d in the second quarter, %d in the last%n", what, early, late);
        if (late > early + slack) {
            faults.add(what + " grew by " + (late - early));
        }
    }

    private Set<String> lines(String glob) throws IOException {
        Set<String> lines = new HashSet<>();
        try (var files = Files.newDirectoryStream(folder, glob)) {
            for (Path file : files) {
                lines.addAll(Files.readAllLines(file));
            }
        }
        return lines;
    }

    private void restart(int slot, boolean kill) throws Exception {
        end(slot, kill);
        awaitCluster(MEMBERS - 1);
        start(slot);
        awaitCluster(MEMBERS);
    }

    private void end(int slot, boolean kill) throws Exception {
        Process process = members[slot].process();
        if (!process.isAlive()) {
            throw new AssertionError("A member ended by itself; see its log in " + folder);
        }
        cpu = cpu.plus(process.info().totalCpuDuration().orElse(Duration.ZERO));
        if (kill) {
            process.destroyForcibly();
        } else {
            process.getOutputStream().close();
        }
        if (!process.waitFor(PATIENCE.toSeconds(), TimeUnit.SECONDS) || (!kill && process.exitValue() != 0)) {
            throw new AssertionError("A member did not stop well; see its log in " + folder);
        }
    }

    private void start(int slot) throws IOException {
        int number = started++;
        List<String> command = Jvms.command(
                SoakMember.class, "-Xmx96m", "-XX:SoftRefLRUPolicyMSPerMB=0", "-XX:+ExitOnOutOfMemoryError");
        command.addAll(List.of(folder.toString(), String.valueOf(number), String.valueOf(ports.get(slot))));
        ports.forEach(port -> command.add(String.valueOf(port)));
        Process process = new ProcessBuilder(command)
                .redirectError(folder.resolve("log-" + number).toFile())
                .start();
        members[slot] = new Running(process, process.inputReader(StandardCharsets.UTF_8));
    }

    private void awaitCluster(int size) throws Exception {
        long deadline = System.nanoTime() + PATIENCE.toNanos();
        while (Integer.parseInt(members[0].ask("safe")) != size) {
            if (System.nanoTime() > deadline) {
                throw new AssertionError("The cluster did not come to " + size + " members; see the logs in " + folder);
            }
            Thread.sleep(500);
        }
    }

    private void killAll() {
        Arrays.stream(members)
                .filter(Objects::nonNull)
                .forEach(member -> member.process().destroyForcibly());
    }
}
