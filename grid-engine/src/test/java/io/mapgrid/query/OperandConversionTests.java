package io.mapgrid.query;

import static io.mapgrid.query.Predicates.between;
import static io.mapgrid.query.Predicates.equal;
import static io.mapgrid.query.Predicates.greaterThan;
import static io.mapgrid.query.Predicates.in;
import static io.mapgrid.query.Predicates.like;
import static io.mapgrid.query.Predicates.not;
import static io.mapgrid.query.Predicates.sql;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.junit.jupiter.params.provider.Arguments.arguments;

import io.mapgrid.GridMap;
import io.mapgrid.QueryException;
import io.mapgrid.testing.TestCluster;
import java.math.BigDecimal;
import java.sql.Time;
import java.sql.Timestamp;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.YearMonth;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.Date;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.UUID;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/** Each case runs as a scan, over the columns of repeated scans, and through each type of index. */
@SuppressWarnings("JavaUtilDate")
class OperandConversionTests {

    enum State {
        OPEN {},
        SHUT;

        @Override
        public String toString() {
            return "is " + name().toLowerCase(Locale.ROOT);
        }
    }

    record Holder(Object held) {}

    record Line(List<String> tags) {}

    record Order(List<Line> lines) {}

    private static final Timestamp NEW_YEAR = Timestamp.valueOf("2020-01-01 00:00:00");
    private static final Timestamp LATER = Timestamp.valueOf("2021-06-01 10:00:00");
    private static final int SIZE = 60;

    private static TestCluster cluster;

    @BeforeAll
    static void start() {
        cluster = TestCluster.of(
                2,
                config -> config.partitionCount(3)
                        .map("hash*", map -> map.index(new IndexConfig(IndexType.HASH, "held")))
                        .map("sorted*", map -> map.index(new IndexConfig(IndexType.SORTED, "held"))));
    }

    @AfterAll
    static void stop() {
        cluster.close();
    }

    /** A value, a greater one, and operands that stand for the first. */
    static Stream<Arguments> conversions() {
        long millis = NEW_YEAR.getTime();
        Date date = new Date(millis);
        java.sql.Date day = new java.sql.Date(millis);
        List<Object> instants = List.of(
                "2020-01-01 00:00:00.000",
                "2020-1-1 0:0:0",
                "2020-01-01T00:00",
                NEW_YEAR.toInstant().toString(),
                date.toString(),
                millis,
                date,
                day,
                NEW_YEAR);
        List<Object> days = List.of("2020-01-01", "2020-1-1", millis, date, day, NEW_YEAR, LocalDate.of(2020, 1, 1));
        return Stream.of(
                arguments(NEW_YEAR, LATER, instants),
                arguments(date, new Date(LATER.getTime()), instants),
                arguments(NEW_YEAR.toInstant(), LATER.toInstant(), instants),
                arguments(
                        NEW_YEAR.toInstant().atOffset(ZoneOffset.ofHours(3)),
                        LATER.toInstant().atOffset(ZoneOffset.UTC),
                        instants),
                arguments(day, java.sql.Date.valueOf("2021-06-01"), days),
                arguments(LocalDate.of(2020, 1, 1), LocalDate.of(2021, 6, 1), days),
                arguments(
                        NEW_YEAR.toLocalDateTime(),
                        LATER.toLocalDateTime(),
                        List.of("2020-01-01T00:00", "2020-01-01 00:00:00.0", millis, NEW_YEAR)),
                arguments(LocalTime.MIDNIGHT, LocalTime.NOON, List.of("00:00", millis, Time.valueOf("00:00:00"))),
                arguments(Time.valueOf("00:00:00"), Time.valueOf("12:00:00"), List.of("00:00:00", millis)),
                arguments(
                        State.OPEN,
                        State.SHUT,
                        List.of("OPEN", "State.OPEN", State.class.getName() + ".OPEN", "is open", State.OPEN)),
                arguments(new UUID(1, 1), new UUID(2, 2), List.of(new UUID(1, 1).toString())),
                arguments("12", "13", List.of(12, 12L)),
                arguments("false", "true", List.of(false)),
                arguments(new UUID(1, 1).toString(), "z", List.of(new UUID(1, 1))),
                arguments('a', 'b', List.of("a", 97)),
                arguments(false, true, List.of("FALSE", 0, 0L)),
                arguments(BigDecimal.ONE, BigDecimal.TEN, List.of(true, "1.0", 1f)),
                arguments(Double.POSITIVE_INFINITY, Double.NaN, List.of("Infinity")));
    }

    @ParameterizedTest
    @MethodSource("conversions")
    void anOperandTakesTheTypeOfTheAttribute(Object value, Object greater, List<Comparable<?>> operands) {
        for (GridMap<Integer, Holder> map : filled(value, greater)) {
            for (Comparable<?> operand : operands) {
                String what = map.getName() + ": " + operand;
                assertThat(map.keySet(equal("held", operand))).as(what).containsExactly(0);
                assertThat(map.keySet(in("held", operand, operand))).as(what).containsExactly(0);
                assertThat(map.keySet(between("held", operand, operand)))
                        .as(what)
                        .containsExactly(0);
                assertThat(map.keySet(greaterThan("held", operand))).as(what).hasSize(SIZE - 1);
                assertThat(map.keySet(
                                operand instanceof String
                                        ? sql("held <= '" + operand + "'")
                                        : sql("held <= ?", operand)))
                        .as(what)
                        .containsExactly(0);
            }
            map.removeAll(not(equal("held", operands.get(0))));
            assertThat(map.keySet()).containsExactly(0);
        }
    }

    static Stream<Arguments> misfits() {
        return Stream.of(
                arguments(
                        NEW_YEAR,
                        List.of("yesterday", "2020-01-01", "2020-02-31 00:00:00", LocalDate.of(2020, 1, 1), true, 0.5)),
                arguments(LocalDate.of(2020, 1, 1), List.of("01/01/2020", "20200101", Instant.EPOCH)),
                arguments(LocalDateTime.of(2020, 1, 1, 0, 0), List.of("2020-01-01T00:00Z")),
                arguments(LocalTime.NOON, List.of("noon")),
                arguments(Duration.ofSeconds(5), List.of("5s", 5)),
                arguments(7, List.of("seven", "", "7,0", true)),
                arguments(true, List.of("yes")),
                arguments(new UUID(1, 1), List.of("1-1-1-1-1", 1)),
                arguments(State.OPEN, List.of(0)),
                arguments(YearMonth.of(2020, 1), List.of("2020-01")),
                arguments(new ArrayList<>(List.of("a")), List.of("a")));
    }

    @ParameterizedTest
    @MethodSource("misfits")
    void anOperandThatCannotBeReadAsTheTypeIsAnErrorAndRemovesNothing(Object value, List<Comparable<?>> operands) {
        for (GridMap<Integer, Holder> map : filled(value, value)) {
            for (Comparable<?> operand : operands) {
                for (Predicate<Integer, Holder> predicate : List.<Predicate<Integer, Holder>>of(
                        equal("held", operand),
                        in("held", operand),
                        greaterThan("held", operand),
                        not(equal("held", operand)))) {
                    assertThatExceptionOfType(QueryException.class)
                            .as("%s: %s", map.getName(), predicate)
                            .isThrownBy(() -> map.removeAll(predicate))
                            .withMessageContainingAll("'held'", operand.toString(), "Give ");
                }
            }
            assertThat(map.size()).isEqualTo(SIZE);
        }
    }

    @Test
    void aPatternNeedsText() {
        for (GridMap<Integer, Holder> map : filled(1, 2)) {
            assertThatExceptionOfType(QueryException.class)
                    .isThrownBy(() -> map.keySet(like("held", "7%")))
                    .withMessageContaining("only to text");
        }
    }

    @Test
    void aConvertedOperandStillUsesTheIndex() {
        GridMap<Integer, Holder> map = filled("12", "13").get(1);
        long before = map.getLocalMapStats().getIndexedQueryCount();

        assertThat(map.keySet(equal("held", 12))).containsExactly(0);
        assertThat(map.getLocalMapStats().getIndexedQueryCount()).isEqualTo(before + 1);
    }

    @Test
    void aMemberOfADocumentMayHaveAnotherTypeInEachEntry() {
        GridMap<Integer, Object> map = cluster.member(0).getMap("documents");
        map.putAll(Map.of(
                1, new JsonValue("{\"size\": 7}"), 2, new JsonValue("{\"size\": \"large\"}"), 3, Map.of("size", 9)));

        assertThat(map.keySet(sql("size = large"))).containsExactly(2);
        assertThat(map.keySet(greaterThan("size", 5))).containsExactlyInAnyOrder(1, 3);
        map.set(4, Map.of("size", NEW_YEAR));
        assertThatExceptionOfType(QueryException.class).isThrownBy(() -> map.keySet(sql("size = large")));
    }

    @Test
    void eachEmptyCollectionOnTheWayCountsAsNull() {
        GridMap<Integer, Order> map = cluster.member(0).getMap("orders");
        map.set(1, new Order(List.of(new Line(List.of("a")), new Line(List.of()))));
        map.set(2, new Order(List.of(new Line(List.of("a")), new Line(null))));
        map.set(3, new Order(List.of(new Line(List.of("a")))));

        assertThat(map.keySet(sql("lines[any].tags[any] = null"))).containsExactlyInAnyOrder(1, 2);
        map.addIndex(IndexType.HASH, "lines[any].tags[any]");
        assertThat(map.keySet(sql("lines[any].tags[any] = null"))).containsExactlyInAnyOrder(1, 2);
        assertThat(map.aggregate(Aggregators.count("lines[any].tags[any]"))).isEqualTo(3);
    }

    @Test
    void jsonValuesArePagedInTheOrderOfTheirText() {
        GridMap<Integer, JsonValue> map = cluster.member(0).getMap("pages");
        List<JsonValue> values = IntStream.range(10, 20)
                .mapToObj(n -> new JsonValue("{\"n\": " + n + "}"))
                .toList();
        IntStream.range(0, 10).forEach(i -> map.set(-i, values.get(i)));
        PagingPredicate<Integer, JsonValue> pages = Predicates.pagingPredicate(greaterThan("n", 10), 4);

        List<JsonValue> seen = new ArrayList<>();
        for (int page = 0; page < 4; page++, pages.nextPage()) {
            seen.addAll(map.values(pages));
        }
        assertThat(seen).isEqualTo(values.subList(1, 10));
    }

    /** Key 0 has the first value. */
    private static List<GridMap<Integer, Holder>> filled(Object first, Object others) {
        return Stream.of("plain", "hash", "sorted")
                .map(name -> {
                    GridMap<Integer, Holder> fresh = cluster.member(0).getMap(name + "-" + UUID.randomUUID());
                    IntStream.range(0, SIZE).forEach(key -> fresh.set(key, new Holder(key == 0 ? first : others)));
                    return fresh;
                })
                .toList();
    }
}
