package io.mapgrid.reactive;

import static io.mapgrid.testing.Heard.eventually;
import static java.time.Duration.ZERO;
import static java.time.Duration.ofMinutes;
import static java.time.Duration.ofSeconds;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.mapgrid.GridMap;
import io.mapgrid.GridSerializationException;
import io.mapgrid.config.EvictionPolicy;
import io.mapgrid.store.MapStoreAdapter;
import io.mapgrid.testing.Heard;
import io.mapgrid.testing.TestCluster;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.test.StepVerifier;

/** What each operation does. */
class ReactiveGridMapTest {

    private static TestCluster cluster;

    private static final class Echo extends MapStoreAdapter<String, Object> {
        @Override
        public Object load(String key) {
            return key + "!";
        }
    }

    @BeforeAll
    static void start() {
        cluster = TestCluster.of(
                3,
                config -> config.partitionCount(13)
                        .map("stored", map -> map.mapStore(store -> store.implementation(new Echo()))));
    }

    @AfterAll
    static void stop() {
        cluster.close();
    }

    private static ReactiveGridMap<String, Object> map(String name) {
        return ReactiveGridMap.of(cluster.member(0).getMap(name));
    }

    private static <T> @Nullable T value(Mono<T> call) {
        return call.block(ofSeconds(60));
    }

    private static void assertSecondsLeft(ReactiveGridMap<String, Object> map, String key, long seconds) {
        assertThat(value(map.remainTimeToLive(key))).isBetween((seconds - 100) * 1000, seconds * 1000);
    }

    @Test
    void readsWritesAndRemoves() {
        ReactiveGridMap<String, Object> map = map("basic");

        assertThat(value(map.get("k"))).isNull();
        assertThat(value(map.replace("k", "x"))).isNull();
        assertThat(value(map.put("k", "a"))).isNull();
        assertThat(value(map.put("k", "b"))).isEqualTo("a");
        assertThat(value(map.putIfAbsent("k", "x"))).isEqualTo("b");
        assertThat(value(map.replace("k", "c"))).isEqualTo("b");
        assertThat(value(map.replace("k", "b", "x"))).isFalse();
        assertThat(value(map.replace("k", "c", "d"))).isTrue();
        assertThat(value(map.<String>executeOnKey("k", entry -> entry.getValue() + "?")))
                .isEqualTo("d?");
        assertThat(value(map.remove("k", "c"))).isFalse();
        assertThat(value(map.containsKey("k"))).isTrue();
        assertThat(value(map.remove("k"))).isEqualTo("d");
        assertThat(value(map.containsKey("k"))).isFalse();

        value(map.putAll(Map.of("a", 1, "b", 2, "c", 3)));
        assertThat(value(map.getAll(Set.of("a", "b", "z")))).isEqualTo(Map.of("a", 1, "b", 2));
        assertThat(value(map.size())).isEqualTo(3);
        value(map.clear());
        assertThat(value(map.size())).isZero();
    }

    @Test
    void comparesByEqualsWhereBytesDiffer() {
        ReactiveGridMap<String, Object> map = map("equal");
        value(map.put("k", new ArrayList<>(List.of(1))));

        assertThat(value(map.remove("k", List.of(1)))).isTrue();
        assertThat(value(map.get("k"))).isNull();
    }

    @Test
    void fastFormsTellWhetherTheKeyWasThere() {
        ReactiveGridMap<String, Object> map = map("fast");

        assertThat(value(map.fastPut("k", "a"))).isTrue();
        assertThat(value(map.fastPut("k", "b"))).isFalse();
        assertThat(value(map.fastPutIfAbsent("k", "c"))).isFalse();
        assertThat(value(map.get("k"))).isEqualTo("b");
        assertThat(value(map.fastRemove("k"))).isTrue();
        assertThat(value(map.fastRemove("k"))).isFalse();
        assertThat(value(map.fastPutIfAbsent("k", "d"))).isTrue();
    }

    @Test
    void everyWriteWithALifetimeSetsIt() {
        ReactiveGridMap<String, Object> map = map("lifetimes");

        value(Mono.when(
                map.put("a", 1, 500, SECONDS),
                map.put("b", 1, 900, SECONDS, 500, SECONDS),
                map.fastPut("c", 1, 500, SECONDS),
                map.fastPut("d", 1, 0, SECONDS, 500, SECONDS),
                map.putIfAbsent("e", 1, 500, SECONDS),
                map.putIfAbsent("f", 1, 900, SECONDS, 500, SECONDS),
                map.fastPutIfAbsent("g", 1, 500, SECONDS, 900, SECONDS),
                map.putAll(Map.of("h", 1), 500, SECONDS),
                map.computeIfAbsent("i", ofSeconds(500), key -> 1),
                map.put("immortal", 1, 0, SECONDS)));
        value(map.put("a", 2));

        List.of("a", "b", "c", "d", "e", "f", "g", "h", "i").forEach(key -> assertSecondsLeft(map, key, 500));
        assertThat(value(map.remainTimeToLive("immortal"))).isEqualTo(-1);
        cluster.advance(ofMinutes(10));
        assertThat(value(map.remainTimeToLive("a"))).isEqualTo(-2);
        assertThat(value(map.size())).isEqualTo(1);
    }

    @Test
    void expireFormsCountTheEntriesThatTheyChange() {
        ReactiveGridMap<String, Object> map = map("expire");
        value(map.putAll(Map.of("a", 1, "b", 2, "c", 3)));

        assertThat(value(map.expireEntry("z", ofMinutes(5), ZERO))).isFalse();
        assertThat(value(map.expireEntryIfNotSet("a", ofMinutes(5), ZERO))).isTrue();
        assertThat(value(map.expireEntryIfNotSet("a", ofMinutes(15), ZERO))).isFalse();
        assertThat(value(map.expireEntriesIfNotSet(Set.of("a", "b", "z"), ZERO, ofMinutes(10))))
                .isEqualTo(1);
        assertSecondsLeft(map, "a", 300);
        assertSecondsLeft(map, "b", 600);

        assertThat(value(map.expireEntries(Set.of("a", "c", "z"), ofMinutes(15), ZERO)))
                .isEqualTo(2);
        assertSecondsLeft(map, "a", 900);
        assertThat(value(map.updateEntryExpiration("c", 200, SECONDS, 0, SECONDS)))
                .isTrue();
        assertSecondsLeft(map, "c", 200);
        assertThat(value(map.expireEntry("b", ZERO, ZERO))).isTrue();
        assertThat(value(map.remainTimeToLive("b"))).isEqualTo(-1);
    }

    @Test
    void readsWithTtlOnlyLetTheIdleTimeRunOn() {
        ReactiveGridMap<String, Object> map = map("idle");
        List.of("a", "b", "used").forEach(key -> value(map.put(key, 1, 0, SECONDS, 1000, SECONDS)));
        cluster.advance(ofMinutes(10));

        assertThat(value(map.getWithTTLOnly("a"))).isEqualTo(1);
        assertThat(value(map.getAllWithTTLOnly(Set.of("b", "z")))).isEqualTo(Map.of("b", 1));
        value(map.get("used"));
        cluster.advance(ofMinutes(10));

        assertThat(value(map.getAll(Set.of("a", "b", "used")))).containsOnlyKeys("used");
    }

    @Test
    void missesGoToTheStore() {
        ReactiveGridMap<String, Object> map = map("stored");

        assertThat(value(map.getWithTTLOnly("a"))).isEqualTo("a!");
        assertThat(value(map.getAllWithTTLOnly(Set.of("a", "b")))).isEqualTo(Map.of("a", "a!", "b", "b!"));
        assertThat(value(map.computeIfAbsent("c", key -> "computed"))).isEqualTo("c!");
        assertThat(value(map.fastPutIfAbsent("d", "put"))).isFalse();
        assertThat(value(map.entries().count())).isEqualTo(4);
    }

    @Test
    void callersOnAllMembersShareOneComputation() {
        AtomicInteger runs = new AtomicInteger();
        CompletableFuture<Boolean> allStarted = new CompletableFuture<>();
        List<CompletableFuture<Object>> calls = IntStream.range(0, 30)
                .mapToObj(i -> ReactiveGridMap.of(cluster.member(i % 3).getMap("once"))
                        .computeIfAbsent("k", key -> allStarted.join() ? runs.incrementAndGet() : null)
                        .toFuture())
                .toList();

        allStarted.complete(true);

        calls.forEach(call -> assertThat(call).succeedsWithin(60, SECONDS).isEqualTo(1));
        assertThat(runs).hasValue(1);
    }

    @Test
    void computationThatFailsOrIsCancelledLeavesTheKeyUnlocked() {
        ReactiveGridMap<String, Object> map = map("unlocked");
        GridMap<String, Object> blocking = cluster.member(0).getMap("unlocked");

        assertThat(value(map.computeIfAbsent("k", key -> null))).isNull();
        assertThatThrownBy(() -> value(map.computeIfAbsent("k", Integer::parseInt)))
                .isInstanceOf(NumberFormatException.class);
        assertThatThrownBy(() -> value(map.computeIfAbsent("k", key -> blocking.put(key, 1))))
                .hasMessageContaining("would wait for itself");
        assertThat(blocking.isLocked("k")).isFalse();

        CompletableFuture<Object> result = new CompletableFuture<>();
        map.computeIfAbsent("k", key -> result.join()).subscribe().dispose();
        result.complete("late");
        eventually(() -> assertThat(blocking.get("k")).isEqualTo("late"));
        assertThat(blocking.isLocked("k")).isFalse();
    }

    @Test
    void computationKeepsALockThatItsSubscriberHolds() {
        GridMap<String, Object> blocking = cluster.member(0).getMap("held");
        blocking.lock("k");

        assertThat(value(map("held").computeIfAbsent("k", key -> 1))).isEqualTo(1);

        assertThat(blocking.isLocked("k")).isTrue();
        blocking.unlock("k");
    }

    @Test
    void maxSizeIsSetOnceByTryAndAlwaysBySet() {
        ReactiveGridMap<String, Object> map = map("bounded");
        value(Flux.range(0, 50).concatMap(i -> map.fastPut("k" + i, i)).then());

        assertThat(value(map.trySetMaxSize(20))).isTrue();
        assertThat(value(map.trySetMaxSize(5, EvictionPolicy.LFU))).isFalse();
        eventually(() -> assertThat(value(map.size())).isBetween(11, 20));
        value(map.setMaxSize(10));
        eventually(() -> assertThat(value(map.size())).isBetween(4, 10));
        value(map.setMaxSize(3, EvictionPolicy.LFU));
        eventually(() -> assertThat(value(map.size())).isLessThanOrEqualTo(3));
    }

    @Test
    void nothingHappensUntilEachSubscription() {
        ReactiveGridMap<String, Object> map = map("lazy");

        Mono<Boolean> put = map.fastPut("k", "a");
        Mono<Boolean> bad = map.fastPut("k", new Thread());

        assertThat(value(map.size())).isZero();
        assertThat(value(put)).isTrue();
        assertThat(value(put)).isFalse();
        StepVerifier.create(bad).verifyError(GridSerializationException.class);
    }

    @Test
    void listenersAreAddedAndRemoved() {
        ReactiveGridMap<String, Object> map = map("heard");
        Heard<String, Object> heard = new Heard<>();
        UUID id = Objects.requireNonNull(value(map.addListener(heard)));

        cluster.member(1).getMap("heard").set("k", "a");

        heard.expect("ADDED k null>a");
        assertThat(value(map.removeListener(id))).isTrue();
        assertThat(value(map.removeListener(id))).isFalse();
    }
}
