package io.mapgrid.persistence;

import static io.mapgrid.persistence.Site.entries;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;
import static org.awaitility.Awaitility.await;

import io.mapgrid.ClusterJoinException;
import io.mapgrid.PartitionLostException;
import io.mapgrid.internal.member.GridMember;
import io.mapgrid.internal.partition.Node;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A directory comes back that is out of date, has gone its own way, or does not belong. */
class ReturningMemberTests {
    private final Site site = new Site();

    @AfterEach
    void close() {
        site.close();
    }

    /** Leaves "c" with entries and pending writes that the others then replace and remove, over more terms than a history holds. */
    private Map<Integer, String> leaveBehind() {
        site.start("a", "b", "c").settle().write("a", entries("old"));
        try (var unused = site.cluster.drop((from, to, kind) -> kind.equals("Replicate"))) {
            int key = site.cluster.keyOwnedBy("orders", site.member("c"));
            long before = site.disk("c").used();
            site.orders("c").setAsync(key, "never acknowledged");
            await().until(() -> site.disk("c").used() > before);
            site.kill("c");
        }
        for (int term = 0; term < 18; term++) {
            renewTerm("a");
            site.write("a", entries("between"));
        }
        site.baskets("a").clear();
        site.orders("a").clear();
        site.write("a", entries("new", 0, 40)).orders("a").flush();
        site.orders("a").evictAll();
        site.cluster.advance(Duration.ofDays(7));
        return entries("new", 0, 40);
    }

    private void assertUntouchedBy(String machine, Map<Integer, String> expected) {
        site.settle().orders(machine).loadAll(true);
        site.assertHolds(machine, expected);
    }

    @Test
    void aMemberFromLastWeekJoinsAndUndoesNothing() {
        Map<Integer, String> expected = leaveBehind();

        site.start("c");
        assertUntouchedBy("c", expected);
    }

    @Test
    void aMemberFromLastWeekStartsFirstAndUndoesNothing() {
        Map<Integer, String> expected = leaveBehind();
        site.killAll().start("c").assertWaits("c");

        site.start("a").assertWaits("c");
        assertThat(site.database.rows).isEqualTo(expected);
        site.start("b");
        assertUntouchedBy("c", expected);
    }

    @Test
    void anOldCopyOfAMembersDirectoryDoesNotPassForItsPresentOne() {
        site.withBackups(0).start("a", "b", "c").settle().write("a", entries("old"));
        Map<String, byte[]> lastWeeks = site.disk("c").contents();
        site.killAll().start("a", "b", "c").settle().write("a", entries("new"));
        site.killAll().start("a", "b", "c").settle();
        int key = site.cluster.keyOwnedBy("baskets", site.member("c"));
        site.killAll().disk("c").restore(lastWeeks);

        site.start("a", "b", "c");
        Object read =
                catchThrowable(() -> assertThat(site.baskets("a").get(key)).isEqualTo("new" + key));
        assertThat(read).isInstanceOf(PartitionLostException.class);
    }

    @Test
    void aMemberThatWasGivenUpComesBackAndUndoesNothing() {
        site.start("a", "b")
                .settle()
                .write("a", entries("old"))
                .kill("a")
                .settle()
                .write("b", entries("given up"))
                .killAll();
        site.start("a").member("a").acceptLostPartitions();
        site.settle().baskets("a").clear();
        site.orders("a").clear();
        site.write("a", entries("new", 0, 5)).orders("a").flush();

        site.start("b").assertHolds("b", entries("new", 0, 5));
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void whatBothHalvesOfASplitAcknowledgedIsKept(boolean allDieFirst) {
        site.start("a", "b").settle().write("a", entries("v", 0, 40));
        site.cluster.split(List.of(site.member("b")));
        site.cluster.detect();
        site.settle().write("a", entries("v", 40, 80)).write("b", entries("v", 80, 120));
        if (allDieFirst) {
            site.killAll().start("a", "b");
        } else {
            site.cluster.heal();
        }
        site.settle().killAll().start("b", "a").assertHolds("a", entries("v"));
    }

    @Test
    void aMergeThatTheDeathOfAllBreaksOffIsFinishedAfterTheRestart() {
        site.start("a", "b").settle();
        site.cluster.split(List.of(site.member("b")));
        site.cluster.detect();
        site.settle().write("a", entries("v", 0, 60)).write("b", entries("v", 60, 120));
        AtomicInteger offers = new AtomicInteger();
        try (var unused = site.cluster.dropKinds(kind -> kind.equals("Request") && offers.incrementAndGet() > 0)) {
            site.cluster.heal();
            await().until(() -> offers.get() > 0);
            site.killAll();
        }
        site.start("a", "b").assertHolds("a", entries("v"));
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aMemberWhoseDirectoryWasLostMayStartFirst(boolean takesWrites) {
        site.start("a", "b", "c").settle().write("a", entries("v", 0, 100)).killAll();
        site.disk("a").restore(Map.of());
        site.start("a");
        if (takesWrites) {
            site.write("a", entries("v", 100, 120));
        }
        site.start("b", "c").assertHolds("a", entries("v", 0, takesWrites ? 120 : 100));
    }

    @Test
    void aDirectoryOfAnotherClusterWithTheSameNameIsRefusedAndLeftAsItIs() {
        site.start("stranger").write("stranger", entries("theirs")).killAll();
        Map<String, byte[]> before = site.disk("stranger").contents();
        site.start("a", "b").settle().write("a", entries("ours"));

        assertThatThrownBy(() -> site.start("stranger"))
                .isInstanceOf(ClusterJoinException.class)
                .hasMessageContaining("grid.persistence.directory belongs to another cluster");
        assertThat(site.disk("stranger").contents()).usingRecursiveComparison().isEqualTo(before);
        site.assertHolds("a", entries("ours"));
    }

    @Test
    void aCopyOfARunningMembersDirectoryIsRefused() {
        site.start("a")
                .write("a", entries("v"))
                .disk("clone")
                .restore(site.disk("a").contents());

        assertThatThrownBy(() -> site.start("clone"))
                .isInstanceOf(ClusterJoinException.class)
                .hasMessageContaining("is a copy of");
    }

    @Test
    void aDirectoryThatTheClusterHasRunWithoutIsRefused() {
        site.start("a").write("a", entries("old")).killAll();
        site.startWithoutDirectory("b").orders("b").putAll(entries("new"));

        assertThatThrownBy(() -> site.start("a"))
                .isInstanceOf(ClusterJoinException.class)
                .hasMessageContaining("may be out of date");
    }

    @Test
    void aMemberFromLastWeekAnswersNothingFromItsBackups() {
        site.with(config -> config.map("default", map -> map.readBackupData(true)));
        leaveBehind();

        site.killAll().start("c").assertWaits("c");
    }

    @Test
    void anAsynchronousBackupDoesNotGoOnWithoutTheOwnerAfterARestart() {
        site.with(config -> config.map("default", map -> map.backupCount(0).asyncBackupCount(1)));
        site.start("a", "b", "c").settle().write("a", entries("old"));
        int key = site.cluster.keyOwnedBy("baskets", site.member("a"));
        try (var unused = site.cluster.dropKinds(kind -> kind.equals("Replicate"))) {
            site.write("a", entries("new")).killAll();
        }
        site.start("b", "c");

        assertThatThrownBy(() -> site.baskets("b").get(key)).isInstanceOf(PartitionLostException.class);
        site.start("a").assertHolds("b", entries("new"));
    }

    @Test
    void aMemberThatDiedOnTheLosingSideOfASplitUndoesNothing() {
        site.withBackups(3).start("a", "b", "c", "d").settle();
        site.cluster.split(List.of(site.member("c"), site.member("d")));
        site.cluster.detect();
        site.settle().write("d", entries("removed later")).kill("d").settle();
        site.baskets("c").clear();
        site.orders("c").clear();
        site.write("a", entries("v", 0, 10));
        for (int term = 0; term < 3; term++) {
            renewTerm("a");
        }
        site.cluster.heal();
        site.settle().baskets("a").clear();
        site.orders("a").clear();
        site.orders("a").flush();

        site.start("d").assertHolds("a", Map.of());
    }

    private void renewTerm(String machine) {
        Node node = ((GridMember) site.member(machine)).node();
        long before = node.term().number();
        node.renewTerm();
        await().pollInterval(Duration.ofMillis(2)).until(() -> node.term().number() > before);
    }
}
