package io.mapgrid.cluster;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.mapgrid.Grid;
import io.mapgrid.GridMap;
import io.mapgrid.LockLostException;
import io.mapgrid.MergePolicy;
import io.mapgrid.OutcomeUnknownException;
import io.mapgrid.PartitionLostException;
import io.mapgrid.SplitBrainProtectionException;
import io.mapgrid.config.MapConfig;
import io.mapgrid.config.MergePolicies;
import io.mapgrid.config.ProtectOn;
import io.mapgrid.internal.member.GridMember;
import io.mapgrid.internal.proxy.MapProxy;
import io.mapgrid.store.MapStoreAdapter;
import io.mapgrid.testing.TestCluster;
import java.time.Duration;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SplitTest {

    private static final class Table extends MapStoreAdapter<Integer, String> {
        final Map<Integer, String> rows = new ConcurrentHashMap<>();

        @Override
        public String load(Integer key) {
            return rows.get(key);
        }

        @Override
        public void store(Integer key, String value) {
            rows.put(key, value);
        }

        @Override
        public void delete(Integer key) {
            rows.remove(key);
        }
    }

    private final Table table = new Table();

    @Test
    void appendsThatWereAcknowledgedSurviveASplitAndTheMinorityWritesNoRow() {
        try (TestCluster cluster = cluster(
                5,
                map -> map.backupCount(2)
                        .splitBrain(rule -> rule.minimumClusterSize(3))
                        .mapStore(store -> store.implementation(table).writeDelay(Duration.ofHours(1))))) {
            List<Grid> minority = cluster.members().subList(0, 2);
            int key = cluster.keyOwnedBy("m", minority.get(0));
            GridMap<Integer, String> few = minority.get(0).getMap("m");
            GridMap<Integer, String> many = cluster.member(4).getMap("m");
            few.set(key, "a");

            cluster.split(minority);
            CompletableFuture<Boolean> undetected = onOwnThread(() -> few.replace(key, "a", "a lost"));
            await().until(() -> few.getLocalMapStats().getDirtyEntryCount() == 1);
            cluster.detect();

            assertThatThrownBy(undetected::join)
                    .cause()
                    .isInstanceOfAny(OutcomeUnknownException.class, SplitBrainProtectionException.class);
            assertThatThrownBy(() -> few.get(key))
                    .isInstanceOf(SplitBrainProtectionException.class)
                    .hasMessageContaining("minimum-cluster-size");
            assertThat(many.replace(key, "a", "a b")).isTrue();
            many.flush();
            cluster.heal();
            cluster.awaitSafe();
            few.flush();

            assertThat(few.get(key)).isEqualTo("a b");
            assertThat(table.rows).containsExactly(Map.entry(key, "a b"));
        }
    }

    @Test
    void pausedOwnerServesNoStaleReadWhenItWakes() {
        try (TestCluster cluster = cluster(3, map -> map.splitBrain(rule -> rule.minimumClusterSize(2)))) {
            Grid sleeper = cluster.ownerOf("m", 1);
            GridMap<Integer, String> stale = sleeper.getMap("m");
            stale.set(1, "old");
            cluster.pause(sleeper);
            cluster.detect();
            cluster.anyMember().getMap("m").set(1, "new");

            cluster.resumeUnnoticed(sleeper);
            CompletableFuture<String> read = stale.getAsync(1).toCompletableFuture();
            assertThat(read).isNotDone();
            cluster.detect();

            assertThat(read.join()).isEqualTo("new");
        }
    }

    @Test
    void clusterThatHasOutgrownItsMinimumServesOnOneSideOnly() {
        try (TestCluster cluster =
                cluster(5, map -> map.backupCount(2).splitBrain(rule -> rule.minimumClusterSize(2)))) {
            splitOff(cluster, 2);

            assertThatThrownBy(() -> cluster.member(0).getMap("m").set(1, "few"))
                    .isInstanceOf(SplitBrainProtectionException.class);
            assertThat(cluster.member(4).getMap("m").putIfAbsent(1, "many")).isNull();
        }
    }

    @ParameterizedTest
    @CsvSource({"READ, false, true", "WRITE, true, false", "READ_WRITE, false, false"})
    void minorityRefusesOnlyWhatIsProtected(ProtectOn protectOn, boolean reads, boolean writes) {
        try (TestCluster cluster = cluster(
                3,
                map -> map.backupCount(2)
                        .splitBrain(rule -> rule.minimumClusterSize(2).protectOn(protectOn)))) {
            GridMap<Integer, String> map = cluster.member(0).getMap("m");
            map.set(1, "a");

            splitOff(cluster, 1);

            assertThat(succeeds(() -> assertThat(map.get(1)).isEqualTo("a"))).isEqualTo(reads);
            assertThat(succeeds(() -> assertThat(map.size()).isEqualTo(1))).isEqualTo(reads);
            assertThat(succeeds(() -> map.set(1, "b"))).isEqualTo(writes);
        }
    }

    @Test
    void locksCanBeProtectedOnTheirOwn() {
        try (TestCluster cluster = cluster(3, map -> map.splitBrain(rule -> rule.lockMinimumClusterSize(2)))) {
            splitOff(cluster, 1);

            GridMap<Integer, String> few = cluster.member(0).getMap("m");
            assertThat(succeeds(() -> few.set(1, "a"))).isTrue();
            assertThat(succeeds(() -> few.lock(1))).isFalse();
            assertThat(cluster.member(1).getMap("m").tryLock(1)).isTrue();
        }
    }

    @Test
    void unlockingIsRefusedBelowTheLocksMinimumAndMadeUpForAboveIt() {
        try (TestCluster cluster = cluster(2, map -> map.splitBrain(rule -> rule.lockMinimumClusterSize(2)))) {
            GridMap<Integer, String> map = cluster.member(0).getMap("m");
            map.lock(1);
            map.lock(2);
            cluster.crash(cluster.member(1));
            cluster.awaitSafe();

            assertThat(succeeds(() -> map.unlock(1))).isFalse();
            assertThat(succeeds(() -> map.forceUnlock(2))).isFalse();
            assertThat(map.tryPut(1, "a", 0, TimeUnit.SECONDS)).isFalse();
            assertThat(map.computeIfPresent(3, (key, value) -> value)).isNull();
            assertThat(map.tryPut(3, "a", 0, TimeUnit.SECONDS)).isTrue();

            cluster.addMember();
            cluster.awaitSafe();
            map.unlock(2);
            assertThat(map.tryPut(1, "a", 30, TimeUnit.SECONDS)).isTrue();
        }
    }

    @Test
    void protectedPartitionOutOfReachRefusesUntilACopyReturns() {
        try (TestCluster cluster =
                cluster(3, map -> map.backupCount(0).splitBrain(rule -> rule.minimumClusterSize(2)))) {
            int key = cluster.keyOwnedBy("m", cluster.member(0));
            GridMap<Integer, String> map = cluster.member(1).getMap("m");
            map.set(key, "kept");

            splitOff(cluster, 1);
            assertThatThrownBy(() -> map.get(key))
                    .isInstanceOf(PartitionLostException.class)
                    .hasMessageContaining("acceptLostPartitions");
            cluster.heal();
            cluster.awaitSafe();

            assertThat(map.get(key)).isEqualTo("kept");
        }
    }

    @Test
    void operatorCanAcceptLostPartitionsAndALostMajority() {
        try (TestCluster cluster =
                cluster(3, map -> map.backupCount(0).splitBrain(rule -> rule.minimumClusterSize(2)))) {
            int key = cluster.keyOwnedBy("m", cluster.member(0));
            Grid survivor = cluster.member(2);
            GridMap<Integer, String> map = survivor.getMap("m");
            map.set(key, "gone");

            cluster.crash(cluster.member(0));
            await().until(() -> !succeeds(() -> map.get(key)));
            assertThat(survivor.acceptLostPartitions()).isPositive();
            assertThat(map.putIfAbsent(key, "anew")).isNull();

            cluster.awaitSafe();
            cluster.crash(cluster.member(0));
            cluster.addMember();
            await().until(() -> survivor.members().size() == 2 && !succeeds(() -> map.get(key)));
            survivor.acceptLostPartitions();
            assertThat(succeeds(() -> map.set(key, "again"))).isTrue();
        }
    }

    @Test
    void lastMemberOfAProtectedMapStillWritesWhatIsPending() {
        try (TestCluster cluster = cluster(
                3,
                map -> map.splitBrain(rule -> rule.minimumClusterSize(2))
                        .mapStore(store -> store.implementation(table).writeDelay(Duration.ofHours(1))))) {
            IntStream.range(0, 100)
                    .forEach(key -> cluster.anyMember().getMap("m").set(key, "v"));

            cluster.members().forEach(cluster::stop);

            assertThat(table.rows).hasSize(100);
        }
    }

    @ParameterizedTest
    @CsvSource({
        "putIfAbsent, many, few",
        "latestUpdate, few, few",
        "higherHits, few, few",
        "passThrough, few, few",
        "discard, many, ",
        "own, few+many, few",
    })
    void unprotectedMapServesOnBothSidesAndMergesByPolicy(String policy, String contested, String added) {
        MergePolicy<Integer, String> own =
                (merging, existing) -> merging.getValue() + (existing == null ? "" : "+" + existing.getValue());
        Map<String, MergePolicy<Integer, String>> policies = Map.of(
                "putIfAbsent",
                MergePolicies.putIfAbsent(),
                "latestUpdate",
                MergePolicies.latestUpdate(),
                "higherHits",
                MergePolicies.higherHits(),
                "passThrough",
                MergePolicies.passThrough(),
                "discard",
                MergePolicies.discard(),
                "own",
                own);
        try (TestCluster cluster = TestCluster.of(
                3,
                config -> config.partitionCount(1)
                        .map(
                                "m",
                                map -> map.backupCount(2)
                                        .splitBrain(rule -> rule.mergePolicy(policies.get(policy)))))) {
            GridMap<Integer, String> few = cluster.member(0).getMap("m");
            GridMap<Integer, String> many = cluster.member(1).getMap("m");
            many.set(3, "removed by the majority");
            splitOff(cluster, 1);
            many.set(1, "many");
            many.delete(3);
            cluster.advance(Duration.ofSeconds(5));
            few.set(1, "few");
            few.get(1);
            few.set(2, "few");

            cluster.heal();
            cluster.awaitSafe();
            cluster.crash(cluster.ownerOf("m", 1));

            GridMap<Integer, String> merged = cluster.anyMember().getMap("m");
            assertThat(Arrays.asList(merged.get(1), merged.get(2), merged.get(3)))
                    .containsExactly(contested, added, null);
        }
    }

    @Test
    void policyAppliesEvenIfTheLargerSideWroteNothing() {
        try (TestCluster cluster = cluster(3, map -> map.backupCount(2))) {
            GridMap<Integer, String> few = cluster.member(0).getMap("m");
            few.set(1, "before");
            splitOff(cluster, 1);
            few.set(1, "few");

            cluster.heal();
            cluster.awaitSafe();

            assertThat(few.get(1)).isEqualTo("before");
        }
    }

    @Test
    void pendingWritesOfBothSidesSurviveAMergeAndTheLoserOverwritesNothing() {
        try (TestCluster cluster = cluster(
                3, map -> map.mapStore(store -> store.implementation(table).writeDelay(Duration.ofHours(1))))) {
            GridMap<Integer, String> few = cluster.member(0).getMap("m");
            GridMap<Integer, String> many = cluster.member(1).getMap("m");
            Map<Integer, String> expected = new HashMap<>();
            IntStream.range(0, 120).forEach(key -> many.set(key, "before"));
            many.flush();
            splitOff(cluster, 1);
            for (int key = 0; key < 120; key += 4) {
                few.set(key, "few");
                many.set(key + 1, "many");
                few.set(key + 2, "few");
                many.set(key + 2, "many");
                few.delete(key + 3);
                expected.putAll(Map.of(key, "few", key + 1, "many", key + 2, "many"));
            }

            cluster.heal();
            cluster.awaitSafe();
            many.flush();

            assertThat(table.rows).isEqualTo(expected);
            assertThat(Map.copyOf(many)).isEqualTo(expected);
        }
    }

    @Test
    void smallerSideThatStoresWhatItInheritedDoesNotHaveTheLastWord() {
        try (TestCluster cluster = cluster(
                3,
                map -> map.backupCount(2)
                        .mapStore(store -> store.implementation(table).writeDelay(Duration.ofHours(1))))) {
            GridMap<Integer, String> few = cluster.member(0).getMap("m");
            GridMap<Integer, String> many = cluster.member(1).getMap("m");
            IntStream.range(0, 60).forEach(key -> many.set(key, "inherited"));
            splitOff(cluster, 1);
            cluster.awaitSafe();
            IntStream.range(0, 20).forEach(key -> many.set(key, "newer"));
            IntStream.range(20, 40).forEach(many::delete);
            many.flush();
            IntStream.range(10, 20).forEach(many::evict);
            few.flush();
            assertThat(table.rows.values()).containsOnly("inherited");

            cluster.heal();
            cluster.awaitSafe();
            many.flush();

            assertThat(table.rows)
                    .hasSize(40)
                    .allSatisfy((key, row) -> assertThat(row).isEqualTo(key < 20 ? "newer" : "inherited"));
            assertThat(Map.copyOf(many)).isEqualTo(table.rows);
        }
    }

    @Test
    void mapThatWritesThroughAgreesWithItsStoreAfterAMerge() {
        try (TestCluster cluster =
                cluster(3, map -> map.backupCount(2).mapStore(store -> store.implementation(table)))) {
            GridMap<Integer, String> few = cluster.member(0).getMap("m");
            GridMap<Integer, String> many = cluster.member(1).getMap("m");
            IntStream.range(0, 4).forEach(key -> many.set(key, "before"));
            splitOff(cluster, 1);
            cluster.awaitSafe();
            few.set(0, "few");
            many.delete(0);
            few.set(1, "few");
            many.set(1, "many");
            many.evict(1);
            few.delete(2);
            many.set(3, "many");
            few.delete(3);

            cluster.heal();
            cluster.awaitSafe();

            assertThat(many.getAll(Set.of(0, 1, 2, 3))).isEqualTo(table.rows).isEqualTo(Map.of(1, "many", 3, "many"));
        }
    }

    @Test
    void membersThatStopTogetherKeepTheMajorityForOneThatIsStillWriting() {
        CountDownLatch slow = new CountDownLatch(1);
        MapStoreAdapter<Integer, String> slowTable = new MapStoreAdapter<>() {
            @Override
            public void store(Integer key, String value) {
                if (slow.getCount() > 0) {
                    throw new IllegalStateException("not yet");
                }
                table.store(key, value);
            }
        };
        try (TestCluster cluster = cluster(
                5,
                map -> map.splitBrain(rule -> rule.minimumClusterSize(3))
                        .mapStore(store -> store.implementation(slowTable).writeDelay(Duration.ofHours(1))))) {
            List<Grid> members = cluster.members();
            List<GridMap<Integer, String>> maps = members.stream()
                    .map(member -> member.<Integer, String>getMap("m"))
                    .toList();
            maps.get(0).set(1, "v");
            List<CompletableFuture<Void>> stops;
            // With no copy being filled, nobody can go before all have begun to leave.
            try (var unused = cluster.drop((from, to, kind) -> kind.equals("Chunk") || kind.equals("HandOver"))) {
                stops = members.stream()
                        .map(member -> CompletableFuture.runAsync(member::close, task -> new Thread(task).start()))
                        .toList();
                await().atMost(Duration.ofMinutes(1))
                        .until(() -> maps.stream()
                                .anyMatch(map -> map.getLocalMapStats().getStoreFailureCount() >= 2));
            }

            assertThat(stops).noneMatch(CompletableFuture::isDone);
            slow.countDown();
            stops.forEach(CompletableFuture::join);
            assertThat(table.rows).containsExactly(Map.entry(1, "v"));
        }
    }

    @Test
    void cacheIsEmptiedByAMerge() {
        try (TestCluster cluster = cluster(3, map -> {})) {
            MapProxy<Integer, String> cache = ((GridMember) cluster.member(1)).getMap("m");
            cache.markAsCache();
            IntStream.range(0, 50).forEach(key -> cache.set(key, "cached"));
            splitOff(cluster, 1);
            cluster.member(0).getMap("m").set(99, "cached apart");

            cluster.heal();
            cluster.awaitSafe();

            assertThat(cache.size()).isZero();
        }
    }

    @Test
    void expelledHolderLosesItsLockAndItsWriteIsRefused() {
        try (TestCluster cluster = cluster(3, map -> map.splitBrain(rule -> rule.minimumClusterSize(2)))) {
            Grid holder = cluster.member(0);
            GridMap<Integer, String> old = holder.getMap("m");
            GridMap<Integer, String> next = cluster.member(1).getMap("m");
            old.lock(1);
            long oldToken = old.getFencingToken(1);

            cluster.pause(holder);
            cluster.detect();
            next.lock(1);
            assertThat(next.getFencingToken(1)).isGreaterThan(oldToken);
            next.set(1, "next");
            next.unlock(1);
            cluster.resume(holder);

            assertThatThrownBy(() -> old.set(1, "old")).isInstanceOf(LockLostException.class);
            assertThat(old.get(1)).isEqualTo("next");
        }
    }

    @Test
    void lockOutlivesThePartitionsOwner() {
        try (TestCluster cluster = cluster(3, map -> {})) {
            int key = cluster.keyOwnedBy("m", cluster.member(0));
            GridMap<Integer, String> holder = cluster.member(1).getMap("m");
            GridMap<Integer, String> rival = cluster.member(2).getMap("m");
            holder.lock(key);

            cluster.crash(cluster.member(0));

            assertThat(rival.tryLock(key)).isFalse();
            holder.unlock(key);
            assertThat(rival.tryLock(key)).isTrue();
        }
    }

    @Test
    void coordinatorThatDiesDuringAMigrationLeavesAWholeCluster() {
        try (TestCluster cluster = cluster(3, map -> {})) {
            Map<Integer, String> entries =
                    IntStream.range(0, 500).boxed().collect(Collectors.toMap(key -> key, String::valueOf));
            cluster.anyMember().getMap("m").setAll(entries);
            AtomicInteger handOvers = new AtomicInteger();
            try (var unused =
                    cluster.drop((from, to, kind) -> kind.equals("HandOver") && handOvers.incrementAndGet() > 1)) {
                cluster.addMember();
                await().until(() -> handOvers.get() > 2);

                cluster.crash(cluster.member(0));
            }
            cluster.awaitSafe();

            assertThat(Map.copyOf(cluster.member(2).<Integer, String>getMap("m")))
                    .isEqualTo(entries);
        }
    }

    private static TestCluster cluster(int size, Consumer<MapConfig.Builder> map) {
        return TestCluster.of(
                size,
                config -> config.partitionCount(31)
                        .cluster(member -> member.lease(Duration.ofMillis(500)))
                        .map("m", map));
    }

    private static void splitOff(TestCluster cluster, int oldest) {
        cluster.split(cluster.members().subList(0, oldest));
        cluster.detect();
        await().pollInterval(Duration.ofMillis(5))
                .until(() -> cluster.members().stream()
                        .allMatch(member ->
                                member.members().size() < cluster.members().size()));
    }

    private static boolean succeeds(Runnable call) {
        try {
            call.run();
            return true;
        } catch (SplitBrainProtectionException | PartitionLostException refused) {
            return false;
        }
    }

    private static <T> CompletableFuture<T> onOwnThread(Supplier<T> call) {
        return CompletableFuture.supplyAsync(call, task -> new Thread(task).start());
    }
}
