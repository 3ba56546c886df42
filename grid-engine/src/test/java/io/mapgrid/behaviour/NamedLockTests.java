package io.mapgrid.behaviour;

import static io.mapgrid.behaviour.Waiting.eventually;
import static io.mapgrid.behaviour.Waiting.result;
import static java.util.concurrent.TimeUnit.HOURS;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.MINUTES;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.mapgrid.Grid;
import io.mapgrid.GridClosedException;
import io.mapgrid.GridLock;
import io.mapgrid.LockLostException;
import io.mapgrid.config.GridConfig;
import io.mapgrid.testing.TestCluster;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInfo;

/** Named locks in a cluster where nothing fails. */
@SuppressWarnings("LockNotBeforeTry")
class NamedLockTests {

    private static TestCluster cluster;

    private final OtherThread other = new OtherThread();
    private GridLock here;
    private GridLock there;

    @BeforeAll
    static void start() {
        cluster = TestCluster.of(3, config -> config.partitionCount(7));
    }

    @AfterAll
    static void stop() {
        cluster.close();
    }

    @BeforeEach
    void name(TestInfo test) {
        here = cluster.member(0).getLock(test.getDisplayName());
        there = cluster.member(1).getLock(test.getDisplayName());
    }

    @AfterEach
    void endOther() {
        other.close();
    }

    @Test
    void isHeldUntilLeftAsOftenAsEntered() throws Exception {
        here.lock();
        long token = here.getFencingToken();
        assertThat(cluster.member(0).getLock(here.getName()).tryLock()).isTrue();
        assertThat(here.getFencingToken()).isEqualTo(token);
        here.unlock();

        assertThat(here.isHeldByCurrentThread()).isTrue();
        assertThat(there.isLocked()).isTrue();
        assertThat(there.tryLock(20, MILLISECONDS)).isFalse();
        assertThat(other.<Boolean>call(here::tryLock)).isFalse();
        assertThat(other.call(here::isHeldByCurrentThread)).isFalse();
        assertThatThrownBy(() -> other.run(here::unlock)).isInstanceOf(IllegalMonitorStateException.class);

        here.unlock();
        assertThat(there.isLocked()).isFalse();
        assertThatThrownBy(here::unlock).isInstanceOf(IllegalMonitorStateException.class);
        assertThatThrownBy(here::getFencingToken).isInstanceOf(IllegalMonitorStateException.class);
    }

    @Test
    void contendersTakeTurnsWithRisingTokens() {
        List<Long> tokens = Collections.synchronizedList(new ArrayList<>());
        AtomicInteger inside = new AtomicInteger();
        List<CompletableFuture<Void>> contenders = Stream.concat(cluster.members().stream(), cluster.members().stream())
                .map(member -> member.getLock(here.getName()))
                .map(lock -> CompletableFuture.runAsync(
                        () -> {
                            for (int i = 0; i < 50; i++) {
                                lock.lock();
                                assertThat(inside.incrementAndGet()).isOne();
                                tokens.add(lock.getFencingToken());
                                inside.decrementAndGet();
                                lock.unlock();
                            }
                        },
                        task -> new Thread(task).start()))
                .toList();

        contenders.forEach(Waiting::result);
        assertThat(tokens).hasSize(300).isSorted().doesNotHaveDuplicates();
    }

    @Test
    void holderThatOutstaysItsLeaseIsReplacedAndTold() {
        here.lock(1, MINUTES);
        CompletableFuture<Long> next = other.startBlocked(() -> {
            there.lock();
            return there.getFencingToken();
        });

        Waiting.advanceUntil(
                cluster, Duration.ofSeconds(2), () -> assertThat(next).isDone());

        assertThat(result(next)).isGreaterThan(here.getFencingToken());
        assertThat(here.isHeldByCurrentThread()).isFalse();
        assertThatThrownBy(here::unlock).isInstanceOf(LockLostException.class).hasMessageContaining(here.getName());
        assertThat(other.call(there::isHeldByCurrentThread)).isTrue();
    }

    @Test
    void enteringWithALeaseRenewsItAndAnEndedOneNeedsNoUnlock() {
        here.lock(1, MINUTES);
        long token = here.getFencingToken();
        here.lock(1, HOURS);
        here.unlock();

        cluster.advance(Duration.ofMinutes(30));
        assertThat(there.tryLock()).isFalse();
        assertThat(here.getFencingToken()).isEqualTo(token);

        cluster.advance(Duration.ofMinutes(31));
        assertThat(here.tryLock()).isTrue();
        assertThat(here.getFencingToken()).isGreaterThan(token);
        here.unlock();
        assertThat(there.isLocked()).isFalse();
    }

    @Test
    void interruptEndsOnlyAnInterruptibleWait() {
        here.lock();
        CompletableFuture<Object> interruptible = other.startBlocked(() -> {
            there.lockInterruptibly();
            return null;
        });
        other.interrupt();
        assertThatThrownBy(() -> result(interruptible)).hasCauseInstanceOf(InterruptedException.class);

        CompletableFuture<Boolean> patient = other.startBlocked(() -> {
            there.lock();
            there.unlock();
            return Thread.interrupted();
        });
        other.interrupt();
        eventually().during(Duration.ofMillis(100)).until(() -> !patient.isDone());
        here.unlock();

        assertThat(result(patient)).as("the interrupt is kept").isTrue();
        assertThat(here.isLocked()).isFalse();
    }

    @Test
    void badArgumentsAreRefused() {
        assertThatThrownBy(() -> cluster.member(0).getLock(" ")).isInstanceOf(IllegalArgumentException.class);
        assertThatThrownBy(() -> here.lock(0, MINUTES)).hasMessageContaining("lease must be positive");
        assertThatThrownBy(here::newCondition).isInstanceOf(UnsupportedOperationException.class);
        assertThat(here.isLocked()).isFalse();

        here.lock(Long.MAX_VALUE, HOURS);
        assertThat(here.isHeldByCurrentThread()).isTrue();
    }

    @Test
    void memberThatIsAloneGrantsLocksWhoseTokensRiseOverARestart() {
        long before = 0;
        for (int run = 0; run < 2; run++) {
            GridLock lock;
            try (Grid alone = Grid.start(GridConfig.defaults())) {
                lock = alone.getLock("job");
                lock.lock();
                assertThat(lock.getFencingToken()).isGreaterThan(before);
                before = lock.getFencingToken();
            }
            assertThat(lock.isHeldByCurrentThread()).isFalse();
            assertThatThrownBy(lock::tryLock).isInstanceOf(GridClosedException.class);
        }
    }
}
