package io.mapgrid.internal.codec;

import static io.mapgrid.internal.codec.Samples.CODEC;
import static io.mapgrid.internal.codec.Samples.ORDER;
import static io.mapgrid.internal.codec.Samples.PRODUCT;
import static io.mapgrid.internal.codec.Samples.READER;
import static io.mapgrid.internal.codec.Samples.SKU;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;

import example.shop.Shop;
import example.shop.Shop.Bag;
import example.shop.Shop.Box;
import example.shopping.Outsider;
import io.mapgrid.GridSerializationException;
import io.mapgrid.config.Serializer;
import java.nio.charset.StandardCharsets;
import java.util.AbstractMap;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Collection;
import java.util.Collections;
import java.util.Comparator;
import java.util.GregorianCalendar;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TimeZone;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.bson.Document;
import org.bson.types.Binary;
import org.bson.types.Decimal128;
import org.bson.types.ObjectId;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.springframework.cache.support.NullValue;
import org.springframework.data.domain.Page;
import org.springframework.data.domain.PageImpl;
import org.springframework.data.domain.PageRequest;
import org.springframework.data.domain.Pageable;
import org.springframework.data.domain.SliceImpl;
import org.springframework.data.domain.Sort;

class ValueTests {

    record Typed(ObjectId id, List<ObjectId> ids, Map.Entry<Integer, Integer> entry, Outsider outsider) {}

    @SuppressWarnings("JdkObsolete") // Users have them all the same.
    static Stream<Object[]> values() {
        Map<String, Integer> hashed = new HashMap<>(Map.of("a", 1, "b", 2));
        TreeMap<String, Integer> sorted = new TreeMap<>(hashed);
        Map<String, Object> row = new LinkedHashMap<>();
        row.put("nothing", null);
        Stream<Object> more = Stream.of(
                PRODUCT,
                List.of(),
                List.of(1),
                List.of(1, 2, 3).subList(0, 2),
                Stream.of(1, null).toList(),
                Stream.of(SKU, null, SKU).toList(),
                new Bag(Stream.of(1, null).toList(), Map.of()),
                new ArrayList<>(List.of(1, 2, 3)).subList(1, 3),
                Collections.unmodifiableList(new ArrayList<>(List.of(SKU))),
                Collections.unmodifiableMap(hashed),
                Collections.unmodifiableSet(hashed.keySet()),
                Collections.unmodifiableSortedMap(sorted),
                Collections.synchronizedMap(hashed),
                Collections.emptyList(),
                Collections.singletonMap(1, 2),
                Collections.nCopies(3, "a"),
                hashed.keySet(),
                Map.of(1, 2, 3, 4).keySet(),
                hashed.entrySet(),
                sorted.headMap("b"),
                sorted.descendingMap(),
                sorted.descendingKeySet(),
                new Bag(Set.of(1), sorted.tailMap("b")),
                new ConcurrentHashMap<>(hashed),
                new ConcurrentHashMap<>(hashed).keySet(),
                new CopyOnWriteArrayList<>(List.of(1)),
                row,
                new AbstractMap.SimpleImmutableEntry<>(7, SKU),
                new Typed(new ObjectId(), List.of(new ObjectId()), new AbstractMap.SimpleEntry<>(1, 2), null),
                Locale.forLanguageTag("zh-Hant-TW"),
                new LinkedList<>(List.of(1, 2)).subList(0, 1),
                BitSet.valueOf(new long[] {5}),
                TimeZone.getTimeZone("Europe/Oslo"),
                new GregorianCalendar(2024, 1, 29),
                StandardCharsets.UTF_8,
                new Shop.Sku[] {SKU, null},
                new PageImpl<>(List.of(PRODUCT), PageRequest.of(1, 1, Sort.by("name")), 9),
                new PageImpl<>(List.of(SKU)),
                new SliceImpl<>(List.of(1), PageRequest.ofSize(1), true),
                Page.empty(),
                Pageable.unpaged(),
                Sort.unsorted(),
                new Document("_id", new ObjectId())
                        .append("price", Decimal128.parse("1.50"))
                        .append("blob", new Binary(new byte[] {1}))
                        .append("parts", List.of(new Document("none", null))));
        return Stream.of(Samples.keys().values().stream(), Samples.foreignKeys().stream(), more)
                .flatMap(values -> values)
                .map(value -> new Object[] {value});
    }

    @ParameterizedTest
    @MethodSource("values")
    void valueReadsBackEqualAloneAndInsideAnother(Object value) {
        assertThat(copy(value)).isEqualTo(value);
        assertThat(copy(new Box(value)).content()).isEqualTo(value);
    }

    @Test
    void collectionWithoutEqualsKeepsItsElements() {
        Collection<Integer> view = new HashMap<>(Map.of("a", 1)).values();

        assertThat(copy(view)).containsExactly(1);
        assertThat(copy(new Bag(view, null)).items()).containsExactly(1);
        assertThat(copy(new ArrayDeque<>(List.of(2, 1)))).containsExactly(2, 1);
    }

    @Test
    void sortedSetKeepsItsComparator() {
        for (Comparator<String> order : List.of(
                Comparator.<String>reverseOrder(),
                String.CASE_INSENSITIVE_ORDER,
                Comparator.<String>nullsFirst(Comparator.naturalOrder()).reversed())) {
            TreeSet<String> set = new TreeSet<>(order);
            set.addAll(List.of("a", "B", "c"));

            assertThat(copy(set)).containsExactlyElementsOf(set);
        }
    }

    @Test
    void unmodifiableListStaysUnmodifiable() {
        List<Integer> read = copy(List.of(1, 2, 3));

        assertThatExceptionOfType(UnsupportedOperationException.class).isThrownBy(() -> read.add(4));
    }

    @Test
    void springsNullStaysTheSingleton() {
        assertThat(copy(NullValue.INSTANCE)).isSameAs(NullValue.INSTANCE);
    }

    @Test
    void cyclesAndSharedObjectsKeepTheirShape() {
        Shop.Node first = new Shop.Node();
        first.next = new Shop.Node();
        first.next.next = first;
        first.peers = List.of(first, first.next, first);

        Shop.Node read = copy(first);
        List<Object> twice = copy(Arrays.asList(ORDER.items(), SKU, ORDER.items(), ORDER, ORDER));

        assertThat(read.next.next).isSameAs(read);
        assertThat(read.peers).containsExactly(read, read.next, read);
        assertThat(twice).containsExactly(ORDER.items(), SKU, ORDER.items(), ORDER, ORDER);
        assertThat(twice.get(2)).isSameAs(twice.get(0));
    }

    @Test
    void byteArrayIsCopiedInAndOut() {
        byte[] array = {1, 2};
        Bytes bytes = CODEC.encodeValue(array);
        array[0] = 9;
        CODEC.<byte[]>decodeValue(bytes)[1] = 9;

        assertThat(CODEC.<byte[]>decodeValue(bytes)).containsExactly(1, 2);
    }

    @Test
    void valueReadsFromTheMiddleOfAnArray() {
        for (Object value : List.of("text", 5L, ORDER, new byte[] {3})) {
            Bytes bytes = CODEC.encodeValue(value);
            byte[] message = new byte[bytes.length() + 10];
            System.arraycopy(bytes.array(), bytes.offset(), message, 7, bytes.length());

            assertThat(CODEC.<Object>decodeValue(Bytes.of(message, 7, bytes.length())))
                    .isEqualTo(value);
        }
    }

    @Test
    void manyThreadsShareOneCodec() throws Exception {
        ExecutorService threads = Executors.newFixedThreadPool(40);
        try {
            List<Future<Boolean>> results = IntStream.range(0, 40)
                    .mapToObj(thread -> threads.submit(() -> IntStream.range(0, 500)
                            .mapToObj(i -> new Box(List.of(thread, i, SKU)))
                            .allMatch(box -> copy(box).equals(box))))
                    .toList();
            for (Future<Boolean> result : results) {
                assertThat(result.get()).isTrue();
            }
        } finally {
            threads.shutdown();
        }
    }

    @Test
    void serializerWritesItsTypeAsValueFieldAndKey() {
        Codec codec = Samples.codec(config -> config.serialization(s -> s.serializer(new Shouting())));
        Codec reader = Samples.codec(config -> config.serialization(s -> s.serializer(new Shouting())));
        Box box = new Box(List.of(new Outsider("quiet")));
        Typed typed = new Typed(null, null, null, new Outsider("quiet"));

        assertThat(reader.<Typed>decodeValue(codec.encodeValue(typed)).outsider())
                .isEqualTo(new Outsider("QUIET"));
        assertThat(codec.<Object>decodeValue(codec.encodeValue(new Outsider("quiet"))))
                .isEqualTo(new Outsider("QUIET"));
        assertThat(reader.<Box>decodeValue(codec.encodeValue(box)).content()).isEqualTo(List.of(new Outsider("QUIET")));
        assertThat(codec.<Box>decodeKey(codec.encodeKey(box)).content()).isEqualTo(List.of(new Outsider("QUIET")));
        assertThatExceptionOfType(GridSerializationException.class)
                .isThrownBy(() -> READER.decodeValue(codec.encodeValue(new Outsider("quiet"))))
                .withMessageContainingAll("Serializer", Outsider.class.getName());
    }

    @Test
    void onlyDeeplyImmutableObjectsCountAsImmutable() {
        assertThat(List.of("a", 1L, SKU, PRODUCT, ORDER, new Shop.Address("Oslo", 1), Optional.of(Map.of(1, SKU))))
                .allMatch(Codec::isImmutable);
        assertThat(List.of(
                        new byte[0],
                        new Object[0],
                        new java.sql.Date(0),
                        new Shop.Node(),
                        new Box(new ArrayList<>()),
                        List.of(new Box(new int[1])),
                        Map.of(1, new StringBuilder()),
                        Collections.unmodifiableList(new ArrayList<>())))
                .noneMatch(Codec::isImmutable);
    }

    @SuppressWarnings("unchecked")
    private static <T> T copy(T value) {
        return (T) READER.decodeValue(CODEC.encodeValue(value));
    }

    private static final class Shouting implements Serializer<Outsider> {
        @Override
        public Class<Outsider> type() {
            return Outsider.class;
        }

        @Override
        public byte[] write(Outsider value) {
            return value.name().toUpperCase(Locale.ROOT).getBytes(StandardCharsets.UTF_8);
        }

        @Override
        public Outsider read(byte[] bytes) {
            return new Outsider(new String(bytes, StandardCharsets.UTF_8));
        }
    }
}
