package example.values;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.collect.ArrayListMultimap;
import com.google.common.collect.HashBasedTable;
import com.google.common.collect.HashBiMap;
import com.google.common.collect.HashMultimap;
import com.google.common.collect.HashMultiset;
import com.google.common.collect.ImmutableBiMap;
import com.google.common.collect.ImmutableCollection;
import com.google.common.collect.ImmutableList;
import com.google.common.collect.ImmutableListMultimap;
import com.google.common.collect.ImmutableMap;
import com.google.common.collect.ImmutableMultimap;
import com.google.common.collect.ImmutableMultiset;
import com.google.common.collect.ImmutableRangeMap;
import com.google.common.collect.ImmutableRangeSet;
import com.google.common.collect.ImmutableSet;
import com.google.common.collect.ImmutableSetMultimap;
import com.google.common.collect.ImmutableSortedMap;
import com.google.common.collect.ImmutableSortedMultiset;
import com.google.common.collect.ImmutableSortedSet;
import com.google.common.collect.ImmutableTable;
import com.google.common.collect.LinkedListMultimap;
import com.google.common.collect.Lists;
import com.google.common.collect.Maps;
import com.google.common.collect.Multimap;
import com.google.common.collect.MultimapBuilder;
import com.google.common.collect.Range;
import com.google.common.collect.Sets;
import com.google.common.collect.TreeBasedTable;
import com.google.common.collect.TreeMultimap;
import com.google.common.collect.TreeMultiset;
import com.google.common.collect.TreeRangeSet;
import com.google.common.hash.HashCode;
import com.google.common.net.HostAndPort;
import com.google.common.net.MediaType;
import com.google.common.primitives.ImmutableIntArray;
import com.google.common.primitives.Ints;
import com.google.common.primitives.UnsignedLong;
import com.google.protobuf.ByteString;
import com.google.protobuf.NullValue;
import com.google.protobuf.Struct;
import com.google.protobuf.Timestamp;
import com.google.protobuf.Value;
import io.mapgrid.internal.codec.Codec;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.time.DayOfWeek;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;
import tools.jackson.databind.node.JsonNodeFactory;
import tools.jackson.databind.node.ObjectNode;

class GuavaJacksonProtobufTests {

    private static final String JSON = "{\"a\":[1,2.5,\"x\",null,true,12345678901,{\"b\":{}}]}";
    private static final ImmutableListMultimap<String, Integer> PAIRS =
            ImmutableListMultimap.of("b", 2, "a", 1, "b", 1);

    record Declared(
            ImmutableList<String> list,
            ImmutableSet<Integer> set,
            ImmutableMap<String, ImmutableList<Integer>> map,
            ImmutableSortedSet<Integer> sorted,
            ImmutableMultimap<String, Integer> multimap,
            List<JsonNode> nodes,
            ObjectNode object,
            Timestamp time,
            ByteString bytes) {}

    record Values(ImmutableCollection<Integer> values) {}

    static Stream<Object> values() throws Exception {
        TreeBasedTable<String, String, Integer> table = TreeBasedTable.create();
        table.put("r", "c", 1);
        return Stream.of(
                ImmutableList.of(),
                ImmutableList.of(1),
                ImmutableList.of(1, 2, 3).reverse().subList(0, 2),
                ImmutableSet.of(2, 1),
                Sets.immutableEnumSet(DayOfWeek.MONDAY, DayOfWeek.FRIDAY),
                ImmutableMap.of("a", 1, "b", 2),
                ImmutableMap.of("a", 1, "b", 2).entrySet(),
                ImmutableBiMap.of("a", 1),
                HashBiMap.create(Map.of("a", 1)),
                ImmutableSortedSet.of(1, 2).descendingSet(),
                ImmutableSortedMap.of(1, "a"),
                ImmutableMultiset.of(1, 1, 2),
                ImmutableSortedMultiset.of(1, 1, 2),
                HashMultiset.create(List.of(1, 1)),
                TreeMultiset.create(List.of(2, 1, 1)),
                PAIRS,
                ImmutableSetMultimap.copyOf(PAIRS),
                ArrayListMultimap.create(PAIRS),
                LinkedListMultimap.create(PAIRS),
                HashMultimap.create(PAIRS),
                TreeMultimap.create(PAIRS),
                MultimapBuilder.hashKeys().arrayListValues().build(PAIRS),
                MultimapBuilder.hashKeys().treeSetValues().build(PAIRS),
                PAIRS.asMap(),
                table,
                ImmutableTable.copyOf(table),
                HashBasedTable.create(table),
                Range.closedOpen(1, 2),
                Range.atMost(1),
                Range.all(),
                ImmutableRangeSet.of(Range.closed(1, 2)),
                TreeRangeSet.create(List.of(Range.greaterThan(1))),
                ImmutableRangeMap.of(Range.closed(1, 2), "a"),
                Lists.transform(List.of(1, 2), n -> n + 1),
                Lists.partition(List.of(1, 2, 3), 2),
                Sets.union(Set.of(1), Set.of(2)),
                Maps.filterKeys(Map.of(1, 1, 2, 2), key -> key > 1),
                Maps.immutableEntry(1, "a"),
                Ints.asList(1, 2),
                com.google.common.base.Optional.of("a"),
                com.google.common.base.Optional.absent(),
                ImmutableIntArray.of(1, 2),
                UnsignedLong.MAX_VALUE,
                HashCode.fromLong(7),
                HostAndPort.fromParts("a", 1),
                MediaType.JSON_UTF_8,
                new JsonMapper().readTree(JSON),
                JsonNodeFactory.instance
                        .objectNode()
                        .put("long", 1L)
                        .put("short", (short) 1)
                        .put("float", 1f)
                        .put("decimal", new BigDecimal("1.50"))
                        .put("binary", new byte[] {1})
                        .putPOJO("pojo", new Copies.Box(1)),
                JsonNodeFactory.instance.missingNode(),
                JsonNodeFactory.instance.nullNode(),
                new com.fasterxml.jackson.databind.ObjectMapper().readTree(JSON),
                com.fasterxml.jackson.databind.node.JsonNodeFactory.instance
                        .arrayNode()
                        .add(1L)
                        .add(BigInteger.ONE),
                Timestamp.getDefaultInstance(),
                struct("a", "b"),
                struct("a", "b").getFieldsMap(),
                NullValue.NULL_VALUE,
                ByteString.copyFromUtf8("abc").substring(1),
                new Declared(
                        ImmutableList.of("a", "b"),
                        ImmutableSet.of(1),
                        ImmutableMap.of("k", ImmutableList.of(1, 2)),
                        ImmutableSortedSet.of(1, 2),
                        PAIRS,
                        List.of(new JsonMapper().readTree("1"), new JsonMapper().readTree("[]")),
                        (ObjectNode) new JsonMapper().readTree(JSON),
                        Timestamp.newBuilder().setSeconds(1).build(),
                        ByteString.EMPTY));
    }

    @ParameterizedTest
    @MethodSource("values")
    void readsBackEqualAsAValueAndAsAKey(Object value) {
        Copies.assertValue(value);
        Copies.assertKey(value);
    }

    @Test
    void orderIsKept() {
        Multimap<String, Integer> linked = LinkedListMultimap.create();
        linked.put("b", 1);
        linked.put("a", 2);
        linked.put("b", 3);

        assertThat(Copies.of(linked).entries()).containsExactlyElementsOf(linked.entries());
        assertThat(Copies.of(ImmutableSortedSet.of(1, 2).descendingSet())).containsExactly(2, 1);
        assertThat(Copies.of(new Values(ImmutableMap.of(1, 3, 2, 1).values())).values())
                .containsExactly(3, 1);
    }

    @Test
    void orderThatEqualsIgnoresDoesNotShowInAKey() {
        assertSameKey(struct("a", "b"), struct("b", "a"));
        assertSameKey(ImmutableMultiset.of(1, 2), ImmutableMultiset.of(2, 1));
        assertSameKey(ImmutableListMultimap.of("a", 1, "b", 2), ImmutableListMultimap.of("b", 2, "a", 1));
        assertSameKey(new JsonMapper().readTree("{\"a\":1,\"b\":2}"), new JsonMapper().readTree("{\"b\":2,\"a\":1}"));
        assertThat(Copies.WRITER.encodeKey(ImmutableListMultimap.of("a", 1, "a", 2)))
                .isNotEqualTo(Copies.WRITER.encodeKey(ImmutableListMultimap.of("a", 2, "a", 1)));
    }

    @Test
    void listedTypeKeepsTheFirstFormatUnlessThatWouldChangeIt() {
        Codec listing = Copies.listing("com.google.common", "tools.jackson");
        JsonNode smallLong = JsonNodeFactory.instance.arrayNode().add(1L);

        assertThat(listing.encodeValue(ImmutableList.of(1, 2)).toArray()[0]).isEqualTo((byte) 0x61);
        assertThat(listing.<Object>decodeValue(listing.encodeValue(smallLong))).isEqualTo(smallLong);
    }

    private static void assertSameKey(Object one, Object other) {
        assertThat(one).isEqualTo(other);
        assertThat(Copies.WRITER.encodeKey(one)).isEqualTo(Copies.WRITER.encodeKey(other));
    }

    private static Struct struct(String... names) {
        Struct.Builder struct = Struct.newBuilder();
        for (String name : names) {
            struct.putFields(name, Value.newBuilder().setStringValue(name).build());
        }
        return struct.build();
    }
}
