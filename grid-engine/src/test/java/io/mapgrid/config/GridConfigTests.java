package io.mapgrid.config;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;

import io.mapgrid.GridConfigurationException;
import io.mapgrid.internal.names.ReservedMaps;
import io.mapgrid.store.MapStoreAdapter;
import java.time.Duration;
import java.util.List;
import java.util.Properties;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

class GridConfigTests {

    static class Store extends MapStoreAdapter<String, String> {}

    @Test
    void mapInheritsFromDefaultKeyByKeyInAnyOrder() {
        MapConfig map = GridConfig.builder()
                .map("a", m -> m.eviction(e -> e.size(5)))
                .map(
                        "default",
                        m -> m.backupCount(2)
                                .eviction(e -> e.policy(EvictionPolicy.LFU).size(9)))
                .map("a", m -> m.readBackupData(true))
                .build()
                .map("a");

        assertThat(map.backupCount()).isEqualTo(2);
        assertThat(map.readBackupData()).isTrue();
        assertThat(map.eviction().policy()).isEqualTo(EvictionPolicy.LFU);
        assertThat(map.eviction().size()).isEqualTo(5);
    }

    @ParameterizedTest
    @CsvSource({"orders-eu-1,4", "orders-eu-2,3", "orders-us,2", "orders-,2", "orders,0", "aba,0", "abba,5", "default,0"
    })
    void exactNameWinsAndThenTheMostSpecificPattern(String name, int backups) {
        GridConfig config = GridConfig.builder()
                .map("default", m -> m.backupCount(6))
                .map("*", m -> m.backupCount(0))
                .map("orders-eu-*", m -> m.backupCount(3))
                .map("orders-*", m -> m.backupCount(2))
                .map("orders-eu-1", m -> m.backupCount(4))
                .map("ab*ba", m -> m.backupCount(5))
                .build();

        assertThat(config.map(name).backupCount()).isEqualTo(backups);
        assertThat(config.map(name).name()).isEqualTo(name);
    }

    @Test
    void defaultMapMayHoldStoreSettingsWithoutAStore() {
        GridConfig config = GridConfig.builder()
                .map("default", m -> m.mapStore(s -> s.writeDelay(Duration.ofSeconds(5))))
                .map("stored", m -> m.mapStore(s -> s.className(Store.class.getName())))
                .map("plain", m -> m.backupCount(0))
                .build();

        assertThat(config.map("plain").mapStore()).isNull();
        MapStoreConfig store = config.map("stored").mapStore();
        assertThat(store.writeDelay()).hasSeconds(5);
        assertThat(store.factory().newMapStore("stored", new Properties())).isInstanceOf(Store.class);
    }

    @Test
    void mapCanSwitchOffTheNearCacheAndTheStoreThatItInherits() {
        GridConfig config = GridConfig.builder()
                .map("default", m -> m.nearCache(n -> n.maxSize(5)).mapStore(s -> s.implementation(new Store())))
                .map("plain", m -> m.nearCache(n -> n.enabled(false)).mapStore(s -> s.enabled(false)))
                .build();

        assertThat(config.map("plain").nearCache()).isNull();
        assertThat(config.map("plain").mapStore()).isNull();
        assertThat(config.map("other").nearCache().maxSize()).isEqualTo(5);
        assertThat(config.declaredMaps()).containsExactly("default", "plain");
    }

    @Test
    void reservedMapsInheritNothing() {
        GridConfig config = GridConfig.builder()
                .map("default", m -> m.mapStore(s -> s.implementation(new Store())))
                .map("*", m -> m.timeToLive(Duration.ofSeconds(1)))
                .build();

        MapConfig reserved = config.map(ReservedMaps.PREFIX + "a");

        assertThat(reserved.mapStore()).isNull();
        assertThat(reserved.timeToLive()).isZero();
    }

    @ParameterizedTest
    @ValueSource(strings = {"127.0.0.1:7800", "localhost", "[::1]:7801", "127.4.5.6"})
    void loopbackMembersNeedNoSecret(String member) {
        ClusterConfig cluster = GridConfig.builder()
                .cluster(c -> c.members(List.of(member)))
                .build()
                .cluster();

        assertThat(cluster.alone()).isFalse();
    }

    @Test
    void secretsStayOutOfText() {
        GridConfig config = GridConfig.builder()
                .cluster(c -> c.secret("open sesame"))
                .map("a", m -> m.mapStore(s -> s.implementation(new Store()).property("password", "open sesame")))
                .build();

        assertThat(config + " " + config.map("a")).contains("password").doesNotContain("sesame");
    }

    static Stream<Arguments> mistakes() {
        return Stream.of(
                mistake("grid.partition-count", g -> g.partitionCount(0)),
                mistake("grid.limits.call-timeout", g -> g.limits(l -> l.callTimeout(Duration.ZERO))),
                mistake("grid.serialization.allowed-packages", g -> g.serialization(s -> s.allowedPackage("a/b"))),
                mistake("grid.maps[__mapgrid.ids]", g -> g.map("__mapgrid.ids", m -> m.backupCount(2))),
                ofCluster("secret", c -> c.members(List.of("127.0.0.1", "192.0.2.1"))),
                ofCluster("secret", c -> c.members(List.of("127.0.0.1.example"))),
                ofCluster("secret", c -> c.members(List.of("localhost")).bindAddress("0.0.0.0")),
                ofCluster("secret", c -> c.discovery(Discovery.MULTICAST)),
                ofCluster("secret", c -> c.secret(" ")),
                ofCluster("members", c -> c.members(List.of("localhost:70000"))),
                ofCluster("discovery", c -> c.members(List.of("localhost")).discovery(Discovery.MULTICAST)),
                ofCluster("discovery", c -> c.discovery(Discovery.DNS)),
                ofCluster("discovery", c -> c.discovery(Discovery.JDBC)),
                ofCluster("jdbc-table", c -> c.jdbcTable("two words")),
                ofCluster("holds-data", c -> c.holdsData(false)),
                ofMap("backup-count", m -> m.backupCount(7)),
                ofMap("async-backup-count", m -> m.backupCount(4).asyncBackupCount(3)),
                ofMap("time-to-live", m -> m.timeToLive(Duration.ofSeconds(-1))),
                ofMap("max-idle", m -> m.maxIdle(Duration.ofNanos(5))),
                ofMap("eviction.size", m -> m.eviction(e -> e.size(10))),
                ofMap("eviction.size", m -> m.eviction(e -> limit(e, MaxSizePolicy.USED_HEAP_PERCENTAGE, 101))),
                ofMap(
                        "eviction.max-size-policy",
                        m -> m.inMemoryFormat(InMemoryFormat.NATIVE)
                                .eviction(e -> limit(e, MaxSizePolicy.FREE_HEAP_SIZE, 10))),
                ofMap(
                        "eviction.max-size-policy",
                        m -> m.eviction(e -> limit(e, MaxSizePolicy.USED_NATIVE_MEMORY_SIZE, 10))),
                ofMap("near-cache.in-memory-format", m -> m.nearCache(n -> n.inMemoryFormat(InMemoryFormat.NATIVE))),
                ofMap("query-caches.q.predicate", m -> m.queryCache("q", q -> q.populate(false))),
                ofMap("map-store", m -> m.mapStore(s -> s.writeBatchSize(5))),
                ofMap("map-store.class-name", m -> m.mapStore(s -> s.className("java.lang.String"))),
                ofMap("map-store.class-name", m -> m.mapStore(s -> s.className("no.Such"))));
    }

    @ParameterizedTest(name = "{0}")
    @MethodSource("mistakes")
    void mistakeIsRefusedByItsKey(String key, Consumer<GridConfig.Builder> mistake) {
        GridConfig.Builder builder = GridConfig.builder();
        mistake.accept(builder);

        assertThatExceptionOfType(GridConfigurationException.class)
                .isThrownBy(builder::build)
                .withMessageStartingWith(key)
                .extracting(GridConfigurationException::getSetting)
                .isEqualTo(key);
    }

    private static void limit(EvictionConfig.Builder eviction, MaxSizePolicy measure, int size) {
        eviction.policy(EvictionPolicy.LRU).maxSizePolicy(measure).size(size);
    }

    private static Arguments mistake(String key, Consumer<GridConfig.Builder> mistake) {
        return Arguments.of(key, mistake);
    }

    private static Arguments ofCluster(String key, Consumer<ClusterConfig.Builder> mistake) {
        return mistake("grid.cluster." + key, g -> g.cluster(mistake));
    }

    private static Arguments ofMap(String key, Consumer<MapConfig.Builder> mistake) {
        return mistake("grid.maps[a.*]." + key, g -> g.map("a.*", mistake));
    }
}
