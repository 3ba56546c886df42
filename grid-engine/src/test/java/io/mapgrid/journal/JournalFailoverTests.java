package io.mapgrid.journal;

import static io.mapgrid.journal.JournalGapException.Reason.FELL_BEHIND;
import static io.mapgrid.journal.JournalGapException.Reason.HISTORY_LOST;
import static io.mapgrid.journal.Journals.MAP;
import static io.mapgrid.journal.Journals.assertGap;
import static io.mapgrid.journal.Journals.cluster;
import static io.mapgrid.journal.Journals.keeping;
import static io.mapgrid.journal.Journals.mapOf;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.mapgrid.Grid;
import io.mapgrid.GridClosedException;
import io.mapgrid.GridConfigurationException;
import io.mapgrid.GridMap;
import io.mapgrid.config.MapConfig;
import io.mapgrid.internal.member.GridMember;
import io.mapgrid.testing.TestCluster;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicIntegerArray;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import org.junit.jupiter.api.Test;

/** A position through crashes, migrations, splits and deploys: it goes on exactly, or it is refused. */
class JournalFailoverTests {

    private static final int KEYS = 24;

    /** Counts each key up from three threads, and checks that a reader sees each step once and in order. */
    private static final class Traffic implements AutoCloseable {

        private final AtomicIntegerArray written = new AtomicIntegerArray(KEYS);
        private final int[] seen = new int[KEYS];
        private final AtomicLong allowed = new AtomicLong();
        private final List<FutureTask<Void>> writers = new ArrayList<>();
        private final Journals.Reader reader;
        private volatile boolean stopped;

        Traffic(Grid member) {
            reader = Journals.Reader.fromNow(member);
            for (int i = 0; i < 3; i++) {
                int first = i;
                writers.add(new FutureTask<>(() -> write(mapOf(member), first), null));
                new Thread(writers.get(i)).start();
            }
        }

        private void write(GridMap<Integer, String> map, int first) {
            for (int key = first; !stopped; key = (key + 3) % KEYS) {
                if (allowed.getAndUpdate(left -> Math.max(0, left - 1)) > 0) {
                    map.set(key, padded(written.get(key) + 1));
                    written.incrementAndGet(key);
                }
                LockSupport.parkNanos(300_000);
            }
        }

        /** Large enough for a partition's log to take several chunks. */
        private static String padded(int step) {
            return step == 0 ? null : step + " ".repeat(400);
        }

        /** Leaves most events unread, so that they must outlast what comes next. */
        void during(Runnable fault, Grid readOn) throws InterruptedException {
            allowed.set(1500);
            await().pollInterval(Duration.ofMillis(2)).pollDelay(Duration.ZERO).until(() -> allowed.get() < 1200);
            fault.run();
            check(reader.read(readOn, 100));
        }

        private boolean check(List<JournalEvent<Integer, String>> events) {
            for (JournalEvent<Integer, String> event : events) {
                assertThat(event.getOldValue()).isEqualTo(padded(seen[event.getKey()]));
                assertThat(event.getValue()).isEqualTo(padded(++seen[event.getKey()]));
            }
            return !events.isEmpty();
        }

        void assertAllReadOnce(Grid readOn) throws Exception {
            close();
            while (check(reader.read(readOn, 1000))) {}
            for (int key = 0; key < KEYS; key++) {
                assertThat(seen[key]).isPositive().isEqualTo(written.get(key));
            }
        }

        @Override
        public void close() throws Exception {
            stopped = true;
            for (FutureTask<Void> writer : writers) {
                writer.get(1, TimeUnit.MINUTES);
            }
        }
    }

    @Test
    void hasNoGapAndNoRepeatWhileEveryHolderIsReplaced() throws Exception {
        try (TestCluster cluster = cluster(2, keeping(100_000))) {
            Grid client = cluster.addMember(config -> config.cluster(to -> to.holdsData(false)));
            try (Traffic traffic = new Traffic(client)) {
                for (int round = 0; round < 4; round++) {
                    Grid oldest = cluster.members().stream()
                            .filter(member -> member != client)
                            .findFirst()
                            .orElseThrow();
                    Runnable end = round % 2 == 0 ? () -> cluster.crash(oldest) : () -> cluster.stop(oldest);
                    traffic.during(cluster::addMember, oldest);
                    cluster.awaitSafe();
                    traffic.during(end, client);
                    cluster.awaitSafe();
                }
                traffic.assertAllReadOnce(cluster.member(2));
            }
        }
    }

    @Test
    void hasNoGapAndNoRepeatWhenTheMapChangesLanes() throws Exception {
        try (TestCluster cluster = cluster(2, keeping(100_000));
                Traffic traffic = new Traffic(cluster.member(0))) {
            Grid first = cluster.member(0);
            traffic.during(() -> cluster.addMember(config -> config.map(MAP, map -> map.backupCount(2))), first);
            cluster.awaitSafe();
            assertThat(((GridMember) first).definitionOf(MAP).backupCount()).isEqualTo(2);
            traffic.during(() -> cluster.stop(cluster.member(2)), first);
            cluster.awaitSafe();
            assertThat(((GridMember) first).definitionOf(MAP).backupCount()).isEqualTo(1);
            traffic.during(() -> cluster.crash(cluster.member(1)), first);
            traffic.assertAllReadOnce(first);
        }
    }

    @Test
    void showsNoChangeThatTheBackupLacks() throws Exception {
        try (TestCluster cluster = cluster(3, keeping(10))) {
            Grid owner = cluster.ownerOf(MAP, 1);
            Journals.Reader reader = Journals.Reader.fromNow(owner);
            String start = reader.position;
            cluster.cut(owner, cluster.backupsOf(MAP, 1).get(0));
            mapOf(owner).setAsync(1, "never acknowledged");

            FutureTask<?> read = new FutureTask<>(() -> reader.read(owner, 10));
            Thread thread = new Thread(read);
            thread.start();
            await().until(() -> thread.getState() == Thread.State.WAITING || read.isDone());
            cluster.crash(owner);
            cluster.heal();

            assertThatThrownBy(read::get).hasCauseInstanceOf(GridClosedException.class);
            assertThat(new Journals.Reader(start).drain(cluster.member(0))).isEmpty();
        }
    }

    @Test
    void refusesAPositionPastWhatAnAsynchronousBackupGot() throws Exception {
        try (TestCluster cluster =
                cluster(2, keeping(10).andThen(map -> map.backupCount(0).asyncBackupCount(1)))) {
            Grid owner = cluster.ownerOf(MAP, 1);
            Grid backup = cluster.backupsOf(MAP, 1).get(0);
            Journals.Reader reader = Journals.Reader.fromNow(backup);
            cluster.awaitSafe();
            cluster.drop((from, to, kind) -> from == owner && kind.equals("Replicate"));
            mapOf(owner).set(1, "lost");
            assertThat(reader.drain(backup)).containsExactly("ADDED 1 null>lost");

            cluster.crash(owner);
            mapOf(backup).set(1, "at the same offset");

            assertGap(backup, reader.position, HISTORY_LOST);
        }
    }

    @Test
    void refusesAPositionInALostPartitionEvenIfThatWasEmpty() {
        try (TestCluster cluster = cluster(2, keeping(10).andThen(map -> map.backupCount(0)))) {
            Grid survivor = cluster.member(0);
            String position = mapOf(survivor).journal().currentPosition();
            int key = cluster.keyOwnedBy(MAP, cluster.member(1));
            mapOf(survivor).set(key, "lost");

            cluster.crash(cluster.member(1));

            assertGap(survivor, position, HISTORY_LOST);
            mapOf(survivor).journal().currentPosition();
            assertGap(survivor, position, HISTORY_LOST);
        }
    }

    @Test
    void afterASplitOnlyTheLargerSideGoesOn() throws Exception {
        try (TestCluster cluster = cluster(3, keeping(10).andThen(map -> map.backupCount(2)))) {
            Grid larger = cluster.member(0);
            Grid smaller = cluster.member(2);
            Journals.Reader onLarger = Journals.Reader.fromNow(larger);
            Journals.Reader onSmaller = new Journals.Reader(onLarger.position);
            cluster.split(List.of(smaller));
            cluster.detect();
            cluster.awaitSafe();
            mapOf(larger).set(1, "larger");
            mapOf(smaller).set(2, "smaller");
            assertThat(onLarger.drain(larger)).containsExactly("ADDED 1 null>larger");
            assertThat(onSmaller.drain(smaller)).containsExactly("ADDED 2 null>smaller");

            cluster.heal();
            cluster.awaitSafe();

            assertThat(onLarger.drain(smaller)).containsExactly("MERGED 2 null>smaller");
            assertGap(smaller, onSmaller.position, HISTORY_LOST);
        }
    }

    @Test
    void refusesAPositionOfADestroyedMapOrOfAnEarlierCluster() throws Exception {
        String position;
        try (TestCluster cluster = cluster(2, keeping(10))) {
            Grid member = cluster.member(0);
            position = mapOf(member).journal().currentPosition();
            mapOf(member).set(1, "before");
            mapOf(member).destroy();
            assertGap(member, position, HISTORY_LOST);
            await().until(() -> ((GridMember) cluster.member(1)).maps().find(MAP) == null);

            Journals.Reader reader = Journals.Reader.fromNow(member);
            mapOf(member).set(1, "after");
            assertGap(member, position, HISTORY_LOST);
            assertThat(reader.drain(member)).containsExactly("ADDED 1 null>after");
        }
        try (TestCluster cluster = cluster(1, keeping(10))) {
            mapOf(cluster.member(0)).journal().currentPosition();
            assertGap(cluster.member(0), position, HISTORY_LOST);
        }
    }

    @Test
    void isTurnedOnResizedAndTurnedOffInRollingDeploys() throws Exception {
        try (TestCluster cluster = cluster(2, map -> {})) {
            Grid old = cluster.member(0);
            int key = cluster.keyOwnedBy(MAP, old);
            mapOf(old).set(key, "0");

            deploy(cluster, keeping(3));
            String start = mapOf(old).journal().currentPosition();
            List.of("1", "2", "3").forEach(value -> mapOf(old).set(key, value));
            deploy(cluster, keeping(5));
            String third = mapOf(old).journal().currentPosition();
            List.of("4", "5").forEach(value -> mapOf(old).set(key, value));
            assertThat(new Journals.Reader(start).drain(old)).hasSize(5);

            deploy(cluster, keeping(2));
            assertGap(old, start, FELL_BEHIND);
            assertThat(new Journals.Reader(third).drain(old)).hasSize(2);

            String last = mapOf(old).journal().currentPosition();
            deploy(cluster, map -> {});
            mapOf(old).set(key, "unrecorded");
            assertThatThrownBy(() -> new Journals.Reader(last).drain(old))
                    .isInstanceOf(GridConfigurationException.class);

            deploy(cluster, keeping(5));
            assertGap(old, last, HISTORY_LOST);
        }
    }

    /** Replaces all members but the oldest. */
    private static void deploy(TestCluster cluster, Consumer<MapConfig.Builder> settings) {
        cluster.addMember(config -> config.map(MAP, settings));
        cluster.awaitSafe();
        cluster.stop(cluster.member(1));
        cluster.awaitSafe();
    }
}
