package io.mapgrid.internal.storage;

import static io.mapgrid.internal.storage.EntryTableTests.entry;
import static io.mapgrid.internal.storage.EntryTableTests.key;
import static org.assertj.core.api.Assertions.assertThat;

import io.mapgrid.internal.codec.Bytes;
import java.lang.management.BufferPoolMXBean;
import java.lang.management.ManagementFactory;
import java.util.HashMap;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledForJreRange;

class NativeMemoryTests {

    private static final int MIB = 1 << 20;

    private final NativeMemory memory = new NativeMemory(4 * MIB);
    private final EntryTable table = new EntryTable(new NativeRecords(memory), false);

    @Test
    void holesLeftBySmallEntriesServeALargeOne() {
        int count = 0;
        while (table.hasRoomFor(300)) {
            table.put(entry(key(count++), 100));
        }
        for (int i = 0; i < count; i += 2) {
            table.remove(key(i));
        }
        Entry large = randomEntry(new Random(1), -1, MIB + MIB / 2);

        assertThat(table.hasRoomFor(large.value().length())).isTrue();
        table.put(large);

        assertThat(table.get(large.key())).isEqualTo(large);
        assertThat(table.get(key(1))).isEqualTo(entry(key(1), 100));
        assertThat(memory.reserved()).isEqualTo(4 * MIB);
    }

    @Test
    void takesTheLargestValuePastTheCapAndGivesItsPagesBack() {
        Entry largest = randomEntry(new Random(1), 1, 32 * MIB);
        assertThat(table.hasRoomFor(32 * MIB)).isFalse();

        table.put(largest);
        assertThat(table.get(key(1))).isEqualTo(largest);
        assertThat(table.hasRoomFor(1)).isFalse();

        table.remove(key(1));
        assertThat(memory.reserved()).isEqualTo(MIB);
        memory.close();
        assertThat(memory.reserved()).isZero();
    }

    @Test
    @EnabledForJreRange(maxVersion = 21, disabledReason = "The JVM does not count the memory of shared arenas")
    void releaseReturnsMemoryWithoutTheCollector() {
        table.put(entry(key(1), 8 * MIB));
        long held = directMemory();

        table.release();

        assertThat(held - directMemory()).isGreaterThanOrEqualTo(8 * MIB);
    }

    @Test
    void tableThatOutlivesCloseStaysReadableUntilItIsReleased() {
        table.put(entry(key(1), 100));

        memory.close();
        assertThat(table.get(key(1))).isEqualTo(entry(key(1), 100));

        table.remove(key(1));
        assertThat(memory.reserved()).isZero();
    }

    @Test
    void tablesOnDifferentThreadsShareTheMemory() {
        CompletableFuture.allOf(IntStream.range(0, 4)
                        .mapToObj(
                                seed -> CompletableFuture.runAsync(() -> churn(seed), task -> new Thread(task).start()))
                        .toArray(CompletableFuture[]::new))
                .join();

        assertThat(memory.used()).isZero();
        assertThat(memory.reserved()).isZero();
    }

    private void churn(int seed) {
        Random random = new Random(seed);
        EntryTable own = new EntryTable(new NativeRecords(memory), false);
        Map<Bytes, Entry> model = new HashMap<>();
        for (int step = 0; step < 3_000; step++) {
            Entry entry = randomEntry(random, random.nextInt(200), random.nextInt(1 << random.nextInt(17)));
            assertThat(own.get(entry.key())).isEqualTo(model.put(entry.key(), entry));
            own.put(entry);
        }
        own.release();
    }

    private static Entry randomEntry(Random random, int key, int length) {
        byte[] value = new byte[length];
        random.nextBytes(value);
        return new Entry(key(key), Bytes.of(value), 1, 1, 1, 1, 0, 0, 0, false, false);
    }

    private static long directMemory() {
        return ManagementFactory.getPlatformMXBeans(BufferPoolMXBean.class).stream()
                .filter(pool -> pool.getName().equals("direct"))
                .mapToLong(BufferPoolMXBean::getMemoryUsed)
                .sum();
    }
}
