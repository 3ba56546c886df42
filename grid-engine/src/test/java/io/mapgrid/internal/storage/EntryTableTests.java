package io.mapgrid.internal.storage;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.mapgrid.config.GridConfig;
import io.mapgrid.config.InMemoryFormat;
import io.mapgrid.internal.codec.Bytes;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.MethodSource;

class EntryTableTests {

    private static final List<Bytes> COLLIDING = collidingKeys();

    private final EntryTables tables = new EntryTables(GridConfig.defaults());

    @AfterEach
    void close() {
        tables.close();
    }

    static Stream<Arguments> formatsAndSeeds() {
        return Stream.of(InMemoryFormat.values())
                .flatMap(format -> IntStream.range(0, 3).mapToObj(seed -> Arguments.of(format, seed)));
    }

    @ParameterizedTest
    @MethodSource("formatsAndSeeds")
    void agreesWithAPlainMapUnderRandomOperations(InMemoryFormat format, int seed) {
        Random random = new Random(seed);
        EntryTable table = table(format);
        Map<Bytes, Entry> model = new HashMap<>();
        Map<Bytes, Object> decoded = new HashMap<>();
        long now = 1_800_000_000_000L;
        for (int step = 0; step < 20_000; step++) {
            now += random.nextInt(2);
            Bytes key = random.nextInt(10) == 0
                    ? COLLIDING.get(random.nextInt(COLLIDING.size()))
                    : key(random.nextInt(600));
            Entry known = model.get(key);
            boolean draining = step / 4_000 % 2 == 1;
            int choice = random.nextInt(10);
            if (choice < 5 && !draining) {
                Entry entry = randomEntry(random, key, step, now);
                table.put(entry);
                model.put(key, entry);
                decoded.remove(key);
            } else if (choice < 6) {
                assertThat(table.remove(key)).isEqualTo(model.remove(key) != null);
                decoded.remove(key);
            } else if (choice < 8) {
                assertThat(table.read(key, now)).isEqualTo(known);
                if (known != null && now < known.expiresAt()) {
                    model.put(key, used(known, now, 1));
                }
            } else if (choice < 9) {
                long time = now - random.nextInt(200);
                table.touch(key, time);
                model.computeIfPresent(key, (same, entry) -> used(entry, time, 0));
            } else if (known != null) {
                table.keepDecoded(key, table.get(key).value(), "current " + step);
                table.keepDecoded(key, known.value(), "stale");
                if (format != InMemoryFormat.NATIVE) {
                    decoded.put(key, "current " + step);
                }
            }
            assertThat(table.get(key)).isEqualTo(model.get(key));
            assertThat(table.decoded(key)).isEqualTo(decoded.get(key));
            if (step == 1_000) {
                table.stampUses(new UseClock());
            }
            if (step % 250 == 0) {
                assertSameContent(table, model, decoded, now);
            }
        }
        table.forEach(entry -> table.remove(entry.key()));
        assertThat(List.of((long) table.size(), table.heapBytes(), table.nativeBytes(), tables.nativeUsed()))
                .containsOnly(0L);
    }

    private static void assertSameContent(
            EntryTable table, Map<Bytes, Entry> model, Map<Bytes, Object> decoded, long now) {
        Set<Entry> all = new HashSet<>();
        table.snapshot().forEach((key, value, kept) -> {
            all.add(table.get(key));
            assertThat(value).isEqualTo(model.get(key).value());
            assertThat(kept).isEqualTo(decoded.get(key));
        });
        assertThat(all).hasSize(table.size()).isEqualTo(Set.copyOf(model.values()));

        List<Entry> scanned = new ArrayList<>();
        for (long cursor = 0; cursor >= 0; ) {
            cursor = table.scan(cursor, 1, scanned::add);
        }
        assertThat(Set.copyOf(scanned)).hasSameSizeAs(scanned).isEqualTo(all);
        assertThat(scanned.stream()
                        .map(entry -> Integer.toUnsignedLong(entry.key().hashCode())))
                .isSorted();

        Predicate<Bytes> skip = key -> key.hashCode() % 5 == 0;
        List<Entry> due = all.stream()
                .filter(entry -> entry.expiresAt() <= now && !skip.test(entry.key()))
                .toList();
        assertThat(table.expired(now, 3, skip)).hasSize(Math.min(3, due.size()));
        assertThat(Set.copyOf(table.expired(now, Integer.MAX_VALUE, skip))).isEqualTo(Set.copyOf(due));
        long earliest = all.stream().mapToLong(Entry::expiresAt).min().orElse(Entry.NEVER);
        assertThat(table.nextExpiry()).isLessThanOrEqualTo(earliest);
        assertThat(table.nextExpiry() > now).isEqualTo(earliest > now);
    }

    @ParameterizedTest
    @EnumSource
    void cursorReturnsEachRemainingEntryOnceWhileTheTableGrowsAndShrinks(InMemoryFormat format) {
        EntryTable table = table(format);
        IntStream.range(0, 300).forEach(i -> table.put(entry(key(i), 8)));
        Set<Bytes> staying = new HashSet<>();
        table.forEach(entry -> staying.add(entry.key()));

        List<Bytes> seen = new ArrayList<>();
        boolean grow = true;
        for (long cursor = 0; cursor >= 0; grow = !grow) {
            cursor = table.scan(cursor, 40, entry -> seen.add(entry.key()));
            for (int i = 300; i < 3_000; i++) {
                if (grow) {
                    table.put(entry(key(i), 8));
                } else {
                    table.remove(key(i));
                }
            }
        }

        assertThat(seen).doesNotHaveDuplicates().containsAll(staying);
    }

    @ParameterizedTest
    @EnumSource
    void returnedEntryOutlivesItsReplacementAndTheTable(InMemoryFormat format) {
        EntryTable table = table(format);
        Entry first = randomEntry(new Random(1), key(1), 1, 1_000);
        table.put(first);
        Entry returned = table.sample(new Random(1));

        table.put(entry(key(1), first.value().length()));
        table.release();

        assertThat(returned).isEqualTo(first);
        assertThat(table.get(key(1))).isNull();
        assertThat(table.sample(new Random(1))).isNull();
    }

    @Test
    void findingExpiredEntriesLooksAtNoOthers() {
        EntryTable table = table(InMemoryFormat.BINARY);
        for (int i = 0; i < 10_000; i++) {
            table.put(new Entry(key(i), Bytes.EMPTY, i, 1, 1, 1, 10_000 - i, 0, 0, false, false));
        }
        List<Bytes> visited = new ArrayList<>();

        List<Entry> expired = table.expired(4, 100, key -> !visited.add(key));

        assertThat(expired).extracting(Entry::key).containsExactly(key(9_999), key(9_998), key(9_997));
        assertThat(visited).hasSize(3);
    }

    private EntryTable table(InMemoryFormat format) {
        return tables.create(format);
    }

    static Bytes key(int number) {
        return Bytes.of(((number % 7 == 0 ? "long ".repeat(30) : "") + number).getBytes(UTF_8));
    }

    static Entry entry(Bytes key, int valueLength) {
        return new Entry(key, Bytes.of(new byte[valueLength]), 1, 1, 1, 1, 0, 0, 0, false, false);
    }

    private static Entry randomEntry(Random random, Bytes key, long version, long now) {
        byte[] padded = new byte[2 + random.nextInt(random.nextInt(20) == 0 ? 5_000 : 100)];
        random.nextBytes(padded);
        return new Entry(
                key,
                Bytes.of(padded, 1, padded.length - 2),
                version << 40,
                random.nextInt(),
                now,
                now - random.nextInt(5),
                randomSpan(random),
                randomSpan(random),
                random.nextInt(3),
                random.nextBoolean(),
                random.nextBoolean());
    }

    private static long randomSpan(Random random) {
        int choice = random.nextInt(10);
        return choice < 5 ? 0 : choice < 9 ? 1 + random.nextInt(1_500) : Long.MAX_VALUE;
    }

    private static Entry used(Entry e, long time, int hits) {
        long accessedAt = Math.max(time, e.accessedAt());
        return new Entry(
                e.key(),
                e.value(),
                e.version(),
                e.createdAt(),
                e.updatedAt(),
                accessedAt,
                e.timeToLive(),
                e.maxIdle(),
                e.hits() + hits,
                e.ownTimeToLive(),
                e.ownMaxIdle());
    }

    /** Pairs of different keys with the same hash. */
    private static List<Bytes> collidingKeys() {
        Map<Integer, Bytes> byHash = new HashMap<>();
        List<Bytes> pairs = new ArrayList<>();
        for (int i = 0; pairs.size() < 6; i++) {
            Bytes key = Bytes.of(("key " + i).getBytes(UTF_8));
            Bytes other = byHash.put(key.hashCode(), key);
            if (other != null) {
                pairs.addAll(List.of(key, other));
            }
        }
        return pairs;
    }
}
