package io.mapgrid.internal.nearcache;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.awaitility.Awaitility.await;

import io.mapgrid.Grid;
import io.mapgrid.GridClosedException;
import io.mapgrid.GridMap;
import io.mapgrid.NearCacheStats;
import io.mapgrid.config.NearCacheConfig;
import io.mapgrid.testing.TestCluster;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import org.awaitility.core.ConditionFactory;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

/** Two members hold the data, and only a third, which holds none, has a near cache. */
class NearCachingTests {

    private static final String MAP = "map";
    private static final String KEY = "key";

    private final TestCluster cluster = TestCluster.of(2);
    private Grid reader;
    private Grid owner;
    private GridMap<String, String> near;
    private GridMap<String, String> far;

    private void start(Consumer<NearCacheConfig.Builder> settings) {
        reader = cluster.addMember(
                grid -> grid.cluster(c -> c.holdsData(false)).map(MAP, map -> map.nearCache(settings)));
        near = reader.getMap(MAP);
        owner = cluster.ownerOf(MAP, KEY);
        far = owner.getMap(MAP);
        far.set(KEY, "old");
    }

    private void startWithACopy() {
        start(settings -> {});
        copy();
    }

    private void copy() {
        long hits = stats().getHits();
        eventually().until(() -> near.get(KEY) != null && stats().getHits() > hits);
    }

    @AfterEach
    void close() {
        cluster.close();
    }

    @Test
    void everyFormOfGetIsAnsweredWithoutTheOwner() {
        start(settings -> {});
        far.set("other", "value");
        near.get(KEY);
        near.getAll(Set.of("other", "absent"));

        try (TestCluster.Dropping requests = cluster.drop((from, to, kind) -> kind.equals("Request"))) {
            assertThat(near.get(KEY)).isEqualTo("old");
            assertThat(near.getAsync(KEY).toCompletableFuture()).isCompletedWithValue("old");
            assertThat(near.getAll(Set.of(KEY, "other"))).isEqualTo(Map.of(KEY, "old", "other", "value"));
        }
        assertThat(List.of(stats().getHits(), stats().getMisses(), stats().getOwnedEntryCount()))
                .containsExactly(4L, 3L, 2L);
        assertThat(far.getLocalMapStats().getNearCacheStats()).isNull();
    }

    @Test
    void copyOutlastsTheTrustPeriodWhileItsOwnerConfirmsIt() {
        startWithACopy();
        long misses = stats().getMisses();
        AtomicInteger answers = new AtomicInteger();

        try (TestCluster.Dropping none = cluster.drop((from, to, kind) -> {
            answers.addAndGet(from.equals(owner) && to.equals(reader) && kind.equals("Notice") ? 1 : 0);
            return false;
        })) {
            for (int step = 0; step < 8; step++) {
                int before = answers.get();
                cluster.advance(Duration.ofMillis(500));
                eventually().until(() -> answers.get() > before);
            }
        }

        assertThat(near.get(KEY)).isEqualTo("old");
        assertThat(stats().getMisses()).isEqualTo(misses);
    }

    @Test
    void everyKindOfChangeElsewhereRemovesTheCopyWithoutAQuestion() {
        start(settings -> {});
        try (TestCluster.Dropping questions =
                cluster.drop((from, to, kind) -> from.equals(reader) && kind.equals("Notice"))) {
            for (Consumer<GridMap<String, String>> change : changes()) {
                far.set(KEY, "old");
                awaitInvalidations();
                copy();

                change.accept(far);

                awaitInvalidations();
                assertThat(near.get(KEY)).isEqualTo(far.get(KEY)).isNotEqualTo("old");
            }
        }
    }

    @Test
    void memberReadsItsOwnWritesEvenWithNoInvalidations() {
        start(settings -> settings.invalidateOnChange(false));
        for (Consumer<GridMap<String, String>> change : changes()) {
            near.set(KEY, "old");
            copy();

            change.accept(near);

            assertThat(near.get(KEY)).isEqualTo(far.get(KEY)).isNotEqualTo("old");
        }
    }

    private static List<Consumer<GridMap<String, String>>> changes() {
        return List.of(
                map -> map.set(KEY, "new"),
                map -> map.putAsync(KEY, "new").toCompletableFuture().join(),
                map -> map.putAll(Map.of(KEY, "new")),
                map -> map.replace(KEY, "old", "new"),
                map -> map.compute(KEY, (key, value) -> "new"),
                map -> map.executeOnKey(KEY, entry -> entry.setValue("new")),
                map -> map.executeOnEntries(entry -> entry.setValue("new")),
                map -> map.delete(KEY),
                map -> map.evict(KEY),
                GridMap::evictAll,
                GridMap::clear);
    }

    @Test
    void withoutInvalidationACopyLivesOutItsTimeToLive() {
        start(settings -> settings.invalidateOnChange(false).timeToLive(Duration.ofHours(1)));
        copy();
        far.set(KEY, "new");
        awaitInvalidations();

        cluster.advance(Duration.ofMinutes(30));
        assertThat(near.get(KEY)).isEqualTo("old");
        cluster.advance(Duration.ofMinutes(30));
        assertThat(near.get(KEY)).isEqualTo("new");
    }

    @Test
    void lostInvalidationIsNoticedThoughNothingMoreIsWritten() {
        startWithACopy();
        try (TestCluster.Dropping notices =
                cluster.drop((from, to, kind) -> to.equals(reader) && kind.equals("Notice"))) {
            far.set(KEY, "new");
            awaitInvalidations();
            assertThat(near.get(KEY)).isEqualTo("old");
        }

        eventually().until(() -> near.get(KEY), "new"::equals);
    }

    @Test
    void copiesOfASilentOwnerAreNotServedPastTheBound() {
        startWithACopy();

        try (TestCluster.Dropping notices =
                cluster.drop((from, to, kind) -> to.equals(reader) && kind.equals("Notice"))) {
            far.set(KEY, "new");
            cluster.advance(Duration.ofSeconds(3));

            eventually().until(() -> stats().getOwnedEntryCount() == 0);
            assertThat(near.get(KEY)).isEqualTo("new");
        }
    }

    @Test
    void changeThatAnOwnerNeverAnnouncedIsSeenAfterItsCrash() {
        startWithACopy();
        try (TestCluster.Dropping notices =
                cluster.drop((from, to, kind) -> from.equals(owner) && kind.equals("Notice"))) {
            far.set(KEY, "new");
            cluster.crash(owner);
        }

        eventually().until(() -> near.get(KEY), "new"::equals);
        copy();
        cluster.ownerOf(MAP, KEY).getMap(MAP).set(KEY, "newer");
        awaitInvalidations();
        assertThat(near.get(KEY)).isEqualTo("newer");
    }

    @Test
    void readsThatRaceWritesLeaveNoOldValueBehind() {
        start(settings -> {});
        AtomicBoolean done = new AtomicBoolean();
        CompletableFuture<Void> rival = CompletableFuture.runAsync(
                () -> {
                    while (!done.get()) {
                        near.getAsync(KEY).toCompletableFuture().join();
                    }
                },
                task -> new Thread(task).start());
        try {
            for (int i = 0; i < 400; i++) {
                if (i % 2 == 0) {
                    near.set(KEY, "value " + i);
                } else {
                    far.set(KEY, "value " + i);
                    awaitInvalidations();
                }
                assertThat(near.get(KEY)).isEqualTo("value " + i);
            }
        } finally {
            done.set(true);
        }
        rival.join();
    }

    @Test
    void copyNeverOutlivesItsEntry() {
        start(settings -> settings.invalidateOnChange(false));
        far.set(KEY, "old", 10, TimeUnit.MINUTES);
        cluster.advance(Duration.ofMinutes(6));
        copy();

        cluster.advance(Duration.ofMinutes(4));

        assertThat(near.get(KEY)).isNull();
    }

    @Test
    void hitsKeepAnEntryWithAMaxIdleAlive() {
        start(settings -> settings.invalidateOnChange(false));
        far.set(KEY, "old", 0, TimeUnit.MINUTES, 10, TimeUnit.MINUTES);
        near.get(KEY);
        long readAt = far.getEntryView(KEY).getLastAccessTime();

        cluster.advance(Duration.ofMinutes(4));
        near.get(KEY);
        assertThat(stats().getHits()).isOne();
        eventually().until(() -> far.getEntryView(KEY).getLastAccessTime() > readAt + 60_000);

        cluster.advance(Duration.ofMinutes(8));
        assertThat(far.getEntryView(KEY)).isNotNull();
        cluster.advance(Duration.ofMinutes(3));
        assertThat(near.get(KEY)).isNull();
    }

    @Test
    void closedMemberServesNoCopies() {
        startWithACopy();

        cluster.stop(reader);

        assertThatExceptionOfType(GridClosedException.class).isThrownBy(() -> near.get(KEY));
    }

    /** A reply follows the owner's earlier invalidations on the same link. */
    private void awaitInvalidations() {
        near.isLocked(KEY);
    }

    private NearCacheStats stats() {
        return near.getLocalMapStats().getNearCacheStats();
    }

    private static ConditionFactory eventually() {
        return await().atMost(Duration.ofSeconds(30)).pollDelay(Duration.ZERO).pollInterval(Duration.ofMillis(10));
    }
}
