package io.mapgrid.internal.query;

import static io.mapgrid.query.Predicates.and;
import static io.mapgrid.query.Predicates.between;
import static io.mapgrid.query.Predicates.equal;
import static io.mapgrid.query.Predicates.greaterThan;
import static io.mapgrid.query.Predicates.in;
import static io.mapgrid.query.Predicates.instanceOf;
import static io.mapgrid.query.Predicates.lessThan;
import static io.mapgrid.query.Predicates.like;
import static io.mapgrid.query.Predicates.not;
import static io.mapgrid.query.Predicates.notEqual;
import static io.mapgrid.query.Predicates.regex;
import static io.mapgrid.query.Predicates.sql;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import io.mapgrid.QueryException;
import io.mapgrid.internal.query.Samples.Colour;
import io.mapgrid.query.JsonValue;
import io.mapgrid.query.Predicate;
import io.mapgrid.query.PredicateBuilder;
import io.mapgrid.query.Predicates;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneOffset;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.UUID;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class FilterTests {

    record Line(String product, int[] sizes) {}

    record Order(List<Line> lines, Line gift, Optional<String> note, Map<String, Object> extras) {}

    @SuppressWarnings("unused")
    static class Bean {
        static String shared = "x";
        private final int hidden = 3;
        private final transient String scratch = "x";

        public boolean isOpen() {
            return true;
        }

        public String getURL() {
            return "u";
        }

        public String destroy() {
            throw new AssertionError("not a getter");
        }
    }

    private static final Order ORDER = new Order(
            List.of(new Line("tea", new int[] {1, 9}), new Line("jam", new int[0])),
            null,
            Optional.of("rush"),
            Map.of("floor", 2));

    @Test
    void numbersCompareByValueAcrossTypes() {
        List<List<Comparable<?>>> ascending = List.of(
                List.of(Double.NEGATIVE_INFINITY, Float.NEGATIVE_INFINITY),
                List.of(Long.MIN_VALUE, -0x1p63),
                List.of(0, -0.0, new BigDecimal("0.00"), (byte) 0),
                List.of(0.1, 0.1f, new BigDecimal("0.10")),
                List.of(new BigDecimal("0.10000000000000000001")),
                List.of(10, 10L, 10f, (short) 10, new BigDecimal("1E+1"), BigInteger.TEN),
                List.of(0x1p53, 1L << 53),
                List.of((1L << 53) + 1),
                List.of(Long.MAX_VALUE, BigDecimal.valueOf(Long.MAX_VALUE)),
                List.of(1e19, BigInteger.TEN.pow(19)),
                List.of(BigInteger.TEN.pow(400)),
                List.of(Double.POSITIVE_INFINITY),
                List.of(Double.NaN, Float.NaN));
        for (int i = 0; i < ascending.size(); i++) {
            for (int j = 0; j < ascending.size(); j++) {
                for (Comparable<?> value : ascending.get(i)) {
                    for (Comparable<?> operand : ascending.get(j)) {
                        assertThat(List.of(
                                        matches(lessThan("this", operand), value),
                                        matches(equal("this", operand), value),
                                        matches(in("this", operand), value),
                                        matches(greaterThan("this", operand), value)))
                                .as("%s against %s", value, operand)
                                .containsExactly(i < j, i == j, i == j, i > j);
                    }
                }
            }
        }
    }

    @Test
    void textIsReadAsTheAttributesKind() {
        UUID id = new UUID(-5, 7);
        assertThat(matches(equal("this", id.toString()), id)).isTrue();
        assertThat(matches(sql("this > 2024-02-28"), LocalDate.of(2024, 2, 29))).isTrue();
        assertThat(matches(sql("this = 1970-01-01T01:00+01:00"), Instant.EPOCH)).isTrue();
        assertThat(matches(equal("this", Instant.EPOCH), Instant.EPOCH.atZone(ZoneOffset.ofHours(3))))
                .isTrue();
        assertThat(matches(sql("n < abc OR n >= abc"), Map.of("n", 1))).isFalse();
    }

    @Test
    void anEnumIsItsName() {
        assertThat(matches(equal("this", "RED"), Colour.RED)).isTrue();
        assertThat(matches(lessThan("this", Colour.RED), Colour.BLUE)).isTrue();
        assertThat(matches(like("this", "GR%"), Colour.GREEN)).isTrue();
    }

    @Test
    void nullMatchesOnlyNullAndNegations() {
        assertThat(matches(equal("gift.product", null), ORDER)).isTrue();
        assertThat(matches(notEqual("gift.product", "tea"), ORDER)).isTrue();
        assertThat(matches(lessThan("gift.product", "z"), ORDER)).isFalse();
        assertThat(matches(not(lessThan("gift.product", "z")), ORDER)).isTrue();
        assertThat(matches(like("gift.product", "%"), ORDER)).isFalse();
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "lines[any].product = jam",
                "lines[0].sizes[1] = 9",
                "lines[any].sizes[any] > 8",
                "lines[1].sizes[any] IS NULL",
                "lines[any].sizes[any] IS NULL",
                "lines[00].product = tea",
                "lines[7].product IS NULL",
                "note = rush",
                "extras.floor = 2",
                "extras[any] = 2",
                "extras.missing IS NULL",
                "__key.product = key",
                "__key#product = key"
            })
    void pathsReachNestedAttributes(String condition) {
        assertThat(matches(sql(condition), ORDER)).isTrue();
    }

    @Test
    void betweenNeedsOneElementInsideTheRange() {
        assertThat(matches(between("lines[0].sizes[any]", 2, 8), ORDER)).isFalse();
        assertThat(matches(sql("lines[0].sizes[any] >= 2 AND lines[0].sizes[any] <= 8"), ORDER))
                .isTrue();
    }

    @Test
    void gettersAndFieldsAreAttributes() {
        assertThat(matches(sql("open AND URL = u AND hidden = 3"), new Bean())).isTrue();
    }

    @ParameterizedTest
    @ValueSource(strings = {"class", "class.name", "hashCode", "destroy", "shared", "scratch", "URL.bytes", "typo"})
    void nothingButUsersDataIsAnAttribute(String attribute) {
        assertThatExceptionOfType(QueryException.class)
                .isThrownBy(() -> matches(equal(attribute, "x"), new Bean()))
                .withMessageContaining("has no attribute");
    }

    @Test
    void anUnknownAttributeFailsEvenWhereItWouldNotBeReached() {
        assertThatExceptionOfType(QueryException.class)
                .isThrownBy(() -> matches(sql("note = other AND gift.prodcut = tea"), ORDER))
                .withMessageContainingAll("'prodcut'", "product, sizes");
    }

    @Test
    void instanceOfGuardsTheAttributesAfterIt() {
        assertThat(matches(and(instanceOf(Bean.class), equal("open", true)), ORDER))
                .isFalse();
        assertThat(matches(and(instanceOf(Bean.class), equal("open", true)), new Bean() {}))
                .isTrue();
        assertThat(matches(instanceOf(CharSequence.class), "text")).isTrue();
    }

    @Test
    void jsonMembersAreAttributes() {
        JsonValue json = new JsonValue("""
                {"name": "A\\u00e5\\n", "size": 1.50, "on": true, "none": null, "parts": [{"id": 1}, {"id": 2}, 3]}""");

        assertThat(matches(sql("name = ? AND size = 1.5 AND on AND none IS NULL", "Aå\n"), json))
                .isTrue();
        assertThat(matches(sql("parts[any].id = 2 AND parts[2] = 3 AND size.x IS NULL"), json))
                .isTrue();
        assertThat(matches(sql("doc.parts[0].id = 1"), Map.of("doc", json))).isTrue();
        assertThat(matches(sql("parts[any].id = 3"), json)).isFalse();
    }

    @Test
    void aDocumentMayBeJustAScalar() {
        assertThat(matches(sql("this > 3"), new JsonValue(" 5"))).isTrue();
        assertThat(matches(like("this", "t%"), new JsonValue("\"tea\""))).isTrue();
        assertThat(matches(sql("this > 3"), new JsonValue("{}"))).isFalse();
        for (String text : List.of("5", "\"tea\"", "true", "null", "{}", "junk")) {
            assertThat(matches(equal("this", new JsonValue(text)), new JsonValue(text)))
                    .isTrue();
        }
    }

    @Test
    void textThatIsNotJsonHasOnlyNulls() {
        for (String text : List.of("", "{\"a\":1", "{\"a\":1}x", "{\"a\":\"\\u12", "{a:1}", "[".repeat(100_000))) {
            assertThat(matches(equal("a", null), new JsonValue(text))).isTrue();
        }
    }

    @Test
    void likeAgreesWithARegularExpression() {
        Random random = new Random(3);
        for (int round = 0; round < 5_000; round++) {
            String pattern = word(random, "a", "b", "😀", "%", "_");
            String text = word(random, "a", "b", "😀");

            assertThat(matches(like("this", pattern), text))
                    .as("%s LIKE %s", text, pattern)
                    .isEqualTo(text.matches(pattern.replace("%", ".*").replace('_', '.')));
        }
    }

    @Test
    void aRegularExpressionThatBacktracksWithoutEndIsStopped() {
        assertThatExceptionOfType(QueryException.class)
                .isThrownBy(() -> matches(regex("this", "(.*a){25}b"), "a".repeat(60)))
                .withMessageContaining("backtracks too much");
    }

    @Test
    void theBuilderMakesTheSameTreeAsTheFactories() {
        PredicateBuilder.EntryObject entry = Predicates.newPredicateBuilder().getEntryObject();

        PredicateBuilder built = entry.is("open")
                .and(entry.get("a").get("b").between(1, 2))
                .or(entry.key().in(3));

        assertThat(Conditions.of(built))
                .isEqualTo(Predicates.or(and(equal("open", true), between("a.b", 1, 2)), in("__key", 3)));
    }

    @Test
    void pagingAndPartitionPredicatesCannotBeParts() {
        assertThatIllegalArgumentException().isThrownBy(() -> not(Predicates.pagingPredicate(1)));
        assertThatIllegalArgumentException().isThrownBy(() -> not(Predicates.partitionPredicate(1, sql("a"))));
    }

    private static String word(Random random, String... letters) {
        StringBuilder word = new StringBuilder();
        for (int i = random.nextInt(6); i > 0; i--) {
            word.append(letters[random.nextInt(letters.length)]);
        }
        return word.toString();
    }

    private static boolean matches(Predicate<Object, Object> predicate, Object value) {
        return predicate.apply(Map.entry(new Line("key", null), value));
    }
}
