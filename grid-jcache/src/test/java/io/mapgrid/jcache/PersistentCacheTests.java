package io.mapgrid.jcache;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.mapgrid.Grid;
import io.mapgrid.PartitionLostException;
import io.mapgrid.testing.SimulatedDisk;
import io.mapgrid.testing.TestCluster;
import java.util.List;
import java.util.Properties;
import javax.cache.Cache;
import javax.cache.CacheException;
import javax.cache.CacheManager;
import javax.cache.configuration.FactoryBuilder;
import javax.cache.configuration.MutableCacheEntryListenerConfiguration;
import javax.cache.configuration.MutableConfiguration;
import javax.cache.event.CacheEntryCreatedListener;
import javax.cache.event.CacheEntryEvent;
import org.junit.jupiter.api.Test;

class PersistentCacheTests {

    private final TestCluster cluster = TestCluster.of(0, grid -> grid.partitionCount(7));
    private final List<SimulatedDisk> disks = List.of(new SimulatedDisk("a", 4 << 20), new SimulatedDisk("b", 4 << 20));

    public static class Listener implements CacheEntryCreatedListener<String, Integer> {
        @Override
        public void onCreated(Iterable<CacheEntryEvent<? extends String, ? extends Integer>> events) {}
    }

    @Test
    void aCacheWithListenersIsCreatedWhileItsMapWaitsAndThenHasItsEntries() {
        try (cluster) {
            start(0);
            try (CacheManager before = manager(start(1))) {
                cluster.awaitSafe();
                before.createCache("rates", new MutableConfiguration<>()).put("NOK", 11);
            }
            cluster.crash(List.copyOf(cluster.members()));

            try (CacheManager after = manager(start(0))) {
                MutableConfiguration<String, Integer> configuration =
                        new MutableConfiguration<String, Integer>().setStatisticsEnabled(true);
                for (boolean synchronous : List.of(true, false)) {
                    configuration.addCacheEntryListenerConfiguration(new MutableCacheEntryListenerConfiguration<>(
                            FactoryBuilder.factoryOf(Listener.class), null, false, synchronous));
                }
                Cache<String, Integer> rates = after.createCache("rates", configuration);
                assertThatThrownBy(() -> rates.get("NOK"))
                        .isInstanceOf(CacheException.class)
                        .hasCauseInstanceOf(PartitionLostException.class);

                start(1);
                cluster.awaitSafe();
                assertThat(rates.get("NOK")).isEqualTo(11);
            }
        }
    }

    private Grid start(int disk) {
        return cluster.addMember(disks.get(disk), grid -> grid.map("default", map -> map.persistent(true)));
    }

    private static CacheManager manager(Grid member) {
        Properties properties = new Properties();
        properties.put(GridCachingProvider.GRID, member);
        return new GridCachingProvider().getCacheManager(null, null, properties);
    }
}
