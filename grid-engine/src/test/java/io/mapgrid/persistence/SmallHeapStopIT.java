package io.mapgrid.persistence;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import io.mapgrid.testing.CommandedJvm;
import io.mapgrid.testing.Jvms;
import io.mapgrid.testing.Ports;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.CleanupMode;
import org.junit.jupiter.api.io.TempDir;

/**
 * Real processes whose persistent map is much larger than any one heap stop one after another, and start again. Each ends at
 * its first {@link OutOfMemoryError}. A failed run leaves its directories and logs in the temporary folder that it names.
 */
@Tag("slow")
class SmallHeapStopIT {

    private static final int HEAP_MEGABYTES = 96;

    /** With its backups, the map takes half of each of six heaps. */
    private static final int ENTRIES = HEAP_MEGABYTES * 1_000_000 * 3 / 2 / SmallHeapMember.VALUE_BYTES;

    private static final List<Integer> FORWARD = List.of(0, 1, 2, 3, 4, 5);
    private static final List<Integer> REVERSE = List.of(5, 4, 3, 2, 1, 0);

    private final CommandedJvm[] members = new CommandedJvm[FORWARD.size()];
    private final List<CommandedJvm> started = new ArrayList<>();

    @TempDir(cleanup = CleanupMode.ON_SUCCESS)
    Path folder;

    @Test
    void membersThatStopInTurnOverfillNoHeapAndComeBackWithEveryEntry() throws Exception {
        start(FORWARD);
        assertThat(members[0].ask("fill " + ENTRIES)).isEqualTo(String.valueOf(ENTRIES));

        for (List<Integer> order : List.of(FORWARD, REVERSE)) {
            stopInTurn();
            start(order);
            assertThat(members[0].ask("intact " + ENTRIES))
                    .as("intact entries after a start in the order %s, in %s", order, folder)
                    .isEqualTo(String.valueOf(ENTRIES));
            assertThat(members[1].ask("size")).isEqualTo(String.valueOf(ENTRIES));
        }
    }

    private void stopInTurn() throws Exception {
        List<Duration> times = new ArrayList<>();
        for (CommandedJvm member : members) {
            Duration time = Duration.parse(member.ask("stop"));
            member.close();
            times.add(time);
            assertThat(time)
                    .as("the stop in %s", member.log())
                    .isLessThan(SmallHeapMember.SHUTDOWN_TIMEOUT.dividedBy(2));
            assertThat(Files.readString(member.log())).doesNotContain("OutOfMemoryError", "shutdown-timeout");
        }
        System.out.println(
                "Stops took " + times.stream().map(Duration::toMillis).toList() + " ms");
    }

    /** As an ordered StatefulSet does: each member only after the one before it has started. */
    private void start(List<Integer> order) throws Exception {
        List<Integer> ports = Ports.free(members.length);
        String addresses = ports.stream().map(port -> "127.0.0.1:" + port).collect(joining(","));
        int running = 0;
        for (int index : order) {
            List<String> command = Jvms.command(
                    SmallHeapMember.class, "-Xmx" + HEAP_MEGABYTES + "m", "-XX:+ExitOnOutOfMemoryError", "-Dlog=INFO");
            command.replaceAll(option -> option.replace("UseSerialGC", "UseG1GC"));
            command.addAll(List.of(
                    folder.resolve("member-" + index).toString(),
                    ports.get(index).toString(),
                    addresses));
            members[index] = new CommandedJvm(
                    command, folder.resolve("start-%02d-member-%d.log".formatted(started.size(), index)));
            started.add(members[index]);
            assertThat(members[index].ask("members")).isEqualTo(String.valueOf(++running));
        }
        for (CommandedJvm member : members) {
            assertThat(member.ask("safe " + members.length))
                    .as("safe, in %s", member.log())
                    .isEqualTo("true");
        }
    }

    @AfterEach
    void killAll() {
        started.forEach(CommandedJvm::close);
    }
}
