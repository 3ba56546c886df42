package io.mapgrid.behaviour;

import static org.assertj.core.api.Assertions.assertThat;

import io.mapgrid.spi.CacheMap;
import io.mapgrid.spi.CacheRefresh;
import io.mapgrid.spi.GridSpi;
import io.mapgrid.testing.TestCluster;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** The right to refresh an entry of a cache. Only the youngest member has the setting. */
class CacheRefreshTests {

    private static final Duration DUE = Duration.ofMinutes(5);

    private final TestCluster cluster = TestCluster.of(2, config -> config.partitionCount(7));

    @BeforeEach
    void deploy() {
        addMember();
    }

    private void addMember() {
        cluster.addMember(config -> config.map("cache", map -> map.refreshAfter(DUE))
                .map("near", map -> map.refreshAfter(DUE).nearCache(near -> {})));
        cluster.awaitSafe();
    }

    @AfterEach
    void close() {
        cluster.close();
    }

    private CacheMap<Integer, String> cache(int member) {
        return GridSpi.of(cluster.member(member)).openCache("cache");
    }

    private CacheRefresh<String> claimDue(int member, int key) {
        cache(0).set(key, "old").join();
        cluster.advance(DUE);
        return Objects.requireNonNull(cache(member).claimRefresh(key).join());
    }

    @Test
    void everyWayToReadTellsWhetherTheEntryIsDue() {
        List<CacheMap<Integer, String>> caches = List.of(
                cache(0), cache(1), cache(2), GridSpi.of(cluster.member(2)).openCache("near"));
        caches.forEach(cache -> cache.set(1, "old").join());
        for (boolean due : List.of(false, false, true)) {
            cluster.advance(due ? DUE : Duration.ZERO);
            for (CacheMap<Integer, String> cache : caches) {
                assertThat(cache.lookUp(1)).isEqualTo(new CacheMap.Hit<>("old", due));
                assertThat(cache.lookUpAsync(1).join()).isEqualTo(new CacheMap.Hit<>("old", due));
                assertThat(cache.lookUp(2)).isNull();
            }
        }
    }

    @Test
    void oneOfManyCallersGetsTheRightForEachVersion() {
        cache(0).set(1, "0").join();
        assertThat(cache(1).claimRefresh(1).join()).isNull();
        for (int round = 1; round <= 20; round++) {
            cluster.advance(DUE);
            String value = "" + round;
            List<CompletableFuture<Boolean>> tries = IntStream.range(0, 12)
                    .parallel()
                    .mapToObj(caller -> cache(caller % 3)
                            .claimRefresh(1)
                            .thenCompose(refresh -> refresh == null
                                    ? CompletableFuture.completedFuture(false)
                                    : refresh.complete(value, null).thenApply(replaced -> true)))
                    .toList();

            assertThat(tries).filteredOn(CompletableFuture::join).hasSize(1);
            assertThat(cache(0).lookUp(1)).isEqualTo(new CacheMap.Hit<>(value, false));
        }
    }

    @Test
    void refreshUndoesNeitherAPutOfTheSameValueNorAnEviction() {
        CacheRefresh<String> overwritten = claimDue(0, 1);
        cache(1).set(1, "old").join();
        assertThat(overwritten.complete("late", null).join()).isFalse();
        assertThat(cache(2).get(1).join()).isEqualTo("old");

        CacheRefresh<String> evicted = claimDue(0, 2);
        cache(1).evict(2).join();
        assertThat(evicted.complete("late", null).join()).isFalse();
        assertThat(cache(2).get(2).join()).isNull();
    }

    @Test
    void pauseAfterAFailureHoldsForEveryMemberAndGrows() {
        CacheRefresh<String> refresh = claimDue(0, 1);
        for (int seconds : new int[] {1, 2, 4, 8, 16, 32, 60, 60}) {
            refresh.fail().join();
            if (seconds > 16) {
                cluster.advance(Duration.ofSeconds(seconds - 15));
                assertThat(cache(2).claimRefresh(1).join()).isNull();
                seconds = 15;
            }
            cluster.advance(Duration.ofSeconds(seconds));
            refresh = cache(1).claimRefresh(1).join();
            assertThat(refresh).isNotNull();
        }
        assertThat(refresh.complete("new", Duration.ofMinutes(9)).join()).isTrue();
        assertThat(cache(0).map().getEntryView(1).getTtl()).isEqualTo(540_000);
    }

    @Test
    void callerThatCrashesOrNeverEndsIsReplaced() {
        claimDue(1, 1);
        assertThat(cache(0).claimRefresh(1).join()).isNull();

        cluster.crash(cluster.member(1));
        cluster.awaitSafe();
        assertThat(cache(0).claimRefresh(1).join()).isNotNull();
        assertThat(cache(1).claimRefresh(1).join()).isNull();

        cluster.advance(GridSpi.of(cluster.member(0)).config().limits().callTimeout());
        assertThat(cache(1).claimRefresh(1).join()).isNotNull();
    }

    @Test
    void rightOutlivesTheOwnerAndAMigration() {
        int key = cluster.keyOwnedBy("cache", cluster.member(1));
        CacheRefresh<String> refresh = claimDue(0, key);

        cluster.crash(cluster.member(1));
        addMember();

        assertThat(cache(2).claimRefresh(key).join()).isNull();
        assertThat(refresh.complete("new", null).join()).isTrue();
        assertThat(cache(2).get(key).join()).isEqualTo("new");
    }
}
