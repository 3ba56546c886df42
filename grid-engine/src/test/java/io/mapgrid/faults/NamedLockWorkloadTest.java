package io.mapgrid.faults;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.mapgrid.Grid;
import io.mapgrid.faults.Operation.Kind;
import io.mapgrid.testing.TestCluster;
import java.time.Duration;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** What the campaign's clients record of named locks is enough for the checker to tell a right grid from a wrong one. */
class NamedLockWorkloadTest {

    @Test
    void twoClustersThatGrantTheSameLockAreCaught() {
        try (TestCluster one = TestCluster.of(1);
                TestCluster another = TestCluster.of(1)) {
            List<Operation> calls = runUntil(
                    List.of(one.member(0), another.member(0)),
                    history ->
                            HistoryChecker.violations(history).stream().anyMatch(line -> line.contains("STILL_HELD")));

            assertThat(HistoryChecker.violations(calls)).anyMatch(line -> line.contains("after another had the lock"));
        }
    }

    @Test
    void oneClusterPasses() {
        try (TestCluster cluster = TestCluster.of(2, config -> config.partitionCount(7))) {
            List<Operation> calls = runUntil(
                    cluster.members(),
                    history -> history.stream()
                                    .filter(call -> call.kind() == Kind.STILL_HELD && call.result() == 1)
                                    .count()
                            > 100);

            assertThat(HistoryChecker.violations(calls)).isEmpty();
        }
    }

    private static List<Operation> runUntil(List<Grid> members, Predicate<List<Operation>> enough) {
        Queue<Operation> history = new ConcurrentLinkedQueue<>();
        AtomicBoolean running = new AtomicBoolean(true);
        List<CompletableFuture<Void>> clients = IntStream.range(0, 4)
                .mapToObj(i -> new Workload(members.get(i % 2), List.of("locks"), i + 1, 1, history::add, running::get))
                .map(Workload::start)
                .toList();
        try {
            await().atMost(Duration.ofSeconds(30)).until(() -> enough.test(ofNamedLocks(history)));
        } finally {
            running.set(false);
            clients.forEach(CompletableFuture::join);
        }
        return ofNamedLocks(history);
    }

    private static List<Operation> ofNamedLocks(Queue<Operation> history) {
        return Workload.latest(history).stream()
                .filter(call -> call.key() >= Workload.KEYS)
                .toList();
    }
}
