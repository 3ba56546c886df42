package io.mapgrid.compression;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.mapgrid.GridMap;
import io.mapgrid.QueryResultSizeExceededException;
import io.mapgrid.query.Predicates;
import io.mapgrid.store.MapStoreAdapter;
import io.mapgrid.testing.TestCluster;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

/** A map may hold far more than its member's heap could once it is decompressed. */
class CompressedHeapTests {

    private static final byte[] MEBIBYTE = new byte[1 << 20];

    private final Lengths store = new Lengths();
    private final TestCluster cluster = TestCluster.of(
            1,
            config -> config.partitionCount(7)
                    .map("default", map -> map.compression(compression -> {}))
                    .map(
                            "behind",
                            map -> map.mapStore(
                                    behind -> behind.implementation(store).writeDelay(Duration.ofHours(1)))));

    @AfterEach
    void stop() {
        cluster.close();
    }

    @Test
    void theLimitOfAQueryIsOnTheUncompressedResult() {
        GridMap<Integer, byte[]> map = filled("queried", 193);

        assertThatThrownBy(() -> map.values(Predicates.greaterEqual("__key", 0)))
                .isInstanceOf(QueryResultSizeExceededException.class);
        assertThatThrownBy(() -> map.entrySet(Predicates.greaterEqual("__key", 0)))
                .isInstanceOf(QueryResultSizeExceededException.class);
        assertThat(map.keySet(Predicates.greaterEqual("__key", 0))).hasSize(193);
        assertThat(map.values(Predicates.lessThan("__key", 3))).hasSize(3);
    }

    @Test
    void writeBehindDecompressesABatchInParts() {
        filled("behind", 80).flush();

        assertThat(store.batchSizes).isNotEmpty().allMatch(size -> size <= 33);
        assertThat(store.lengths)
                .hasSize(80)
                .allSatisfy((key, length) -> assertThat(length).isEqualTo(MEBIBYTE.length));
    }

    private GridMap<Integer, byte[]> filled(String name, int entries) {
        GridMap<Integer, byte[]> map = cluster.member(0).getMap(name);
        IntStream.range(0, entries).forEach(key -> map.set(key, MEBIBYTE));
        return map;
    }

    private static final class Lengths extends MapStoreAdapter<Integer, byte[]> {
        final Map<Integer, Integer> lengths = new ConcurrentHashMap<>();
        final List<Integer> batchSizes = new CopyOnWriteArrayList<>();

        @Override
        public void store(Integer key, byte[] value) {
            lengths.put(key, value.length);
        }

        @Override
        public void storeAll(Map<Integer, byte[]> entries) {
            batchSizes.add(entries.size());
            entries.forEach(this::store);
        }
    }
}
