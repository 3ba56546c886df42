package io.mapgrid.behaviour;

import static io.mapgrid.behaviour.Fixtures.entries;
import static io.mapgrid.behaviour.Fixtures.newName;
import static io.mapgrid.behaviour.Fixtures.total;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;
import static org.assertj.core.api.Assertions.entry;
import static org.junit.jupiter.api.Timeout.ThreadMode.SEPARATE_THREAD;

import io.mapgrid.GridException;
import io.mapgrid.GridMap;
import io.mapgrid.GridSerializationException;
import io.mapgrid.LocalMapStats;
import io.mapgrid.QueryResultSizeExceededException;
import io.mapgrid.config.InMemoryFormat;
import io.mapgrid.testing.TestCluster;
import java.time.LocalDate;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.UUID;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.EnumSource;

@Timeout(value = 120, threadMode = SEPARATE_THREAD)
@ParameterizedClass
@EnumSource(InMemoryFormat.class)
class MapOperationsTests {

    @AutoClose
    private static final TestCluster CLUSTER = TestCluster.of(3, grid -> {
        grid.limits(limits ->
                limits.keySize(1024).valueSize(300_000).queryResultSize(1000).nesting(20));
        for (InMemoryFormat format : InMemoryFormat.values()) {
            grid.map(format + "-*", map -> map.inMemoryFormat(format));
        }
    });

    private final String name;
    private final GridMap<Object, Object> map;
    private final GridMap<Object, Object> elsewhere;

    MapOperationsTests(InMemoryFormat format) {
        name = newName(format.name());
        map = CLUSTER.member(0).getMap(name);
        elsewhere = CLUSTER.member(1).getMap(name);
    }

    record OrderId(String shop, Set<String> tags, long number) {}

    record Order(UUID id, LocalDate day, Optional<String> note, List<Integer> lines, String coupon) {}

    /** A key of the calling member and a key of another, since calls on them take different paths. */
    private List<Integer> nearAndFarKeys() {
        return List.of(CLUSTER.keyOwnedBy(name, CLUSTER.member(0)), CLUSTER.keyOwnedBy(name, CLUSTER.member(2)));
    }

    @Test
    void writesReturnThePreviousValueAndAreSeenByOtherMembers() {
        for (int key : nearAndFarKeys()) {
            assertThat(map.put(key, "a")).isNull();
            assertThat(elsewhere.put(key, "b")).isEqualTo("a");
            map.set(key, "c");
            assertThat(elsewhere.get(key)).isEqualTo("c");
            assertThat(elsewhere.containsKey(key)).isTrue();
            assertThat(elsewhere.containsValue("c")).isTrue();
            assertThat(elsewhere.containsValue("b")).isFalse();
            assertThat(map.remove(key)).isEqualTo("c");
            assertThat(elsewhere.remove(key)).isNull();
            assertThat(elsewhere.getOrDefault(key, "none")).isEqualTo("none");
        }
    }

    @Test
    void conditionalWritesActOnlyWhenTheirConditionHolds() {
        for (int key : nearAndFarKeys()) {
            assertThat(map.replace(key, "a")).isNull();
            assertThat(map.replace(key, "a", "b")).isFalse();
            assertThat(map.putIfAbsent(key, "a")).isNull();
            assertThat(map.putIfAbsent(key, "b")).isEqualTo("a");
            assertThat(map.replace(key, "b", "c")).isFalse();
            assertThat(map.replace(key, "a", "c")).isTrue();
            assertThat(map.replace(key, "d")).isEqualTo("c");
            assertThat(map.remove(key, "c")).isFalse();
            assertThat(map.remove(key, "d")).isTrue();
            assertThat(map.containsKey(key)).isFalse();
        }
    }

    @Test
    void bulkCallsReachEveryPartitionAndItsBackup() {
        map.putAll(entries(500, "a"));
        map.setAll(entries(600, "b"));

        assertThat(elsewhere.size()).isEqualTo(600);
        assertThat(elsewhere.getAll(new HashSet<>(entries(700, "").keySet()))).isEqualTo(entries(600, "b"));
        assertThat(elsewhere.getAll(null)).isEmpty();
        assertThat(total(CLUSTER, name, LocalMapStats::getOwnedEntryCount)).isEqualTo(600);
        assertThat(total(CLUSTER, name, LocalMapStats::getBackupEntryCount)).isEqualTo(600);

        elsewhere.clear();

        assertThat(map.isEmpty()).isTrue();
        assertThat(total(CLUSTER, name, LocalMapStats::getBackupEntryCount)).isZero();
    }

    @Test
    void deletedAndEvictedEntriesLeaveTheirBackupsToo() {
        map.putAll(entries(10, "v"));

        map.delete(0);
        assertThat(map.evict(1)).isTrue();
        assertThat(map.evict(1)).isFalse();
        assertThat(total(CLUSTER, name, LocalMapStats::getBackupEntryCount)).isEqualTo(8);

        map.evictAll();
        assertThat(elsewhere.size()).isZero();
        assertThat(total(CLUSTER, name, LocalMapStats::getBackupEntryCount)).isZero();
    }

    @Test
    void mapsOfDifferentNamesShareNothing() {
        map.set(1, "mine");

        assertThat(map.getName()).isEqualTo(name);
        assertThat(CLUSTER.member(0).getMap(name + "x").get(1)).isNull();
    }

    @Test
    void changingAnObjectThatWasPutOrReturnedLeavesTheMapAlone() {
        for (int key : nearAndFarKeys()) {
            Basket basket = Basket.of("tea");
            map.set(key, basket);

            basket.items.add("after the put");
            ((Basket) map.get(key)).items.add("from get");
            ((Basket) map.getAll(Set.of(key)).get(key)).items.add("from getAll");
            ((Basket) map.putIfAbsent(key, basket)).items.add("from putIfAbsent");
            ((Basket) map.getEntryView(key).getValue()).items.add("from a view");
            map.values().forEach(value -> ((Basket) value).items.add("from values"));
            map.forEach((same, value) -> ((Basket) value).items.add("from forEach"));

            assertThat(map.get(key)).isEqualTo(Basket.of("tea"));
            assertThat(elsewhere.get(key)).isEqualTo(Basket.of("tea"));
        }
    }

    @Test
    void recordsOfJdkTypesNeedNoSerializationSupport() {
        Order order = new Order(UUID.randomUUID(), LocalDate.of(2024, 2, 29), Optional.empty(), List.of(1, 2), null);

        map.set("order", order);

        assertThat(elsewhere.get("order")).isEqualTo(order);
    }

    @Test
    void equalKeysAreOneKeyHoweverTheyWereBuilt() {
        map.set(new OrderId("north", new LinkedHashSet<>(List.of("b", "a", "c")), 7), "found");

        assertThat(elsewhere.get(new OrderId("north", new TreeSet<>(List.of("c", "b", "a")), 7)))
                .isEqualTo("found");
        assertThat(elsewhere.keySet()).containsExactly(new OrderId("north", Set.of("a", "b", "c"), 7));
    }

    @Test
    void keysOfDifferentTypesAreDifferentKeys() {
        Map<Object, Object> lookalikes = Map.of(1, "int", 1L, "long", "1", "text");

        map.putAll(lookalikes);

        assertThat(elsewhere.getAll(lookalikes.keySet())).isEqualTo(lookalikes);
    }

    @Test
    void valuesMatchByTheirBytesOrElseByEquals() {
        Basket viewed = Basket.of("tea");
        viewed.views = 3;
        for (int key : nearAndFarKeys()) {
            map.set(key, new byte[] {1, 2});
            assertThat(map.replace(key, new byte[] {1, 2}, viewed)).isTrue();
            assertThat(map.containsValue(Basket.of("tea"))).isTrue();
            assertThat(map.replace(key, Basket.of("tea"), viewed)).isTrue();
            assertThat(map.remove(key, Basket.of("tea"))).isTrue();
        }
    }

    @Test
    void collectionsAreUnmodifiableCopies() {
        map.set(1, "a");
        Set<Object> keys = map.keySet();
        Collection<Object> values = map.values();
        Set<Map.Entry<Object, Object>> all = map.entrySet();

        map.set(2, "b");

        assertThat(keys).containsExactly(1);
        assertThat(values).containsExactly("a");
        assertThat(all).containsExactly(Map.entry(1, "a"));
        for (Collection<?> copy :
                List.of(keys, values, all, map.getAll(Set.of(1)).keySet())) {
            assertThatThrownBy(copy::clear).isInstanceOf(UnsupportedOperationException.class);
        }
    }

    @Test
    void nullsAreRefusedAndChangeNothing() {
        map.set(1, "a");
        Map<String, ThrowingCallable> calls = new TreeMap<>();
        calls.put("get", () -> map.get(null));
        calls.put("getAll", () -> map.getAll(Collections.singleton(null)));
        calls.put("containsKey", () -> map.containsKey(null));
        calls.put("containsValue", () -> map.containsValue(null));
        calls.put("put key", () -> map.put(null, "b"));
        calls.put("put value", () -> map.put(1, null));
        calls.put("put unit", () -> map.put(1, "b", 1, null));
        calls.put("set", () -> map.set(1, null));
        calls.put("putIfAbsent", () -> map.putIfAbsent(2, null));
        calls.put("putTransient", () -> map.putTransient(1, null, 0, SECONDS));
        calls.put("putAll", () -> map.putAll(Collections.singletonMap(1, null)));
        calls.put("setAll", () -> map.setAll(Collections.singletonMap(null, "b")));
        calls.put("replace", () -> map.replace(1, null));
        calls.put("replace expected", () -> map.replace(1, null, "b"));
        calls.put("replace new", () -> map.replace(1, "a", null));
        calls.put("remove", () -> map.remove(null));
        calls.put("remove expected", () -> map.remove(1, null));
        calls.put("delete", () -> map.delete(null));
        calls.put("evict", () -> map.evict(null));
        calls.put("lock", () -> map.lock(null));
        calls.put("tryPut", () -> map.tryPut(1, null, 0, SECONDS));
        calls.put("setTtl", () -> map.setTtl(1, 1, null));
        calls.put("merge", () -> map.merge(1, null, (old, given) -> old));
        calls.put("compute", () -> map.compute(1, null));
        calls.put("executeOnKey", () -> map.executeOnKey(1, null));
        calls.put("getAsync", () -> map.getAsync(null));
        calls.put("setAsync", () -> map.setAsync(1, null));

        calls.forEach((call, refused) ->
                assertThat(catchThrowable(refused)).as(call).isInstanceOf(NullPointerException.class));

        assertThat(map.entrySet()).containsExactly(Map.entry(1, "a"));
    }

    @Test
    void inputPastALimitIsRefusedByTheNameOfItsSetting() {
        map.set(1, "kept");
        List<Object> deep = new ArrayList<>();
        for (int depth = 0; depth < 50; depth++) {
            deep = new ArrayList<>(List.of(deep));
        }
        Object tooDeep = deep;

        assertThatThrownBy(() -> map.set("k".repeat(2000), "v"))
                .isInstanceOf(GridException.class)
                .hasMessageContaining("grid.limits.key-size");
        assertThatThrownBy(() -> map.set(1, new byte[300_001]))
                .isInstanceOf(GridException.class)
                .hasMessageContaining("grid.limits.value-size");
        assertThatThrownBy(() -> map.set(1, tooDeep))
                .isInstanceOf(GridException.class)
                .hasMessageContaining("grid.limits.nesting");
        assertThatThrownBy(() -> map.executeOnKey(1, entry -> entry.setValue(new byte[300_001])))
                .isInstanceOf(GridException.class)
                .hasMessageContaining("grid.limits.value-size");
        assertThat(map.entrySet()).containsExactly(Map.entry(1, "kept"));
    }

    @Test
    void aValueJustUnderTheLimitComesBackWhole() {
        byte[] large = new byte[299_000];
        new Random(1).nextBytes(large);

        map.set(1, large);

        assertThat((byte[]) elsewhere.get(1)).isEqualTo(large);
    }

    @Test
    void aTypeThatIsNotAllowedIsRefusedAtTheWrite() {
        assertThatThrownBy(() -> map.set(1, org.assertj.core.data.Index.atIndex(1)))
                .isInstanceOf(GridSerializationException.class)
                .hasMessageContainingAll("org.assertj.core.data.Index", "allowed-packages");
        assertThat(map.size()).isZero();
    }

    @Test
    void aResultPastTheLimitIsRefusedButCanBeIterated() {
        map.setAll(entries(1000, "v"));
        assertThat(map.keySet()).hasSize(1000);

        map.set(1000, "one too many");

        assertThatThrownBy(map::entrySet)
                .isInstanceOf(QueryResultSizeExceededException.class)
                .hasMessageContaining("grid.limits.query-result-size");
        assertThat(map.iterator()).toIterable().hasSize(1001);
    }

    @Test
    void hashingOrPrintingAMapDoesNotDependOnItsEntries() {
        int hash = map.hashCode();

        map.set(1, "secret");

        assertThat(map.hashCode()).isEqualTo(hash);
        assertThat(map.toString()).contains(name).doesNotContain("secret");
    }
}
