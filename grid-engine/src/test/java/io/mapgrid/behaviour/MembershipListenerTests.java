package io.mapgrid.behaviour;

import static io.mapgrid.behaviour.Waiting.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import io.mapgrid.Grid;
import io.mapgrid.Member;
import io.mapgrid.event.MembershipEvent;
import io.mapgrid.event.MembershipListener;
import io.mapgrid.testing.TestCluster;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.Test;

class MembershipListenerTests {

    private record Recorder(List<String> heard, Runnable afterEach) implements MembershipListener {

        Recorder(Runnable afterEach) {
            this(new CopyOnWriteArrayList<>(), afterEach);
        }

        @Override
        public void memberAdded(MembershipEvent event) {
            note("+", event);
        }

        @Override
        public void memberRemoved(MembershipEvent event) {
            note("-", event);
        }

        private void note(String sign, MembershipEvent event) {
            List<String> members =
                    event.getMembers().stream().map(Member::address).toList();
            heard.add((sign + event.getMember().address() + " " + members).replace("member-", ""));
            afterEach.run();
        }
    }

    @Test
    void eachListenerHearsEveryChangeInOrderWhateverTheOthersDo() {
        try (TestCluster cluster = TestCluster.of(1, config -> config.partitionCount(7));
                Gate gate = Gate.shut()) {
            Grid grid = cluster.member(0);
            Recorder calling = new Recorder(() -> grid.getMap("notes").set(1, 1));
            Recorder blocked = new Recorder(gate::pass);
            Recorder removed = new Recorder(gate::pass);
            Recorder failing = new Recorder(() -> {
                throw new AssertionError("a listener's own fault");
            });
            List.of(calling, blocked, failing).forEach(grid::addMembershipListener);
            UUID id = grid.addMembershipListener(removed);

            Grid second = cluster.addMember();
            Grid third = cluster.addMember();
            cluster.awaitSafe();
            cluster.split(List.of(grid));
            cluster.detect();
            cluster.awaitSafe();
            cluster.heal();
            cluster.awaitSafe();
            cluster.crash(second);
            cluster.awaitSafe();
            cluster.stop(third);

            List<String> expected = List.of(
                    "+1 [0, 1]",
                    "+2 [0, 1, 2]",
                    "-1 [0, 2]",
                    "-2 [0]",
                    "+1 [0, 1]",
                    "+2 [0, 1, 2]",
                    "-1 [0, 2]",
                    "-2 [0]");
            eventually()
                    .untilAsserted(() -> assertThat(List.of(calling.heard(), failing.heard()))
                            .containsOnly(expected));
            assertThat(blocked.heard()).hasSize(1);
            assertThat(grid.removeMembershipListener(id)).isTrue();
            assertThat(grid.removeMembershipListener(id)).isFalse();

            gate.open();
            eventually().untilAsserted(() -> assertThat(blocked.heard()).isEqualTo(expected));
            assertThat(removed.heard()).hasSize(1);
        }
    }
}
