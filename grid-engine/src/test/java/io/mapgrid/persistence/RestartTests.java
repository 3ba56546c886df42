package io.mapgrid.persistence;

import static io.mapgrid.persistence.Site.entries;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;
import static org.awaitility.Awaitility.await;

import io.mapgrid.GridMap;
import io.mapgrid.OutcomeUnknownException;
import io.mapgrid.PartitionLostException;
import io.mapgrid.config.InitialMode;
import io.mapgrid.query.IndexType;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** All members stop or die, and start again. */
class RestartTests {
    private final Site site = new Site();

    @AfterEach
    void close() {
        site.close();
    }

    @Test
    void oneMemberKeepsEntriesAndPendingWritesThroughAKill() {
        site.start("a").write("a", entries("first")).write("a", entries("second"));
        site.baskets("a").remove(0);
        site.orders("a").remove(0);
        site.member("a").getMap("plain").set(1, "gone");
        site.killAll().start("a");

        assertThat(site.database.rows).isEmpty();
        assertThat(site.member("a").getMap("plain").keySet()).isEmpty();
        site.assertHolds("a", entries("second", 1, Site.KEYS));
    }

    @ParameterizedTest
    @ValueSource(strings = {"abc", "cba", "bca"})
    void aClusterStartsInAnyOrderAndItsFirstMemberWaitsWithoutBlocking(String order) {
        String[] machines = order.chars().mapToObj(Character::toString).toArray(String[]::new);
        site.start("a", "b", "c").settle().write("a", entries("v")).killAll();

        site.start(machines[0]).assertWaits(machines[0]);
        assertThat(site.statistics(machines[0]).persistence().orElseThrow().awaitedMembers())
                .hasSize(2);
        site.member(machines[0]).getMap("plain").set(1, "other maps work");

        site.start(machines[1], machines[2]).assertHolds(machines[0], entries("v"));
    }

    @Test
    void aMajorityGoesOnWithoutTheMissingMemberWhichLaterUndoesNothing() {
        site.start("a", "b", "c").settle().write("a", entries("old")).killAll();
        site.start("a", "b").assertHolds("b", entries("old"));
        site.baskets("a").clear();
        site.orders("a").clear();
        site.write("a", entries("new", 0, 10)).orders("a").flush();

        site.start("c").assertHolds("c", entries("new", 0, 10));
    }

    @Test
    void oneOfTwoGoesOnAloneButDoesNotStartAlone() {
        site.start("a", "b").settle().write("a", entries("both")).kill("a").settle();
        site.write("b", entries("alone")).killAll();

        site.start("a").assertWaits("a");
        site.killAll().start("b").assertHolds("b", entries("alone"));
    }

    @Test
    void aMinorityThatSurvivesWaitsSinceTheOthersMayStartWithoutIt() {
        site.withBackups(2)
                .start("a", "b", "c")
                .settle()
                .write("a", entries("v"))
                .kill("a", "b")
                .assertWaits("c");

        site.start("b").assertHolds("c", entries("v"));
    }

    @Test
    void withoutBackupsOnlyTheMissingMembersPartitionsWait() {
        site.withBackups(0).start("a", "b", "c").settle().write("a", entries("v"));
        int missing = site.cluster.keyOwnedBy("baskets", site.member("c"));
        int present = site.cluster.keyOwnedBy("baskets", site.member("a"));
        site.kill("c");

        await().untilAsserted(() ->
                assertThatThrownBy(() -> site.baskets("a").get(missing)).isInstanceOf(PartitionLostException.class));
        assertThat(site.baskets("a").get(present)).isEqualTo("v" + present);
        site.start("c").assertHolds("a", entries("v"));
    }

    @Test
    void acceptingTheLossGoesOnWithWhatIsThere() {
        site.start("a", "b")
                .settle()
                .write("a", entries("v"))
                .killAll()
                .start("b")
                .assertWaits("b");

        assertThat(site.member("b").acceptLostPartitions()).isEqualTo(22);
        site.assertHolds("b", entries("v"));
    }

    @Test
    void membersThatStopInTurnStartInEitherOrder() {
        site.start("a", "b", "c").settle().write("a", entries("v")).stop("c", "b", "a");
        site.start("c").assertWaits("c");
        site.start("b").assertWaits("b");
        site.start("a").assertHolds("b", entries("v"));

        site.stop("c", "b", "a").start("a").assertHolds("a", entries("v"));
    }

    @Test
    void membersThatStopTogetherStoreAllThatIsPending() {
        site.start("a", "b", "c").settle().write("a", entries("v"));
        Stream.of("a", "b", "c")
                .map(machine -> CompletableFuture.runAsync(() -> site.stop(machine), task -> new Thread(task).start()))
                .toList()
                .forEach(CompletableFuture::join);

        assertThat(site.database.rows).isEqualTo(entries("v"));
        site.start("a", "b", "c").assertHolds("a", entries("v"));
    }

    @Test
    void aStopDuringAnOutageKeepsTheChangesForTheNextStart() {
        site.database.rows.put(-1, "to be deleted");
        site.start("a").write("a", entries("v")).orders("a").delete(-1);
        site.database.down = true;
        site.stop("a");
        assertThat(site.database.rows).containsOnlyKeys(-1);

        site.database.down = false;
        site.with(config -> config.map("orders", map -> map.mapStore(store -> store.writeDelay(Duration.ofMillis(50)))))
                .start("a");
        await().untilAsserted(() -> assertThat(site.database.rows).isEqualTo(entries("v")));
    }

    @Test
    void writesThatWereStoredAreNotStoredAgain() {
        site.start("a").write("a", entries("v")).orders("a").flush();
        site.killAll();
        site.database.rows.putAll(entries("changed while the grid was down"));

        site.start("a").orders("a").flush();
        assertThat(new HashMap<>(site.orders("a"))).isEqualTo(entries("changed while the grid was down"));
    }

    @Test
    void anEagerMapDoesNotKeepTheFirstMemberFromStartingAndLoadsLater() {
        site.with(config -> config.map("orders", map -> map.mapStore(store -> store.initialMode(InitialMode.EAGER))));
        site.start("a", "b").settle().write("a", entries("v")).orders("a").flush();
        site.killAll().start("a");
        GridMap<Integer, String> orders = site.orders("a");

        site.start("b").settle();
        await().until(() -> orders.getLocalMapStats().getOwnedEntryCount()
                        + orders.getLocalMapStats().getBackupEntryCount()
                == Site.KEYS);
    }

    @ParameterizedTest
    @ValueSource(strings = {"Chunk", "HandOver", "Drop", "Ack"})
    void allDieInTheMiddleOfAMigration(String stuckAt) {
        site.start("a", "b").settle().write("a", entries("v"));
        AtomicInteger seen = new AtomicInteger();
        try (var unused = site.cluster.dropKinds(kind -> kind.equals(stuckAt) && seen.incrementAndGet() > 3)) {
            site.start("c");
            await().until(() -> seen.get() > 3);
            site.killAll();
        }
        site.start("c", "a", "b").assertHolds("c", entries("v"));
    }

    @Test
    void timeSpentDownCountsAgainstLifetimes() {
        site.start("a");
        for (GridMap<Integer, String> map : List.of(site.baskets("a"), site.orders("a"))) {
            map.set(1, "short", 10, TimeUnit.MINUTES);
            map.set(2, "long", 2, TimeUnit.HOURS);
        }
        site.baskets("a").put(3, "idle", 0, TimeUnit.SECONDS, 10, TimeUnit.MINUTES);
        long expiresAt = site.baskets("a").getEntryView(2).getExpirationTime();
        site.killAll().cluster.advance(Duration.ofHours(1));

        site.start("a");
        assertThat(new HashMap<>(site.baskets("a"))).containsOnlyKeys(2);
        assertThat(site.baskets("a").getEntryView(2).getExpirationTime()).isCloseTo(expiresAt, within(100L));
        assertThat(site.orders("a").getEntryView(2).getExpirationTime()).isCloseTo(expiresAt, within(5000L));
    }

    @Test
    void indexesAndLimitsThatWereSetAtRunTimeStay() {
        site.start("a", "b").settle();
        site.baskets("a").addIndex(IndexType.SORTED, "this");
        site.baskets("a").setMaxSize(50);
        site.baskets("a").set(1, "v");
        site.killAll().start("b", "a").settle();

        assertThat(site.baskets("b").getLocalMapStats().getIndexStats()).hasSize(1);
        site.baskets("b").putAll(entries("v"));
        await().untilAsserted(() -> assertThat(site.baskets("b").size()).isBetween(25, 60));
    }

    @Test
    void locksEndAndTheirTokensRiseEvenAfterAPowerCut() {
        site.with(config -> config.persistence(disk -> disk.syncInterval(Duration.ofHours(1))));
        Map<String, Long> tokens = new HashMap<>();
        for (int round = 0; round < 3; round++) {
            site.start("a").settle();
            for (String name : List.of("baskets", "orders", "plain")) {
                GridMap<Integer, String> map = site.member("a").getMap(name);
                assertThat(map.isLocked(1)).isFalse();
                map.set(1, "v");
                map.lock(1);
                assertThat(map.getFencingToken(1)).as(name).isGreaterThan(tokens.getOrDefault(name, 0L));
                tokens.put(name, map.getFencingToken(1));
            }
            site.killAll().disk("a").cutPower(new Random(round));
        }
    }

    @Test
    void aCallThatADeadOwnerMayHaveRunIsNotRunAgain() {
        site.withBackups(0).start("a", "b").settle();
        int key = site.cluster.keyOwnedBy("baskets", site.member("b"));
        CompletableFuture<String> call;
        try (var unused = site.cluster.dropKinds(
                kind -> kind.equals("Reply") || kind.equals("Reported") || kind.equals("Survey"))) {
            call = site.baskets("a").putAsync(key, "once").toCompletableFuture();
            await().until(() -> "once".equals(site.baskets("b").get(key)));
            site.kill("b");
            CompletableFuture.runAsync(() -> site.start("b"), task -> new Thread(task).start());
        }
        assertThatThrownBy(call::join).hasCauseInstanceOf(OutcomeUnknownException.class);
        await().until(() -> site.member("b") != null);
        assertThat(site.settle().baskets("a").get(key)).isEqualTo("once");
    }

    @Test
    void protectedMapsComeBackToo() {
        site.with(config -> config.map("default", map -> map.splitBrain(rule -> rule.minimumClusterSize(2))));
        site.start("a", "b", "c").settle().write("a", entries("v")).killAll();

        site.start("c", "a").assertHolds("a", entries("v"));
    }

    @Test
    void aKeyHasOneOwnerInAllMapsWithTheSameBackupsWhateverTheyKeepOnDisk() {
        site.start("a", "b", "c")
                .settle()
                .write("a", entries("v"))
                .killAll()
                .start("c", "a", "b")
                .settle();
        site.start("d").settle().kill("a").settle();

        for (int key = 0; key < Site.KEYS; key++) {
            assertThat(site.cluster.ownerOf("plain", key))
                    .isSameAs(site.cluster.ownerOf("baskets", key))
                    .isSameAs(site.cluster.ownerOf("orders", key));
        }
    }
}
