package io.mapgrid.jdbc;

import io.mapgrid.query.JsonValue;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.net.URI;
import java.nio.ByteBuffer;
import java.sql.Timestamp;
import java.sql.Types;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.OffsetDateTime;
import java.time.Period;
import java.time.YearMonth;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.time.ZonedDateTime;
import java.time.temporal.ChronoField;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Currency;
import java.util.Date;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.UUID;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.springframework.core.ResolvableType;
import org.springframework.util.ClassUtils;

/**
 * Converts between a property's type and the {@linkplain SqlType#carrier() carrier} of its column. Neither direction
 * sees null, and a number that does not fit is refused, not cut.
 */
record Conversion(Function<Object, Object> toJava, Function<Object, Object> toColumn) {

    private static final Conversion NONE = new Conversion(value -> value, value -> value);

    private static final Map<Class<?>, Conversion> FROM_TEXT = Map.of(
            Character.class, of(Conversion::onlyCharacter, Object::toString),
            UUID.class, of(UUID::fromString, UUID::toString),
            URI.class, of(URI::create, URI::toString),
            Currency.class, Conversion.<String, Currency>of(Currency::getInstance, Currency::getCurrencyCode),
            Locale.class, of(Conversion::locale, Locale::toLanguageTag),
            ZoneId.class, Conversion.<String, ZoneId>of(ZoneId::of, ZoneId::getId),
            Duration.class, of(Duration::parse, Duration::toString),
            Period.class, of(Period::parse, Period::toString),
            YearMonth.class, Conversion.<String, YearMonth>of(YearMonth::parse, YearMonth::toString));

    private static final Map<Class<?>, Conversion> FROM_LONG = Map.of(
            Long.class, NONE,
            Integer.class, of(Math::toIntExact, Integer::longValue),
            Short.class, of((Long n) -> BigDecimal.valueOf(n).shortValueExact(), Short::longValue),
            Byte.class, of((Long n) -> BigDecimal.valueOf(n).byteValueExact(), Byte::longValue),
            BigInteger.class, of((Long n) -> BigInteger.valueOf(n), BigInteger::longValueExact),
            BigDecimal.class, of((Long n) -> BigDecimal.valueOf(n), BigDecimal::longValueExact),
            Boolean.class, of(Conversion::flag, flag -> flag ? 1L : 0L));

    @SuppressWarnings("JavaUtilDate") // Applications' classes have such fields.
    private static final Map<Class<?>, Conversion> FROM_MOMENT = Map.of(
            OffsetDateTime.class, NONE,
            Instant.class, of(OffsetDateTime::toInstant, Conversion::inUtc),
            ZonedDateTime.class, of(OffsetDateTime::toZonedDateTime, ZonedDateTime::toOffsetDateTime),
            LocalDateTime.class, of(Conversion::utcClockTime, time -> time.atOffset(ZoneOffset.UTC)),
            Timestamp.class, of((OffsetDateTime t) -> timestamp(t.toInstant()), t -> inUtc(t.toInstant())),
            Date.class, of((OffsetDateTime t) -> Date.from(t.toInstant()), t -> inUtc(t.toInstant())));

    private static final Conversion WHOLE_DECIMAL = of(BigDecimal::longValueExact, n -> BigDecimal.valueOf(n));

    private static final Conversion CLOCK_TIME_IN_UTC =
            of((LocalDateTime time) -> time.atOffset(ZoneOffset.UTC), Conversion::utcClockTime);

    /** The class that a column's values have when no property says otherwise. */
    static Class<?> defaultType(Column column) {
        return switch (column.type()) {
            case INTEGER ->
                column.jdbcType() == Types.BIGINT || column.typeName().matches("int(eger)? unsigned|oid")
                        ? Long.class
                        : Integer.class;
            case ZONED_TIMESTAMP -> Instant.class;
            // SQLite's real is a double, but release 0.1 gave it this class.
            case DOUBLE -> column.jdbcType() == Types.REAL ? Float.class : Double.class;
            default -> column.type().carrier();
        };
    }

    /**
     * Returns null if the column cannot hold the type.
     *
     * @throws IllegalArgumentException if there is more to say about why not
     */
    static @Nullable Conversion between(Column column, SqlType sqlType, ResolvableType type) {
        Class<?> target = ClassUtils.resolvePrimitiveIfNecessary(type.toClass());
        if (target == Double.class && sqlType == SqlType.DOUBLE && column.jdbcType() == Types.REAL) {
            return SqliteValues.doubleInReal();
        }
        if (sqlType == SqlType.TEXT_FORM && column.typeName().equals("interval") && target != String.class) {
            return PostgresIntervals.to(target, column.declared());
        }
        if (target == sqlType.carrier() && sqlType != SqlType.ARRAY && sqlType != SqlType.UNSUPPORTED) {
            return NONE;
        }
        return switch (sqlType) {
            case TEXT, PADDED_TEXT, ENUM, TEXT_FORM ->
                target.isEnum()
                        ? byName(column, target)
                        : target == JsonValue.class ? jsonText() : FROM_TEXT.get(target);
            case JSON -> target == JsonValue.class ? jsonText() : json(type);
            case NATIVE_UUID -> target == String.class ? of(UUID::toString, UUID::fromString) : null;
            case INTEGER -> FROM_LONG.get(target);
            case DECIMAL -> fromDecimal(target);
            case FLOAT ->
                target == Double.class ? of((Float n) -> Double.valueOf(n.toString()), Conversion::narrowed) : null;
            case DOUBLE -> target == Float.class ? of(Conversion::narrowed, Float::doubleValue) : null;
            case DATE -> target == java.sql.Date.class ? of(Conversion::sqlDate, day -> day.toLocalDate()) : null;
            case TIMESTAMP -> CLOCK_TIME_IN_UTC.then(FROM_MOMENT.get(target));
            case ZONED_TIMESTAMP -> FROM_MOMENT.get(target);
            case BINARY -> target == UUID.class ? of(Conversion::uuidOf, Conversion::bytesOf) : null;
            case ARRAY -> fromArray(column, type);
            case BOOLEAN, TIME, UNSUPPORTED -> null;
        };
    }

    /** For a value with no declared class: a number that the column's usual class cannot hold keeps its own. */
    static @Nullable Conversion widening(SqlType sqlType, Class<?> usual) {
        if (sqlType == SqlType.DOUBLE && usual == Float.class) {
            return Conversion.<Double, Number>of(
                    n -> n == n.floatValue() ? (Number) n.floatValue() : (Number) n, Number::doubleValue);
        }
        if (sqlType != SqlType.INTEGER || usual == Long.class) {
            return null;
        }
        return Conversion.<Long, Object>of(
                n -> usual == Boolean.class && (n == 0 || n == 1)
                        ? flag(n)
                        : n == n.intValue() ? (Object) n.intValue() : (Object) n,
                value -> value instanceof Boolean set ? (set ? 1L : 0L) : ((Number) value).longValue());
    }

    /** For a table that is only read, where no number is written back as 1. */
    static @Nullable Conversion anyNumberAsFlag(SqlType sqlType) {
        Conversion flag = of((Long n) -> n != 0, (Boolean set) -> set ? 1L : 0L);
        return sqlType == SqlType.INTEGER ? flag : sqlType == SqlType.DECIMAL ? WHOLE_DECIMAL.then(flag) : null;
    }

    @SuppressWarnings("unchecked") // A conversion is only ever given the two classes that it was chosen for.
    static <C, J> Conversion of(Function<C, J> toJava, Function<J, C> toColumn) {
        return new Conversion((Function<Object, Object>) toJava, (Function<Object, Object>) toColumn);
    }

    private @Nullable Conversion then(@Nullable Conversion next) {
        return next == null ? null : new Conversion(toJava.andThen(next.toJava), next.toColumn.andThen(toColumn));
    }

    private static @Nullable Conversion fromDecimal(Class<?> target) {
        if (target == BigInteger.class) {
            return of(BigDecimal::toBigIntegerExact, n -> new BigDecimal(n));
        }
        if (target == Double.class) {
            return of((BigDecimal n) -> finite(n.doubleValue()), n -> BigDecimal.valueOf(n));
        }
        if (target == Float.class) {
            return of((BigDecimal n) -> finite(n.floatValue()), n -> new BigDecimal(n.toString()));
        }
        return WHOLE_DECIMAL.then(FROM_LONG.get(target));
    }

    /** A database's enum may spell a constant in another case, as {@code 'new'} for {@code NEW}. */
    private static Conversion byName(Column column, Class<?> target) {
        Map<Object, Object> constants = new HashMap<>();
        Map<Object, Object> labels = new HashMap<>();
        for (Object constant : target.getEnumConstants()) {
            String name = ((Enum<?>) constant).name();
            String label = column.labels().isEmpty() || column.labels().contains(name)
                    ? name
                    : column.labels().stream()
                            .filter(name::equalsIgnoreCase)
                            .findFirst()
                            .orElseThrow(() ->
                                    new IllegalArgumentException(name + " is not among its values " + column.labels()));
            if (constants.put(label, constant) != null) {
                throw new IllegalArgumentException("two constants share its value " + label);
            }
            labels.put(constant, label);
        }
        return new Conversion(label -> lookUp(constants, label, target), constant -> lookUp(labels, constant, target));
    }

    private static Object lookUp(Map<Object, Object> pairs, Object from, Class<?> target) {
        Object to = pairs.get(from);
        if (to == null) {
            throw new IllegalArgumentException("'" + from + "' is no constant of " + target.getName());
        }
        return to;
    }

    private static Conversion jsonText() {
        return of((String text) -> new JsonValue(text), JsonValue::getValue);
    }

    private static Conversion json(ResolvableType type) {
        if (!ClassUtils.isPresent("tools.jackson.databind.json.JsonMapper", Conversion.class.getClassLoader())) {
            throw new IllegalArgumentException(
                    "objects in JSON columns need tools.jackson.core:jackson-databind on the class path");
        }
        return JsonConversion.of(type.getType());
    }

    private static @Nullable Conversion fromArray(Column column, ResolvableType type) {
        Class<?> stored = switch (SqlType.elementTypeName(column)) {
            case "text", "varchar", "character varying" -> String.class;
            case "int4", "integer" -> Integer.class;
            case "int8", "bigint" -> Long.class;
            case "float8", "double precision" -> Double.class;
            case "numeric" -> BigDecimal.class;
            case "bool", "boolean" -> Boolean.class;
            case "uuid" -> UUID.class;
            default -> null;
        };
        Class<?> target = type.toClass();
        Class<?> element = target.isArray()
                ? target.getComponentType()
                : type.asCollection().resolveGeneric(0);
        if (stored == null || (element != null && element != stored)) {
            return null;
        }
        if (target.isArray()) {
            Object[] empty = (Object[]) java.lang.reflect.Array.newInstance(stored, 0);
            return of((List<Object> list) -> list.toArray(empty), array -> Arrays.asList(array));
        }
        if (target == Set.class) {
            return Conversion.<List<?>, Set<?>>of(LinkedHashSet::new, ArrayList::new);
        }
        return target == List.class || target == Collection.class
                ? Conversion.<List<?>, Collection<?>>of(list -> list, ArrayList::new)
                : null;
    }

    private static Character onlyCharacter(String text) {
        if (text.length() > 1) {
            throw new IllegalArgumentException("'" + text + "' is more than one character");
        }
        return text.isEmpty() ? ' ' : text.charAt(0);
    }

    private static Boolean flag(Long number) {
        if (number != 0 && number != 1) {
            throw new IllegalArgumentException(
                    "it holds " + number + ", which is neither 0 nor 1; declare the property as a number");
        }
        return number == 1;
    }

    private static Locale locale(String tag) {
        Locale locale = Locale.forLanguageTag(tag);
        if (locale.equals(Locale.ROOT) && !tag.isEmpty() && !tag.equals("und")) {
            throw new IllegalArgumentException("'" + tag + "' is no language tag, such as en-US");
        }
        return locale;
    }

    private static Float narrowed(Double number) {
        return Double.isFinite(number) ? finite(number.floatValue()) : (Float) number.floatValue();
    }

    private static <N extends Number> N finite(N number) {
        if (Double.isInfinite(number.doubleValue())) {
            throw new IllegalArgumentException(
                    "it is beyond the range of a " + number.getClass().getSimpleName());
        }
        return number;
    }

    private static Timestamp timestamp(Instant instant) {
        Timestamp timestamp = new Timestamp(instant.toEpochMilli());
        timestamp.setNanos(instant.get(ChronoField.NANO_OF_SECOND));
        return timestamp;
    }

    private static java.sql.Date sqlDate(LocalDate day) {
        java.sql.Date date = java.sql.Date.valueOf(day);
        if (!date.toLocalDate().equals(day)) {
            throw new IllegalArgumentException("it has no " + day + "; declare the property as LocalDate");
        }
        return date;
    }

    /** The ends stand for PostgreSQL's infinities, and have no clock time in UTC. */
    private static OffsetDateTime inUtc(Instant instant) {
        if (instant.equals(OffsetDateTime.MAX.toInstant())) {
            return OffsetDateTime.MAX;
        }
        if (instant.equals(OffsetDateTime.MIN.toInstant())) {
            return OffsetDateTime.MIN;
        }
        return instant.atOffset(ZoneOffset.UTC);
    }

    private static LocalDateTime utcClockTime(OffsetDateTime moment) {
        return moment.withOffsetSameInstant(ZoneOffset.UTC).toLocalDateTime();
    }

    private static UUID uuidOf(byte[] bytes) {
        if (bytes.length != 16) {
            throw new IllegalArgumentException("a UUID has 16 bytes, not " + bytes.length);
        }
        ByteBuffer buffer = ByteBuffer.wrap(bytes);
        return new UUID(buffer.getLong(0), buffer.getLong(8));
    }

    private static byte[] bytesOf(UUID uuid) {
        return ByteBuffer.allocate(16)
                .putLong(uuid.getMostSignificantBits())
                .putLong(uuid.getLeastSignificantBits())
                .array();
    }
}
