package io.mapgrid.persistence;

import static io.mapgrid.persistence.Site.entries;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;
import static org.awaitility.Awaitility.await;

import io.mapgrid.OutcomeUnknownException;
import io.mapgrid.ReachedMaxSizeException;
import io.mapgrid.spi.GridSpi;
import io.mapgrid.testing.SimulatedDisk;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The disk fills up, hangs, fails or is written to without end. */
class DiskFaultTests {
    private final Site site = new Site();

    @AfterEach
    void close() {
        site.close();
    }

    private static final String KILOBYTE = "x".repeat(1000);

    @Test
    void diskUseStaysWithinThreeTimesTheLiveDataAndShrinksWithIt() {
        SimulatedDisk disk = site.disk("a");
        long allowance = Site.CAPACITY / 16 + Site.CAPACITY / 8;
        site.start("a");
        for (int round = 0; round < 40; round++) {
            for (int key = 0; key < 600; key++) {
                site.baskets("a").set(key, KILOBYTE + round);
            }
        }
        assertThat(disk.takePeak()).isLessThan(3 * 600 * 1000 + allowance);
        site.killAll().start("a");
        assertThat(site.baskets("a").values()).hasSize(600).containsOnly(KILOBYTE + 39);

        site.baskets("a").clear();
        await().untilAsserted(() -> assertThat(disk.used()).isLessThan(allowance));
    }

    @Test
    void aDiskThatFillsRefusesGrowthAndTakesRemovals() {
        site.start("a", "b").settle();
        site.disk("b").leaveFree(Site.CAPACITY / 2);
        Map<Integer, String> acknowledged = new HashMap<>();
        assertThatThrownBy(() -> {
                    for (int key = 0; key < 5000; key++) {
                        site.baskets("a").set(key, KILOBYTE);
                        acknowledged.put(key, KILOBYTE);
                    }
                })
                .isInstanceOf(ReachedMaxSizeException.class)
                .hasMessageContaining("grid.persistence.directory");
        assertThat(site.statistics("b").persistence().orElseThrow().isFull()).isTrue();
        site.member("a").getMap("plain").set(1, "other maps work");

        for (int key = 20; key < 5000 && acknowledged.remove(key) != null; key++) {
            site.baskets("a").delete(key);
        }
        await().ignoreException(ReachedMaxSizeException.class)
                .until(() -> site.baskets("a").put(0, KILOBYTE) != null);
        site.killAll().start("a", "b").settle();
        assertThat(new HashMap<>(site.baskets("b"))).isEqualTo(acknowledged);
    }

    @Test
    void aDiskThatAnotherProcessFillsAcknowledgesNothingThatItLacks() {
        site.with(config -> config.limits(limits -> limits.callTimeout(Duration.ofMillis(500))));
        site.start("a").write("a", entries("v"));
        site.disk("a").leaveFree(0);
        Map<Integer, String> acknowledged = new HashMap<>();
        String large = KILOBYTE.repeat(100);
        Throwable failure = catchThrowable(() -> {
            for (int key = 1000; key < 1100; key++) {
                site.baskets("a").set(key, large);
                acknowledged.put(key, large);
            }
        });
        assertThat(failure).isInstanceOfAny(OutcomeUnknownException.class, ReachedMaxSizeException.class);
        await().untilAsserted(() -> assertThatThrownBy(() -> site.baskets("a").set(1, "refused"))
                .isInstanceOf(ReachedMaxSizeException.class));

        site.killAll().disk("a").makeRoom();
        site.start("a");
        assertThat(new HashMap<>(site.baskets("a")))
                .containsAllEntriesOf(entries("v"))
                .containsAllEntriesOf(acknowledged);
    }

    @Test
    void writesGoOnWhenThereIsRoomAgain() {
        site.start("a").write("a", entries("v"));
        site.disk("a").leaveFree(0);
        await().until(() -> site.statistics("a").persistence().orElseThrow().isFull());

        site.disk("a").makeRoom();
        await().until(() -> !site.statistics("a").persistence().orElseThrow().isFull());
        site.write("a", entries("again")).killAll().start("a").assertHolds("a", entries("again"));
    }

    @ParameterizedTest
    @ValueSource(strings = {"owner", "backup"})
    void aWriteWaitsForEveryCopysDiskAndNothingElseDoes(String hung) {
        site.with(config -> config.cluster(member -> member.failureTimeout(Duration.ofSeconds(1))));
        site.start("owner", "backup").settle();
        int key = site.cluster.keyOwnedBy("baskets", site.member("owner"));
        CompletableFuture<Void> write;
        try (var unused = site.disk(hung).hang()) {
            write = site.baskets("backup").setAsync(key, "v").toCompletableFuture();
            site.member("owner").getMap("plain").putAll(entries("other maps work"));
            await().untilAsserted(() -> assertThat(GridSpi.of(site.member(hung)).problem())
                    .get()
                    .asString()
                    .contains("has not answered"));
            assertThat(write).isNotDone();
        }
        write.join();
    }

    @Test
    void aMemberWhoseSyncFailsLeavesAndTheOthersGoOn() {
        site.start("a", "b", "c").settle().write("a", entries("v"));
        site.disk("c").failSyncs();
        site.write("a", entries("w"));

        await().untilAsserted(() -> assertThat(GridSpi.of(site.member("c")).problem())
                .get()
                .asString()
                .contains("could not be synced"));
        site.kill("c").assertHolds("a", entries("w"));
    }

    @Test
    void withNoIntervalAPowerCutTakesNothingAndSyncsAreShared() {
        site.with(config -> config.persistence(disk -> disk.syncInterval(Duration.ZERO)));
        site.start("a", "b").settle();
        long before = site.statistics("a").persistence().orElseThrow().syncCount();
        site.write("a", entries("v"));
        assertThat(site.statistics("a").persistence().orElseThrow().syncCount() - before)
                .isBetween(2L, (long) Site.KEYS);

        site.killAll();
        Stream.of("a", "b").forEach(machine -> site.disk(machine).cutPower(new Random(1)));
        site.start("a", "b").assertHolds("a", entries("v"));
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 2, 3})
    void aPowerCutAfterAMigrationTakesNothingThatWasSyncedBefore(int seed) {
        site.withBackups(0).start("a").write("a", entries("v")).stop("a");
        site.with(config -> config.persistence(disk -> disk.syncInterval(Duration.ofHours(1))))
                .start("a", "b", "c")
                .settle()
                .killAll();
        Stream.of("a", "b", "c").forEach(machine -> site.disk(machine).cutPower(new Random(seed)));

        site.start("a", "b", "c").assertHolds("a", entries("v"));
    }

    @Test
    void aSyncThatHangsIsNoticedThoughWritesStillReachTheSystem() {
        site.with(config -> config.cluster(member -> member.failureTimeout(Duration.ofSeconds(1)))
                .persistence(disk -> disk.syncInterval(Duration.ofMillis(20))));
        site.start("a").settle().write("a", entries("v"));
        try (var unused = site.disk("a").hangSyncs()) {
            site.baskets("a").set(1, "w");
            await().untilAsserted(() -> assertThat(GridSpi.of(site.member("a")).problem())
                    .get()
                    .asString()
                    .contains("has not answered"));
        }
    }

    @Test
    void aMemberThatCannotRecordATermLeavesRatherThanHoldTheOthersUp() {
        site.with(config -> config.cluster(member -> member.failureTimeout(Duration.ofSeconds(1))));
        site.start("a", "b", "c").settle().write("a", entries("v"));
        site.disk("c").refuseWrites();
        site.start("d");

        assertThat(site.baskets("a").get(1)).isEqualTo("v1");
        assertThat(GridSpi.of(site.member("c")).problem()).get().asString().contains("has left the cluster");
        site.kill("c").assertHolds("a", entries("v"));
    }
}
