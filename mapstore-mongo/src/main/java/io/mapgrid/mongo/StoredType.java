package io.mapgrid.mongo;

import io.mapgrid.spi.Literal;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.math.RoundingMode;
import java.time.DateTimeException;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Date;
import java.util.List;
import java.util.UUID;
import java.util.function.Function;
import org.bson.BsonArray;
import org.bson.BsonDateTime;
import org.bson.BsonDecimal128;
import org.bson.BsonDocument;
import org.bson.BsonDouble;
import org.bson.BsonInt64;
import org.bson.BsonObjectId;
import org.bson.BsonRegularExpression;
import org.bson.BsonString;
import org.bson.BsonType;
import org.bson.BsonValue;
import org.bson.types.Decimal128;
import org.bson.types.ObjectId;
import org.jspecify.annotations.Nullable;

/** The ways in which a kind of attribute is stored such that the server can test it as a scan would. */
enum StoredType {
    TEXT(String.class, BsonType.STRING),
    /** A String id that looks like an ObjectId, and is stored as one. */
    HEX_TEXT(String.class, BsonType.OBJECT_ID),
    BOOLEAN(Boolean.class, BsonType.BOOLEAN),
    INTEGER(Number.class, BsonType.INT32, BsonType.INT64),
    DOUBLE(Number.class, BsonType.DOUBLE),
    DECIMAL(Number.class, BsonType.DECIMAL128),
    INSTANT(Instant.class, BsonType.DATE_TIME),
    DATE_TIME(LocalDateTime.class, BsonType.DATE_TIME),
    /** Read as the day in UTC, whatever its time. */
    DATE(LocalDate.class, BsonType.DATE_TIME),
    IDENTIFIER(UUID.class, BsonType.BINARY),
    OBJECT_ID(ObjectId.class, BsonType.OBJECT_ID);

    private static final long WHOLE_DOUBLES = 1L << 53;
    private static final int DECIMAL_DIGITS = 34;
    private static final int DOUBLE_DIGITS = 15;
    private static final long DAY = 86_400_000;

    /**
     * The stored values that equal an operand: from {@code first} to {@code last}. For an operand that falls between
     * two stored values, {@code first} is the one above it and {@code last} the one below.
     */
    private record Span(BsonValue first, BsonValue last, boolean isEmpty) {
        static Span of(BsonValue value) {
            return new Span(value, value, false);
        }
    }

    /** What a literal is read as. */
    private final Class<?> javaType;

    @SuppressWarnings("ImmutableEnumChecker") // From List.of.
    private final List<BsonType> bsonTypes;

    StoredType(Class<?> javaType, BsonType... bsonTypes) {
        this.javaType = javaType;
        this.bsonTypes = List.of(bsonTypes);
    }

    /** The first is the usual one. For null, those that are read as themselves. */
    static List<StoredType> of(@Nullable Class<?> type) {
        if (type == null) {
            return List.of(TEXT, BOOLEAN, INTEGER, DOUBLE, INSTANT, OBJECT_ID);
        }
        if (type == String.class) {
            return List.of(TEXT, HEX_TEXT);
        }
        if (List.of(Long.class, Integer.class, Short.class, Byte.class).contains(type)) {
            return List.of(INTEGER);
        }
        return Arrays.stream(values()).filter(stored -> stored.holds(type)).toList();
    }

    private boolean holds(Class<?> type) {
        return switch (this) {
            case TEXT -> type.isEnum();
            case BOOLEAN -> type == Boolean.class;
            case DOUBLE -> type == Double.class;
            case DECIMAL -> type == BigDecimal.class || type == BigInteger.class;
            case INSTANT -> type == Instant.class || type == Date.class;
            case DATE_TIME -> type == LocalDateTime.class;
            case DATE -> type == LocalDate.class;
            case IDENTIFIER -> type == UUID.class;
            case OBJECT_ID -> type == ObjectId.class;
            case HEX_TEXT, INTEGER -> false;
        };
    }

    List<BsonType> bsonTypes() {
        return bsonTypes;
    }

    boolean isNumber() {
        return javaType == Number.class;
    }

    /** Older forms of UUID have their bytes in another order, and two times of one day would not be a tie. */
    boolean canSort() {
        return this != IDENTIFIER && this != DATE;
    }

    /** To the server NaN is the least number, and to a scan the greatest. */
    BsonDocument isNaN(String field) {
        return this == DOUBLE ? Match.where(field, "$eq", new BsonDouble(Double.NaN)) : Match.NEVER;
    }

    /** Like the next three, a filter that is right for documents in which the field has this type, or else null. */
    @Nullable
    BsonDocument in(QueriedField field, List<Literal> literals) {
        BsonArray points = new BsonArray();
        List<BsonDocument> matches = new ArrayList<>();
        for (Literal literal : literals) {
            Object given = read(field, literal);
            if (given == null) {
                return null;
            }
            Object operand = coerce(given);
            if (operand == null) {
                continue;
            }
            Span span = span(field, literal, operand);
            if (span == null) {
                return null;
            }
            if (span.first().equals(span.last())) {
                points.add(span.first());
            } else if (!span.isEmpty()) {
                matches.add(Match.all(List.of(
                        Match.where(field.name(), "$gte", span.first()),
                        Match.where(field.name(), "$lte", span.last()))));
            }
        }
        matches.add(points.isEmpty() ? Match.NEVER : Match.where(field.name(), "$in", points));
        return Match.any(matches);
    }

    @Nullable
    BsonDocument lessThan(QueriedField field, Literal literal, boolean inclusive) {
        String name = field.name();
        return compare(
                field,
                literal,
                span -> Match.all(List.of(
                        inclusive ? Match.where(name, "$lte", span.last()) : Match.where(name, "$lt", span.first()),
                        Match.not(isNaN(name)))));
    }

    @Nullable
    BsonDocument greaterThan(QueriedField field, Literal literal, boolean inclusive) {
        String name = field.name();
        return compare(
                field,
                literal,
                span -> Match.any(List.of(
                        inclusive ? Match.where(name, "$gte", span.first()) : Match.where(name, "$gt", span.last()),
                        isNaN(name))));
    }

    @Nullable
    BsonDocument like(QueriedField field, List<List<String>> segments) {

        String regex = this == TEXT ? LikeRegex.of(segments) : null;
        return regex == null ? null : new BsonDocument(field.name(), new BsonRegularExpression(regex, "s"));
    }

    private @Nullable BsonDocument compare(QueriedField field, Literal literal, Function<Span, BsonDocument> filter) {
        if (this == IDENTIFIER || this == HEX_TEXT) {
            return null;
        }
        Object given = read(field, literal);
        Object operand = given == null ? null : coerce(given);
        Span span = operand == null ? null : span(field, literal, operand);
        return span == null ? null : filter.apply(span);
    }

    private @Nullable Object read(QueriedField field, Literal literal) {
        Class<?> declared = field.type();
        return literal.as(declared != null && declared.isEnum() ? declared : javaType);
    }

    /** Null for an operand that no value of this type equals. */
    private @Nullable Object coerce(Object operand) {
        if (this == HEX_TEXT) {
            return operand instanceof String text && IdMapping.isObjectIdText(text) ? new ObjectId(text) : null;
        }
        return this != OBJECT_ID || operand instanceof ObjectId ? operand : null;
    }

    /** Null if BSON cannot express the operand. */
    private @Nullable Span span(QueriedField field, Literal literal, Object operand) {
        try {
            return switch (this) {
                case TEXT -> Span.of(new BsonString((String) operand));
                case HEX_TEXT, OBJECT_ID -> Span.of(new BsonObjectId((ObjectId) operand));
                case BOOLEAN, IDENTIFIER -> Span.of(field.objects().toSimple(operand));
                case INTEGER, DECIMAL -> ofDecimal(literal.asDecimal());
                case DOUBLE -> ofDouble(operand);
                case INSTANT -> ofInstant((Instant) operand);
                case DATE_TIME -> ofInstant(((LocalDateTime) operand).toInstant(ZoneOffset.UTC));
                case DATE -> {
                    long start = Math.multiplyExact(((LocalDate) operand).toEpochDay(), DAY);
                    yield new Span(new BsonDateTime(start), new BsonDateTime(Math.addExact(start, DAY - 1)), false);
                }
            };
        } catch (ArithmeticException | DateTimeException outOfRange) {
            return null;
        }
    }

    private @Nullable Span ofDecimal(@Nullable BigDecimal number) {
        if (number == null || number.precision() > DECIMAL_DIGITS || Math.abs((long) number.scale()) > DECIMAL_DIGITS) {
            return null;
        }
        if (this == DECIMAL) {
            // Some servers that speak MongoDB's protocol test decimals for equality as doubles.
            return number.precision() > DOUBLE_DIGITS ? null : Span.of(new BsonDecimal128(new Decimal128(number)));
        }
        long above = number.setScale(0, RoundingMode.CEILING).longValueExact();
        long below = number.setScale(0, RoundingMode.FLOOR).longValueExact();
        return new Span(new BsonInt64(above), new BsonInt64(below), above != below);
    }

    private static @Nullable Span ofDouble(Object number) {
        boolean fits = number instanceof Long whole
                ? whole >= -WHOLE_DOUBLES && whole <= WHOLE_DOUBLES
                : number instanceof Double real && Math.abs(real) <= 0x1p53;
        return fits ? Span.of(new BsonDouble(((Number) number).doubleValue())) : null;
    }

    private static Span ofInstant(Instant instant) {
        long below = instant.toEpochMilli();
        boolean between = instant.isAfter(Instant.ofEpochMilli(below));
        return new Span(new BsonDateTime(between ? Math.addExact(below, 1) : below), new BsonDateTime(below), between);
    }
}
