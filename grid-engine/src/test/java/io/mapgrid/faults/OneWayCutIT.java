package io.mapgrid.faults;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.mapgrid.Grid;
import io.mapgrid.config.GridConfig;
import io.mapgrid.internal.member.GridMember;
import io.mapgrid.store.MapStore;
import io.mapgrid.testing.Jvms;
import io.mapgrid.testing.Namespace;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/**
 * The campaign's clients and checker on JGroups, while one member's packets to another are lost and the third still
 * hears both. Each pair of ranks has its turn; {@code -Dcampaign.faults=30} goes round more often.
 */
@Tag("slow")
class OneWayCutIT {

    @Test
    void promisesHoldAndTheClusterComesTogetherAgain() throws Exception {
        Namespace.run(Jvms.command(Inside.class, "-Dcampaign.faults=" + Integer.getInteger("campaign.faults", 3)));
    }

    static final class Inside {

        private static final Duration PATIENCE = Duration.ofSeconds(90);
        private static final Duration TWO_TRIES_TO_MERGE = Duration.ofSeconds(5);

        private Inside() {}

        public static void main(String[] arguments) throws Exception {
            Namespace.assertInside();
            Map<String, MapStore<Integer, Long>> byMap = new ConcurrentHashMap<>();
            Function<String, MapStore<Integer, Long>> stores =
                    map -> byMap.computeIfAbsent(map, unused -> new MemoryStore(() -> false, () -> {}));
            List<Grid> members = IntStream.rangeClosed(1, 3)
                    .mapToObj(host -> start(host, stores))
                    .toList();
            awaitOneCluster(members);
            // A member's first use of a lock may start a term, which must not fall in a cut and be taken for a merge.
            members.forEach(member -> member.getLock("first").isLocked());
            Queue<Operation> history = new ConcurrentLinkedQueue<>();
            AtomicBoolean running = new AtomicBoolean(true);
            List<CompletableFuture<Void>> clients = new ArrayList<>();
            for (Grid member : members) {
                clients.add(Workload.start(
                        new Workload(member, Workload.PROTECTED, clients.size() + 1, 1, history::add, running::get)));
            }

            for (int fault = 0; fault < Integer.getInteger("campaign.faults"); fault++) {
                cutAndMend(members, fault % 3, (fault + 1 + fault / 3 % 2) % 3);
            }

            running.set(false);
            clients.forEach(CompletableFuture::join);
            Workload.readEverything(members.get(0), Workload.PROTECTED, stores, history::add);
            Workload.readLedger(members.get(0), "ledger", history);
            List<Operation> calls = Workload.latest(history);
            assertThat(calls).filteredOn(Operation::isDone).hasSizeGreaterThan(Workload.KEYS * 10);
            assertThat(HistoryChecker.violations(calls)).isEmpty();
        }

        private static Grid start(int host, Function<String, MapStore<Integer, Long>> stores) {
            GridConfig.Builder config = GridConfig.builder()
                    .partitionCount(31)
                    .serialization(types -> types.allowedPackages(List.of("io.mapgrid.faults")))
                    .cluster(cluster -> cluster.bindAddress(Namespace.host(host))
                            .members(List.of(Namespace.host(1), Namespace.host(2), Namespace.host(3)))
                            .failureTimeout(Duration.ofSeconds(2))
                            .lease(Duration.ofSeconds(1))
                            .insecure(true));
            Workload.configure(config, 1, 2, stores);
            return Grid.start(config.build());
        }

        /** The members are given by rank, the coordinator being 0. */
        private static void cutAndMend(List<Grid> members, int fromRank, int toRank) throws Exception {
            List<Integer> hosts = IntStream.rangeClosed(1, 3)
                    .boxed()
                    .sorted(Comparator.comparingInt(host -> members.get(0)
                            .members()
                            .indexOf(members.get(host - 1).localMember())))
                    .toList();
            Namespace.cut(hosts.get(fromRank), hosts.get(toRank));
            long cutAt = System.nanoTime();
            await().atMost(PATIENCE).until(() -> haveParted(members));
            long partedAt = System.nanoTime();
            List<Long> terms = termsOf(members);
            await("no merge while the link is cut")
                    .during(TWO_TRIES_TO_MERGE)
                    .atMost(TWO_TRIES_TO_MERGE.multipliedBy(2))
                    .until(() -> termsOf(members).equals(terms));
            await().atMost(PATIENCE).until(() -> members.stream().anyMatch(Workload::isServedOn));
            long mendedAt = System.nanoTime();
            Namespace.mend(hosts.get(fromRank), hosts.get(toRank));
            awaitOneCluster(members);
            System.out.printf(
                    "Cut from rank %d to %d: parted after %d ms, and safe %d ms after it was mended%n",
                    fromRank, toRank, (partedAt - cutAt) / 1_000_000, (System.nanoTime() - mendedAt) / 1_000_000);
        }

        private static boolean haveParted(List<Grid> members) {
            return members.stream()
                    .map(member -> member.members().size())
                    .sorted()
                    .toList()
                    .equals(List.of(1, 2, 2));
        }

        private static List<Long> termsOf(List<Grid> members) {
            return members.stream()
                    .map(member -> ((GridMember) member).node().term().number())
                    .toList();
        }

        private static void awaitOneCluster(List<Grid> members) {
            await().atMost(PATIENCE)
                    .until(() -> members.stream()
                            .allMatch(member -> member.members().size() == 3
                                    && member.awaitSafe(Duration.ofMillis(100))
                                    && Workload.isServedOn(member)));
        }
    }
}
