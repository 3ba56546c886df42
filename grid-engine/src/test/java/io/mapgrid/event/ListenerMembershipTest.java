package io.mapgrid.event;

import static io.mapgrid.testing.Heard.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import io.mapgrid.Grid;
import io.mapgrid.GridMap;
import io.mapgrid.MergePolicy;
import io.mapgrid.config.GridConfig;
import io.mapgrid.internal.codec.Codec;
import io.mapgrid.testing.Heard;
import io.mapgrid.testing.TestCluster;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** Listeners while members join, leave, crash and split. */
class ListenerMembershipTest {

    private static final int KEYS = 40;

    private static TestCluster cluster(int size) {
        return TestCluster.of(
                size,
                config -> config.partitionCount(13)
                        .map("bare", map -> map.backupCount(0))
                        .map(
                                "merged",
                                map -> map.splitBrain(split -> split.mergePolicy((MergePolicy<Integer, String>)
                                        (merging, existing) -> merging.getValue() + "+"))));
    }

    /** Counts each key up from 1 for as long as the change of membership takes, and returns the last number. */
    private static int countDuring(GridMap<Integer, Integer> map, Runnable change) {
        AtomicBoolean done = new AtomicBoolean();
        AtomicInteger round = new AtomicInteger();
        CompletableFuture<Void> writer = CompletableFuture.runAsync(
                () -> {
                    for (boolean last = false; !last; ) {
                        last = done.get();
                        int value = round.incrementAndGet();
                        map.setAll(
                                IntStream.range(0, KEYS).boxed().collect(Collectors.toMap(key -> key, key -> value)));
                    }
                },
                task -> new Thread(task).start());
        try {
            eventually(() -> assertThat(round).hasValueGreaterThan(2));
            change.run();
        } finally {
            done.set(true);
        }
        writer.join();
        return round.get();
    }

    private static Map<Integer, List<Integer>> byKey(Heard<Integer, Integer> heard) {
        return heard.events().stream()
                .collect(Collectors.groupingBy(
                        EntryEvent::getKey, Collectors.mapping(EntryEvent::getValue, Collectors.toList())));
    }

    private static void awaitLast(Heard<Integer, Integer> heard, int rounds) {
        eventually(() -> assertThat(heard.events().stream()
                        .filter(event -> Objects.equals(event.getValue(), rounds))
                        .count())
                .isEqualTo(KEYS));
    }

    @Test
    void everyEventArrivesOnceAndInOrderWhileMembersJoinAndLeave() {
        try (TestCluster cluster = cluster(2)) {
            Heard<Integer, Integer> heard = new Heard<>();
            GridMap<Integer, Integer> map = cluster.member(0).getMap("moving");
            map.addEntryListener(heard, true);

            int rounds = countDuring(map, () -> {
                for (int i = 0; i < 2; i++) {
                    cluster.addMember();
                    cluster.awaitSafe();
                    cluster.stop(cluster.member(1));
                    cluster.awaitSafe();
                }
            });

            awaitLast(heard, rounds);
            List<Integer> all = IntStream.rangeClosed(1, rounds).boxed().toList();
            assertThat(byKey(heard).values())
                    .allSatisfy(values -> assertThat(values).isEqualTo(all));
            assertThat(map.getLocalMapStats().getDroppedEventCount()).isZero();
        }
    }

    @Test
    void afterACrashEventsGoOnInOrderAndNoneComesTwice() {
        try (TestCluster cluster = cluster(3)) {
            Heard<Integer, Integer> heard = new Heard<>();
            GridMap<Integer, Integer> map = cluster.member(0).getMap("failing");
            map.addEntryListener(heard, true);

            int rounds = countDuring(map, () -> {
                cluster.crash(cluster.member(2));
                cluster.awaitSafe();
            });

            awaitLast(heard, rounds);
            assertThat(byKey(heard).values())
                    .allSatisfy(values -> assertThat(values).isSorted().doesNotHaveDuplicates());
        }
    }

    @Test
    void keyListenerHearsFromAMemberThatJoinedLater() {
        try (TestCluster cluster = cluster(1)) {
            Heard<Integer, String> heard = new Heard<>();
            GridMap<Integer, String> map = cluster.member(0).getMap("later");
            IntStream.range(0, 200).forEach(key -> map.addEntryListener(heard, key, true));

            Grid joiner = cluster.addMember();
            cluster.awaitSafe();
            int key = cluster.keyOwnedBy("later", joiner);
            joiner.getMap("later").set(key, "a");

            heard.expect("ADDED " + key + " null>a");
        }
    }

    @Test
    void bothSidesHearTheMergeAndWhatFollowsIt() {
        try (TestCluster cluster = cluster(3)) {
            Grid winner = cluster.member(0);
            Grid loser = cluster.member(2);
            Heard<Integer, String> onWinner = new Heard<>();
            Heard<Integer, String> onLoser = new Heard<>();
            winner.getMap("merged").addEntryListener(onWinner, true);
            cluster.split(List.of(loser));
            cluster.detect();
            cluster.awaitSafe();
            winner.getMap("merged").set(-1, "here");
            loser.getMap("merged").set(-1, "apart");
            loser.getMap("merged").addEntryListener(onLoser, true);

            cluster.heal();
            cluster.awaitSafe();

            onWinner.expect("ADDED -1 null>here", "MERGED -1 here>apart+");
            onLoser.expect("MERGED -1 here>apart+");
            assertThat(onLoser.events().get(0).getMergingValue()).isEqualTo("apart");
            cluster.members().forEach(owner -> winner.getMap("merged").set(cluster.keyOwnedBy("merged", owner), "a"));
            eventually(() -> assertThat(onLoser.lines()).hasSize(4));
            eventually(() -> assertThat(onWinner.lines()).hasSize(5).containsAll(onLoser.lines()));
        }
    }

    @Test
    void onlyAMapWithNoCopyLeftHearsOfLostPartitions() {
        try (TestCluster cluster = cluster(3)) {
            GridMap<Integer, Integer> bare = cluster.member(0).getMap("bare");
            GridMap<Integer, Integer> backedUp = cluster.member(0).getMap("backed-up");
            IntStream.range(0, 200).forEach(key -> bare.set(key, key));
            List<MapPartitionLostEvent> lost = new CopyOnWriteArrayList<>();
            bare.addPartitionLostListener(lost::add);
            backedUp.addPartitionLostListener(lost::add);
            assertThat(bare.removePartitionLostListener(bare.addPartitionLostListener(lost::add)))
                    .isTrue();

            cluster.crash(cluster.member(2));
            cluster.awaitSafe();

            Codec codec = new Codec(GridConfig.defaults());
            Set<Integer> emptied = IntStream.range(0, 200)
                    .filter(key -> !bare.containsKey(key))
                    .mapToObj(key -> Math.floorMod(codec.encodeKey(key).hashCode(), 13))
                    .collect(Collectors.toSet());
            assertThat(emptied).isNotEmpty();
            eventually(() -> assertThat(lost)
                    .extracting(MapPartitionLostEvent::getPartitionId)
                    .containsExactlyInAnyOrderElementsOf(emptied));
            assertThat(lost).extracting(MapPartitionLostEvent::getName).containsOnly("bare");
        }
    }

    @Test
    void eventsCrossRealSockets() {
        try (TestCluster cluster = TestCluster.overSockets(2, config -> config.partitionCount(13))) {
            Heard<Integer, Integer> heard = new Heard<>();
            cluster.member(0).getMap("wired").addEntryListener(heard, true);

            int rounds = countDuring(cluster.member(1).getMap("wired"), () -> {});

            awaitLast(heard, rounds);
            assertThat(byKey(heard).values())
                    .allSatisfy(values -> assertThat(values).isSorted().hasSize(rounds));
        }
    }
}
