package io.mapgrid.internal.events;

import static io.mapgrid.testing.Heard.eventually;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import io.mapgrid.event.EntryEventType;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.member.GridMember;
import io.mapgrid.internal.proxy.MapProxy;
import io.mapgrid.testing.TestCluster;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** What keeps a copy of a map gets every change, or is told that it may not have. */
class FollowingTest {

    private final TestCluster cluster =
            TestCluster.of(3, config -> config.partitionCount(7).limits(limits -> limits.listenerQueueSize(20)));
    private final MapProxy<Integer, String> map = ((GridMember) cluster.member(0)).getMap("followed");
    private final int key = cluster.keyOwnedBy("followed", cluster.member(2));
    private final List<ChangeNotice> changes = new CopyOnWriteArrayList<>();
    private final AtomicInteger missed = new AtomicInteger();
    private volatile Runnable onChange = () -> {};

    @BeforeEach
    void follow() {
        events().follow(new Recipient<>() {
                    @Override
                    public boolean accept(ChangeNotice change) {
                        changes.add(change);
                        onChange.run();
                        return true;
                    }

                    @Override
                    public void missed() {
                        missed.incrementAndGet();
                    }
                })
                .join();
    }

    @AfterEach
    void stop() {
        cluster.close();
    }

    @Test
    void getsSilentChangesAndShardClearsInSequence() {
        map.set(key, "a");
        map.setTtl(key, 100, SECONDS);
        map.clear();

        eventually(() -> {
            assertThat(changes).isNotEmpty();
            List<ChangeNotice> ofPartition = changes.stream()
                    .filter(change -> change.partition() == changes.get(0).partition())
                    .toList();
            assertThat(ofPartition)
                    .extracting(change -> change.type() + " " + (change.key() != null) + " " + decode(change.value()))
                    .containsExactlyInAnyOrder("ADDED true a", "null true a", "null false null");
            assertThat(ofPartition)
                    .extracting(ChangeNotice::sequence)
                    .isSorted()
                    .doesNotHaveDuplicates();
        });
        assertThat(missed).hasValue(0);
    }

    @Test
    void learnsOfALostNoticeThatNothingFollows() {
        AtomicBoolean dropped = new AtomicBoolean();
        try (TestCluster.Dropping unused = cluster.drop((from, to, kind) ->
                kind.equals("Notice") && from.equals(cluster.member(2)) && dropped.compareAndSet(false, true))) {
            map.set(key, "a");

            eventually(() -> assertThat(missed).hasValue(1));
        }
        assertThat(changes).isEmpty();
        assertThat(map.getLocalMapStats().getDroppedEventCount()).isEqualTo(1);
    }

    @Test
    void learnsOfItsOwnOverflowAndGetsNothingOlderAfterwards() {
        CompletableFuture<Boolean> released = new CompletableFuture<>();
        int own = cluster.keyOwnedBy("followed", cluster.member(0));
        onChange = released::join;
        map.set(own, "first");
        eventually(() -> assertThat(changes).hasSize(1));

        IntStream.range(0, 21).forEach(i -> map.set(own, "dropped"));
        map.set(own, "last");
        eventually(
                () -> assertThat(map.getLocalMapStats().getDroppedEventCount()).isEqualTo(21));
        released.complete(true);

        eventually(() ->
                assertThat(changes).extracting(change -> decode(change.value())).containsExactly("first", "last"));
        assertThat(missed).hasValue(1);
    }

    @Test
    void startsAfreshAfterItThrew() {
        onChange = () -> {
            throw new IllegalStateException("on purpose");
        };

        map.set(key, "a");

        eventually(() -> assertThat(missed).hasValue(1));
    }

    @Test
    void learnsOfACrash() {
        cluster.crash(cluster.member(2));

        eventually(() -> assertThat(missed).hasPositiveValue());
    }

    @Test
    void learnsOfAMerge() {
        cluster.split(List.of(cluster.member(2)));
        cluster.detect();
        cluster.awaitSafe();
        eventually(() -> assertThat(missed).hasValue(1));

        cluster.heal();

        eventually(() -> assertThat(missed).hasValueGreaterThan(1));
    }

    @Test
    void outlivesTheMapsDestruction() {
        cluster.member(1).getMap("followed").destroy();
        eventually(() -> assertThat(missed).hasPositiveValue());

        map.set(key, "a");

        eventually(() -> assertThat(changes).anyMatch(change -> change.type() == EntryEventType.ADDED));
    }

    @Test
    void replacedOwnerThatIsHeardAfterItsSuccessorIsNotBelieved() {
        map.set(key, "a");
        eventually(() -> assertThat(changes).hasSize(1));
        ChangeNotice current = changes.get(0);

        events().receiver()
                .onOwnChange(new ChangeNotice(
                        current.partition(),
                        current.epoch() - 1,
                        1,
                        EntryEventType.REMOVED,
                        current.key(),
                        null,
                        null,
                        null,
                        current.caller(),
                        0));

        eventually(() -> assertThat(missed).hasValue(1));
        assertThat(changes).hasSize(1);
    }

    private MapEvents events() {
        return ((GridMember) cluster.member(0)).maps().get("followed").part(MapEvents.class);
    }

    private String decode(Bytes value) {
        return value == null
                ? null
                : ((GridMember) cluster.member(0)).node().codec().decodeValue(value);
    }
}
