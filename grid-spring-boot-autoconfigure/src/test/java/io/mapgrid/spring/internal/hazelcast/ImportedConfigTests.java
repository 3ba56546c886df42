package io.mapgrid.spring.internal.hazelcast;

import static java.time.Duration.ZERO;
import static java.time.Duration.ofMinutes;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.entry;

import io.mapgrid.EntryView;
import io.mapgrid.GridConfigurationException;
import io.mapgrid.MapEvictionPolicyComparator;
import io.mapgrid.config.EvictionPolicy;
import io.mapgrid.config.GridConfig;
import io.mapgrid.config.InMemoryFormat;
import io.mapgrid.config.InitialMode;
import io.mapgrid.config.MapConfig;
import io.mapgrid.config.MaxSizePolicy;
import io.mapgrid.config.MergePolicies;
import io.mapgrid.config.MetadataPolicy;
import io.mapgrid.config.NearCacheConfig;
import io.mapgrid.config.ProtectOn;
import io.mapgrid.query.IndexConfig;
import io.mapgrid.query.IndexType;
import io.mapgrid.query.Predicate;
import io.mapgrid.query.Predicates;
import io.mapgrid.spring.GridAutoConfiguration;
import io.mapgrid.spring.internal.member.GridLifecycle;
import io.mapgrid.store.MapStoreAdapter;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.beans.factory.support.BeanDefinitionRegistry;
import org.springframework.boot.Banner;
import org.springframework.boot.WebApplicationType;
import org.springframework.boot.autoconfigure.ImportAutoConfiguration;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.context.ConfigurableApplicationContext;

/** From a file, through a Spring application, to the configuration that a member would start with. */
class ImportedConfigTests extends ImportFixture {

    @ImportAutoConfiguration(GridAutoConfiguration.class)
    static class Application {}

    private static GridConfig configOf(String location) {
        return run("--spring.config.import=hazelcast:" + location);
    }

    /** The files name fixed ports and members that do not exist, so the member itself is left out. */
    private static GridConfig run(String... arguments) {
        try (ConfigurableApplicationContext context = new SpringApplicationBuilder(Application.class)
                .web(WebApplicationType.NONE)
                .bannerMode(Banner.Mode.OFF)
                .logStartupInfo(false)
                .registerShutdownHook(false)
                .initializers(starting -> starting.addBeanFactoryPostProcessor(beans -> {
                    var registry = (BeanDefinitionRegistry) beans;
                    registry.removeBeanDefinition("gridLifecycle");
                    registry.removeBeanDefinition(GridLifecycle.GRID_BEAN);
                }))
                .run(arguments)) {
            return context.getBean(GridConfig.class);
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"library.xml", "library.yaml"})
    void everySettingArrives(String name) {
        GridConfig config = configOf("classpath:hazelcast/" + name);

        assertMember(config);
        assertLoans(config.map("loans"));
        assertBooks(config.map("Books.By_Isbn"));
        MapConfig scans = config.map("scans-2020");
        assertThat(scans.inMemoryFormat()).isEqualTo(InMemoryFormat.NATIVE);
        assertThat(scans.eviction().maxSizePolicy()).isEqualTo(MaxSizePolicy.USED_NATIVE_MEMORY_PERCENTAGE);
        assertThat(scans.eviction().size()).isEqualTo(85);
    }

    private static void assertMember(GridConfig config) {
        assertThat(config.cluster().name()).isEqualTo("bibliothèque");
        assertThat(config.cluster().bindAddress()).isEqualTo("127.0.0.1");
        assertThat(config.cluster().port()).isEqualTo(6100);
        assertThat(config.cluster().portCount()).isEqualTo(12);
        assertThat(config.cluster().members()).containsExactly("127.0.0.1:6100", "127.0.0.1:6101");
        assertThat(config.partitionCount()).isEqualTo(53);
        assertThat(config.nativeMemorySize()).isEqualTo(3L << 30);
        assertThat(config.limits().pendingWrites()).isEqualTo(7000);
        assertThat(config.limits().queryResultSize()).isEqualTo(250_000);
    }

    private static void assertLoans(MapConfig map) {
        assertThat(map.backupCount()).isZero();
        assertThat(map.asyncBackupCount()).isEqualTo(2);
        assertThat(map.readBackupData()).isTrue();
        assertThat(map.maxIdle()).isEqualTo(ofSeconds(45));
        assertThat(map.inMemoryFormat()).isEqualTo(InMemoryFormat.OBJECT);
        assertThat(map.metadataPolicy()).isEqualTo(MetadataPolicy.OFF);
        assertThat(map.statisticsEnabled()).isFalse();
        assertThat(map.naturalEventTypes()).isTrue();

        assertThat(map.eviction().policy()).isEqualTo(EvictionPolicy.LFU);
        assertThat(map.eviction().maxSizePolicy()).isEqualTo(MaxSizePolicy.PER_PARTITION);
        assertThat(map.eviction().size()).isEqualTo(80);
        assertThat(map.eviction().batchSize()).isEqualTo(4);
        assertThat(map.eviction().sampleCount()).isEqualTo(21);

        assertThat(map.splitBrain().minimumClusterSize()).isEqualTo(3);
        assertThat(map.splitBrain().protectOn()).isEqualTo(ProtectOn.WRITE);
        assertThat(map.splitBrain().lockMinimumClusterSize()).isEqualTo(5);
        assertThat(map.splitBrain().mergePolicy()).isEqualTo(MergePolicies.latestUpdate());

        assertThat(map.mapStore().initialMode()).isEqualTo(InitialMode.EAGER);
        assertThat(map.mapStore().writeDelay()).isEqualTo(ofSeconds(7));
        assertThat(map.mapStore().writeBatchSize()).isEqualTo(40);
        assertThat(map.mapStore().writeCoalescing()).isFalse();
        assertThat(map.mapStore().initialMinimumClusterSize()).isEqualTo(2);
        assertThat(map.mapStore().properties())
                .containsOnly(entry("archive.tableName", "open_loans"), entry("shelf_code", "007"));
    }

    private static void assertBooks(MapConfig map) {
        NearCacheConfig near = map.nearCache();
        assertThat(near.maxSize()).isEqualTo(300);
        assertThat(near.policy()).isEqualTo(EvictionPolicy.LFU);
        assertThat(near.timeToLive()).isEqualTo(ofSeconds(30));
        assertThat(near.maxIdle()).isEqualTo(ofSeconds(8));
        assertThat(near.invalidateOnChange()).isFalse();
        assertThat(near.inMemoryFormat()).isEqualTo(InMemoryFormat.OBJECT);
        assertThat(map.indexes())
                .containsExactly(
                        new IndexConfig(IndexType.HASH, "floor", "row").withName("shelf"),
                        new IndexConfig(IndexType.SORTED, "year"));

        var recent = map.queryCaches().get("Recent.Books");
        assertThat(recent.predicate()).hasToString(Predicates.sql("year > 2020").toString());
        assertThat(recent.includeValue()).isFalse();
        assertThat(recent.populate()).isFalse();
        assertThat(recent.indexes()).containsExactly(new IndexConfig(IndexType.HASH, "author"));
    }

    @Test
    void defaultSectionAppliesOnlyWhereNoOtherDoes() {
        GridConfig config = configOf("classpath:hazelcast/library.xml");

        for (String name : new String[] {"unlisted", "default"}) {
            assertThat(config.map(name).backupCount()).as(name).isEqualTo(2);
            assertThat(config.map(name).timeToLive()).as(name).isEqualTo(ofMinutes(15));
            assertThat(config.map(name).nearCache().maxSize()).as(name).isEqualTo(10_000);
        }
        for (String name : new String[] {"plain", "scans-2020"}) {
            assertThat(config.map(name).backupCount()).as(name).isEqualTo(1);
            assertThat(config.map(name).timeToLive()).as(name).isEqualTo(ZERO);
            assertThat(config.map(name).nearCache()).as(name).isNull();
        }
    }

    @Test
    void version2FormsKeepTheirDefaults() {
        GridConfig config = configOf("classpath:hazelcast/version2.xml");

        assertThat(config.cluster().name()).isEqualTo("harbour");
        assertThat(config.cluster().secret()).isNull();
        assertThat(config.cluster().alone()).isTrue();
        MapConfig berths = config.map("berths");
        assertThat(berths.eviction().policy()).isEqualTo(EvictionPolicy.LFU);
        assertThat(berths.eviction().maxSizePolicy()).isEqualTo(MaxSizePolicy.CLUSTER_WIDE);
        assertThat(berths.eviction().size()).isEqualTo(640);
        assertThat(berths.eviction().percentage()).isEqualTo(10);
        assertThat(berths.splitBrain().mergePolicy()).isEqualTo(MergePolicies.higherHits());
        assertThat(berths.nearCache().maxSize()).isEqualTo(120);
        assertThat(berths.indexes())
                .containsExactly(
                        new IndexConfig(IndexType.SORTED, "depth"),
                        new IndexConfig(IndexType.HASH, "quay"),
                        new IndexConfig(IndexType.HASH, "vessel"));
        assertThat(config.map("tides").nearCache().maxSize()).isEqualTo(Integer.MAX_VALUE);
        assertThat(config.map("tides").nearCache().policy()).isEqualTo(EvictionPolicy.NONE);
    }

    @ParameterizedTest
    @CsvSource({"other, 2, 0", "door, 2, 3", "eu-cars, 4, 0", "eu-cars-live, 4, 5", "us-live, 2, 5", "eu-live, 6, 5"})
    void lockSectionsAndMapSectionsMatchApart(String name, int backups, int lockSize) {
        String file = yaml("""
                split-brain-protection:
                  three: {enabled: true, minimum-cluster-size: 3}
                  five: {enabled: true, minimum-cluster-size: 5}
                map:
                  default: {backup-count: 2}
                  eu-*: {backup-count: 4}
                  eu-live: {backup-count: 6}
                lock:
                  door: {split-brain-protection-ref: three}
                  "*-live": {split-brain-protection-ref: five}""");

        MapConfig map = configOf(file).map(name);

        assertThat(map.backupCount()).isEqualTo(backups);
        assertThat(map.splitBrain().lockMinimumClusterSize()).isEqualTo(lockSize);
    }

    @Test
    void namedClassesAreUsed() {
        MapConfig map = configOf(
                        yaml("""
                map:
                  m:
                    eviction: {comparator-class-name: %s}
                    map-store: {class-name: %s}
                    query-caches:
                      q: {predicate: {class-name: %s}}""".formatted(FewestHits.class.getName(), Shelf.class.getName(), Blank.class.getName())))
                .map("m");

        assertThat(map.eviction().comparator()).isInstanceOf(FewestHits.class);
        assertThat(map.mapStore().factory().newMapStore("m", map.mapStore().properties()))
                .isInstanceOf(Shelf.class);
        assertThat(map.queryCaches().get("q").predicate()).isInstanceOf(Blank.class);
    }

    @Test
    void commandLineOverridesOneKeyOfAnImportedMap() {
        MapConfig loans = run(
                        "--spring.config.import=hazelcast:classpath:hazelcast/library.xml",
                        "--grid.maps.loans.backup-count=3")
                .map("loans");

        assertThat(loans.backupCount()).isEqualTo(3);
        assertThat(loans.asyncBackupCount()).isEqualTo(2);
    }

    @Test
    void importWinsOverTheImportingFileAndLosesToAProfile() {
        String file = xml("<cluster-name>${team}</cluster-name><map name='m'><backup-count>2</backup-count></map>");
        write("application.properties", """
                spring.config.import=hazelcast:%s
                team=blue
                grid.cluster.name=importer""".formatted(file.replace('\\', '/')));
        write("application-live.properties", "grid.maps.m.backup-count=4");

        GridConfig config = run("--spring.config.location=file:" + folder + "/", "--spring.profiles.active=live");

        assertThat(config.cluster().name()).isEqualTo("blue");
        assertThat(config.map("m").backupCount()).isEqualTo(4);
    }

    @Test
    void valueThatTheGridRefusesIsTracedToItsLine() {
        String file = xml("<map name='m'>\n<backup-count>9</backup-count></map>");

        assertThatThrownBy(() -> configOf(file))
                .rootCause()
                .isInstanceOf(GridConfigurationException.class)
                .hasMessageContainingAll("backup-count", "hazelcast.xml] - 3:");
    }

    @Test
    @ExtendWith(OutputCaptureExtension.class)
    void oneWarningListsWhatHasNoEquivalent(CapturedOutput output) {
        configOf(xml("""
                <license-key>not-for-logs</license-key>
                <queue name="jobs"/>
                <jet enabled="false"/>
                <properties><property name="hazelcast.logging.type">slf4j</property></properties>
                <map name="m"><eviction-delay-seconds>4</eviction-delay-seconds></map>"""));

        assertThat(output.getAll())
                .containsOnlyOnce("have no effect in MapGrid")
                .contains("license-key", "queue[jobs]", "hazelcast.logging.type", "map[m].eviction-delay-seconds")
                .doesNotContain("not-for-logs", "hazelcast.jet");
    }

    @Test
    @ExtendWith(OutputCaptureExtension.class)
    void fileThatIsTranslatedInFullGetsNoWarning(CapturedOutput output) {
        configOf("classpath:hazelcast/library.xml");

        assertThat(output.getAll()).doesNotContain("have no effect in MapGrid");
    }

    public static class Shelf extends MapStoreAdapter<String, String> {}

    public static class FewestHits implements MapEvictionPolicyComparator<String, String> {
        @Override
        public int compare(EntryView<String, String> first, EntryView<String, String> second) {
            return Long.compare(first.getHits(), second.getHits());
        }
    }

    public static class Blank implements Predicate<String, String> {
        private static final long serialVersionUID = 1L;

        @Override
        public boolean apply(Map.Entry<String, String> entry) {
            return entry.getValue().isBlank();
        }
    }
}
