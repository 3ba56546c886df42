package io.mapgrid.behaviour;

import static io.mapgrid.behaviour.Fixtures.newName;
import static org.junit.jupiter.api.Timeout.ThreadMode.SEPARATE_THREAD;

import com.google.common.collect.testing.AbstractMapTester;
import com.google.common.collect.testing.ConcurrentMapTestSuiteBuilder;
import com.google.common.collect.testing.TestStringMapGenerator;
import com.google.common.collect.testing.features.CollectionSize;
import com.google.common.collect.testing.features.MapFeature;
import com.google.common.collect.testing.testers.MapEqualsTester;
import com.google.common.collect.testing.testers.MapHashCodeTester;
import com.google.common.collect.testing.testers.MapToStringTester;
import io.mapgrid.GridMap;
import io.mapgrid.config.GridConfig;
import io.mapgrid.testing.TestCluster;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import junit.framework.TestCase;
import junit.framework.TestSuite;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.DynamicNode;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.api.Timeout;

/** Guava's suite for concurrent maps, without its tests of null entries, live views and equality of whole maps. */
@Timeout(value = 120, threadMode = SEPARATE_THREAD)
class ConcurrentMapSuiteTests {

    /** These expect a collection that was obtained earlier to follow the map, or to write through to it. */
    private static final Set<String> LIVE_VIEW_TESTS = Set.of("testSetValue", "testSetValueWithNullValuesAbsent");

    /** A map is equal only to itself: frameworks hash and print their beans, and that must not scan a cluster. */
    private static final Set<Class<?>> CONTENT_AS_IDENTITY_TESTS =
            Set.of(MapEqualsTester.class, MapHashCodeTester.class, MapToStringTester.class);

    @AutoClose
    private static final TestCluster ONE = TestCluster.of(1, ConcurrentMapSuiteTests::configure);

    @AutoClose
    private static final TestCluster THREE = TestCluster.of(3, ConcurrentMapSuiteTests::configure);

    private static void configure(GridConfig.Builder grid) {
        grid.partitionCount(7)
                .serialization(types -> types.allowedPackages(List.of("com.google.common.collect.testing")));
    }

    @TestFactory
    Stream<DynamicNode> onOneMember() {
        return suite(ONE);
    }

    @TestFactory
    Stream<DynamicNode> onThreeMembers() {
        return suite(THREE);
    }

    /** The map is tested as one that can be changed, and its keys, values and entries as collections that cannot. */
    private static Stream<DynamicNode> suite(TestCluster cluster) {
        TestStringMapGenerator maps = new TestStringMapGenerator() {
            @Override
            protected Map<String, String> create(Map.Entry<String, String>[] given) {
                GridMap<String, String> map = cluster.member(0).getMap(newName("suite"));
                for (Map.Entry<String, String> entry : given) {
                    map.set(entry.getKey(), entry.getValue());
                }
                return map;
            }
        };
        TestSuite changeable = ConcurrentMapTestSuiteBuilder.using(maps)
                .named("map")
                .withFeatures(CollectionSize.ANY, MapFeature.GENERAL_PURPOSE)
                .createTestSuite();
        TestSuite fixed = ConcurrentMapTestSuiteBuilder.using(maps)
                .named("copy")
                .withFeatures(CollectionSize.ANY)
                .createTestSuite();
        return Stream.concat(
                        cases(changeable).filter(test -> test instanceof AbstractMapTester),
                        cases(fixed).filter(test -> !(test instanceof AbstractMapTester)))
                .filter(test -> !CONTENT_AS_IDENTITY_TESTS.contains(test.getClass()))
                .filter(test -> !LIVE_VIEW_TESTS.contains(test.getName().replaceFirst("\\[.*", "")))
                .map(test -> DynamicTest.dynamicTest(test.getName(), test::runBare));
    }

    private static Stream<TestCase> cases(junit.framework.Test test) {
        return test instanceof TestSuite suite
                ? Collections.list(suite.tests()).stream().flatMap(ConcurrentMapSuiteTests::cases)
                : Stream.of((TestCase) test);
    }
}
