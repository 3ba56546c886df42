package io.mapgrid.persistence;

import static io.mapgrid.persistence.Site.entries;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.mapgrid.Grid;
import io.mapgrid.internal.member.GridMember;
import io.mapgrid.internal.partition.Node;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Persistence is turned on, changed and turned off while the cluster runs. */
class PersistenceDeployTests {
    private final Site site = new Site();

    @AfterEach
    void close() {
        site.close();
    }

    private static final List<String> MACHINES = List.of("a", "b", "c");

    private void roll(Consumer<String> start) {
        for (String machine : MACHINES) {
            site.stop(machine);
            start.accept(machine);
            site.settle();
        }
    }

    @Test
    void itIsTurnedOnOffAndOnAgainUnderTraffic() {
        MACHINES.forEach(site::startWithoutDirectory);
        site.settle().write("a", entries("before"));
        AtomicInteger rounds = new AtomicInteger();
        Consumer<String> write = machine -> site.write(machine, entries("round " + rounds.incrementAndGet() + " "));

        roll(((Consumer<String>) site::start).andThen(write));
        site.killAll().start("a", "b", "c").assertHolds("a", entries("round 3 "));

        roll(((Consumer<String>) site::startWithoutDirectory).andThen(write));
        site.baskets("a").remove(0);
        site.orders("a").remove(0);
        roll(site::start);
        site.killAll().start("c", "b", "a").assertHolds("a", entries("round 6 ", 1, Site.KEYS));
    }

    @Test
    void aMemberSaysWhileItsMapsAreNotOnDisk() {
        site.startWithoutDirectory("a").start("b").settle();
        assertThat(site.statistics("a").persistence()).isEmpty();
        assertThat(site.statistics("b").persistence().orElseThrow().mapsNotOnDisk())
                .containsExactly("orders");

        site.stop("a").settle();
        assertThat(site.statistics("b").persistence().orElseThrow().mapsNotOnDisk())
                .isEmpty();
    }

    @Test
    void backupsChangeAcrossAFullStop() {
        site.start("a", "b", "c").settle().write("a", entries("v")).killAll();

        site.withBackups(2).start("a", "b", "c").assertHolds("a", entries("v"));
        site.killAll().start("b", "c").assertHolds("b", entries("v"));
    }

    @ParameterizedTest
    @ValueSource(ints = {2, 20, 50})
    void allDieWhileAMapChangesItsBackups(int requestsMade) {
        site.start("a", "b").settle().write("a", entries("v"));
        AtomicInteger seen = new AtomicInteger();
        try (var unused =
                site.cluster.dropKinds(kind -> kind.equals("Replicate") && seen.incrementAndGet() > requestsMade)) {
            site.withBackups(2).start("c");
            await().until(() -> seen.get() > requestsMade);
            site.killAll();
        }
        site.withBackups(1).start("b", "c", "a").assertHolds("a", entries("v"));
    }

    @Test
    void aReleaseThatLacksTheMapsLeavesThemOnDisk() {
        site.start("a").write("a", entries("v")).killAll();
        Grid other = site.cluster.addMember(
                site.disk("a"), config -> config.map("default", map -> map.timeToLive(Duration.ofDays(1))));
        site.settle().cluster.stop(other);

        site.start("a").assertHolds("a", entries("v"));
    }

    @Test
    void aMapThatIsNoLongerPersistentLeavesTheDisk() {
        site.start("a").write("a", entries("v")).killAll();
        site.with(config -> config.map("baskets", map -> map.persistent(false)))
                .start("a")
                .assertHolds("a", entries("v"));

        site.killAll().start("a").settle();
        assertThat(site.baskets("a").keySet()).isEmpty();
    }

    @Test
    void aMemberWithoutRoomInItsHeapIsNotGivenTheDataOfOneThatStops() {
        site.withBackups(0).start("a", "b").settle().write("a", entries("v"));
        long share = site.baskets("a").getLocalMapStats().getOwnedEntryCount();
        Node leaver = ((GridMember) site.member("b")).node();
        leaver.pauseFillsTo(Set.of(site.member("a").localMember().id()));
        site.stop("b");

        assertThat(site.baskets("a").getLocalMapStats().getOwnedEntryCount()).isEqualTo(share);
        site.stop("a").start("a", "b").assertHolds("a", entries("v"));
    }
}
