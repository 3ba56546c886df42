package io.mapgrid.internal.codec;

import static io.mapgrid.internal.codec.Samples.CODEC;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;

import example.shop.Shop;
import io.mapgrid.GridSerializationException;
import java.net.URI;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.springframework.cache.interceptor.SimpleKey;

class KeyFormTests {

    static Stream<Object[]> keys() {
        return Stream.concat(Samples.keys().values().stream(), Samples.foreignKeys().stream())
                .map(key -> new Object[] {key});
    }

    @ParameterizedTest
    @MethodSource("keys")
    void keyReadsBackEqualAndEncodesTheSameAgain(Object key) {
        Bytes bytes = CODEC.encodeKey(key);
        Object read = CODEC.decodeKey(bytes);

        assertThat(read).isEqualTo(key);
        assertThat(CODEC.encodeKey(read)).isEqualTo(bytes);
        if (!key.getClass().isArray()) {
            assertThat(read).hasSameHashCodeAs(key);
        }
    }

    @Test
    void orderCapacityAndClassOfACollectionDoNotShow() {
        List<Integer> items = new ArrayList<>(IntStream.range(-50, 50).boxed().toList());
        Collections.shuffle(items, new Random(1));
        Set<Integer> roomy = new HashSet<>(4096);
        roomy.addAll(items);
        Map<Integer, Set<Integer>> shuffled = new LinkedHashMap<>();
        items.forEach(item -> shuffled.put(item, new LinkedHashSet<>(items)));
        Map<Integer, Set<Integer>> hashed = new HashMap<>();
        items.forEach(item -> hashed.put(item, roomy));

        assertSameBytes(new TreeSet<>(items), roomy);
        assertSameBytes(shuffled, hashed);
        assertSameBytes(items, List.copyOf(items));
    }

    @Test
    void identityOfPartsDoesNotShow() {
        String one = "same";
        String other = String.valueOf(one.toCharArray());

        assertSameBytes(new SimpleKey(one, one), new SimpleKey(one, other));
        assertSameBytes(List.of(Samples.SKU, Samples.SKU), List.of(Samples.SKU, new Shop.Sku("A-1", Shop.Size.LARGE)));
    }

    @Test
    void spellingsThatEqualsIgnoresDoNotShow() {
        assertSameBytes(Double.NaN, Double.longBitsToDouble(0x7ff8000000000001L));
        assertSameBytes(URI.create("HTTP://Me@Example.ORG:80/A%2f"), URI.create("http://Me@example.org:80/A%2F"));
    }

    @Test
    void differentKeysHaveDifferentBytes() {
        List<Object> keys = List.of(
                1,
                1L,
                (short) 1,
                "1",
                0.0,
                -0.0,
                "?",
                String.valueOf((char) 0xD800),
                String.valueOf((char) 0xDC00),
                List.of(1),
                Set.of(1),
                List.of("a", "b"),
                List.of("ab", ""),
                List.of(List.of(1), 2),
                List.of(List.of(1, 2)));

        assertThat(keys.stream().map(CODEC::encodeKey)).doesNotHaveDuplicates();
    }

    @Test
    void longTakesAtMostNineBytes() {
        for (int shift = 0; shift < 64; shift++) {
            for (long key : new long[] {1L << shift, (1L << shift) - 1, -(1L << shift), -(1L << shift) - 1}) {
                Bytes bytes = CODEC.encodeKey(key);
                assertThat(bytes.length()).isLessThanOrEqualTo(9);
                assertThat(CODEC.<Long>decodeKey(bytes)).isEqualTo(key);
            }
        }
    }

    @Test
    void typeWithNoStableFormIsRefused() {
        assertThatExceptionOfType(GridSerializationException.class)
                .isThrownBy(() -> CODEC.encodeKey(new AtomicLong()))
                .withMessageContainingAll("AtomicLong", "cannot be part of a key");
    }

    private static void assertSameBytes(Object one, Object other) {
        assertThat(one).isEqualTo(other);
        assertThat(CODEC.encodeKey(one)).isEqualTo(CODEC.encodeKey(other));
    }
}
