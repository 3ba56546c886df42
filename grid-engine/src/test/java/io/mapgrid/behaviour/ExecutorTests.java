package io.mapgrid.behaviour;

import static io.mapgrid.behaviour.Waiting.eventually;
import static io.mapgrid.behaviour.Waiting.result;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.mapgrid.Grid;
import io.mapgrid.GridAware;
import io.mapgrid.GridClosedException;
import io.mapgrid.GridConfigurationException;
import io.mapgrid.GridExecutorService;
import io.mapgrid.GridSerializationException;
import io.mapgrid.Member;
import io.mapgrid.OutcomeUnknownException;
import io.mapgrid.config.GridConfig;
import io.mapgrid.testing.AppClasses;
import io.mapgrid.testing.TestCluster;
import java.io.IOException;
import java.io.Serializable;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import java.util.concurrent.RejectedExecutionException;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class ExecutorTests {

    /** Says where it ran. */
    static final class Locate implements Callable<UUID>, GridAware {

        private transient Grid grid;

        @Override
        public void setGrid(Grid grid) {
            this.grid = grid;
        }

        @Override
        public UUID call() {
            return grid.localMember().id();
        }
    }

    /** Waits at a gate, and counts at the other when it is interrupted there. */
    record Pass(Gate gate, Gate interrupts) implements Callable<String>, Runnable {

        @Override
        public String call() {
            try {
                gate.pass();
            } finally {
                if (Thread.interrupted()) {
                    interrupts.pass();
                }
            }
            return "passed";
        }

        @Override
        public void run() {
            call();
        }
    }

    private final Gate gate = Gate.shut();
    private final Gate runs = Gate.counter();
    private final Gate interrupts = Gate.counter();
    private final Pass blocked = new Pass(gate, interrupts);
    private final Pass counted = new Pass(runs, interrupts);

    private TestCluster cluster;
    private Grid caller;
    private Grid runner;
    private Member there;
    private GridExecutorService executor;

    @BeforeEach
    void start() {
        cluster = TestCluster.of(
                2,
                config -> config.partitionCount(7)
                        .cluster(member -> member.shutdownTimeout(Duration.ofSeconds(6)))
                        .map("copied", map -> map.backupCount(2))
                        .executor("default", bounds -> bounds.queueCapacity(2))
                        .executor("one", bounds -> bounds.poolSize(1)));
        caller = cluster.member(0);
        runner = cluster.member(1);
        there = runner.localMember();
        executor = caller.getExecutorService("one");
    }

    @AfterEach
    void stop() {
        gate.open();
        cluster.close();
    }

    @Test
    void taskRunsWhereItIsSent() throws Exception {
        cluster.addMember();
        cluster.awaitSafe();
        for (int key = 0; key < 20; key++) {
            UUID inCopied = result(executor.submitToKeyOwner(new Locate(), "copied", key));
            assertThat(inCopied)
                    .isEqualTo(cluster.ownerOf("copied", key).localMember().id());
            assertThat(result(executor.submitToKeyOwner(new Locate(), key)))
                    .isEqualTo(cluster.ownerOf(key).localMember().id());
        }

        Map<Member, Future<UUID>> all = executor.submitToAllMembers(new Locate());
        assertThat(all.keySet()).containsExactlyElementsOf(caller.members());
        for (Member member : caller.members()) {
            assertThat(all.get(member).get()).isEqualTo(member.id());
        }
        assertThat(IntStream.range(0, 3).mapToObj(i -> result(executor.submit(new Locate()))))
                .doesNotHaveDuplicates();
    }

    @Test
    void runnablesRunOnceOnEachMemberNamed() {
        GridExecutorService wide = caller.getExecutorService("wide");
        wide.executeOnAllMembers(counted);
        wide.executeOnMember(counted, there);
        wide.executeOnKeyOwner(counted, "key");
        wide.execute(counted);

        eventually().during(Duration.ofMillis(100)).until(() -> runs.arrivals() == 5);
    }

    @Test
    void futureHasTheResultOrWhatWasThrown() {
        assertThat(result(executor.submitToMember((Callable<String> & Serializable) () -> null, there)))
                .isNull();
        assertThatThrownBy(executor.submitToMember(
                        (Callable<String> & Serializable) () -> {
                            throw new IOException("disk");
                        },
                        there)::get)
                .cause()
                .isInstanceOf(IOException.class)
                .hasMessage("disk");
        assertThatThrownBy(() -> result(executor.submitToMember((Callable<Thread> & Serializable) Thread::new, there)))
                .isInstanceOf(GridSerializationException.class);
    }

    @Test
    void badInputIsRefusedAtOnce() {
        assertThatThrownBy(() -> executor.submit(() -> 1))
                .isInstanceOf(GridSerializationException.class)
                .hasMessageContaining("Serializable");
        assertThatThrownBy(() -> caller.getExecutorService("")).isInstanceOf(IllegalArgumentException.class);
        assertThatThrownBy(GridConfig.builder().executor("reports", bounds -> bounds.poolSize(0))::build)
                .isInstanceOf(GridConfigurationException.class)
                .hasMessageContaining("grid.executors.reports.pool-size");
    }

    @Test
    void fullExecutorRejectsTasksAndHoldsUpNothingElse() {
        executor.submitToMember(blocked, there);
        List<CompletableFuture<String>> queued =
                List.of(executor.submitToMember(counted, there), executor.submitToMember(counted, there));

        assertThatThrownBy(() -> result(executor.submitToMember(counted, there)))
                .isInstanceOf(RejectedExecutionException.class)
                .hasMessageContaining("grid.executors.one.queue-capacity");
        assertThat(result(caller.getExecutorService("another").submitToMember(new Locate(), there)))
                .isEqualTo(there.id());
        assertThat(caller.getMap("plain").<String>executeOnKey(cluster.keyOwnedBy("plain", runner), entry -> "ran"))
                .isEqualTo("ran");
        assertThat(runs.arrivals()).isZero();

        gate.open();
        queued.forEach(Waiting::result);
        assertThat(runs.arrivals()).isEqualTo(2);
    }

    @Test
    void cancellingFreesAPlaceInTheQueueAndInterruptsARunningTask() {
        CompletableFuture<String> running = executor.submitToMember(blocked, there);
        gate.awaitArrival();
        for (int i = 0; i < 5; i++) {
            assertThat(executor.submitToMember(counted, there).cancel(false)).isTrue();
        }
        CompletableFuture<Boolean> next =
                executor.submitToMember((Callable<Boolean> & Serializable) Thread::interrupted, there);

        assertThat(running.cancel(true)).isTrue();

        assertThat(result(next)).as("the next task is interrupted").isFalse();
        assertThat(interrupts.arrivals()).isOne();
        assertThat(runs.arrivals()).isZero();
    }

    @Test
    void lostAnswersRunNothingAgain() {
        CompletableFuture<String> future;
        try (var unused = cluster.dropKinds("Answer"::equals)) {
            future = executor.submitToMember(counted, there);
            runs.awaitArrival();
            for (int i = 0; i < 3; i++) {
                cluster.advance(Duration.ofSeconds(1));
                eventually().during(Duration.ofMillis(30)).until(() -> !future.isDone());
            }
        }

        assertThat(result(future)).isEqualTo("passed");
        assertThat(runs.arrivals()).isOne();
    }

    @Test
    void callerThatWasExpelledUnawaresGetsItsResultFromTheOneRun() {
        CompletableFuture<String> future = executor.submitToMember(blocked, there);
        gate.awaitArrival();
        cluster.pause(caller);
        cluster.detect();
        eventually().until(() -> runner.members().size() == 1);
        cluster.resume(caller);
        cluster.awaitSafe();
        cluster.advance(Duration.ofSeconds(2));

        gate.open();

        assertThat(result(future)).isEqualTo("passed");
        assertThat(gate.arrivals()).isOne();
    }

    @Test
    void crashLeavesTheOutcomeUnknownAndRunsNothingAgain() {
        CompletableFuture<String> future = executor.submitToKeyOwner(blocked, cluster.keyOwnedBy("default", runner));
        gate.awaitArrival();

        cluster.crash(runner);

        assertThatThrownBy(() -> result(future))
                .isInstanceOf(OutcomeUnknownException.class)
                .hasMessageContaining(there.address());
        assertThatThrownBy(() -> result(executor.submitToMember(blocked, there)))
                .isInstanceOf(RejectedExecutionException.class);
        assertThat(gate.arrivals()).isOne();
    }

    @Test
    void stoppingMemberFinishesRunningTasksAndSendsWaitingOnesBack() {
        int key = cluster.keyOwnedBy("default", runner);
        CompletableFuture<String> running = executor.submitToMember(blocked, there);
        gate.awaitArrival();
        CompletableFuture<UUID> forKey = executor.submitToKeyOwner(new Locate(), key);
        CompletableFuture<String> forMember = executor.submitToMember(counted, there);

        CompletableFuture<Void> stopped = CompletableFuture.runAsync(() -> cluster.stop(runner));
        assertThatThrownBy(() -> result(forMember))
                .isInstanceOf(RejectedExecutionException.class)
                .hasMessageContaining("is stopping");
        gate.open();
        result(stopped);

        assertThat(result(running)).isEqualTo("passed");
        assertThat(result(forKey)).isEqualTo(caller.localMember().id());
        assertThat(runs.arrivals()).isZero();
    }

    @Test
    void stoppingMemberInterruptsATaskThatTakesTooLong() {
        CompletableFuture<String> running = executor.submitToMember(blocked, there);
        gate.awaitArrival();
        GridExecutorService own = runner.getExecutorService("one");
        CompletableFuture<String> sent = own.submitToMember(blocked, caller.localMember());

        cluster.stop(runner);

        assertThatThrownBy(() -> result(running))
                .isInstanceOf(OutcomeUnknownException.class)
                .hasMessageContaining("interrupted");
        interrupts.awaitArrival();
        assertThatThrownBy(() -> result(sent)).isInstanceOf(OutcomeUnknownException.class);
        assertThatThrownBy(() -> own.submit(counted)).isInstanceOf(GridClosedException.class);
    }

    @Test
    void callerStandsInForAnOwnerThatLacksTheClassButNotForANamedMember() {
        AppClasses newer = AppClasses.compile("""
                public static class Locate implements java.util.concurrent.Callable<String>, GridAware {
                    transient Grid grid;
                    public void setGrid(Grid grid) { this.grid = grid; }
                    public String call() { return grid.localMember().address(); }
                }""");
        Grid deployed = cluster.addMember(newer);
        cluster.awaitSafe();
        Callable<String> task = newer.make("Locate");
        GridExecutorService own = deployed.getExecutorService("one");

        assertThat(result(own.submitToKeyOwner(task, cluster.keyOwnedBy("default", runner))))
                .isEqualTo(deployed.localMember().address());
        assertThatThrownBy(() -> result(own.submitToMember(task, there)))
                .isInstanceOf(GridSerializationException.class)
                .hasMessageContaining("Locate");
    }
}
