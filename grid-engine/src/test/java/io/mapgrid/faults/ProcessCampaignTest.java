package io.mapgrid.faults;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.mapgrid.testing.Jvms;
import io.mapgrid.testing.Ports;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.Random;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.CleanupMode;
import org.junit.jupiter.api.io.TempDir;

/**
 * The campaign's clients and checker over three real processes with default timeouts, killed and stopped by signals.
 * Two faults by default; {@code -Dcampaign.faults=50} runs more, with a spell of busy cores after every 25. Only on Linux do processes share {@code nanoTime}.
 */
@EnabledOnOs(OS.LINUX)
class ProcessCampaignTest {

    private record Running(Process process, BufferedReader answers) {
        String ask(String command) {
            try {
                process.getOutputStream().write((command + "\n").getBytes(StandardCharsets.UTF_8));
                process.getOutputStream().flush();
                for (String line = answers.readLine(); line != null; line = answers.readLine()) {
                    if (line.startsWith("answer ")) {
                        return line.substring("answer ".length());
                    }
                }
                throw new AssertionError("The member ended by itself; see its log");
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
        }
    }

    private record Kill(long at, long settledAt) {}

    @TempDir(cleanup = CleanupMode.ON_SUCCESS)
    Path folder;

    private final List<Integer> ports = Ports.free(3);
    private final Running[] members = new Running[3];
    private final List<Kill> kills = new ArrayList<>();
    private int started;
    private long slowestHeal;
    private long slowestExpulsion;

    @AfterEach
    void killMembers() {
        Arrays.stream(members)
                .filter(Objects::nonNull)
                .forEach(member -> member.process().destroyForcibly().onExit().join());
    }

    @Test
    void promisesHoldThroughKillsAndStops() throws Exception {
        int faults = Integer.getInteger("campaign.faults", 2);
        Random random = new Random(Long.getLong("campaign.first", 1));
        for (int i = 0; i < members.length; i++) {
            start(i);
        }
        awaitCluster(3, -1);
        for (int fault = 0; fault < faults; fault++) {
            int victim = random.nextInt(members.length);
            switch (fault % 5) {
                case 0, 2, 3 -> kill(victim);
                case 1 ->
                    freeze(
                            victim,
                            () -> LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(random.nextInt(500, 5000))));
                default -> freeze(victim, () -> awaitExpulsion(victim));
            }
            if (fault % 25 == 24) {
                Arrays.stream(members).forEach(member -> member.ask("burn"));
                assertThat(members)
                        .as("busy cores expel nobody")
                        .allMatch(member -> member.ask("undisturbed").equals("true"));
            }
        }
        Arrays.stream(members).forEach(member -> member.ask("rest"));
        awaitCluster(3, -1);
        members[0].ask("read");

        List<Operation> history = ProcessMember.histories(folder);
        List<Operation> checked = history.stream()
                .filter(call -> Workload.PROTECTED.contains(call.map()))
                .toList();
        System.out.printf(
                "Process campaign: %d faults, %d calls checked; longest call during a kill %s, on a protected map %s;"
                        + " longest from freezing to a safe cluster of two %d ms, and from waking to a safe cluster %d ms%n",
                faults,
                checked.stream().filter(Operation::isDone).count(),
                longestStall(history, false),
                longestStall(history, true),
                slowestExpulsion / 1_000_000,
                slowestHeal / 1_000_000);
        assertThat(checked).filteredOn(Operation::isDone).hasSizeGreaterThan(Workload.KEYS * 10);
        assertThat(HistoryChecker.violations(checked))
                .as("history in %s", folder)
                .isEmpty();
    }

    private void kill(int victim) throws IOException {
        long at = System.nanoTime();
        members[victim].process().destroyForcibly().onExit().join();
        awaitCluster(2, victim);
        kills.add(new Kill(at, System.nanoTime()));
        start(victim);
        awaitCluster(3, -1);
    }

    private void freeze(int victim, Runnable meanwhile) throws Exception {
        signal("-STOP", victim);
        meanwhile.run();
        signal("-CONT", victim);
        long at = System.nanoTime();
        awaitCluster(3, -1);
        slowestHeal = Math.max(slowestHeal, System.nanoTime() - at);
    }

    private void awaitExpulsion(int victim) {
        long at = System.nanoTime();
        awaitCluster(2, victim);
        slowestExpulsion = Math.max(slowestExpulsion, System.nanoTime() - at);
    }

    private void signal(String signal, int member) throws Exception {
        assertThat(new ProcessBuilder(
                                "sh",
                                "-c",
                                "kill " + signal + " "
                                        + members[member].process().pid())
                        .start()
                        .waitFor())
                .isZero();
    }

    private void awaitCluster(int size, int without) {
        await().pollInSameThread()
                .atMost(Duration.ofMinutes(2))
                .until(() -> IntStream.range(0, members.length)
                        .filter(member -> member != without)
                        .allMatch(member -> members[member].ask("status").equals(size + " true")));
    }

    private void start(int member) throws IOException {
        List<String> command = Jvms.command(ProcessMember.class);
        command.addAll(List.of(
                folder.toString(), String.valueOf(++started), ports.get(member).toString()));
        ports.forEach(port -> command.add(port.toString()));
        Process process = new ProcessBuilder(command)
                .redirectError(folder.resolve("log-" + started).toFile())
                .start();
        members[member] = new Running(process, process.inputReader(StandardCharsets.UTF_8));
    }

    /** For the record only: a test cannot hold a shared machine to a time. */
    private String longestStall(List<Operation> history, boolean onProtected) {
        return history.stream()
                .filter(call -> call.isDone() && Workload.PROTECTED.contains(call.map()) == onProtected)
                .filter(call ->
                        kills.stream().anyMatch(kill -> call.end() > kill.at() && call.start() < kill.settledAt()))
                .max(Comparator.comparingLong(call -> call.end() - call.start()))
                .map(call -> (call.end() - call.start()) / 1_000_000 + " ms (" + call.kind() + ")")
                .orElse("none");
    }
}
