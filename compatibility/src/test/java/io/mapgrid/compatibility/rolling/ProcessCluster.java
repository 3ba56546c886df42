package io.mapgrid.compatibility.rolling;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.mapgrid.compatibility.Build;
import io.mapgrid.testing.Ports;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.ConcurrentSkipListMap;
import org.springframework.util.FileSystemUtils;

/** Up to three member processes on loopback, each in a slot with a port of its own. Their logs go to target/logs. */
final class ProcessCluster implements AutoCloseable {

    static final int SLOTS = 3;

    private final String name = UUID.randomUUID().toString();
    private final List<Integer> ports = Ports.free(SLOTS);
    private final Map<Integer, MemberProcess> members = new ConcurrentSkipListMap<>();
    private final List<MemberProcess> launched = new ArrayList<>();
    private final Path logs;
    private final String databaseUrl;

    /** For maps without stores. */
    ProcessCluster(String test) throws IOException {
        this(test, "");
    }

    ProcessCluster(String test, Database database) throws IOException {
        this(test, database.url());
    }

    private ProcessCluster(String test, String databaseUrl) throws IOException {
        this.logs = Path.of("target", "logs", test);
        this.databaseUrl = databaseUrl;
        FileSystemUtils.deleteRecursively(logs);
    }

    /** Throws {@link MemberFailure} if the member is refused. */
    MemberProcess start(int slot, Build build, Task.Definitions definitions) throws IOException {
        String member = (launched.size() + 1) + "-" + build.name().toLowerCase(Locale.ROOT);
        List<String> addresses = ports.stream().map(port -> "127.0.0.1:" + port).toList();
        var settings = new MemberMain.Settings(name, ports.get(slot), addresses, databaseUrl, definitions);
        MemberProcess process = new MemberProcess(member, build, settings, logs.resolve(member + ".log"));
        launched.add(process);
        try {
            process.awaitStart();
        } catch (MemberFailure refusal) {
            process.kill();
            throw refusal;
        }
        members.put(slot, process);
        return process;
    }

    void stop(int slot) {
        members.remove(slot).stop();
    }

    void kill(int slot) {
        members.remove(slot).kill();
    }

    MemberProcess member(int slot) {
        return members.get(slot);
    }

    List<MemberProcess> members() {
        return List.copyOf(members.values());
    }

    /** Waits until each member sees just the running ones, and every partition has its backups. */
    void awaitSafe() {
        int size = members.size();
        members()
                .forEach(member -> member.run(grid -> {
                    await().atMost(Duration.ofMinutes(1))
                            .untilAsserted(() -> assertThat(grid.members()).hasSize(size));
                    assertThat(grid.awaitSafe(Duration.ofMinutes(1))).as("safe").isTrue();
                }));
    }

    @Override
    public void close() {
        launched.forEach(MemberProcess::kill);
    }
}
