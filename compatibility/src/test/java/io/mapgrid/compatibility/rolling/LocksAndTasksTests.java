package io.mapgrid.compatibility.rolling;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.mapgrid.SplitBrainProtectionException;
import io.mapgrid.compatibility.Build;
import java.io.IOException;
import java.util.concurrent.Callable;
import java.util.concurrent.RejectedExecutionException;
import org.junit.jupiter.api.Test;

/** The release has neither named locks nor executors. */
class LocksAndTasksTests {

    record ProcessId() implements Callable<Long> {
        @Override
        public Long call() {
            return ProcessHandle.current().pid();
        }
    }

    private static final Task.Definitions NONE = (config, database) -> {};

    @Test
    void theyAreRefusedBesideTheReleaseWhichCanComeBackOnceNoMemberUsesLocks() throws IOException {
        try (ProcessCluster cluster = new ProcessCluster("locks-and-tasks")) {
            cluster.start(0, Build.RELEASE, NONE)
                    .run(grid -> grid.getMap("kept").set(1, "one"));
            MemberProcess user = cluster.start(1, Build.CURRENT, NONE);
            cluster.awaitSafe();
            user.run(grid -> {
                assertThatThrownBy(() -> grid.getLock("job").tryLock())
                        .isInstanceOf(SplitBrainProtectionException.class)
                        .hasMessageContaining("MapGrid 0.1");
                var executor = grid.getExecutorService("tasks");
                assertThatThrownBy(executor.submitToMember(
                                new ProcessId(), grid.members().get(0))::get)
                        .hasCauseInstanceOf(RejectedExecutionException.class)
                        .hasMessageContaining("MapGrid 0.1");
                for (int key = 0; key < 20; key++) {
                    assertThat(executor.submitToKeyOwner(new ProcessId(), key).get())
                            .isEqualTo(new ProcessId().call());
                }
            });

            cluster.stop(0);
            cluster.awaitSafe();
            long token = takeLock(user);
            assertThatThrownBy(() -> cluster.start(0, Build.RELEASE, NONE)).hasMessageContaining("Grid.getLock");

            MemberProcess other = cluster.start(2, Build.CURRENT, NONE);
            cluster.stop(1);
            cluster.awaitSafe();
            MemberProcess release = cluster.start(0, Build.RELEASE, NONE);
            cluster.awaitSafe();
            release.run(grid -> assertThat(grid.getMap("kept").get(1)).isEqualTo("one"));

            cluster.stop(0);
            cluster.awaitSafe();
            assertThat(takeLock(other)).isGreaterThan(token);
        }
    }

    private static long takeLock(MemberProcess member) {
        return member.call(grid -> {
            assertThat(grid.getLock("job").tryLock()).isTrue();
            return grid.getLock("job").getFencingToken();
        });
    }
}
