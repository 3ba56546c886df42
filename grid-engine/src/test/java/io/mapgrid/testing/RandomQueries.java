package io.mapgrid.testing;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.mapgrid.QueryException;
import io.mapgrid.internal.query.AttributePath;
import io.mapgrid.internal.query.Condition;
import io.mapgrid.internal.query.Filter;
import io.mapgrid.query.Predicate;
import io.mapgrid.query.Predicates;
import io.mapgrid.spi.Query;
import io.mapgrid.spi.Query.Order;
import io.mapgrid.spi.Queryable;
import java.math.BigDecimal;
import java.sql.Timestamp;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.UUID;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Seeded data and queries on which a store must agree with a scan. The values are those where databases like to differ:
 * case, accents, trailing spaces, wildcards as text, nulls, and numbers and times just beside the stored ones.
 */
public final class RandomQueries {

    /** Not in the order of its names. */
    public enum Size {
        SMALL,
        MEDIUM,
        LARGE
    }

    public record Item(
            long id,
            String name,
            String code,
            Integer stock,
            Long serial,
            BigDecimal price,
            Double weight,
            Float ratio,
            Boolean active,
            Size size,
            UUID token,
            Instant seenAt,
            LocalDate dueOn,
            LocalDateTime madeAt) {}

    private static final Instant NOON = Instant.parse("2024-03-31T12:00:00Z");
    private static final List<String> LETTERS = List.of(
            "a", "A", "b", "k", "K", "\u212a", "i", "\u0130", "é", "É", "e", "ß", " ", "%", "_", "\\", "!", "'", ".",
            "$", "\n", "1", "\uff5e");
    private static final List<Object> NUMBERS = List.of(
            0,
            1,
            2L,
            -1,
            2.5,
            -0.5,
            0.1,
            0.1f,
            new BigDecimal("0.10"),
            new BigDecimal("2.000"),
            new BigDecimal("0.10000000000000000001"),
            new BigDecimal("1e40"),
            1L << 40,
            (1L << 53) + 1,
            0x1p53,
            Long.MAX_VALUE,
            0x1p63,
            Double.NaN,
            Double.NEGATIVE_INFINITY,
            "1",
            "2.5");
    private static final List<String> ATTRIBUTES = List.of(
            "__key", "id", "name", "name", "name", "code", "stock", "serial", "price", "weight", "ratio", "active",
            "size", "token", "seenAt", "dueOn", "madeAt");

    private final Random random;
    private final long seed;
    private final List<String> letters = new ArrayList<>(LETTERS);
    private final List<Double> weights = new ArrayList<>(List.of(0.0, -0.5, 0.1, 1.0, 2.5, 0x1p53, 1e300));

    /** @param usualSeed is used unless the system property {@code seed} gives another */
    public RandomQueries(long usualSeed) {
        this.seed = Long.getLong("seed", usualSeed);
        this.random = new Random(seed);
    }

    /** Adds a character that takes two chars, which UTF-16 and UTF-8 sort differently. */
    public RandomQueries withSupplementaryText() {
        letters.add(Character.toString(0x1F600));
        return this;
    }

    public RandomQueries withNaN() {
        weights.add(Double.NaN);
        return this;
    }

    public Map<Object, Object> items(int count) {
        Map<Object, Object> items = new TreeMap<>();
        for (long id = 0; id < count; id++) {
            items.put(
                    id,
                    new Item(
                            id,
                            orNull(text()),
                            orNull(text().stripTrailing()),
                            orNull(random.nextInt(5) - 1),
                            orNull(pick(List.of(0L, 2L, 1L << 40, 1L << 53, (1L << 53) + 1, Long.MAX_VALUE))),
                            orNull(new BigDecimal(pick(List.of("0.00", "0.10", "-0.50", "1.00", "2.00", "2.50")))),
                            orNull(pick(weights)),
                            orNull(pick(List.of(0.1f, 1f, 2.5f))),
                            orNull(random.nextBoolean()),
                            orNull(pick(List.of(Size.values()))),
                            orNull(token()),
                            orNull(moment()),
                            orNull(day()),
                            orNull(LocalDateTime.ofInstant(moment(), ZoneOffset.UTC))));
        }
        return items;
    }

    /**
     * Runs random queries and counts on the store, and on the entries that it holds.
     *
     * @param spelling the name that the entries have for each component of {@link Item}
     */
    public void assertAgreement(
            Queryable<?, ?> store, Map<Object, Object> entries, int rounds, UnaryOperator<String> spelling) {
        int selective = 0;
        for (int round = 0; round < rounds; round++) {
            Query query = query(spelling);
            String what = "seed " + seed + ", round " + round + ": " + query;
            List<Object> matching;
            try {
                matching = entries.entrySet().stream()
                        .filter(Filter.of(query.predicate())::test)
                        .sorted(comparator(query.order()))
                        .map(Map.Entry::getKey)
                        .toList();
            } catch (QueryException operandDoesNotFit) {
                // Beside other tests, a store may settle every row without the one that fails.
                if (query.predicate() instanceof Condition.OnAttribute) {
                    assertThatThrownBy(() -> store.count(query.predicate()), "%s", what)
                            .isInstanceOf(QueryException.class);
                    assertThatThrownBy(() -> store.count(Predicates.not(query.predicate())), "%s", what)
                            .isInstanceOf(QueryException.class);
                }
                continue;
            }

            assertThat(store.select(query).stream()
                            .<Object>map(Map.Entry::getKey)
                            .toList())
                    .as(() -> what)
                    .isEqualTo(matching.stream()
                            .skip(query.offset())
                            .limit(query.limit())
                            .toList());
            assertThat(store.count(query.predicate())).as(() -> what).isEqualTo(matching.size());
            selective += matching.isEmpty() || matching.size() == entries.size() ? 0 : 1;
        }
        assertThat(selective).as("queries that match some entries and not all").isGreaterThan(rounds / 3);
    }

    /** The next query on {@link Item}s. */
    public Query query(UnaryOperator<String> spelling) {
        Predicate<Object, Object> predicate = predicate(random.nextInt(3), spelling);
        List<Order> order = Stream.generate(() -> new Order(
                        spelling.apply(pick(ATTRIBUTES)),
                        random.nextBoolean(),
                        random.nextInt(5) == 0,
                        random.nextBoolean()))
                .limit(random.nextInt(3))
                .toList();
        Query all = Query.of(predicate).orderedBy(order);
        return random.nextBoolean() ? all : all.window(random.nextInt(8), random.nextInt(20));
    }

    private Predicate<Object, Object> predicate(int depth, UnaryOperator<String> spelling) {
        if (depth > 0) {
            return switch (random.nextInt(3)) {
                case 0 -> Predicates.and(predicate(depth - 1, spelling), predicate(depth - 1, spelling));
                case 1 -> Predicates.or(predicate(depth - 1, spelling), predicate(depth - 1, spelling));
                default -> Predicates.not(predicate(depth - 1, spelling));
            };
        }
        String component = pick(ATTRIBUTES);
        String attribute = spelling.apply(component);
        boolean textual = List.of("name", "code", "size").contains(component);
        return switch (random.nextInt(textual ? 16 : 11)) {
            case 0 -> Predicates.equal(attribute, operand(component));
            case 1 -> Predicates.notEqual(attribute, operand(component));
            case 2 -> Predicates.lessThan(attribute, operand(component));
            case 3 -> Predicates.lessEqual(attribute, operand(component));
            case 4 -> Predicates.greaterThan(attribute, operand(component));
            case 5 -> Predicates.greaterEqual(attribute, operand(component));
            case 6 -> Predicates.between(attribute, operand(component), operand(component));
            case 7, 8 -> Predicates.in(attribute, operand(component), operand(component), orNull(operand(component)));
            case 9 -> Predicates.equal(attribute, null);
            case 10 ->
                random.nextBoolean()
                        ? Predicates.regex(attribute, "(?s).*[a-kL].*")
                        : entry -> entry.getKey().hashCode() % 3 == 0;
            case 11, 12 -> Predicates.like(attribute, pattern());
            default -> Predicates.ilike(attribute, pattern());
        };
    }

    private Comparable<?> operand(String component) {
        Object operand = switch (random.nextInt(12) == 0 ? pick(ATTRIBUTES) : component) {
            case "name", "code" -> random.nextInt(20) == 0 ? pick(List.of("a\0", "\ud83d")) : text();
            case "active" -> random.nextBoolean();
            case "size" -> pick(List.<Object>of(Size.SMALL, Size.LARGE, "MEDIUM", "medium", "M", "Size.LARGE"));
            case "token" -> token();
            case "seenAt" ->
                random.nextInt(20) == 0
                        ? Instant.MIN
                        : pick(List.of(
                                beside(moment()), beside(moment()), Timestamp.from(moment()), moment().toEpochMilli()));
            case "dueOn" -> random.nextInt(20) == 0 ? LocalDate.MAX : day();
            case "madeAt" -> LocalDateTime.ofInstant(beside(moment()), ZoneOffset.UTC);
            default -> pick(NUMBERS);
        };
        return (Comparable<?>) (random.nextInt(6) == 0 ? operand.toString() : operand);
    }

    private String pattern() {
        return Stream.generate(() -> switch (random.nextInt(7)) {
                    case 0, 1, 2 -> "%";
                    case 3 -> "_";
                    default -> Predicates.escapeLike(pick(letters));
                })
                .limit(1 + random.nextInt(3))
                .collect(Collectors.joining());
    }

    private String text() {
        return Stream.generate(() -> pick(letters)).limit(random.nextInt(3)).collect(Collectors.joining());
    }

    private UUID token() {
        List<Long> halves = List.of(0x0000_0001_0002_1003L, 0x0000_0002_0001_1001L, 0xF000_0000_0000_4000L);
        return new UUID(pick(halves), 0x8000_0000_0000_0000L + random.nextInt(2));
    }

    private Instant moment() {
        return NOON.plusMillis(pick(List.of(0L, 1L, 999L, -43_200_000L)));
    }

    private Instant beside(Instant moment) {
        return moment.plusNanos(pick(List.of(0L, 0L, 1L, -1L, 600L, 1000L)));
    }

    private LocalDate day() {
        return LocalDate.of(2024, 2, 28).plusDays(random.nextInt(4));
    }

    private <T> T orNull(T value) {
        return random.nextInt(7) == 0 ? null : value;
    }

    private <T> T pick(List<T> choices) {
        return choices.get(random.nextInt(choices.size()));
    }

    /** Takes the order from the scan's own "less than", and shares no sorting code with the stores. */
    private static Comparator<Map.Entry<Object, Object>> comparator(List<Order> orders) {
        Comparator<Object> ascending = (a, b) -> Boolean.compare(isLess(b, a), isLess(a, b));
        Comparator<Map.Entry<Object, Object>> result = Comparator.comparingInt(unused -> 0);
        for (Order order : orders) {
            AttributePath path = AttributePath.parse(order.attribute());
            Comparator<Object> values = order.descending() ? ascending.reversed() : ascending;
            result = result.thenComparing(
                    entry -> order.ignoreCase() ? inLowerCase(path.read(entry)) : path.read(entry),
                    order.nullsFirst() ? Comparator.nullsFirst(values) : Comparator.nullsLast(values));
        }
        return result.thenComparing(entry -> (Long) entry.getKey());
    }

    private static boolean isLess(Object a, Object b) {
        return Predicates.lessThan("this", (Comparable<?>) b).apply(Map.entry(0, a));
    }

    private static Object inLowerCase(Object value) {
        return value instanceof String || value instanceof Enum<?>
                ? value.toString()
                        .codePoints()
                        .mapToObj(point -> Character.toString(Character.toLowerCase(point)))
                        .collect(Collectors.joining())
                : value;
    }
}
