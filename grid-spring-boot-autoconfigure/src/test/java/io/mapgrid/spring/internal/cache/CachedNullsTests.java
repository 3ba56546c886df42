package io.mapgrid.spring.internal.cache;

import static org.assertj.core.api.Assertions.assertThat;

import io.mapgrid.config.MapConfig;
import io.mapgrid.spi.GridSpi;
import io.mapgrid.store.MapStoreAdapter;
import io.mapgrid.testing.TestCluster;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Consumer;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

/** The cache is on a member that says nothing of its map. Those that join decide. */
class CachedNullsTests {

    private final List<Object> stored = new CopyOnWriteArrayList<>();
    private final TestCluster cluster = TestCluster.of(1);
    private final MapCache cache = new MapCache("rows", GridSpi.of(cluster.member(0)), true);

    @AfterEach
    void close() {
        cluster.close();
    }

    @Test
    void nullStaysOutOfAStoreThatAnotherMemberAddsAndHasTheLifetimeInForce() {
        assertThat(cache.get("k")).isNull();
        join(map -> map.timeToLive(Duration.ofHours(1)));

        cache.put("k", null);

        assertThat(stored).isEmpty();
        assertThat(cluster.member(1).getMap("rows").get("k")).isNull();
        cluster.advance(Duration.ofMinutes(59));
        assertThat(cache.get("k")).isNotNull();
        cluster.advance(Duration.ofMinutes(2));
        assertThat(cache.get("k")).isNull();
    }

    @Test
    void nullThatWasCachedForEverDoesNotOutliveALifetimeThatCameLater() {
        join(map -> {});
        cache.put("k", null);
        cache.put("other", null);
        assertThat(cache.get("k")).isNotNull();

        join(map -> map.maxIdle(Duration.ofHours(1)));
        cluster.advance(Duration.ofHours(2));

        assertThat(cache.get("k")).isNull();
        assertThat(cache.retrieve("other").join()).isNull();
        cache.put("k", null);
        assertThat(cache.get("k")).isNotNull();
    }

    private void join(Consumer<MapConfig.Builder> settings) {
        cluster.addMember(grid -> grid.map(
                "rows", settings.andThen(map -> map.mapStore(store -> store.implementation(new Recording())))));
        cluster.awaitSafe();
    }

    private final class Recording extends MapStoreAdapter<Object, Object> {

        @Override
        public void store(Object key, Object value) {
            stored.add(value);
        }
    }
}
