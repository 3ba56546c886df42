package io.mapgrid.behaviour;

import static io.mapgrid.behaviour.Fixtures.entries;
import static io.mapgrid.behaviour.Fixtures.newName;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Timeout.ThreadMode.SEPARATE_THREAD;

import io.mapgrid.Grid;
import io.mapgrid.GridMap;
import io.mapgrid.config.InMemoryFormat;
import io.mapgrid.query.Predicates;
import io.mapgrid.testing.TestCluster;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.NoSuchElementException;
import java.util.Set;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

@Timeout(value = 120, threadMode = SEPARATE_THREAD)
class IterationTests {

    @AutoClose
    private static final TestCluster CLUSTER = TestCluster.of(3, grid -> grid.partitionCount(7));

    private final String name = newName("iterated");
    private final GridMap<Integer, String> map = CLUSTER.member(0).getMap(name);

    @ParameterizedTest
    @ValueSource(ints = {1, 7, 10_000})
    void everyEntryIsReturnedOnceWhateverTheFetchSize(int fetchSize) {
        map.setAll(entries(300, "v"));

        assertThat(map.iterator(fetchSize))
                .toIterable()
                .containsExactlyInAnyOrderElementsOf(entries(300, "v").entrySet());
    }

    @Test
    void anEmptyMapHasNoNextEntry() {
        assertThat(map.iterator().hasNext()).isFalse();
        assertThatThrownBy(map.iterator()::next).isInstanceOf(NoSuchElementException.class);
    }

    @Test
    void theFetchSizeMustBePositive() {
        assertThatThrownBy(() -> map.iterator(0)).isInstanceOf(IllegalArgumentException.class);
    }

    @Test
    void entriesAreFetchedAsTheyAreNeeded() {
        map.setAll(entries(1000, "v"));
        Iterator<Map.Entry<Integer, String>> iterator = map.iterator(10);
        iterator.next();

        map.clear();

        assertThat(iterator).toIterable().hasSizeLessThan(100);
    }

    @Test
    void localKeySetsDivideTheKeysByOwner() {
        map.setAll(entries(100, "v"));
        List<Integer> all = new ArrayList<>();

        for (Grid member : CLUSTER.members()) {
            Set<Integer> local = member.<Integer, String>getMap(name).localKeySet();
            assertThat(local)
                    .isNotEmpty()
                    .allSatisfy(key -> assertThat(CLUSTER.ownerOf(name, key)).isSameAs(member));
            all.addAll(local);
        }

        assertThat(all).containsExactlyInAnyOrderElementsOf(entries(100, "v").keySet());
    }

    @ParameterizedTest
    @EnumSource(InMemoryFormat.class)
    void entriesThatStayAreReturnedOnceWhileTheMapGrowsAndMembersComeAndGo(InMemoryFormat format) {
        try (TestCluster cluster = TestCluster.of(
                2, grid -> grid.partitionCount(7).map(name, settings -> settings.inMemoryFormat(format)))) {
            GridMap<Integer, String> moving = cluster.member(0).getMap(name);
            Grid second = cluster.member(1);
            moving.setAll(entries(1000, "v"));
            List<Integer> seen = new ArrayList<>();

            for (Iterator<Map.Entry<Integer, String>> iterator = moving.iterator(10); iterator.hasNext(); ) {
                int key = iterator.next().getKey();
                if (key >= 1000) {
                    continue;
                }
                seen.add(key);
                if (seen.size() == 100) {
                    cluster.addMember();
                } else if (seen.size() == 250) {
                    moving.setAll(entries(4000, "grown"));
                } else if (seen.size() == 500) {
                    cluster.awaitSafe();
                    cluster.crash(second);
                } else if (seen.size() == 750) {
                    cluster.stop(cluster.members().get(1));
                }
            }

            assertThat(seen.stream().sorted())
                    .isEqualTo(IntStream.range(0, 1000).boxed().toList());
        }
    }

    @Test
    void anIteratorRemovesTheEntryThatItGaveLast() {
        map.putAll(entries(100, "v"));
        Iterator<Map.Entry<Integer, String>> iterator = map.iterator(7);
        assertThatThrownBy(iterator::remove).isInstanceOf(IllegalStateException.class);

        while (iterator.hasNext()) {
            if (iterator.next().getKey() >= 10) {
                iterator.remove();
                assertThatThrownBy(iterator::remove).isInstanceOf(IllegalStateException.class);
            }
        }

        assertThat(map.entrySet()).isEqualTo(entries(10, "v").entrySet());
    }

    @Test
    void localValuesAreThoseOfTheLocalKeys() {
        map.putAll(entries(100, "v"));
        for (Grid member : CLUSTER.members()) {
            GridMap<Integer, String> own = member.getMap(name);
            List<String> expected =
                    own.localKeySet().stream().map(key -> "v" + key).toList();

            assertThat(own.localValues()).isNotEmpty().containsExactlyInAnyOrderElementsOf(expected);
            assertThat(own.localValues(Predicates.like("this", "v1%")))
                    .containsExactlyInAnyOrderElementsOf(expected.stream()
                            .filter(value -> value.startsWith("v1"))
                            .toList());
        }
    }
}
