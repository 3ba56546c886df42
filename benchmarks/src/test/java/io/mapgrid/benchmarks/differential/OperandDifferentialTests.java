package io.mapgrid.benchmarks.differential;

import static io.mapgrid.benchmarks.differential.Comparisons.listed;
import static io.mapgrid.benchmarks.differential.Comparisons.orFails;
import static io.mapgrid.benchmarks.differential.Comparisons.same;

import java.io.Serializable;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.sql.Timestamp;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalTime;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.util.Date;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.TestFactory;

/** Compares attributes of each type with operands of each type. */
@SuppressWarnings("JavaUtilDate")
@Tag("slow")
class OperandDifferentialTests {

    enum Colour {
        BLUE,
        RED
    }

    enum Size {
        SMALL;

        @Override
        public String toString() {
            return "tiny";
        }
    }

    record Holder(Object held) implements Serializable {}

    private static final Timestamp NEW_YEAR = Timestamp.valueOf("2020-01-01 00:00:00");
    private static final Timestamp LATER = Timestamp.valueOf("2021-06-01 10:00:00");
    private static final long MILLIS = NEW_YEAR.getTime();
    private static final UUID ID = new UUID(1, 1);

    private static final List<Object> NUMBERS =
            List.of(1, 1L, (byte) 1, 1.0, 1f, 1.5, 300, "1", "1.0", "1.5", "1e0", "one");

    @TestFactory
    Stream<DynamicTest> operandsThatBothConvert() {
        Date date = new Date(MILLIS);
        java.sql.Date day = new java.sql.Date(MILLIS);
        return Stream.of(
                        each(1, 2, NUMBERS),
                        each(1L, 2L, NUMBERS),
                        each((short) 1, (short) 2, NUMBERS),
                        each((byte) 1, (byte) 2, NUMBERS),
                        each(1.0, 1.5, NUMBERS),
                        each(1f, 1.5f, NUMBERS),
                        each(1.0, Double.POSITIVE_INFINITY, List.of("Infinity", "NaN", true, ID)),
                        each(BigInteger.ONE, BigInteger.TWO, List.of(1, 1L, 1.0, "1", true, BigDecimal.ONE, "one")),
                        each(
                                BigDecimal.ONE,
                                new BigDecimal("1.5"),
                                List.of(1, 1.5, "1", "1.5", true, BigInteger.ONE, "one")),
                        each(false, true, List.of(false, "false", "TRUE", 0, 1, 7L, ID)),
                        each('a', 'b', List.of('a', "a", 97, true)),
                        each("1", "true", List.of("1", 1, 1L, 1.0, '1', true, ID, Colour.RED)),
                        each(Colour.BLUE, Colour.RED, List.of(Colour.BLUE, "BLUE", "blue", "GREEN")),
                        each(ID, new UUID(2, 2), List.of(ID, ID.toString(), "id", 1)),
                        each(
                                NEW_YEAR,
                                LATER,
                                List.of(
                                        NEW_YEAR,
                                        date,
                                        day,
                                        MILLIS,
                                        "2020-01-01 00:00:00.000",
                                        "2020-1-1 00:00:00",
                                        "2020-01-01",
                                        "soon",
                                        true)),
                        each(
                                date,
                                new Date(LATER.getTime()),
                                List.of(date, day, NEW_YEAR, MILLIS, date.toString(), "soon")),
                        each(
                                day,
                                java.sql.Date.valueOf("2021-06-01"),
                                List.of(day, date, NEW_YEAR, MILLIS, "2020-01-01", "2020-1-1", "soon")),
                        each(
                                LocalDate.of(2020, 1, 1),
                                LocalDate.of(2021, 6, 1),
                                List.of(LocalDate.of(2020, 1, 1), MILLIS, "2020-01-01", "soon")),
                        each(
                                NEW_YEAR.toLocalDateTime(),
                                LATER.toLocalDateTime(),
                                List.of(MILLIS, "2020-01-01T00:00", "soon")),
                        each(LocalTime.MIDNIGHT, LocalTime.NOON, List.of(MILLIS, "00:00", "00:00:00", "soon")),
                        each(
                                NEW_YEAR.toInstant()
                                        .atZone(ZoneId.systemDefault())
                                        .toOffsetDateTime(),
                                LATER.toInstant().atOffset(ZoneOffset.UTC),
                                List.of(
                                        MILLIS,
                                        NEW_YEAR.toInstant()
                                                .atZone(ZoneId.systemDefault())
                                                .toOffsetDateTime()
                                                .toString(),
                                        "soon")),
                        each(NEW_YEAR.toInstant(), LATER.toInstant(), List.of(NEW_YEAR.toInstant(), "soon")))
                .flatMap(tests -> tests);
    }

    @TestFactory
    Stream<DynamicTest> differences() {
        String more = "Operands that only MapGrid converts";
        String fewer = "Operands that only Hazelcast converts";
        String equality = "Equal numbers and times";
        return Stream.of(
                listed(
                        more,
                        "fails",
                        "[0]",
                        matches(NEW_YEAR, "equal", NEW_YEAR.toInstant().toString())),
                listed(more, "fails", "[0]", matches(NEW_YEAR.toInstant(), "equal", MILLIS)),
                listed(more, "fails", "[0]", matches(Duration.ofMinutes(1), "equal", "PT1M")),
                same("an enum's own text", matches(Size.SMALL, "equal", "tiny")),
                listed("An enum that overrides `toString`", "[]", "[0]", matches(Size.SMALL, "equal", "SMALL")),
                listed(fewer, "[0]", "fails", matches(false, "equal", "no")),
                listed(fewer, "[0]", "fails", matches(1.0, "equal", "1d")),
                listed(fewer, "[]", "fails", matches(Colour.RED, "equal", 1)),
                listed(
                        fewer,
                        "[0]",
                        "fails",
                        matches(Timestamp.valueOf("2020-03-02 00:00:00"), "equal", "2020-02-31 00:00:00")),
                listed("A fraction against a `BigInteger`", "[0]", "[]", matches(BigInteger.ONE, "equal", 1.5)),
                listed(more, "fails", "[]", matches('a', "equal", "abc")),
                same("an enum's qualified name", matches(Colour.RED, "equal", Colour.class.getName() + ".RED")),
                listed("An enum's qualified name in an `in`", "[]", "[0]", matches(Colour.RED, "in", "Colour.RED")),
                listed(equality, "[]", "[0]", matches(new BigDecimal("1.0"), "equal", BigDecimal.ONE)),
                listed(equality, "[]", "[0]", matches(0.1f, "equal", 0.1)),
                listed(equality, "[]", "[0]", matches(0.0, "equal", -0.0)),
                listed(
                        equality,
                        "[]",
                        "[0]",
                        matches(Instant.EPOCH.atOffset(ZoneOffset.UTC), "equal", "1970-01-01T01:00+01:00")),
                listed(
                        "A `java.sql.Date` attribute",
                        "[0]",
                        "[]",
                        matches(new java.sql.Date(MILLIS), "lessThan", new Date(MILLIS + 1000))),
                listed("The order of UUIDs and of text", "[0]", "[]", matches(new UUID(-1, 1), "lessThan", ID)),
                listed("The order of UUIDs and of text", "[0]", "[]", matches("\uD83D\uDE00", "lessThan", "\uFF5E")));
    }

    private static Function<Side, Object> matches(Object value, String test, Object operand) {
        return side ->
                orFails(() -> side.mapOf(new Holder(value)).call("keySet", side.predicate(test, "held", operand)));
    }

    /** Hazelcast's scan is the standard for MapGrid's scan and for its index. */
    private static Stream<DynamicTest> each(Object value, Object greater, List<Object> operands) {
        Map<Side, List<Handle>> filled = new HashMap<>();
        Function<Side, List<Handle>> fill = side -> {
            Supplier<Handle> map = () -> side.mapOf(new Holder(value), new Holder(greater), new Holder(null));
            return List.of(map.get(), side == Products.MAPGRID ? side.indexed(map.get(), "SORTED", "held") : map.get());
        };
        return operands.stream()
                .map(operand -> same(
                        value.getClass().getName() + " against the "
                                + operand.getClass().getName() + " " + operand,
                        side -> filled.computeIfAbsent(side, fill).stream()
                                .flatMap(map -> Stream.of("equal", "notEqual", "greaterThan", "in")
                                        .map(test -> orFails(
                                                () -> map.call("keySet", side.predicate(test, "held", operand)))))
                                .toArray()));
    }
}
