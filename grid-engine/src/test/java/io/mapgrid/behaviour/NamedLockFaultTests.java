package io.mapgrid.behaviour;

import static io.mapgrid.behaviour.Waiting.eventually;
import static io.mapgrid.behaviour.Waiting.result;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import ch.qos.logback.classic.Logger;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.core.read.ListAppender;
import io.mapgrid.CallTimeoutException;
import io.mapgrid.Grid;
import io.mapgrid.GridLock;
import io.mapgrid.LockLostException;
import io.mapgrid.SplitBrainProtectionException;
import io.mapgrid.config.GridConfig;
import io.mapgrid.internal.member.GridMember;
import io.mapgrid.internal.names.ReservedMaps;
import io.mapgrid.internal.partition.Lane;
import io.mapgrid.internal.partition.LockLane;
import io.mapgrid.internal.shard.ShardedMap;
import io.mapgrid.spi.GridSpi;
import io.mapgrid.testing.TestCluster;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.slf4j.LoggerFactory;

/** Named locks through crashes, deploys, splits and pauses. */
class NamedLockFaultTests {

    private final OtherThread other = new OtherThread();
    private TestCluster cluster;

    @AfterEach
    void stop() {
        other.close();
        cluster.close();
    }

    private static void configure(GridConfig.Builder config) {
        config.partitionCount(7).cluster(member -> member.lease(Duration.ofMillis(500)));
    }

    private List<Grid> start(int size) {
        cluster = TestCluster.of(size, NamedLockFaultTests::configure);
        return cluster.members();
    }

    private static long take(Grid member, String name) {
        GridLock lock = member.getLock(name);
        lock.lock();
        return lock.getFencingToken();
    }

    private static long takeAndRelease(Grid member) {
        long token = take(member, "job");
        eventually().until(member.getLock("job")::isHeldByCurrentThread);
        member.getLock("job").unlock();
        return token;
    }

    private static void assertRefuses(Grid member, String advice) {
        eventually()
                .untilAsserted(() -> assertThatThrownBy(member.getLock("job")::tryLock)
                        .isInstanceOf(SplitBrainProtectionException.class)
                        .hasMessageContaining(advice));
    }

    private static void assertHealthy(Grid member) {
        var partitions = GridSpi.of(member).statistics().local().partitions();
        assertThat(partitions.hasQuorum()).isTrue();
        assertThat(partitions.lost()).isZero();
        member.getMap("plain").set(1, 1);
    }

    @Test
    void clusterThatUsesNoLockHasNoLaneAndNoWarningForThem() {
        ListAppender<ILoggingEvent> logged = new ListAppender<>();
        logged.start();
        Logger log = (Logger) LoggerFactory.getLogger(LockLane.class);
        log.addAppender(logged);
        try {
            List<Grid> members = start(2);
            members.get(1).getLock("never called");
            cluster.crash(members.get(0));
            cluster.awaitSafe();

            GridMember survivor = (GridMember) members.get(1);
            assertHealthy(survivor);
            assertThat(survivor.node().partitions())
                    .noneMatch(each -> each.lane().equals(Lane.LOCKS));
            assertThat(logged.list).isEmpty();

            assertRefuses(survivor, "acceptLostPartitions");
            assertThat(logged.list).isNotEmpty();
        } finally {
            log.detachAppender(logged);
        }
    }

    @Test
    void onlyOneSideGrantsTheFirstLockEverAskedForInASplit() {
        List<Grid> members = start(2);
        cluster.split(List.of(members.get(0)));
        cluster.detect();

        take(members.get(0), "job");
        assertRefuses(members.get(1), "no majority");

        cluster.heal();
        cluster.awaitSafe();
        assertThat(members.get(1).getLock("job").isLocked()).isTrue();
        assertThat(members.get(0).getLock("job").isHeldByCurrentThread()).isTrue();
    }

    @Test
    void tokensRiseThroughRollingDeploysOfTwoWhileTheClocksGoBack() {
        start(2);
        long last = takeAndRelease(cluster.member(0));
        for (int step = 0; step < 4; step++) {
            boolean stopsFirst = step < 2;
            if (stopsFirst) {
                cluster.stop(cluster.member(0));
            }
            cluster.addMember();
            if (!stopsFirst) {
                cluster.stop(cluster.member(0));
            }
            cluster.awaitSafe();
            cluster.setWallClocksBack(Duration.ofHours(1));

            long token = takeAndRelease(cluster.member(1));
            assertThat(token).isEqualTo(last + 1);
            last = token;
        }
    }

    @Test
    void lockOutlastsTheMembersThatGrantedIt() {
        start(2);
        Grid holder = cluster.addMember(config -> config.cluster(member -> member.holdsData(false)));
        List<String> names = IntStream.range(0, 20).mapToObj(i -> "job-" + i).toList();
        names.forEach(name -> take(holder, name));
        cluster.awaitSafe();

        cluster.crash(cluster.member(0));
        cluster.awaitSafe();
        Grid newcomer = cluster.addMember();
        cluster.stop(cluster.member(0));
        cluster.awaitSafe();

        assertThat(names).noneMatch(name -> newcomer.getLock(name).tryLock());
        assertThat(names).allMatch(name -> holder.getLock(name).isHeldByCurrentThread());
    }

    @Test
    void olderOfTwoGoesOnAndFreesTheLockOfTheCrashedOne() {
        List<Grid> members = start(2);
        long token = take(members.get(1), "job");
        CompletableFuture<Long> waiter = other.startBlocked(() -> take(members.get(0), "job"));
        cluster.awaitSafe();

        cluster.crash(members.get(1));

        assertThat(result(waiter)).isGreaterThan(token);
    }

    @Test
    void youngerOfTwoRefusesLocksButStaysInServiceUntilTheLossIsAccepted() {
        List<Grid> members = start(2);
        Grid survivor = members.get(1);
        take(survivor, "own");
        cluster.awaitSafe();
        cluster.split(List.of(survivor));
        cluster.detect();
        long unseen = takeAndRelease(members.get(0));
        cluster.crash(members.get(0));

        assertRefuses(survivor, "acceptLostPartitions");
        assertThatThrownBy(survivor.getLock("job")::isLocked).isInstanceOf(SplitBrainProtectionException.class);
        assertThat(survivor.getLock("own").isHeldByCurrentThread()).isFalse();
        assertHealthy(survivor);
        assertRefuses(cluster.addMember(), "acceptLostPartitions");

        survivor.acceptLostPartitions();

        assertThat(takeAndRelease(survivor)).isGreaterThan(unseen);
    }

    @Test
    void holderThatIsCutOffLearnsOfItBeforeAnotherGetsTheLock() throws Exception {
        List<Grid> members = start(3);
        GridLock held = members.get(0).getLock("job");
        GridLock wanted = members.get(1).getLock("job");
        long token = take(members.get(0), "job");
        cluster.awaitSafe();

        cluster.split(List.of(members.get(0)));
        eventually().until(() -> !held.isHeldByCurrentThread());
        assertThatThrownBy(held::tryLock).isInstanceOf(SplitBrainProtectionException.class);

        cluster.expel(List.of(members.get(0)));
        assertThat(take(members.get(1), "job")).isGreaterThan(token);
        wanted.unlock();
        cluster.heal();
        cluster.awaitSafe();

        assertThatThrownBy(() -> held.tryLock(10, SECONDS)).isInstanceOf(LockLostException.class);
        assertThat(wanted.isLocked()).isFalse();
    }

    @Test
    void holderThatWakesFromAPauseNeitherHoldsNorReleasesTheLock() {
        List<Grid> members = start(3);
        take(members.get(0), "first");
        cluster.awaitSafe();
        Grid sleeper = cluster.ownerOf(ReservedMaps.LOCKS, "job");
        Grid next = members.get(members.get(0).equals(sleeper) ? 1 : 0);
        long token = take(sleeper, "job");

        cluster.pause(sleeper);
        cluster.detect();
        assertThat(other.call(() -> take(next, "job"))).isGreaterThan(token);
        cluster.resumeUnnoticed(sleeper);

        assertThat(sleeper.getLock("job").isHeldByCurrentThread()).isFalse();
        cluster.heal();
        cluster.awaitSafe();
        assertThatThrownBy(sleeper.getLock("job")::unlock).isInstanceOf(LockLostException.class);
        assertThat(other.call(next.getLock("job")::isHeldByCurrentThread)).isTrue();
    }

    @Test
    void grantThatItsCallerNeverHeardOfIsReleased() {
        List<Grid> members = start(3);
        takeAndRelease(members.get(0));
        cluster.awaitSafe();
        Grid owner = cluster.ownerOf(ReservedMaps.LOCKS, "job");
        Grid caller = members.get(members.get(0).equals(owner) ? 1 : 0);

        try (var unused = cluster.drop((from, to, kind) -> to.equals(caller))) {
            assertThatThrownBy(caller.getLock("job")::tryLock).isInstanceOf(SplitBrainProtectionException.class);
        }

        assertThat(other.call(() -> take(owner, "job"))).isPositive();
        assertThat(caller.getLock("job").isHeldByCurrentThread()).isFalse();
    }

    @Test
    void newClusterWaitsForItsInitialSizeAndMayShrinkAfterwards() {
        cluster = TestCluster.of(1, config -> configure(config.cluster(member -> member.lockInitialClusterSize(2))));
        assertRefuses(cluster.member(0), "grid.cluster.lock-initial-cluster-size");

        cluster.addMember();
        cluster.awaitSafe();
        long token = takeAndRelease(cluster.member(0));
        cluster.stop(cluster.member(0));

        assertThat(takeAndRelease(cluster.member(0))).isGreaterThan(token);
    }

    @Test
    void locksAndProtectedMapsHaveTheirOwnMinimums() {
        cluster = TestCluster.of(
                1,
                config -> configure(config.map("accounts", map -> map.splitBrain(rule -> rule.minimumClusterSize(3)))));

        assertThat(takeAndRelease(cluster.member(0))).isPositive();
        assertThatThrownBy(() -> cluster.member(0).getMap("accounts").set(1, 1))
                .isInstanceOf(SplitBrainProtectionException.class);
    }

    @Test
    void aWaiterThatTimedOutIsNotGrantedTheLockAfterItsRelease() {
        cluster = TestCluster.of(
                2, config -> config.partitionCount(7).limits(limits -> limits.callTimeout(Duration.ofSeconds(2))));
        Grid caller = cluster.member(0);
        Grid holder = cluster.member(1);
        takeAndRelease(caller);
        cluster.awaitSafe();
        String near = lockOwnedBy(caller);
        String far = lockOwnedBy(holder);
        take(holder, near);
        take(holder, far);
        // An older call that goes on waiting, so that the owner cannot tell from the numbers which calls have ended.
        waitInBackground(caller, near);

        try (TestCluster.Dropping unused = cluster.drop((from, to, kind) -> from == holder && kind.equals("Waiting"))) {
            assertThatThrownBy(caller.getLock(far)::lock).isInstanceOf(CallTimeoutException.class);
        }
        // This one takes the slot of the call that failed.
        waitInBackground(caller, near);
        AtomicInteger replies = new AtomicInteger();
        try (TestCluster.Dropping unused = cluster.drop((from, to, kind) -> {
            replies.addAndGet(from == holder && kind.equals("Reply") ? 1 : 0);
            return false;
        })) {
            eventually().until(() -> replies.get() > 0);
        }
        holder.getLock(far).unlock();

        assertThat(holder.getLock(far).isLocked()).isFalse();
    }

    private static String lockOwnedBy(Grid member) {
        var node = ((GridMember) member).node();
        return IntStream.range(0, 100)
                .mapToObj(i -> "lock " + i)
                .filter(name -> node.isSelf(ShardedMap.partitionAmong(
                                node.partitions(Lane.LOCKS), node.codec().encodeKey(name))
                        .route()
                        .owner()))
                .findFirst()
                .orElseThrow();
    }

    private static void waitInBackground(Grid member, String name) {
        var calls = ((GridMember) member).node().calls();
        int before = calls.inFlight();
        CompletableFuture.runAsync(member.getLock(name)::lock, task -> new Thread(task).start());
        eventually().until(() -> calls.inFlight() > before);
    }
}
