package io.mapgrid.deploy;

import static io.mapgrid.deploy.Deploys.KEYS;
import static io.mapgrid.deploy.Deploys.SILENT;
import static io.mapgrid.deploy.Deploys.cluster;
import static io.mapgrid.deploy.Deploys.declaring;
import static io.mapgrid.deploy.Deploys.entries;
import static io.mapgrid.deploy.Deploys.join;
import static io.mapgrid.deploy.Deploys.map;
import static io.mapgrid.deploy.Deploys.roll;
import static io.mapgrid.deploy.Deploys.total;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import ch.qos.logback.classic.Logger;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.core.read.ListAppender;
import io.mapgrid.Grid;
import io.mapgrid.GridMap;
import io.mapgrid.LocalMapStats;
import io.mapgrid.MapEvictionPolicyComparator;
import io.mapgrid.MergePolicy;
import io.mapgrid.config.EvictionPolicy;
import io.mapgrid.config.InMemoryFormat;
import io.mapgrid.internal.member.GridMember;
import io.mapgrid.query.IndexConfig;
import io.mapgrid.query.IndexType;
import io.mapgrid.query.Predicates;
import io.mapgrid.testing.TestCluster;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.slf4j.LoggerFactory;

class SettingChangeTests {

    private static final long HOUR = 3_600_000;

    @Test
    void lifetimeFromTheMapFollowsItsSettingAndAKeysOwnStays() {
        try (TestCluster cluster = cluster(2, declaring(map -> map.timeToLive(Duration.ofHours(1))))) {
            GridMap<Integer, String> before = map(cluster.member(0));
            before.setAll(entries("v"));
            before.set(-1, "its own, equal to the map's", 1, TimeUnit.HOURS);
            before.set(-2, "its own, for ever", 0, TimeUnit.HOURS);

            roll(cluster, declaring(map -> map.timeToLive(Duration.ofHours(3))));
            GridMap<Integer, String> map = map(cluster.member(0));
            map.set(1, "written again");
            map.set(-1, "written again");

            assertThat(Stream.of(0, 1, -1, -2).map(key -> map.getEntryView(key).getTtl()))
                    .containsExactly(3 * HOUR, 3 * HOUR, HOUR, Long.MAX_VALUE);
            cluster.advance(Duration.ofHours(2));
            assertThat(Map.copyOf(map)).hasSize(KEYS + 1);

            roll(cluster, SILENT);
            cluster.advance(Duration.ofHours(2));
            assertThat(Map.copyOf(map(cluster.member(0)))).hasSize(KEYS + 1);
        }
    }

    @Test
    void entriesExpireWithoutBeingTouchedOnceTheMapGetsALifetime() {
        try (TestCluster cluster = cluster(2, SILENT)) {
            map(cluster.member(0)).setAll(entries("v"));
            cluster.advance(Duration.ofHours(5));
            join(cluster, declaring(map -> map.maxIdle(Duration.ofHours(1))));
            await().until(() -> IntStream.range(0, KEYS)
                    .allMatch(key -> map(cluster.member(0)).getEntryView(key).getMaxIdle() == HOUR));

            cluster.advance(Duration.ofHours(2));

            await().until(() -> total(cluster, LocalMapStats::getOwnedEntryCount) == 0);
        }
    }

    @Test
    void limitIsSetAndLifted() {
        try (TestCluster cluster = cluster(2, SILENT)) {
            GridMap<Integer, String> map = map(cluster.member(0));
            map.setAll(entries("v"));

            Grid limiting = join(
                    cluster,
                    declaring(settings -> settings.eviction(
                            limit -> limit.policy(EvictionPolicy.LRU).size(10))));
            await().until(() -> map.size() <= 30);
            cluster.stop(limiting);
            map.setAll(entries("w"));

            assertThat(Map.copyOf(map)).hasSize(KEYS);
        }
    }

    @Test
    void memberThatLacksTheComparatorKeepsTheLimitAllTheSame() {
        MapEvictionPolicyComparator<Integer, String> byKey =
                (one, other) -> one.getKey().compareTo(other.getKey());
        try (TestCluster cluster = cluster(2, SILENT)) {
            GridMap<Integer, String> map = map(join(
                    cluster,
                    declaring(settings ->
                            settings.eviction(limit -> limit.comparator(byKey).size(10)))));

            map.setAll(entries("v"));

            await().until(() -> map.size() == 30);
        }
    }

    @Test
    void indexComesAndGoesOnEveryMember() {
        try (TestCluster cluster = cluster(2, SILENT)) {
            GridMap<Integer, String> map = map(cluster.member(0));
            map.setAll(entries("v"));

            Grid indexing =
                    join(cluster, declaring(settings -> settings.index(new IndexConfig(IndexType.HASH, "this"))));
            assertThat(map.keySet(Predicates.equal("this", "v7"))).containsExactly(7);
            assertThat(total(cluster, LocalMapStats::getIndexedQueryCount)).isEqualTo(3);

            cluster.stop(indexing);
            assertThat(map.keySet(Predicates.equal("this", "v7"))).containsExactly(7);
            assertThat(map.getLocalMapStats().getIndexStats()).isEmpty();
        }
    }

    @Test
    void formatChangesAndBack() {
        try (TestCluster cluster = cluster(2, SILENT)) {
            GridMap<Integer, String> map = map(cluster.member(0));
            map.setAll(entries("v"));

            Grid offHeap = join(cluster, declaring(settings -> settings.inMemoryFormat(InMemoryFormat.NATIVE)));
            await().until(() -> map.getLocalMapStats().getNativeMemoryCost() > 0);
            assertThat(map.getAll(entries("").keySet())).isEqualTo(entries("v"));

            cluster.stop(offHeap);
            await().until(() -> total(cluster, LocalMapStats::getNativeMemoryCost) == 0);
            assertThat(map.getAll(entries("").keySet())).isEqualTo(entries("v"));
        }
    }

    @Test
    void mergePolicyOfTheDecidingMemberSettlesEveryOwnersKeys() {
        MergePolicy<Integer, String> joined = (merging, existing) -> existing.getValue() + "+" + merging.getValue();
        try (TestCluster cluster = cluster(2, SILENT)) {
            Grid apart = cluster.member(0);
            Grid deciding = join(cluster, declaring(settings -> settings.splitBrain(rule -> rule.mergePolicy(joined))));
            cluster.split(List.of(apart));
            cluster.detect();
            await().until(() ->
                    apart.members().size() == 1 && deciding.members().size() == 2);
            map(deciding).setAll(entries("a"));
            map(apart).setAll(entries("b"));

            cluster.heal();
            cluster.awaitSafe();

            assertThat(Map.copyOf(map(apart)))
                    .hasSize(KEYS)
                    .allSatisfy((key, value) -> assertThat(value).isEqualTo("a" + key + "+b" + key));
        }
    }

    @Test
    void youngestMemberThatNamesTheMapDecidesAndTheDisagreementIsToldOnce() {
        ListAppender<ILoggingEvent> logged = new ListAppender<>();
        Logger logger = (Logger) LoggerFactory.getLogger("io.mapgrid");
        logged.start();
        logger.addAppender(logged);
        try (TestCluster cluster = cluster(1, declaring(map -> map.timeToLive(Duration.ofHours(1))))) {
            GridMember oldest = (GridMember) cluster.member(0);
            Grid deciding = join(cluster, config -> config.map("m*", map -> map.timeToLive(Duration.ofHours(2))));
            Grid silent = join(cluster, config -> config.map("m*", map -> map.timeToLive(Duration.ofHours(2))));
            cluster.stop(silent);
            silent = join(cluster, config -> config.map("default", map -> map.timeToLive(Duration.ofHours(2))));

            map(silent).set(1, "v");
            assertThat(map(oldest).getEntryView(1).getTtl()).isEqualTo(2 * HOUR);
            assertThat(oldest.disagreements())
                    .filteredOn(found -> found.map().equals("m"))
                    .singleElement()
                    .satisfies(found -> {
                        assertThat(found.decidedBy())
                                .isEqualTo(deciding.localMember().address());
                        assertThat(found.summary()).isEqualTo("time-to-live is 7200s (declared: 3600s, 7200s)");
                    });
            // Each of the four members says it, and none says it again in later terms.
            assertThat(List.copyOf(logged.list))
                    .filteredOn(line -> line.getFormattedMessage().startsWith("Members declare map 'm' "))
                    .hasSize(4);

            cluster.stop(deciding);
            assertThat(map(oldest).getEntryView(1).getTtl()).isEqualTo(HOUR);
            cluster.stop(silent);
            assertThat(oldest.disagreements()).isEmpty();
        } finally {
            logger.detachAppender(logged);
        }
    }
}
