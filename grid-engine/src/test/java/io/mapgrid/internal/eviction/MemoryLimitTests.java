package io.mapgrid.internal.eviction;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.awaitility.Awaitility.await;

import io.mapgrid.Grid;
import io.mapgrid.GridMap;
import io.mapgrid.LocalMapStats;
import io.mapgrid.ReachedMaxSizeException;
import io.mapgrid.config.EvictionPolicy;
import io.mapgrid.config.GridConfig;
import io.mapgrid.config.InMemoryFormat;
import io.mapgrid.config.MaxSizePolicy;
import io.mapgrid.internal.codec.Codec;
import io.mapgrid.internal.member.GridMember;
import io.mapgrid.internal.storage.EntryTables;
import io.mapgrid.testing.TestCluster;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class MemoryLimitTests {

    private static final long MIB = 1 << 20;
    private static final byte[] VALUE = new byte[4_000];
    private static final AtomicInteger PROCESSOR_RUNS = new AtomicInteger();

    @ParameterizedTest
    @CsvSource({
        "BINARY, USED_HEAP_SIZE, 1",
        "OBJECT, USED_HEAP_SIZE, 1",
        "NATIVE, USED_NATIVE_MEMORY_SIZE, 1",
        "NATIVE, USED_NATIVE_MEMORY_PERCENTAGE, 25",
        "NATIVE, FREE_NATIVE_MEMORY_SIZE, 3",
        "NATIVE, FREE_NATIVE_MEMORY_PERCENTAGE, 75"
    })
    void mapGrowsToItsMebibyteAndNoFurther(InMemoryFormat format, MaxSizePolicy measure, int size) {
        try (TestCluster cluster = TestCluster.of(
                1,
                grid -> grid.nativeMemorySize(4 * MIB)
                        .map(
                                "map",
                                map -> map.inMemoryFormat(format)
                                        .eviction(e -> e.policy(EvictionPolicy.LRU)
                                                .maxSizePolicy(measure)
                                                .size(size))))) {
            GridMap<Integer, byte[]> map = cluster.anyMember().getMap("map");

            fill(map, 2_500);

            LocalMapStats stats = map.getLocalMapStats();
            assertThat(format == InMemoryFormat.NATIVE ? stats.getNativeMemoryCost() : stats.getHeapCost())
                    .isBetween(MIB - 3L * VALUE.length, MIB + 100);
        }
    }

    @Test
    void usedHeapCountsBackupsToo() {
        try (TestCluster cluster = TestCluster.of(
                2,
                grid -> grid.map(
                        "map",
                        map -> map.eviction(e -> e.policy(EvictionPolicy.LRU)
                                .maxSizePolicy(MaxSizePolicy.USED_HEAP_SIZE)
                                .size(1))))) {
            fill(cluster.anyMember().getMap("map"), 1_000);

            await().atMost(Duration.ofSeconds(30))
                    .untilAsserted(() -> assertThat(cluster.members())
                            .allSatisfy(member -> assertThat(member.getMap("map")
                                            .getLocalMapStats()
                                            .getHeapCost())
                                    .isBetween(MIB * 9 / 10, MIB)));
        }
    }

    @Test
    void fullNativeMemoryRefusesAWriteAndChangesNothing() {
        try (TestCluster cluster = nativeCluster(1)) {
            GridMap<Integer, byte[]> map = cluster.anyMember().getMap("kept");
            AtomicInteger written = new AtomicInteger();

            assertThatExceptionOfType(ReachedMaxSizeException.class)
                    .isThrownBy(() -> IntStream.range(0, 1_000).forEach(key -> {
                        map.set(key, VALUE);
                        written.incrementAndGet();
                    }))
                    .withMessageContainingAll("'kept'", "grid.native-memory-size");
            assertThatExceptionOfType(ReachedMaxSizeException.class).isThrownBy(() -> map.set(0, new byte[100_000]));

            assertThat(map.size()).isEqualTo(written.get()).isGreaterThan(490);
            assertThat(map.put(0, VALUE)).isEqualTo(VALUE);
        }
    }

    @Test
    void forcedEvictionTakesOnlyFromMapsThatAllowIt() {
        try (TestCluster cluster = nativeCluster(1)) {
            GridMap<Integer, byte[]> kept = cluster.anyMember().getMap("kept");
            GridMap<Integer, byte[]> cache = cluster.anyMember().getMap("cache");
            fill(cache, 1_000);
            fill(kept, 250);
            fill(cache, 1_000);
            PROCESSOR_RUNS.set(0);
            cache.executeOnKey(-1, entry -> {
                PROCESSOR_RUNS.incrementAndGet();
                return entry.setValue(new byte[500_000]);
            });

            assertThat(PROCESSOR_RUNS).hasValue(1);
            assertThat(kept.size()).isEqualTo(250);
            assertThat(cache.get(-1)).hasSize(500_000);
            assertThat(tables(cluster.anyMember()).nativeReserved()).isEqualTo(2 * MIB);

            int cached = cache.size();
            assertThatExceptionOfType(ReachedMaxSizeException.class)
                    .isThrownBy(() -> cache.set(-2, new byte[1_500_000]));
            assertThat(cache.size()).isEqualTo(cached);
        }
    }

    @Test
    void membersThatHoldBackupsReturnToTheirCap() {
        try (TestCluster cluster = nativeCluster(3)) {
            fill(cluster.anyMember().getMap("cache"), 3_000);

            await().atMost(Duration.ofSeconds(30))
                    .untilAsserted(() -> assertThat(cluster.members())
                            .allSatisfy(member ->
                                    assertThat(tables(member).nativeUsed()).isBetween(MIB, 2 * MIB)));
        }
    }

    @Test
    void nativeMemoryIsReturnedOnDestroyAndClose() {
        try (TestCluster cluster = nativeCluster(2)) {
            GridMap<Integer, byte[]> map = cluster.member(0).getMap("kept");
            EntryTables other = tables(cluster.member(1));
            cluster.awaitSafe();
            fill(map, 400);
            assertThat(other.nativeReserved()).isEqualTo(2 * MIB);

            map.destroy();
            assertThat(other.nativeReserved()).isZero();

            fill(map, 400);
            cluster.stop(cluster.member(1));
            assertThat(other.nativeReserved()).isZero();
        }
    }

    @ParameterizedTest
    @CsvSource({
        "USED_HEAP_PERCENTAGE, 25, UseSerialGC",
        "FREE_HEAP_PERCENTAGE, 50, UseG1GC",
        "FREE_HEAP_SIZE, 32, UseSerialGC"
    })
    @Tag("slow")
    void tenTimesTheHeapPassesThroughASmallJvm(MaxSizePolicy measure, int size, String collector, @TempDir Path folder)
            throws Exception {
        Path output = folder.resolve("output");
        Process jvm = new ProcessBuilder(
                        Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                        "-Xmx64m",
                        "-XX:+" + collector,
                        "-XX:+ExitOnOutOfMemoryError",
                        "-XX:TieredStopAtLevel=1",
                        "-cp",
                        System.getProperty("java.class.path"),
                        Flood.class.getName(),
                        measure.name(),
                        String.valueOf(size))
                .redirectErrorStream(true)
                .redirectOutput(output.toFile())
                .start();
        try {
            assertThat(jvm.waitFor(3, TimeUnit.MINUTES)).isTrue();
            assertThat(jvm.exitValue()).as(Files.readString(output)).isZero();
        } finally {
            jvm.destroyForcibly();
        }
    }

    /** Writes 640 MiB, and checks ten times on the way that memory is neither growing nor thrown away. */
    static final class Flood {
        public static void main(String[] args) {
            GridConfig config = GridConfig.builder()
                    .map(
                            "map",
                            map -> map.eviction(e -> e.policy(EvictionPolicy.LRU)
                                    .maxSizePolicy(MaxSizePolicy.valueOf(args[0]))
                                    .size(Integer.parseInt(args[1]))))
                    .build();
            try (Grid grid = Grid.start(config)) {
                // G1 on Java 17 can drop a System.gc() while another thread inflates a class, as the warm-up does.
                Codec.warmUp();
                GridMap<Integer, byte[]> map = grid.getMap("map");
                for (int key = 1; key <= 40_960; key++) {
                    map.set(key, new byte[16_384]);
                    if (key % 4_096 == 0) {
                        long held = map.getLocalMapStats().getHeapCost();
                        System.gc();
                        long used = Runtime.getRuntime().totalMemory()
                                - Runtime.getRuntime().freeMemory();
                        System.out.println("map " + held / MIB + " MiB, heap " + used / MIB + " MiB");
                        if (used > 42 * MIB || (key > 8_192 && held < 8 * MIB)) {
                            throw new AssertionError("Memory is not flat");
                        }
                    }
                }
            }
        }
    }

    private static TestCluster nativeCluster(int members) {
        return TestCluster.of(
                members,
                grid -> grid.nativeMemorySize(2 * MIB)
                        .map("default", map -> map.inMemoryFormat(InMemoryFormat.NATIVE))
                        .map("cache", map -> map.eviction(e -> e.policy(EvictionPolicy.LRU))));
    }

    private static EntryTables tables(Grid member) {
        return ((GridMember) member).tables();
    }

    private static void fill(GridMap<Integer, byte[]> map, int count) {
        IntStream.range(0, count).forEach(key -> map.set(key, VALUE));
    }
}
