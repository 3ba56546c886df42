package io.mapgrid.compression;

import static io.mapgrid.compression.Page.isCompressed;
import static io.mapgrid.testing.Heard.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import io.mapgrid.EntryView;
import io.mapgrid.Grid;
import io.mapgrid.GridMap;
import io.mapgrid.MergePolicy;
import io.mapgrid.config.GridConfig;
import io.mapgrid.config.MapConfig;
import io.mapgrid.config.MergePolicies;
import io.mapgrid.reactive.ReactiveGridMap;
import io.mapgrid.spi.GridSpi;
import io.mapgrid.spi.TransactionBinding;
import io.mapgrid.testing.Heard;
import io.mapgrid.testing.SimulatedDisk;
import io.mapgrid.testing.Table;
import io.mapgrid.testing.TestCluster;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Values that were written under one setting meet calls that are made under the other. */
class CompressionDeployTests {

    private static final int KEYS = 12;

    private final TestCluster cluster = TestCluster.of(0, config -> config.partitionCount(7));

    @AfterEach
    void stop() {
        cluster.close();
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void valuesAreComparedWhateverTheirForm(boolean before) {
        GridMap<Integer, Page> old = filled(join(before, map -> {}));
        GridMap<Integer, Page> young = join(!before, map -> {}).getMap("m");

        for (GridMap<Integer, Page> map : List.of(old, young)) {
            int first = map == old ? 0 : KEYS / 2;
            assertThat(isCompressed(map, first)).isEqualTo(before);
            assertThat(map.containsValue(page(first))).isTrue();
            assertThat(map.containsValue(new Page("q0"))).isFalse();
            assertThat(map.replace(first, new Page("q0"), new Page("wrong"))).isFalse();
            assertThat(map.remove(first, new Page("q0"))).isFalse();

            assertThat(map.replace(first, page(first), new Page("replaced"))).isTrue();
            assertThat(map.remove(first + 1, page(first + 1))).isTrue();
            assertThat(ReactiveGridMap.of(map)
                            .remove(first + 2, page(first + 2))
                            .block())
                    .isTrue();
            assertThat(map.entrySet().size()).isEqualTo(map == old ? KEYS - 2 : KEYS - 4);
            assertThat(map.merge(first + 3, new Page("+"), (held, more) -> new Page(held.title + more.title)))
                    .hasToString(page(first + 3) + "+");

            assertThat(map.get(first)).hasToString("replaced");
            assertThat(isCompressed(map, first))
                    .as("the youngest member decides")
                    .isEqualTo(!before);
        }
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aTransactionIsNotUpsetByAChangeOfForm(boolean before) {
        Grid first = join(before, map -> map.transactionAware(true));
        GridMap<Integer, Page> map = filled(first);
        Grid second = join(!before, settings -> {});
        Transaction transaction = new Transaction();
        GridSpi.of(first).bindTransactions(transaction);

        assertThat(map.replace(0, new Page("q0"), new Page("wrong"))).isFalse();
        assertThat(map.replace(0, page(0), new Page("replaced"))).isTrue();
        CompletableFuture.runAsync(() -> second.getMap("m").set(0, page(0))).join();
        assertThat(second.getMap("m").get(0)).hasToString("p0");
        transaction.participant.prepare();
        transaction.participant.commit();

        assertThat(second.getMap("m").get(0)).hasToString("replaced");
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aRefreshThatChangesOnlyTheFormRaisesNoEvent(boolean before) throws InterruptedException {
        Table table = new Table("pages");
        Consumer<MapConfig.Builder> settings = table.as(Duration.ZERO, Page.class, Page::new)
                .andThen(map -> map.refreshAfter(Duration.ofMillis(100)).journal(journal -> {}));
        GridMap<Integer, Page> map = join(before, settings).getMap("m");
        map.set(0, page(0));
        join(!before, settings);
        Heard<Integer, Page> heard = new Heard<>();
        map.addEntryListener(heard, true);
        String position = map.journal().currentPosition();

        eventually(() -> {
            assertThat(map.get(0)).hasToString("p0");
            assertThat(isCompressed(map, 0)).isEqualTo(!before);
        });
        map.set(0, new Page("next"));

        heard.expect("UPDATED 0 p0>next");
        assertThat(map.journal().read(position, 10, Duration.ofSeconds(10)))
                .map(event -> event.getEventType().name())
                .containsExactly("UPDATED");
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aMergeSeesThroughTheForm(boolean ownPolicy) {
        MergePolicy<?, ?> policy = ownPolicy ? new Joining() : MergePolicies.passThrough();
        Consumer<MapConfig.Builder> settings = map -> map.splitBrain(split -> split.mergePolicy(policy));
        Grid winner = join(true, settings);
        join(true, settings);
        Grid loser = join(true, settings);
        cluster.split(List.of(loser));
        cluster.detect();
        eventually(() -> assertThat(
                        List.of(winner.members().size(), loser.members().size()))
                .containsExactly(2, 1));
        int key = cluster.keyOwnedBy("m", winner);
        winner.getMap("m").set(key, new Page("won"));
        loser.getMap("m").set(key, new Page("lost"));

        cluster.heal();
        cluster.awaitSafe();

        GridMap<Integer, Page> map = winner.getMap("m");
        eventually(() -> assertThat(map.get(key)).hasToString(ownPolicy ? "won+lost" : "lost"));
        assertThat(isCompressed(map, key)).isTrue();
    }

    @Test
    void compressedEntriesAndPendingWritesOutliveTheSettingAMoveAndACrash() {
        Table table = new Table("pages");
        Consumer<MapConfig.Builder> behind = table.as(Duration.ofHours(1), Page.class, Page::new);
        Grid first = join(true, behind);
        filled(first);
        GridMap<Integer, Page> map =
                join(false, behind.andThen(settings -> settings.backupCount(2))).getMap("m");

        cluster.crash(first);
        cluster.awaitSafe();

        assertHoldsAll(map);
        assertThat(isCompressed(map, 0)).isTrue();
        map.flush();
        assertThat(table.rows)
                .hasSize(KEYS)
                .allSatisfy((key, row) -> assertThat(row).isEqualTo("p" + key));
    }

    @Test
    void aDirectoryOpensWhateverTheSettingIsNow() {
        SimulatedDisk disk = new SimulatedDisk("disk", 1L << 32);
        int written = 0;
        for (boolean on : new boolean[] {false, true, false, true}) {
            Grid member = cluster.addMember(disk, settings(on, map -> map.persistent(true)));
            GridMap<Integer, Page> map = member.getMap("m");
            for (int i = 0; i < KEYS / 4; i++, written++) {
                map.set(written, page(written));
            }
            for (int key = 0; key < written; key++) {
                assertThat(map.containsValue(page(key))).isTrue();
                assertThat(isCompressed(map, key)).isEqualTo(key / (KEYS / 4) % 2 == 1);
            }
            cluster.crash(member);
        }

        assertHoldsAll(cluster.addMember(disk, settings(false, map -> map.persistent(true)))
                .getMap("m"));
    }

    private Grid join(boolean compresses, Consumer<MapConfig.Builder> more) {
        Grid member = cluster.addMember(settings(compresses, more));
        cluster.awaitSafe();
        return member;
    }

    private static Consumer<GridConfig.Builder> settings(boolean compresses, Consumer<MapConfig.Builder> more) {
        return config -> config.map("m", more.andThen(map -> map.compression(lz4 -> lz4.enabled(compresses))));
    }

    private static GridMap<Integer, Page> filled(Grid member) {
        GridMap<Integer, Page> map = member.getMap("m");
        IntStream.range(0, KEYS).forEach(key -> map.set(key, page(key)));
        return map;
    }

    private static void assertHoldsAll(GridMap<Integer, Page> map) {
        IntStream.range(0, KEYS).forEach(key -> assertThat(map.get(key)).hasToString("p" + key));
    }

    private static Page page(int key) {
        return new Page("p" + key);
    }

    private static final class Joining implements MergePolicy<Integer, Page> {
        @Override
        public Page merge(EntryView<Integer, Page> merging, EntryView<Integer, Page> existing) {
            return new Page(existing.getValue() + "+" + merging.getValue());
        }
    }

    /** One transaction that is always active. */
    private static final class Transaction implements TransactionBinding {

        private Participant participant;

        @Override
        public boolean isActive() {
            return true;
        }

        @Override
        public Participant participant() {
            return participant;
        }

        @Override
        public void enlist(Participant enlisted) {
            participant = enlisted;
        }
    }
}
