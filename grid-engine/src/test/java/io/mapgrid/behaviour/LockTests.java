package io.mapgrid.behaviour;

import static io.mapgrid.behaviour.Fixtures.entries;
import static io.mapgrid.behaviour.Fixtures.inParallel;
import static io.mapgrid.behaviour.Fixtures.newName;
import static io.mapgrid.behaviour.Fixtures.total;
import static io.mapgrid.behaviour.Waiting.eventually;
import static io.mapgrid.behaviour.Waiting.result;
import static java.util.concurrent.TimeUnit.HOURS;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Timeout.ThreadMode.SEPARATE_THREAD;

import io.mapgrid.Grid;
import io.mapgrid.GridException;
import io.mapgrid.GridMap;
import io.mapgrid.LocalMapStats;
import io.mapgrid.LockLostException;
import io.mapgrid.testing.TestCluster;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.Executors;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

@Timeout(value = 120, threadMode = SEPARATE_THREAD)
class LockTests {

    @AutoClose
    private static final TestCluster CLUSTER = TestCluster.of(3);

    @AutoClose
    private final OtherThread other = new OtherThread();

    private final String name = newName("locks");
    private final GridMap<Integer, String> map = CLUSTER.member(0).getMap(name);
    private final GridMap<Integer, String> elsewhere = CLUSTER.member(1).getMap(name);

    private static boolean lock(GridMap<Integer, String> map, int key) {
        map.lock(key);
        return true;
    }

    @Test
    void aLockBelongsToOneThreadOfOneMemberAndOneMap() {
        map.lock(1);

        assertThat(elsewhere.isLocked(1)).isTrue();
        assertThat(elsewhere.tryLock(1)).isFalse();
        assertThat(other.call(() -> map.tryLock(1))).isFalse();
        assertThat(other.call(() -> map.tryLock(2))).isTrue();
        assertThat(CLUSTER.member(1).getMap(name + "x").tryLock(1)).isTrue();
        assertThat(map.size()).isZero();
        assertThat(total(CLUSTER, name, LocalMapStats::getLockedEntryCount)).isEqualTo(2);
    }

    @Test
    void aLockIsFreeAfterAsManyUnlocksAsLocks() {
        map.lock(1);
        assertThat(map.tryLock(1)).isTrue();

        map.unlock(1);
        assertThat(map.isLocked(1)).isTrue();

        map.unlock(1);
        assertThat(map.isLocked(1)).isFalse();
        assertThatThrownBy(() -> map.unlock(1)).isInstanceOf(IllegalMonitorStateException.class);
    }

    @Test
    void onlyTheHolderUnlocksButAnyoneCanForce() {
        map.lock(1);
        map.lock(1);

        assertThatThrownBy(() -> other.run(() -> map.unlock(1))).isInstanceOf(IllegalMonitorStateException.class);
        assertThat(map.isLocked(1)).isTrue();

        elsewhere.forceUnlock(1);
        assertThat(map.isLocked(1)).isFalse();
    }

    @Test
    void theHolderWritesFreelyAndOthersReadFreely() {
        map.lock(1);

        map.set(1, "a");
        map.putAll(Map.of(1, "b"));
        map.merge(1, "c", String::concat);
        map.executeOnKey(1, entry -> entry.setValue(entry.getValue() + "d"));
        result(map.putAsync(1, map.get(1) + "e"));

        assertThat(other.call(() -> elsewhere.get(1))).isEqualTo("bcde");
        assertThat(map.remove(1)).isEqualTo("bcde");
        assertThat(map.isLocked(1)).isTrue();
    }

    static Stream<Arguments> writes() {
        return Stream.of(
                write("put", "new", map -> map.put(1, "new")),
                write("set", "new", map -> map.set(1, "new")),
                write("putTransient", "new", map -> map.putTransient(1, "new", 0, SECONDS)),
                write("replace", "new", map -> map.replace(1, "held", "new")),
                write("putAll", "new", map -> map.putAll(Map.of(1, "new", 2, "free"))),
                write("setAll", "new", map -> map.setAll(Map.of(1, "new", 2, "free"))),
                write("tryPut", "new", map -> map.tryPut(1, "new", 1, HOURS)),
                write("merge", "held+", map -> map.merge(1, "+", String::concat)),
                write(
                        "executeOnKey",
                        "held+",
                        map -> map.executeOnKey(1, entry -> entry.setValue(entry.getValue() + "+"))),
                write("remove", null, map -> map.remove(1)),
                write("delete", null, map -> map.delete(1)));
    }

    private static Arguments write(String name, String outcome, Consumer<GridMap<Integer, String>> write) {
        return Arguments.argumentSet(name, write, outcome);
    }

    @ParameterizedTest
    @MethodSource("writes")
    void anotherThreadsWriteWaitsForTheUnlock(Consumer<GridMap<Integer, String>> write, String outcome) {
        map.set(1, "old");
        map.lock(1);
        CompletableFuture<?> waiting = other.startBlocked(Executors.callable(() -> write.accept(elsewhere)));

        assertThat(map.put(1, "held")).isEqualTo("old");
        map.unlock(1);

        result(waiting);
        assertThat(map.get(1)).isEqualTo(outcome);
    }

    @Test
    void triesGiveUpAndLeaveNothingBehind() throws InterruptedException {
        map.set(1, "kept");
        map.lock(1);

        assertThat(elsewhere.tryLock(1, 20, MILLISECONDS)).isFalse();
        assertThat(elsewhere.tryPut(1, "late", 20, MILLISECONDS)).isFalse();
        assertThat(elsewhere.tryRemove(1, 0, MILLISECONDS)).isFalse();
        map.unlock(1);

        assertThat(map.tryLock(1)).isTrue();
        assertThat(map.get(1)).isEqualTo("kept");
        assertThat(map.tryRemove(1, 0, MILLISECONDS)).isTrue();
    }

    @Test
    void aWaitForALockOutlastsTheCallTimeout() {
        int key = CLUSTER.keyOwnedBy(name, CLUSTER.member(0));
        map.lock(key);
        CompletionStage<Void> writing = elsewhere.setAsync(key, "late");
        AtomicInteger reassurances = new AtomicInteger();

        try (TestCluster.Dropping unused = CLUSTER.drop((from, to, kind) -> {
            reassurances.addAndGet(kind.equals("Waiting") ? 1 : 0);
            return false;
        })) {
            for (int seconds = 0; seconds < 200; seconds += 10) {
                int before = reassurances.get();
                CLUSTER.advance(Duration.ofSeconds(10));
                eventually().until(() -> reassurances.get() > before);
                assertThat(elsewhere.isLocked(key)).isTrue();
            }
        }

        assertThat(writing.toCompletableFuture()).isNotDone();
        map.unlock(key);
        result(writing);
        assertThat(map.get(key)).isEqualTo("late");
    }

    @Test
    void aLeaseThatRunsOutPassesTheLockToAWaiter() {
        map.lock(1, 25, SECONDS);
        CompletableFuture<Boolean> waiting = other.startBlocked(() -> lock(elsewhere, 1));

        CLUSTER.advance(Duration.ofSeconds(25));

        assertThat(result(waiting)).isTrue();
        assertThatThrownBy(() -> map.unlock(1))
                .isInstanceOfAny(IllegalMonitorStateException.class, LockLostException.class);
        assertThat(map.isLocked(1)).isTrue();
    }

    @Test
    void aTriedLockTakesALeaseToo() throws InterruptedException {
        assertThat(map.tryLock(1, 0, SECONDS, 1, HOURS)).isTrue();

        CLUSTER.advance(Duration.ofMinutes(55));
        assertThat(map.isLocked(1)).isTrue();
        CLUSTER.advance(Duration.ofMinutes(5));
        assertThat(map.isLocked(1)).isFalse();
    }

    @Test
    void aLeaseMustBePositive() {
        assertThatThrownBy(() -> map.lock(1, 0, SECONDS)).isInstanceOf(IllegalArgumentException.class);
        assertThat(map.isLocked(1)).isFalse();
    }

    @Test
    void eachNewHolderGetsAHigherFencingToken() {
        assertThatThrownBy(() -> map.getFencingToken(1)).isInstanceOf(IllegalMonitorStateException.class);
        map.lock(1);
        long first = map.getFencingToken(1);
        map.lock(1);

        assertThat(map.getFencingToken(1)).isEqualTo(first);
        assertThatThrownBy(() -> elsewhere.getFencingToken(1)).isInstanceOf(IllegalMonitorStateException.class);

        elsewhere.forceUnlock(1);
        elsewhere.lock(1);
        assertThat(elsewhere.getFencingToken(1)).isGreaterThan(first);
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void anInterruptedWaiterNeverGetsTheLock(boolean onTheOwner) throws InterruptedException {
        int key = CLUSTER.keyOwnedBy(name, CLUSTER.member(onTheOwner ? 1 : 2));
        map.lock(key);
        CompletableFuture<Boolean> waiting = other.startBlocked(() -> elsewhere.tryLock(key, 1, HOURS));

        other.interrupt();

        assertThatThrownBy(() -> result(waiting)).hasCauseInstanceOf(InterruptedException.class);
        map.unlock(key);
        assertThat(map.tryLock(key, 20, SECONDS)).isTrue();
    }

    @Test
    void anInterruptEndsAnUnboundedWaitAndStaysSet() throws InterruptedException {
        map.lock(1);
        CompletableFuture<Boolean> waiting = other.startBlocked(() -> {
            assertThatThrownBy(() -> elsewhere.lock(1)).isInstanceOf(GridException.class);
            return Thread.interrupted();
        });

        other.interrupt();

        assertThat(result(waiting)).isTrue();
        map.unlock(1);
        assertThat(map.tryLock(1, 20, SECONDS)).isTrue();
    }

    @Test
    void anInterruptedBulkWriteIsNotReportedAsACallWithNoEffect() {
        map.lock(1);
        CompletableFuture<Boolean> waiting = other.startBlocked(() -> {
            assertThatThrownBy(() -> elsewhere.putAll(entries(5, "v")))
                    .isExactlyInstanceOf(GridException.class)
                    .hasCauseInstanceOf(InterruptedException.class)
                    .hasMessageContaining("Other keys may have been written");
            return Thread.interrupted();
        });

        other.interrupt();

        assertThat(result(waiting)).isTrue();
        assertThat(map.containsKey(1)).isFalse();
    }

    @Test
    void clearAndEvictionLeaveLockedEntries() {
        map.putAll(entries(5, "v"));
        map.lock(1);

        assertThat(elsewhere.evict(1)).isFalse();
        elsewhere.evictAll();
        assertThat(map.keySet()).containsExactly(1);

        map.set(2, "v");
        elsewhere.clear();
        assertThat(map.keySet()).containsExactly(1);
    }

    @Test
    void aLockMakesReadThenWriteAtomicAcrossMembers() {
        map.set(1, "");

        inParallel(6, thread -> {
            GridMap<Integer, String> mine = CLUSTER.member(thread % 3).getMap(name);
            for (int round = 0; round < 30; round++) {
                mine.lock(1);
                mine.set(1, mine.get(1) + "x");
                mine.unlock(1);
            }
        });

        assertThat(map.get(1)).hasSize(180);
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void aLockIsReleasedWhenItsHoldersMemberLeaves(boolean crashes) {
        try (TestCluster cluster = TestCluster.of(3)) {
            Grid leaving = cluster.member(2);
            GridMap<Integer, String> held = leaving.getMap(name);
            GridMap<Integer, String> staying = cluster.member(0).getMap(name);
            int onTheHolder = cluster.keyOwnedBy(name, leaving);
            int onAnother = cluster.keyOwnedBy(name, cluster.member(1));
            held.lock(onTheHolder);
            held.lock(onAnother);
            long token = held.getFencingToken(onTheHolder);
            CompletableFuture<Boolean> waiting = other.startBlocked(() -> lock(staying, onAnother));

            if (crashes) {
                cluster.crash(leaving);
            } else {
                cluster.stop(leaving);
            }

            assertThat(result(waiting)).isTrue();
            staying.lock(onTheHolder);
            assertThat(staying.getFencingToken(onTheHolder)).isGreaterThan(token);
        }
    }

    @Test
    void aLockAndItsWaiterOutliveTheKeysOwner() {
        try (TestCluster cluster = TestCluster.of(3)) {
            int key = cluster.keyOwnedBy(name, cluster.member(2));
            GridMap<Integer, String> holder = cluster.member(0).getMap(name);
            GridMap<Integer, String> rival = cluster.member(1).getMap(name);
            holder.lock(key);
            holder.lock(key);
            long token = holder.getFencingToken(key);
            CompletableFuture<Boolean> waiting = other.startBlocked(() -> lock(rival, key));

            cluster.crash(cluster.member(2));
            cluster.awaitSafe();

            assertThat(holder.getFencingToken(key)).isEqualTo(token);
            holder.unlock(key);
            assertThat(rival.tryLock(key)).isFalse();
            assertThat(waiting).isNotDone();
            holder.unlock(key);
            assertThat(result(waiting)).isTrue();
            assertThat(other.call(() -> rival.getFencingToken(key))).isGreaterThan(token);
        }
    }

    @Test
    void locksAndTheirLeasesMigrate() {
        try (TestCluster cluster = TestCluster.of(1)) {
            GridMap<Integer, String> holder = cluster.member(0).getMap(name);
            IntStream.range(0, 40).forEach(key -> holder.lock(key, 1, HOURS));
            cluster.advance(Duration.ofMinutes(40));

            GridMap<Integer, String> joined = cluster.addMember().getMap(name);
            cluster.awaitSafe();

            assertThat(joined.getLocalMapStats().getLockedEntryCount()).isPositive();
            assertThat(IntStream.range(0, 40)).noneMatch(joined::tryLock);
            cluster.advance(Duration.ofMinutes(21));
            assertThat(IntStream.range(0, 40)).allMatch(joined::tryLock);
        }
    }
}
