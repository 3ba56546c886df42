package io.mapgrid.spring.internal.properties;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;

import io.mapgrid.EntryView;
import io.mapgrid.GridConfigurationException;
import io.mapgrid.MapEvictionPolicyComparator;
import io.mapgrid.MergePolicy;
import io.mapgrid.config.EvictionPolicy;
import io.mapgrid.config.GridConfig;
import io.mapgrid.config.MapConfig;
import io.mapgrid.config.MaxSizePolicy;
import io.mapgrid.config.MergePolicies;
import io.mapgrid.config.MetadataPolicy;
import io.mapgrid.query.IndexConfig;
import io.mapgrid.query.IndexType;
import io.mapgrid.store.MapStoreAdapter;
import java.security.KeyStore;
import java.time.Duration;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.ssl.DefaultSslBundleRegistry;
import org.springframework.boot.ssl.SslBundle;
import org.springframework.boot.ssl.SslBundles;
import org.springframework.boot.ssl.SslStoreBundle;

class GridSettingsTests {

    static class Store extends MapStoreAdapter<String, String> {}

    static class OldestFirst implements MapEvictionPolicyComparator<Object, Object> {

        @Override
        public int compare(EntryView<Object, Object> one, EntryView<Object, Object> other) {
            return Long.compare(one.getCreationTime(), other.getCreationTime());
        }
    }

    private final Sources sources = new Sources().bean("productStore", Store.class, Store::new);

    @Test
    void aJournalIsTurnedOnByAnyOfItsKeysAndCanBeTurnedOffAgain() {
        GridConfig config = new Sources()
                .properties(
                        "grid.maps.default.journal.capacity=500",
                        "grid.maps.orders.journal.time-to-live=1h",
                        "grid.maps.plain.journal.enabled=false")
                .config();

        assertThat(config.map("orders").journal().capacity()).isEqualTo(500);
        assertThat(config.map("orders").journal().timeToLive()).hasHours(1);
        assertThat(config.map("plain").journal()).isNull();
    }

    @Test
    void compressionIsOffUntilAPropertyTurnsItOn() {
        GridConfig config = new Sources()
                .properties(
                        "grid.maps.pages.compression.enabled=true",
                        "grid.maps.reports.compression.min-size=16KB",
                        "grid.maps.plain.compression.min-size=16KB",
                        "grid.maps.plain.compression.enabled=false")
                .config();

        assertThat(config.map("pages").compression().minSize()).isEqualTo(2048);
        assertThat(config.map("reports").compression().minSize()).isEqualTo(16_384);
        assertThat(config.map("plain").compression()).isNull();
        assertThat(config.map("other").compression()).isNull();
    }

    @Test
    void readsYaml() {
        GridConfig config = sources.variables("GRID_SECRET=s3cret", "GRID_SERVICE_HOST=elsewhere")
                .yaml("""
                spring.application.name: shop
                grid:
                  cluster:
                    members: [127.0.0.1:7800, 127.0.0.1:7801]
                    secret: ${GRID_SECRET}
                    lease: 2
                  limits: {key-size: 1KB}
                  serialization: {allowed-packages: [com.acme.model]}
                  maps:
                    default:
                      backup-count: 2
                      metadata-policy: OFF
                      eviction: {policy: lru}
                      map-store: {write-delay: 5s}
                    products:
                      time-to-live: 10m
                      max-idle: 120
                      eviction: {size: 10000}
                      near-cache: {max-size: 5000}
                      indexes: [{type: hash, attributes: [price, name]}]
                      query-caches: {cheap: {predicate: "price < 5", populate: false}}
                      split-brain: {minimum-cluster-size: 2, merge-policy: latest-update}
                      map-store: {bean: productStore, properties: {a.b: c}}
                    "[orders-*]":
                      backup-count: 3
                """)
                .config();

        assertThat(config.cluster().name()).isEqualTo("shop");
        assertThat(config.cluster().members()).containsExactly("127.0.0.1:7800", "127.0.0.1:7801");
        assertThat(config.cluster().secret()).isEqualTo("s3cret");
        assertThat(config.cluster().lease()).hasSeconds(2);
        assertThat(config.limits().keySize()).isEqualTo(1024);
        assertThat(config.serialization().allowedPackages()).contains("com.acme.model");
        MapConfig products = config.map("products");
        assertThat(products.backupCount()).isEqualTo(2);
        assertThat(products.metadataPolicy()).isEqualTo(MetadataPolicy.OFF);
        assertThat(products.timeToLive()).hasMinutes(10);
        assertThat(products.maxIdle()).hasMinutes(2);
        assertThat(products.eviction().policy()).isEqualTo(EvictionPolicy.LRU);
        assertThat(products.eviction().size()).isEqualTo(10_000);
        assertThat(products.nearCache().maxSize()).isEqualTo(5000);
        assertThat(products.indexes()).containsExactly(new IndexConfig(IndexType.HASH, "price", "name"));
        assertThat(products.queryCaches().get("cheap").populate()).isFalse();
        assertThat(products.splitBrain().mergePolicy()).isEqualTo(MergePolicies.latestUpdate());
        assertThat(products.splitBrain().lockMinimumClusterSize()).isEqualTo(2);
        assertThat(products.mapStore().writeDelay()).hasSeconds(5);
        assertThat(products.mapStore().properties()).containsEntry("a.b", "c");
        assertThat(config.map("orders-eu").backupCount()).isEqualTo(3);
        assertThat(config.map("orders-eu").mapStore()).isNull();
    }

    @Test
    void namesThatDifferInCaseOrPunctuationAreDifferentMaps() {
        GridConfig config = sources.properties(
                        "grid.maps.myMap.backup-count=2",
                        "grid.maps.my_map.backupCount=3",
                        "grid.maps.mymap.backup_count=4",
                        "grid.maps[my.Map].backup-count=5",
                        "grid.maps.mymap-*.backup-count=6",
                        "grid.maps.2024.backup-count=0")
                .config();

        assertThat(new String[] {"myMap", "my_map", "mymap", "my.Map", "mymap-1", "2024", "mymap-"})
                .extracting(name -> config.map(name).backupCount())
                .containsExactly(2, 3, 4, 5, 6, 0, 6);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "GRID_MAPS_MY_MAP_TIME_TO_LIVE",
                "GRID_MAPS_MYMAP_TIMETOLIVE",
                "GRID_MAPS_MY_MAP_TIME_TO_LIVE_SECONDS"
            })
    void variableOverridesAMapThatAFileSpells(String variable) {
        GridConfig config = sources.variables(variable + "=7")
                .properties("grid.maps[my.Map].time-to-live=1", "grid.maps[my.Map].backup-count=2")
                .config();

        assertThat(config.declaredMaps()).containsExactly("my.Map");
        assertThat(config.map("my.Map").timeToLive()).hasSeconds(7);
        assertThat(config.map("my.Map").backupCount()).isEqualTo(2);
    }

    @Test
    void variablesAloneConfigureAMember() {
        GridConfig config = sources.variables(
                        "GRID_PARTITION_COUNT=31",
                        "GRID_CLUSTER_MEMBERS=localhost:1, localhost:2,",
                        "GRID_MAPS_ORDER_LINES_NEAR_CACHE_MAX_IDLE=3",
                        "GRID_MAPS_ORDER_LINES_INDEXES_0_ATTRIBUTES_0=price",
                        "GRID_MAPS_userSessions_BACKUPCOUNT=2")
                .config();

        assertThat(config.partitionCount()).isEqualTo(31);
        assertThat(config.cluster().members()).containsExactly("localhost:1", "localhost:2");
        assertThat(config.map("order_lines").nearCache().maxIdle()).hasSeconds(3);
        assertThat(config.map("order_lines").indexes()).containsExactly(new IndexConfig(IndexType.SORTED, "price"));
        assertThat(config.map("userSessions").backupCount()).isEqualTo(2);
    }

    @Test
    void aListComesWholeFromOneSource() {
        GridConfig config = sources.variables("GRID_CLUSTER_MEMBERS_0=localhost:9")
                .yaml("grid.cluster.members: [localhost:1, localhost:2]")
                .config();

        assertThat(config.cluster().members()).containsExactly("localhost:9");
    }

    @Test
    void mapCanOptOutOfWhatItInherits() {
        GridConfig config = sources.yaml("""
                grid.maps:
                  default:
                    near-cache:
                    indexes: [{attributes: [a]}]
                    map-store.bean: productStore
                  "[p*]": {backup-count: 3}
                  plain: {near-cache.enabled: false, indexes: [], map-store.enabled: false}
                  pristine:
                """).config();

        assertThat(config.map("plain").nearCache()).isNull();
        assertThat(config.map("plain").indexes()).isEmpty();
        assertThat(config.map("plain").mapStore()).isNull();
        assertThat(config.map("pristine").nearCache()).isNotNull();
        assertThat(config.map("pristine").mapStore()).isNotNull();
        assertThat(config.map("pristine").backupCount()).isEqualTo(1);
    }

    @Test
    void hazelcastSpellingsMeanTheSame() {
        MapConfig map = sources.yaml("""
                grid.maps.a:
                  time-to-live-seconds: 1
                  max-idle-seconds: 2
                  per-entry-stats-enabled: true
                  eviction: {eviction-policy: LFU, max-size-policy: cluster_wide_map_size, size: 3}
                  merge-policy.class-name: com.hazelcast.spi.merge.HigherHitsMergePolicy
                  near-cache: {time-to-live-seconds: 4, eviction.size: 5}
                  map-store: {bean: productStore, write-delay-seconds: 6, initial-mode: LAZY}
                """).config().map("a");

        assertThat(new Duration[] {
                    map.timeToLive(),
                    map.maxIdle(),
                    map.nearCache().timeToLive(),
                    map.mapStore().writeDelay()
                })
                .extracting(Duration::toSeconds)
                .containsExactly(1L, 2L, 4L, 6L);
        assertThat(map.eviction().policy()).isEqualTo(EvictionPolicy.LFU);
        assertThat(map.eviction().maxSizePolicy()).isEqualTo(MaxSizePolicy.CLUSTER_WIDE);
        assertThat(map.nearCache().maxSize()).isEqualTo(5);
        assertThat(map.splitBrain().mergePolicy()).isEqualTo(MergePolicies.higherHits());
    }

    @Test
    void policiesComeFromBeansOrClasses() {
        MergePolicy<Object, Object> policy = (merging, existing) -> merging.getValue();
        GridConfig config = sources.bean("mine", MergePolicy.class, () -> policy)
                .properties(
                        "grid.maps.default.split-brain.merge-policy=mine",
                        "grid.maps.default.eviction.comparator=" + OldestFirst.class.getName(),
                        "grid.maps.own.eviction.policy=lru")
                .config();

        assertThat(config.map("a").splitBrain().mergePolicy()).isSameAs(policy);
        assertThat(config.map("a").eviction().comparator()).isInstanceOf(OldestFirst.class);
        assertThat(config.map("own").eviction().comparator()).isNull();
    }

    @Test
    void sslBundleThatWouldTrustPublicAuthoritiesIsRefused() {
        sources.bean(
                        "bundles",
                        SslBundles.class,
                        () -> new DefaultSslBundleRegistry("grid", SslBundle.of(SslStoreBundle.NONE)))
                .properties("grid.cluster.members=127.0.0.1", "grid.cluster.ssl.bundle=grid");

        assertThatExceptionOfType(GridConfigurationException.class)
                .isThrownBy(sources::config)
                .withMessageContaining("grid.cluster.ssl.bundle")
                .withMessageContaining("no truststore");
    }

    @Test
    void sslBundleProtectsAMemberOnTheNetwork() throws Exception {
        KeyStore trusted = KeyStore.getInstance(KeyStore.getDefaultType());
        trusted.load(null, null);
        GridConfig config = sources.bean(
                        "bundles",
                        SslBundles.class,
                        () -> new DefaultSslBundleRegistry(
                                "grid", SslBundle.of(SslStoreBundle.of(null, null, trusted))))
                .properties("grid.cluster.members=192.0.2.1", "grid.cluster.ssl.bundle=grid")
                .config();

        assertThat(config.cluster().sslContext()).isNotNull();
    }

    @Test
    void byteOrderMarkAndStraySpacesChangeNothing() {
        GridConfig config = sources.properties("\uFEFFgrid.cluster.name=shop ", "grid.maps.a.max-idle = 5s\t\r")
                .config();

        assertThat(config.cluster().name()).isEqualTo("shop");
        assertThat(config.map("a").maxIdle()).hasSeconds(5);
    }

    @Test
    void propertiesFileInUtf16IsRefused() {
        sources.properties(new String("grid.cluster.name=shop".getBytes(UTF_16LE), ISO_8859_1));

        assertThatExceptionOfType(GridConfigurationException.class)
                .isThrownBy(sources::config)
                .withMessageContainingAll("UTF-16", "application.properties");
    }

    @ParameterizedTest(name = "{0}")
    @CsvSource(delimiter = '|', quoteCharacter = '"', textBlock = """
            grid.maps.a.bakup-count=1                   | Did you mean 'grid.maps.a.backup-count'?
            grid.maps.a.near-cach.time-to-live=1        | Did you mean 'grid.maps.a.near-cache.time-to-live'?
            grid.maps.a.write-delay=1                   | Did you mean 'grid.maps.a.map-store.write-delay'?
            grid.maps.a.indexes[0].atributes=b          | Did you mean 'grid.maps.a.indexes[0].attributes'?
            grid.map.a.max-idle=1                       | Did you mean 'grid.maps.a.max-idle'?
            grid.members=localhost                      | Did you mean 'grid.cluster.members'?
            grid.compression.enabled=true               | Did you mean 'grid.maps.default.compression.enabled'?
            grid.maps.a.compression.min-size=0          | between 1 and
            grid.maps.a.compression.min-size=1.5KB      | a whole number, and a unit in capitals
            grid.maps.my.map.max-idle=1                 | put it in brackets: 'grid.maps[my.map].max-idle'
            grid.maps.a.near-cache=true                 | is a section
            grid.maps.a.near-cache.size=5               | 'grid.maps.a.near-cache.max-size'? The limit of a map is eviction.size
            grid.maps.a.eviction.max-size=5             | 'grid.maps.a.eviction.size'? The limit of a map is eviction.size, and
            grid.maps[a.B].per-entry-stats-enabled=ture | not true or false
            grid.maps[__mapgrid.ids].backup-count=2     | is reserved
            grid.enabled=flase                          | not true or false
            grid.maps.a.eviction.policy=lur             | Did you mean 'lru'?
            grid.maps[a.B].in-memory-format=objekt      | Did you mean 'object'?
            grid.maps.a.indexes[0].type=sortd           | Did you mean 'sorted'?
            grid.maps.a.indexes[0].type=hash            | needs one or more attributes
            grid.maps.a.indexes[1].attributes=b         | cannot be read
            grid.maps.a.max-idle=5 minutes              | not a duration
            grid.maps.a.eviction.size=10,000            | not a whole number
            grid.maps.a.backup-count=1.5                | not a whole number
            grid.limits.value-size=4GB                  | between 1B and 1GB
            grid.maps.default.backup-count=7            | between 0 and 6
            grid.maps.a.eviction.size=5                 | nothing says which entries leave
            grid.maps.a.split-brain.merge-policy=discrd | Did you mean 'discard'?
            grid.maps.a.query-caches.q.predicate=a ==== | cannot be parsed
            grid.maps.a.map-store.bean=productsStore    | Did you mean 'productStore'?
            grid.maps.a.map-store.class-name=no.Such    | no class of that name
            grid.maps.a.map-store.write-delay=5         | names no store
            grid.maps.a.map-store.jdbc.read-only=true   | needs a table
            grid.cluster.secret=${UNSET}                | placeholder
            grid.cluster.ssl.bundle=absent              | has none of that name
            """)
    void mistakeIsRefusedWithAdviceAndItsLine(String line, String advice) {
        sources.properties("# The next line is wrong.", line);

        assertThatExceptionOfType(GridConfigurationException.class)
                .isThrownBy(sources::config)
                .withMessageContainingAll(
                        advice, line.substring(0, line.indexOf('=')), "[application.properties] - 2:");
    }

    @ParameterizedTest
    @CsvSource({
        "GRID_CLUSTER_MEMBRS,grid.cluster.members",
        "GRID_PARTITON_COUNT,grid.partition-count",
        "GRID_MAPS_A_NEARCACH_MAXIDLE,grid.maps.a.near-cache.max-idle"
    })
    void mistypedVariableIsRefused(String variable, String meant) {
        assertThatExceptionOfType(GridConfigurationException.class)
                .isThrownBy(sources.variables(variable + "=1")::config)
                .withMessageContainingAll(variable, meant, "systemEnvironment");
    }

    @ParameterizedTest
    @CsvSource({
        "max-idle=1, max-idle-seconds=2, means the same as",
        "map-store.bean=productStore, map-store.jdbc.table=t, more than one store",
        "backup-count=4, async-backup-count=3, at most 6"
    })
    void contradictionIsRefused(String one, String other, String problem) {
        assertThatExceptionOfType(GridConfigurationException.class)
                .isThrownBy(sources.properties("grid.maps.a." + one, "grid.maps.a." + other)::config)
                .withMessageContainingAll(problem, "application.properties");
    }

    @Test
    void contradictionWithAnInheritedKeyPointsAtTheDefaultMap() {
        sources.properties("grid.maps.default.async-backup-count=3", "grid.maps.a.backup-count=4");

        assertThatExceptionOfType(GridConfigurationException.class)
                .isThrownBy(sources::config)
                .withMessageContainingAll(
                        "grid.maps.a.async-backup-count", "set as 'grid.maps.default.async-backup-count'");
    }
}
