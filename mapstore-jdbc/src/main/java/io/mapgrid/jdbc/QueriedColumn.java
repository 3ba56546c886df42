package io.mapgrid.jdbc;

import io.mapgrid.jdbc.Clause.Parameter;
import io.mapgrid.spi.AttributeTranslator;
import io.mapgrid.spi.Literal;
import io.mapgrid.spi.Query.Order;
import io.mapgrid.spi.QueryableStore.Bounds;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.sql.Time;
import java.sql.Timestamp;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.OffsetDateTime;
import java.time.ZoneOffset;
import java.time.ZonedDateTime;
import java.time.temporal.ChronoField;
import java.time.temporal.Temporal;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.UUID;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Says in SQL what a test of one column's property means. Each method returns null where the database might disagree
 * with a scan, and the rows are then tested in Java.
 */
final class QueriedColumn implements AttributeTranslator<Clause> {

    /** Every database keeps decimals of this size exact; MySQL takes longer ones for doubles. */
    private static final int MOST_DIGITS = 30;

    /** A double tells apart, and prints back, all decimals of this many digits. */
    private static final int DIGITS_OF_A_DOUBLE = 15;

    private static final long WHOLE_DOUBLES = 1L << 53;

    /** The times that a column holds in full. A {@code java.util.Date} drops the microseconds. */
    private static final Set<Class<?>> EXACT_TIMES = Set.of(
            Instant.class,
            OffsetDateTime.class,
            ZonedDateTime.class,
            Timestamp.class,
            LocalDateTime.class,
            LocalDate.class,
            java.sql.Date.class,
            LocalTime.class,
            Time.class);

    /** The greatest value that the column can hold and that is not above an operand. Drivers would round instead. */
    private record Floor(Parameter value, boolean isOperand) {}

    private final Table table;
    private final Dialect dialect;
    private final Binding binding;
    private final Class<?> type;
    private final String sql;

    QueriedColumn(Table table, Binding binding) {
        this.table = table;
        this.dialect = table.dialect();
        this.binding = binding;
        this.type = binding.javaType();
        this.sql = binding.column().sql();
    }

    @Override
    public Bounds<Clause> isNull() {
        return Bounds.exactly(Clause.of(sql + " IS NULL"));
    }

    @Override
    public @Nullable Bounds<Clause> in(List<Literal> literals) {
        if (type == String.class) {
            return falseForNull(text().in(literals));
        }
        return isOrderedAlike() || type == UUID.class ? exactly(oneOf(literals)) : null;
    }

    @Override
    public @Nullable Bounds<Clause> lessThan(Literal literal, boolean inclusive) {
        return compare(literal, inclusive ? "<=" : "<", "<=");
    }

    @Override
    public @Nullable Bounds<Clause> greaterThan(Literal literal, boolean inclusive) {
        return compare(literal, inclusive ? ">=" : ">", ">");
    }

    @Override
    public @Nullable Bounds<Clause> like(List<List<String>> segments) {
        return type == String.class ? falseForNull(text().like(segments)) : null;
    }

    /** Trying each constant in Java makes every test exact, whatever order the database gives its enum. */
    @Override
    public @Nullable Bounds<Clause> matching(Predicate<Object> test) {
        if (type.isEnum()) {
            return exactly(Clause.in(
                    sql,
                    "?",
                    Arrays.stream(type.getEnumConstants())
                            .filter(test)
                            .map(this::parameter)
                            .toList()));
        }
        if (binding.mixesFlagsAndNumbers()) {
            Clause number = Clause.of(sql + " NOT IN (0, 1)");
            return falseForNull(new Bounds<>(
                    Clause.any(List.of(flag(test), number)), Clause.all(List.of(flag(test), number.not()))));
        }
        return type == Boolean.class ? exactly(flag(test)) : null;
    }

    private QueriedText text() {
        return new QueriedText(table, binding);
    }

    private @Nullable Bounds<Clause> exactly(@Nullable Clause clause) {
        return clause == null ? null : falseForNull(Bounds.exactly(clause));
    }

    /** SQL's unknown would stay unknown under NOT, where a scan's false becomes true. */
    private @Nullable Bounds<Clause> falseForNull(@Nullable Bounds<Clause> bounds) {
        if (bounds == null) {
            return null;
        }
        Clause present = Clause.of(sql + " IS NOT NULL");
        return new Bounds<>(
                Clause.all(List.of(present, bounds.possible())), Clause.all(List.of(present, bounds.certain())));
    }

    /** A number other than zero reads as true. */
    private Clause flag(Predicate<Object> matches) {
        Clause isFalse = Clause.of(sql + " = ?", parameter(false));
        return Clause.any(List.of(
                matches.test(false) ? isFalse : Clause.NEVER, matches.test(true) ? isFalse.not() : Clause.NEVER));
    }

    /** @param floorOperator says the same of the literal's {@link Floor}, where the column cannot hold the literal */
    private @Nullable Bounds<Clause> compare(Literal literal, String operator, String floorOperator) {
        if (type == String.class) {
            return exactly(text().compare(operator, literal));
        }
        if (!isOrderedAlike()) {
            return null;
        }
        Object operand = literal.as(type);
        Floor floor = operand == null ? null : floor(literal, operand);
        return floor == null
                ? null
                : exactly(Clause.of(sql + " " + (floor.isOperand() ? operator : floorOperator) + " ?", floor.value()));
    }

    private @Nullable Clause oneOf(List<Literal> literals) {
        List<Parameter> values = new ArrayList<>();
        for (Literal literal : literals) {
            Object operand = literal.as(type);
            Floor floor = operand == null ? null : floor(literal, operand);
            if (floor == null) {
                return null;
            }
            if (floor.isOperand()) {
                values.add(floor.value());
            }
        }
        boolean uuidAsText = type == UUID.class && binding.sqlType().carrier() == String.class;
        if (uuidAsText && !binding.sqlType().isText()) {
            return null;
        }
        return Clause.in(uuidAsText ? "LOWER(" + sql + ")" : sql, "?", values);
    }

    /** Whether the column's values are equal, and in order, just when the property's are. */
    private boolean isOrderedAlike() {
        SqlType stored = binding.sqlType();
        // These two keep decimals exact, and Oracle has no other kind of integer.
        boolean exactDecimal =
                stored == SqlType.DECIMAL && (dialect == Dialect.ORACLE || dialect == Dialect.SQL_SERVER);
        if (!dialect.translatesQueries() && !exactDecimal) {
            return Number.class.isAssignableFrom(type) && stored == SqlType.INTEGER;
        }
        if (type == Double.class) {
            int digits = binding.column().precision();
            return stored == SqlType.DOUBLE
                    || (stored == SqlType.DECIMAL && digits > 0 && digits <= DIGITS_OF_A_DOUBLE);
        }
        if (type == UUID.class) {
            // MariaDB sorts a UUID by its parts in another order.
            return stored == SqlType.NATIVE_UUID && dialect != Dialect.MYSQL;
        }
        return Number.class.isAssignableFrom(type) ? type != Float.class : EXACT_TIMES.contains(type);
    }

    private @Nullable Floor floor(Literal literal, Object operand) {
        if (operand instanceof Number number) {
            return binding.sqlType() == SqlType.DOUBLE ? asDouble(number) : asDecimal(literal.asDecimal());
        }
        if (operand instanceof Temporal time) {
            if (!isInCommonYears(time)) {
                return null;
            }
            boolean whole = dialect == Dialect.H2
                    || !time.isSupported(ChronoField.NANO_OF_SECOND)
                    || time.get(ChronoField.NANO_OF_SECOND) % 1000 == 0;
            return new Floor(
                    parameter(
                            whole
                                    ? time
                                    : time.with(ChronoField.MICRO_OF_SECOND, time.get(ChronoField.MICRO_OF_SECOND))),
                    whole);
        }
        return new Floor(parameter(operand), true);
    }

    private static @Nullable Floor asDouble(Number number) {
        boolean fits = number instanceof Long whole
                ? whole >= -WHOLE_DOUBLES && whole <= WHOLE_DOUBLES
                : number instanceof Double real && Double.isFinite(real);
        return fits ? new Floor((statement, index) -> statement.setDouble(index, number.doubleValue()), true) : null;
    }

    private @Nullable Floor asDecimal(@Nullable BigDecimal decimal) {
        if (decimal == null
                || decimal.scale() > MOST_DIGITS
                || (!dialect.translatesQueries() && decimal.precision() > MOST_DIGITS)
                || decimal.precision() - (long) decimal.scale() > MOST_DIGITS) {
            return null;
        }
        if (binding.sqlType() != SqlType.INTEGER) {
            return new Floor((statement, index) -> statement.setBigDecimal(index, decimal), true);
        }
        BigDecimal floor = decimal.setScale(0, RoundingMode.FLOOR);
        // Some databases convert a parameter to the column's type, and fail if it is too large for that.
        int bits = dialect == Dialect.PORTABLE ? Integer.SIZE : Long.SIZE;
        return floor.toBigInteger().bitLength() < bits
                ? new Floor(
                        (statement, index) -> statement.setLong(index, floor.longValue()),
                        floor.compareTo(decimal) == 0)
                : null;
    }

    /** Drivers differ on the calendar before these years, and on the syntax after them. */
    private static boolean isInCommonYears(Temporal time) {
        if (time instanceof Instant instant) {
            return instant.isAfter(LocalDate.of(1900, 1, 1).atStartOfDay().toInstant(ZoneOffset.UTC))
                    && instant.isBefore(LocalDateTime.of(9999, 1, 1, 0, 0).toInstant(ZoneOffset.UTC));
        }
        return !time.isSupported(ChronoField.YEAR)
                || (time.get(ChronoField.YEAR) >= 1900 && time.get(ChronoField.YEAR) < 9999);
    }

    private Parameter parameter(Object value) {
        return Parameter.of(binding, Objects.requireNonNull(binding.toColumn(value)));
    }

    @Nullable
    String sortTerm(Order order) {
        String expression = order.ignoreCase() && (type == String.class || type.isEnum()) ? null : sortExpression();
        if (expression == null) {
            return null;
        }
        String term = expression + (order.descending() ? " DESC" : "");
        if (!binding.column().nullable()) {
            return term;
        }
        return dialect == Dialect.MYSQL
                ? sql + " IS NULL" + (order.nullsFirst() ? " DESC, " : ", ") + term
                : term + (order.nullsFirst() ? " NULLS FIRST" : " NULLS LAST");
    }

    @Nullable
    String sortExpression() {
        if (!dialect.translatesQueries() || binding.sqlType() == SqlType.JSON) {
            return null;
        }
        if (type == String.class || (type.isEnum() && isStoredByName())) {
            return text().sortExpression();
        }
        if (type == Boolean.class && !binding.mixesFlagsAndNumbers()) {
            return binding.sqlType() == SqlType.BOOLEAN && dialect != Dialect.MYSQL ? sql : "(" + sql + " <> 0)";
        }
        return isOrderedAlike() ? sql : null;
    }

    private boolean isStoredByName() {
        return Arrays.stream(type.getEnumConstants())
                .allMatch(constant -> ((Enum<?>) constant).name().equals(binding.toColumn(constant)));
    }
}
