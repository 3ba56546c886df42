package io.mapgrid.internal.query;

import io.mapgrid.query.Predicate;
import io.mapgrid.query.Predicates;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.sql.Timestamp;
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Date;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.UUID;

/** Seeded entries and predicates, drawn from few enough values that they often meet. */
public final class Samples {

    public enum Colour {
        RED,
        GREEN,
        BLUE
    }

    public record Version(int number) implements Comparable<Version> {
        @Override
        public int compareTo(Version other) {
            return Integer.compare(number, other.number);
        }
    }

    /** The members of {@code extras} have no declared type, so any operand may meet them. */
    public record Thing(
            Object number, String text, Colour colour, Object time, UUID token, Map<String, Object> extras) {}

    public static final List<String> ATTRIBUTES =
            List.of("number", "text", "colour", "time", "token", "extras.mixed", "extras.many[any]");

    private static final List<Object> NUMBERS = List.of(
            0,
            -0.0,
            1,
            1L,
            1.0f,
            (short) 2,
            (byte) -3,
            0.1,
            0.1f,
            2.5,
            new BigDecimal("0.10"),
            new BigDecimal("2.500"),
            new BigDecimal("0.10000000000000000001"),
            new BigDecimal("1E+1"),
            10,
            Long.MAX_VALUE,
            Long.MIN_VALUE,
            0x1p63,
            0x1p53,
            (1L << 53) + 1,
            BigInteger.TWO.pow(63),
            BigInteger.TEN.pow(400),
            Double.NaN,
            Double.POSITIVE_INFINITY,
            Float.NEGATIVE_INFINITY);
    private static final List<String> TEXTS = List.of(
            "",
            "a",
            "ab",
            "abc",
            "Ab",
            "b",
            "a%",
            "1",
            "10",
            "0.1",
            "true",
            "RED",
            "2024-02-29",
            "a\uFFFF",
            "a😀",
            "😀");
    private static final List<Object> OTHERS = List.of(
            true,
            false,
            'a',
            new UUID(-1, 1),
            new UUID(1, 1),
            LocalDate.of(2024, 2, 29),
            Instant.EPOCH,
            Date.from(Instant.EPOCH),
            new Version(1),
            new Version(2));
    private static final List<Object> TIMES = List.of(
            Instant.EPOCH,
            Date.from(Instant.EPOCH),
            new Timestamp(5),
            Instant.ofEpochMilli(9).atZone(ZoneOffset.UTC));
    private static final List<UUID> TOKENS = List.of(new UUID(-1, 1), new UUID(1, 1), new UUID(1, 2));
    private static final List<String> PATTERNS =
            List.of("a%", "ab", "a_", "%b%", "a\\%", "1%", "1", "R%", "a\uFFFF%", "😀%", "%");

    private final Random random;

    public Samples(long seed) {
        random = new Random(seed);
    }

    public int below(int bound) {
        return random.nextInt(bound);
    }

    public Thing thing() {
        List<Object> many = new ArrayList<>();
        for (int i = below(4); i > 0; i--) {
            many.add(orNull(plain()));
        }
        Map<String, Object> extras = new HashMap<>();
        extras.put("mixed", orNull(plain()));
        extras.put("many", orNull(many));
        return new Thing(
                orNull(pick(NUMBERS)),
                orNull(pick(TEXTS)),
                orNull(colour()),
                orNull(pick(TIMES)),
                orNull(pick(TOKENS)),
                extras);
    }

    public <K> Predicate<K, Thing> predicate(int depth) {
        return switch (depth == 0 ? 5 : below(7)) {
            case 0, 1 -> Predicates.and(predicate(depth - 1), predicate(0), predicate(0));
            case 2 -> Predicates.or(predicate(depth - 1), predicate(depth - 1));
            case 3 -> Predicates.not(predicate(depth - 1));
            case 4 -> Predicates.and(Predicates.equal("colour", orNull(colour())), predicate(0));
            default -> leaf(pick(ATTRIBUTES));
        };
    }

    private <K> Predicate<K, Thing> leaf(String attribute) {
        Comparable<?> a = operand(attribute);
        Comparable<?> b = operand(attribute);
        return switch (below(List.of("number", "time", "token").contains(attribute) ? 9 : 11)) {
            case 0, 1 -> Predicates.equal(attribute, orNull(a));
            case 2 -> Predicates.notEqual(attribute, orNull(a));
            case 3 -> Predicates.lessThan(attribute, a);
            case 4 -> Predicates.lessEqual(attribute, a);
            case 5 -> Predicates.greaterThan(attribute, a);
            case 6 -> Predicates.greaterEqual(attribute, a);
            case 7 -> Predicates.between(attribute, a, b);
            case 8 -> Predicates.in(attribute, Arrays.asList(a, orNull(b), a));
            case 9 -> Predicates.like(attribute, pick(PATTERNS));
            default -> Predicates.ilike(attribute, pick(PATTERNS));
        };
    }

    private Comparable<?> operand(String attribute) {
        return (Comparable<?>)
                switch (attribute) {
                    case "number" -> below(4) == 0 ? pick(NUMBERS).toString() : pick(NUMBERS);
                    case "text" -> below(4) == 0 ? anything() : pick(TEXTS);
                    case "colour" -> pick(List.of(colour(), colour(), "Colour." + colour(), pick(TEXTS)));
                    case "time" -> pick(List.of(pick(TIMES), below(10), new Timestamp(below(10)).toString()));
                    case "token" -> below(2) == 0 ? pick(TOKENS) : pick(TOKENS).toString();
                    default -> anything();
                };
    }

    private Object plain() {
        return pick(List.of(pick(NUMBERS), pick(TEXTS), below(2) == 0, new Version(below(3))));
    }

    private Object anything() {
        return switch (below(4)) {
            case 0 -> pick(NUMBERS);
            case 1 -> pick(TEXTS);
            case 2 -> colour();
            default -> pick(OTHERS);
        };
    }

    private Colour colour() {
        return pick(List.of(Colour.values()));
    }

    private <T> T orNull(T value) {
        return below(8) == 0 ? null : value;
    }

    private <T> T pick(List<T> choices) {
        return choices.get(below(choices.size()));
    }
}
