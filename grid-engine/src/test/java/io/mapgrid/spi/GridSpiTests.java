package io.mapgrid.spi;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.mapgrid.Grid;
import io.mapgrid.GridSerializationException;
import io.mapgrid.testing.TestCluster;
import java.lang.reflect.Proxy;
import java.sql.SQLException;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.Test;

class GridSpiTests {

    private static final Duration TIMEOUT = Duration.ofSeconds(30);

    @Test
    void wrapperIsRefusedByName() {
        Grid wrapper = (Grid) Proxy.newProxyInstance(
                getClass().getClassLoader(), new Class<?>[] {Grid.class}, (proxy, method, arguments) -> null);

        assertThat(GridSpi.supports(wrapper)).isFalse();
        assertThatIllegalArgumentException()
                .isThrownBy(() -> GridSpi.of(wrapper))
                .withMessageContaining(wrapper.getClass().getName());
    }

    @Test
    void serializesWhatAMapWouldAndAnyException() {
        try (TestCluster cluster = TestCluster.of(1)) {
            GridSpi spi = GridSpi.of(cluster.member(0));

            assertThat(spi.deserialize(spi.serialize(List.of("a", 1)))).isEqualTo(List.of("a", 1));
            assertThat(spi.deserialize(spi.serialize(""))).isEqualTo("");
            assertThat((Throwable) spi.deserialize(spi.serialize(new SQLException("down"))))
                    .isInstanceOf(SQLException.class)
                    .hasMessage("down");
            assertThatThrownBy(() -> spi.serialize(Thread.currentThread()))
                    .isInstanceOf(GridSerializationException.class);
            assertThatThrownBy(() -> spi.deserialize(new byte[0])).isInstanceOf(GridSerializationException.class);
        }
    }

    @Test
    void clusterTotalsAddUpTheMembersAndLeaveOutReservedMaps() {
        try (TestCluster cluster = TestCluster.of(2)) {
            for (int key = 0; key < 50; key++) {
                cluster.member(0).getMap("rows").set(key, "value");
            }
            cluster.member(0).getMap(GridSpi.RESERVED_MAP_PREFIX + "test").set(1, "value");
            cluster.awaitSafe();
            GridStatistics statistics = GridSpi.of(cluster.member(0)).statistics();

            ClusterStatistics all = statistics.cluster(TIMEOUT);
            MemberStatistics first = all.member(all.members().get(0));
            MemberStatistics second = all.member(all.members().get(1));

            assertThat(all.map("rows").get(Metric.OWNED_ENTRIES)).isEqualTo(50);
            assertThat(all.map("unknown").get(Metric.OWNED_ENTRIES)).isZero();
            assertThat(all.partitions().owned())
                    .isPositive()
                    .isEqualTo(first.partitions().owned() + second.partitions().owned());
            assertThat(first.maps()).containsOnlyKeys("rows");
            assertThat(statistics.local("rows", Metric.SETS)).isEqualTo(50);
            assertThat(statistics.local("rows", Metric.OWNED_ENTRIES))
                    .isPositive()
                    .isEqualTo(second.total().get(Metric.BACKUP_ENTRIES));
        }
    }

    @Test
    void cacheEntryHasTheLifetimeThatItWasGiven() {
        try (TestCluster cluster = TestCluster.of(1)) {
            CacheMap<String, String> cache = GridSpi.of(cluster.member(0)).openCache("quotes");

            cache.set("lasting", "a").join();
            cache.set("brief", "b", Duration.ofHours(1), Duration.ZERO).join();

            assertThat(cache.timeUntilExpiry("lasting").join()).isEmpty();
            assertThat(cache.timeUntilExpiry("absent").join()).contains(Duration.ZERO);
            assertThat(cache.timeUntilExpiry("brief").join().orElseThrow())
                    .isBetween(Duration.ofMinutes(50), Duration.ofHours(1));
            assertThat(cache.putIfAbsent("brief", "c").join()).isEqualTo("b");
            assertThat(cache.evict("brief").join()).isTrue();
            assertThat(cache.get("brief").join()).isNull();
            assertThatIllegalArgumentException()
                    .isThrownBy(() -> cache.set("bad", "d", Duration.ofSeconds(-1), Duration.ZERO))
                    .withMessageContaining("timeToLive");
        }
    }

    @Test
    void metricsKeepThePositionsByWhichMembersExchangeThem() {
        assertThat(Arrays.stream(Metric.values()).map(Metric::name)).startsWith("""
                OWNED_ENTRIES BACKUP_ENTRIES OWNED_BYTES BACKUP_BYTES NATIVE_BYTES LOCKS HITS MISSES GETS GET_NANOS
                PUTS PUT_NANOS SETS SET_NANOS REMOVES REMOVE_NANOS OTHER_CALLS EVICTIONS EXPIRATIONS QUERIES
                INDEXED_QUERIES EVENTS_DELIVERED EVENTS_DROPPED NEAR_CACHE_ENTRIES NEAR_CACHE_HITS NEAR_CACHE_MISSES
                NEAR_CACHE_EVICTIONS NEAR_CACHE_EXPIRATIONS NEAR_CACHE_INVALIDATIONS STORE_CALLS STORE_NANOS
                STORE_FAILURES KEYS_LOADED KEYS_WRITTEN PENDING_WRITES OLDEST_PENDING_MILLIS REFUSED_KEYS
                STORE_FAILING LOADING TOO_FEW_MEMBERS""".split("\\s+"));
    }
}
