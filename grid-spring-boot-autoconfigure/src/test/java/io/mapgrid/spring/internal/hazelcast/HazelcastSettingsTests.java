package io.mapgrid.spring.internal.hazelcast;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.entry;

import io.mapgrid.event.EntryAdapter;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class HazelcastSettingsTests extends ImportFixture {

    private String map(String body) {
        return xml("<map name='m'>" + body + "</map>");
    }

    private String join(String body) {
        return xml("<network><join>" + body + "</join></network>");
    }

    @ParameterizedTest
    @CsvSource({
        "cluster_wide_map_size, cluster-wide",
        "partitions_wide_map_size, cluster-wide",
        "map_size_per_jvm, per-node",
        "used_heap_size, used-heap-size",
        "used_heap_percentage, used-heap-percentage",
        "FREE_HEAP_SIZE, free-heap-size"
    })
    void flatSizePoliciesKeepTheirMeaning(String theirs, String ours) {
        assertThat(imported(
                        map("<eviction-policy>LRU</eviction-policy><max-size policy='" + theirs + "'>60</max-size>")))
                .contains(
                        entry("grid.maps[m].eviction.max-size-policy", ours),
                        entry("grid.maps[m].eviction.size", "60"));
    }

    @Test
    void flatSizeIsTheMembersInVersion3() {
        String file = write("a.xml", """
                <hazelcast xsi:schemaLocation="urn:config hazelcast-config-3.9.xsd">
                  <map name="m"><eviction-policy>LRU</eviction-policy><max-size>60</max-size></map>
                </hazelcast>""");

        assertThat(imported(file)).containsEntry("grid.maps[m].eviction.max-size-policy", "per-node");
    }

    @Test
    void anEnabledEventJournalIsTranslated() {
        String settings = "<capacity>5000</capacity><time-to-live-seconds>20</time-to-live-seconds></event-journal>";

        assertThat(imported(map("<event-journal enabled='true'>" + settings)))
                .containsOnly(
                        entry("grid.maps[m].journal.enabled", "true"),
                        entry("grid.maps[m].journal.capacity", "5000"),
                        entry("grid.maps[m].journal.time-to-live", "20s"));
        assertThat(imported(map("<event-journal enabled='false'>" + settings)).keySet())
                .noneMatch(key -> key.contains("journal"));
    }

    @Test
    void sizeWithoutAPolicyEvictsNothing() {
        assertThat(imported(map("<eviction eviction-policy='NONE' size='60'/>")))
                .containsOnly(entry("grid.maps[m].eviction.policy", "none"));
    }

    @ParameterizedTest
    @CsvSource({
        "hz.ADD_NEW_ENTRY, put-if-absent",
        "hz.NO_MERGE, discard",
        "com.hazelcast.map.merge.LatestUpdateMapMergePolicy, latest-update",
        "HigherHitsMergePolicy, higher-hits",
        "com.hazelcast.spi.merge.PassThroughMergePolicy, pass-through",
        "com.acme.DiscardMergePolicy, com.acme.DiscardMergePolicy"
    })
    void mergePoliciesOfEveryVersionAreKnown(String theirs, String ours) {
        assertThat(imported(map("<merge-policy>" + theirs + "</merge-policy>")))
                .containsOnly(entry("grid.maps[m].split-brain.merge-policy", ours));
    }

    @Test
    void disabledStoreAndRuleHaveNoEffect() {
        String file = xml("""
                <quorum name="off"><quorum-size>3</quorum-size></quorum>
                <map name="m">
                  <backup-count>1</backup-count>
                  <quorum-ref>off</quorum-ref>
                  <map-store enabled="false"><class-name>com.acme.Gone</class-name></map-store>
                </map>""");

        assertThat(imported(file)).containsOnlyKeys("grid.maps[m].backup-count");
    }

    @Test
    void indexedStoreLoadsEagerlyAndSmallBatchMeansNoLimit() {
        String file = map("""
                <indexes><index type="BITMAP"><attributes><attribute>x</attribute></attributes></index></indexes>
                <map-store initial-mode="LAZY">
                  <factory-class-name>com.acme.Stores</factory-class-name>
                  <write-batch-size>1</write-batch-size>
                </map-store>""");

        assertThat(imported(file))
                .contains(
                        entry("grid.maps[m].indexes[0].type", "hash"),
                        entry("grid.maps[m].map-store.factory-class-name", "com.acme.Stores"),
                        entry("grid.maps[m].map-store.initial-mode", "eager"),
                        entry("grid.maps[m].map-store.write-batch-size", "2147483647"));
    }

    @Test
    void propertiesInTheFileWinOverThoseOutside() {
        String file = xml("<properties><property name='hazelcast.partition.count'>11</property></properties>");

        assertThat(imported(file, "hazelcast.partition.count=13", "hazelcast.query.result.size.limit=-1"))
                .containsOnly(
                        entry("grid.partition-count", "11"), entry("grid.limits.query-result-size", "2147483647"));
    }

    @Test
    void memberListIsSpeltOut() {
        String file = join("""
                <tcp-ip enabled="true">
                  <member>127.0.0.1</member>
                  <members>127.0.0.2-3:6000, [::1]:6001</members>
                </tcp-ip>""");

        assertThat(imported(file).values())
                .containsExactly(
                        "127.0.0.1:5701",
                        "127.0.0.1:5702",
                        "127.0.0.1:5703",
                        "127.0.0.2:6000",
                        "127.0.0.3:6000",
                        "[::1]:6001",
                        "5701");
    }

    @Test
    void disabledJoinLeavesTheMemberAlone() {
        assertThat(imported(join("<multicast enabled='false'/><tcp-ip><member>127.0.0.1</member></tcp-ip>")))
                .isEmpty();
    }

    @Test
    void discoveryIsTranslatedWhereThereIsOneLikeIt() {
        assertThat(imported(join("<multicast enabled='true'><multicast-port>4000</multicast-port></multicast>")))
                .contains(entry("grid.cluster.discovery", "multicast"), entry("grid.cluster.multicast-port", "4000"));
        assertThat(imported(join("<kubernetes enabled='true'><service-dns>localhost</service-dns></kubernetes>")))
                .contains(entry("grid.cluster.discovery", "dns"), entry("grid.cluster.dns-name", "localhost"));
    }

    @Test
    void applicationsOwnSettingsStandInForWhatCannotBeImported() {
        String file = xml("""
                <partition-group enabled="true" group-type="HOST_AWARE"/>
                <network>
                  <interfaces enabled="true"><interface>127.0.0.*</interface></interfaces>
                  <join><aws enabled="true"/></join>
                </network>""");

        assertRefused(file).hasMessageContainingAll("cluster.zone", "cluster.bind-address", "cluster.discovery");
        assertThat(imported(
                        file,
                        "grid.cluster.zone=a",
                        "grid.cluster.bind-address=127.0.0.1",
                        "grid.cluster.members[0]=127.0.0.1:6000"))
                .isEmpty();
    }

    @Test
    void advancedNetworkTakesThePlaceOfThePlainOne() {
        String file = xml("""
                <network><port>6000</port></network>
                <advanced-network enabled="true"><member-server-socket-endpoint-config>
                  <port auto-increment="false">6500</port>
                </member-server-socket-endpoint-config></advanced-network>
                <lite-member enabled="true"/>""");

        assertThat(imported(file))
                .containsOnly(
                        entry("grid.cluster.port", "6500"),
                        entry("grid.cluster.port-count", "1"),
                        entry("grid.cluster.holds-data", "false"));
    }

    @Test
    void groupPasswordBecomesTheSecretUnlessThereIsOne() {
        String file = xml("<group><password>gull-and-anchor</password></group>");

        assertThat(imported(file)).containsOnly(entry("grid.cluster.secret", "gull-and-anchor"));
        assertThat(imported(file, "grid.cluster.secret=ours")).isEmpty();
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "<security enabled='%s'/>",
                "<auditlog enabled='%s'/>",
                "<network><ssl enabled='%s'/></network>",
                "<network><symmetric-encryption enabled='%s'/></network>",
                "<network><socket-interceptor enabled='%s'/></network>",
                "<network><join><discovery-strategies><discovery-strategy enabled='%s'/></discovery-strategies></join></network>",
                "<map name='m'><tiered-store enabled='%s'/></map>"
            })
    void whatGuardsDataOrAccessStopsStartUpOnlyIfEnabled(String setting) {
        assertRefused(xml(setting.formatted(true))).hasMessageContaining("cannot be imported");
        assertThat(imported(xml("<cluster-name>c</cluster-name>" + setting.formatted(false))))
                .containsEntry("grid.cluster.name", "c");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '"', textBlock = """
                    <map-stor/>                                           | The nearest is 'map-store'
                    <map-store><write-delay>5</write-delay></map-store>   | The nearest is 'write-delay-seconds'
                    <map-store>com.acme.Store</map-store>                 | holds a value where settings are expected
                    <backup-count>two</backup-count>                      | is 'two', but must be a whole number
                    <backup-count/>                                       | is '', but must be a whole number
                    <max-idle-seconds>1,000</max-idle-seconds>            | is '1,000', but must be a whole number
                    <read-backup-data>yes</read-backup-data>              | must be one of true, false
                    <eviction eviction-policy='FIFO'/>                    | must be one of none, lru, lfu, random
                    <split-brain-protection-ref>x</split-brain-protection-ref> | 'x', which is not defined
                    <merge-policy>LatestAccessMergePolicy</merge-policy>  | which MapGrid lacks
                    <wan-replication-ref name='east'/>                    | the other cluster would get no more changes
                    <indexes><index/></indexes>                           | names no attribute
                    """)
    void mistakeNamesTheMapTheLineAndTheCause(String setting, String cause) {
        assertRefused(map(setting)).hasMessageContainingAll("hazelcast.map[m].", "hazelcast.xml] - 2:", cause);
    }

    @Test
    void splitBrainFunctionStopsStartUp() {
        String file = yaml("""
                split-brain-protection:
                  rule: {enabled: true, function-class-name: com.acme.Witness}
                map:
                  m: {split-brain-protection-ref: rule}""");

        assertRefused(file).hasMessageContaining("function-class-name");
    }

    @Test
    void aMisplacedSettingIsToldWhereItBelongs() {
        assertRefused(join("<interfaces enabled='true'><interface>127.0.0.1</interface></interfaces>"))
                .hasMessageContaining("belongs directly in 'network'")
                .hasMessageNotContaining("nearest");
        assertRefused(map("<write-delay-seconds>5</write-delay-seconds>")).hasMessageContaining("a map's 'map-store'");
        assertRefused(xml("<backup-count>2</backup-count>")).hasMessageContaining("in a 'map'");
    }

    @Test
    void extractorsAreImportedInEachForm() {
        var expected = entry("grid.maps[m].attributes[netPrice]", "com.acme.Net");

        assertThat(
                        imported(
                                map(
                                        "<attributes><attribute extractor-class-name='com.acme.Net'>netPrice</attribute></attributes>")))
                .containsOnly(expected);
        assertThat(imported(map("<attributes><attribute name='netPrice' extractor='com.acme.Net'/></attributes>")))
                .containsOnly(expected);
        assertThat(imported(yaml("map: {m: {attributes: {netPrice: {extractor-class-name: com.acme.Net}}}}")))
                .containsOnly(expected);
        assertRefused(map("<attributes><attribute>netPrice</attribute></attributes>"))
                .hasMessageContaining("extractor-class-name");
    }

    @Test
    void aPartitionStrategyIsTheDefaultOneOrIsRefused() {
        String strategy =
                "<partition-strategy>com.hazelcast.partition.strategy.%sPartitioningStrategy</partition-strategy>";

        assertThat(imported(map(strategy.formatted("Default")))).containsOnlyKeys("grid.maps[m].statistics-enabled");
        assertRefused(map(strategy.formatted("String"))).hasMessageContainingAll("PartitionAware", "'@'");
        assertRefused(map("<partition-attributes><attribute>customer</attribute></partition-attributes>"))
                .hasMessageContaining("PartitionAware");
        assertRefused(map(""), "hazelcast.partitioning.strategy.class=com.acme.ByRegion")
                .hasMessageContainingAll("com.acme.ByRegion", "PartitionAware");
    }

    @Test
    void listenersAreImportedUnlessTheirClassIsNoneOfOurs() {
        String adapter = EntryAdapter.class.getName();
        String key = "grid.maps[orders].entry-listeners";
        Map<String, String> expected = Map.of(
                key + "[0].class-name",
                adapter,
                key + "[0].include-value",
                "false",
                key + "[0].local",
                "true",
                key + "[1].bean",
                "audit");

        assertThat(imported(xml("""
                <map name="orders"><entry-listeners>
                  <entry-listener include-value="true">com.example.Gone</entry-listener>
                  <entry-listener include-value="false" local="true">%s</entry-listener>
                  <entry-listener implementation="audit"/>
                </entry-listeners></map>""".formatted(adapter))))
                .containsAllEntriesOf(expected)
                .doesNotContainValue("com.example.Gone");
        assertThat(imported(yaml("""
                map:
                  orders:
                    entry-listeners:
                      - class-name: %s
                        include-value: false
                        local: true
                      - implementation: audit""".formatted(adapter)))).containsAllEntriesOf(expected);
    }

    @Test
    void anExecutorKeepsItsPoolAndItsUnboundedQueue() {
        var threads = entry("grid.executors[reports].pool-size", "2");
        var queue = entry("grid.executors[reports].queue-capacity", String.valueOf(Integer.MAX_VALUE));

        assertThat(imported(xml("<executor-service name='reports'><pool-size>2</pool-size></executor-service>")))
                .containsOnly(threads, queue);
        assertThat(imported(
                        yaml("executor-service: {reports: {pool-size: 2, queue-capacity: 0}, 'a*': {pool-size: 1}}")))
                .containsOnly(threads, queue);
    }
}
