package io.mapgrid.behaviour;

import static io.mapgrid.behaviour.Fixtures.entries;
import static io.mapgrid.behaviour.Fixtures.newName;
import static io.mapgrid.behaviour.Waiting.eventually;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Timeout.ThreadMode.SEPARATE_THREAD;

import io.mapgrid.Grid;
import io.mapgrid.GridException;
import io.mapgrid.GridMap;
import io.mapgrid.MapInterceptor;
import io.mapgrid.query.Predicates;
import io.mapgrid.testing.TestCluster;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(value = 120, threadMode = SEPARATE_THREAD)
class InterceptorTests {

    @AutoClose
    private static final TestCluster CLUSTER = TestCluster.of(3);

    private static final List<String> HEARD = new CopyOnWriteArrayList<>();

    private final String name = newName("intercepted");
    private final GridMap<Integer, String> map = CLUSTER.member(0).getMap(name);
    private final GridMap<Integer, String> elsewhere = CLUSTER.member(1).getMap(name);

    record AppendOnPut(String suffix) implements MapInterceptor {
        @Override
        public Object interceptPut(Object oldValue, Object newValue) {
            return newValue + suffix;
        }
    }

    record Mask() implements MapInterceptor {
        @Override
        public Object interceptGet(Object value) {
            return value == null ? null : "***";
        }
    }

    record Veto() implements MapInterceptor {
        @Override
        public Object interceptPut(Object oldValue, Object newValue) {
            throw new IllegalArgumentException("no " + newValue + " over " + oldValue);
        }

        @Override
        public Object interceptRemove(Object removedValue) {
            throw new IllegalArgumentException("keep " + removedValue);
        }
    }

    record Witness() implements MapInterceptor {
        @Override
        public void afterGet(Object value) {
            HEARD.add("get " + value);
        }

        @Override
        public void afterPut(Object value) {
            HEARD.add("put " + value);
        }

        @Override
        public void afterRemove(Object oldValue) {
            HEARD.add("remove " + oldValue);
        }
    }

    @Test
    void interceptorsRunInTheOrderInWhichTheyWereAdded() {
        map.addInterceptor(new AppendOnPut("a"));
        elsewhere.addInterceptor(new AppendOnPut("b"));
        map.addInterceptor(new AppendOnPut("c"));

        for (Grid owner : CLUSTER.members()) {
            int key = CLUSTER.keyOwnedBy(name, owner);
            map.set(key, "-");
            assertThat(map.get(key)).isEqualTo("-abc");
        }
    }

    @Test
    void everyKindOfWriteIsIntercepted() {
        map.set(6, "old");
        map.addInterceptor(new AppendOnPut("!"));

        map.put(1, "v");
        map.putIfAbsent(2, "v");
        map.putAll(Map.of(3, "v"));
        map.computeIfAbsent(4, key -> "v");
        map.executeOnKey(5, entry -> entry.setValue("v"));
        map.replace(6, "v");

        assertThat(map.values()).hasSize(6).containsOnly("v!");
    }

    @Test
    void aReadIsChangedOnlyUntilTheInterceptorIsRemoved() {
        map.putAll(entries(20, "v"));
        String id = map.addInterceptor(new Mask());

        assertThat(elsewhere.get(1)).isEqualTo("***");
        assertThat(elsewhere.get(-1)).isNull();
        assertThat(elsewhere.getAll(entries(20, "").keySet()).values()).containsOnly("***");

        assertThat(elsewhere.removeInterceptor(id)).isTrue();
        assertThat(map.removeInterceptor(id)).isFalse();
        assertThat(map.getAll(entries(20, "").keySet())).isEqualTo(entries(20, "v"));
    }

    @Test
    void anInterceptorThatThrowsCancelsTheCall() {
        map.set(1, "a");
        map.addInterceptor(new Veto());

        assertThatThrownBy(() -> elsewhere.set(1, "b"))
                .isInstanceOf(IllegalArgumentException.class)
                .hasMessage("no b over a");
        assertThatThrownBy(() -> elsewhere.remove(1))
                .isInstanceOf(IllegalArgumentException.class)
                .hasMessage("keep a");
        assertThat(map.get(1)).isEqualTo("a");
    }

    @Test
    void afterMethodsHearEachCallOnceWithItsFinalValue() {
        map.addInterceptor(new Witness());
        map.addInterceptor(new AppendOnPut("!"));

        map.set(1, "a");
        assertThat(map.get(1)).isEqualTo("a!");
        map.remove(1);

        eventually().untilAsserted(() -> assertThat(HEARD).containsExactlyInAnyOrder("put a!", "get a!", "remove a!"));
    }

    @Test
    void theSameInterceptorAddedByEveryMemberRunsOnce() {
        CLUSTER.members().forEach(member -> member.getMap(name).addInterceptor(new AppendOnPut("!")));

        map.set(1, "a");

        assertThat(map.get(1)).isEqualTo("a!");
    }

    @Test
    void interceptorsReachLaterMembersAndLastWhileOneThatAddedThemIsThere() {
        try (TestCluster cluster = TestCluster.of(1)) {
            Grid first = cluster.member(0);
            first.getMap(name).addInterceptor(new AppendOnPut("a"));
            first.getMap(name).removeInterceptor(first.getMap(name).addInterceptor(new AppendOnPut("removed")));
            first.getMap(name).addInterceptor(new AppendOnPut("b"));

            GridMap<Integer, String> later = cluster.addMember().getMap(name);
            later.set(1, "-");
            assertThat(later.get(1)).isEqualTo("-ab");

            later.addInterceptor(new AppendOnPut("b"));
            cluster.stop(first);

            later.set(1, "-");
            assertThat(later.get(1)).isEqualTo("-b");
        }
    }

    @Test
    void aProcessorIsGivenTheInterceptedValueOfAnEntryThatMatchesAsItIsHeld() {
        map.putAll(entries(3, "v"));
        String id = map.addInterceptor(new Mask());

        assertThat(elsewhere.<String>executeOnKey(1, Map.Entry::getValue)).isEqualTo("***");
        assertThat(elsewhere.<String>executeOnEntries(Map.Entry::getValue, Predicates.equal("this", "v2")))
                .isEqualTo(Map.of(2, "***"));
        elsewhere.removeAll(Predicates.equal("this", "v0"));

        map.removeInterceptor(id);
        assertThat(map.values()).containsExactlyInAnyOrder("v1", "v2");
    }

    @Test
    void aProcessorCannotWriteBackAValueThatWasMaskedForIt() {
        map.set(1, "secret");
        String id = map.addInterceptor(new Mask());

        assertThatThrownBy(() -> elsewhere.executeOnKey(1, entry -> entry.setValue(entry.getValue() + "!")))
                .isInstanceOf(GridException.class)
                .hasMessageContainingAll(name, "interceptGet", "compute");
        assertThatThrownBy(() -> elsewhere.executeOnKey(1, entry -> entry.setValue(entry.setValue("-"))))
                .isInstanceOf(GridException.class);
        elsewhere.compute(1, (key, value) -> value + "!");

        map.removeInterceptor(id);
        assertThat(map.get(1)).isEqualTo("secret!");
    }

    @Test
    void aProcessorMayReplaceAMaskedValueUnreadOrRemoveIt() {
        map.putAll(entries(2, "v"));
        map.addInterceptor(new Mask());

        elsewhere.executeOnKey(0, entry -> entry.setValue("new"));
        elsewhere.executeOnKey(1, entry -> entry.getValue() == null ? null : entry.setValue(null));

        assertThat(map.values()).containsExactly("new");
    }

    @Test
    void aProcessorMayUpdateWhatNoInterceptorChangedForIt() {
        map.set(1, "a");
        map.addInterceptor(new AppendOnPut("!"));

        elsewhere.executeOnKey(1, entry -> entry.setValue(entry.getValue() + "b"));

        assertThat(map.get(1)).isEqualTo("ab!");
    }
}
