package io.mapgrid.jdbc;

import io.mapgrid.internal.query.Condition.Compare;
import io.mapgrid.internal.query.Condition.In;
import io.mapgrid.internal.query.Condition.IsNull;
import io.mapgrid.internal.query.Condition.OnAttribute;
import io.mapgrid.internal.query.Condition.Operator;
import io.mapgrid.internal.query.Kind;
import io.mapgrid.internal.query.Numbers;
import io.mapgrid.internal.query.PushDown;
import io.mapgrid.internal.query.PushDown.Bounds;
import io.mapgrid.internal.query.Selection.Order;
import io.mapgrid.jdbc.Clause.Parameter;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.ZoneOffset;
import java.time.temporal.ChronoField;
import java.time.temporal.Temporal;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Date;
import java.util.List;
import java.util.Objects;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Says in SQL what a test of one column's property means. Each method returns null where the database might disagree
 * with a scan, and the rows are then tested in Java.
 */
final class QueriedColumn {

    /** Every database keeps decimals of this size exact; MySQL takes longer ones for doubles. */
    private static final int MOST_DIGITS = 30;

    /** A double tells apart, and prints back, all decimals of this many digits. */
    private static final int DIGITS_OF_A_DOUBLE = 15;

    private static final long WHOLE_DOUBLES = 1L << 53;

    /** The greatest value that the column can hold and that is not above an operand. Drivers would round instead. */
    private record Floor(Parameter value, boolean isOperand) {}

    private final Table table;
    private final Dialect dialect;
    private final Binding binding;
    private final Class<?> type;
    private final Kind kind;
    private final String sql;

    QueriedColumn(Table table, Binding binding) {
        this.table = table;
        this.dialect = table.dialect();
        this.binding = binding;
        this.type = binding.javaType();
        this.kind = Kind.ofType(type);
        this.sql = binding.column().sql();
    }

    @Nullable
    Bounds<Clause> translate(OnAttribute test) {
        if (binding.sqlType() == SqlType.JSON) {
            return null;
        }
        if (test instanceof IsNull) {
            return Bounds.exactly(Clause.of(sql + " IS NULL"));
        }
        Bounds<Clause> bounds;
        if (type == String.class) {
            bounds = new QueriedText(table, binding).translate(test);
        } else {
            Clause clause = type.isEnum() ? oneOfConstants(test) : type == Boolean.class ? flag(test) : value(test);
            bounds = clause == null ? null : Bounds.exactly(clause);
        }
        return bounds == null ? null : new Bounds<>(falseForNull(bounds.possible()), falseForNull(bounds.certain()));
    }

    /** SQL's unknown would stay unknown under NOT, where a scan's false becomes true. */
    private Clause falseForNull(Clause clause) {
        return Clause.all(List.of(Clause.of(sql + " IS NOT NULL"), clause));
    }

    /** Trying each constant in Java makes every test exact, whatever order the database gives its enum. */
    private Clause oneOfConstants(OnAttribute test) {
        return Clause.in(
                sql,
                "?",
                Arrays.stream(type.getEnumConstants())
                        .filter(PushDown.valueTest(test))
                        .map(this::parameter)
                        .toList());
    }

    /** A number other than zero reads as true. */
    private Clause flag(OnAttribute test) {
        Predicate<@Nullable Object> matches = PushDown.valueTest(test);
        Clause isFalse = Clause.of(sql + " = ?", parameter(false));
        return Clause.any(List.of(
                matches.test(false) ? isFalse : Clause.NEVER, matches.test(true) ? isFalse.not() : Clause.NEVER));
    }

    private @Nullable Clause value(OnAttribute test) {
        if (test instanceof In in && (isOrderedAlike() || kind == Kind.IDENTIFIER)) {
            return oneOf(in.operands());
        }
        if (!(test instanceof Compare compare) || !isOrderedAlike()) {
            return null;
        }
        Object operand = kind.coerce(compare.operand());
        if (operand == null) {
            return Clause.NEVER;
        }
        Floor floor = floor(operand);
        return floor == null
                ? null
                : Clause.of(sql + " " + symbol(compare.operator(), floor.isOperand()) + " ?", floor.value());
    }

    private @Nullable Clause oneOf(List<Object> operands) {
        List<Parameter> values = new ArrayList<>();
        for (Object given : operands) {
            Object operand = kind.coerce(given);
            if (operand != null) {
                Floor floor = floor(operand);
                if (floor == null) {
                    return null;
                }
                if (floor.isOperand()) {
                    values.add(floor.value());
                }
            }
        }
        boolean uuidAsText = kind == Kind.IDENTIFIER && binding.sqlType().carrier() == String.class;
        if (uuidAsText && !binding.sqlType().isText()) {
            return null;
        }
        return Clause.in(uuidAsText ? "LOWER(" + sql + ")" : sql, "?", values);
    }

    static String symbol(Operator operator, boolean canEqual) {
        return switch (operator) {
            case LESS -> canEqual ? "<" : "<=";
            case LESS_OR_EQUAL -> "<=";
            case GREATER -> ">";
            case GREATER_OR_EQUAL -> canEqual ? ">=" : ">";
            case EQUAL, NOT_EQUAL -> throw new IllegalArgumentException("Equality comes as In");
        };
    }

    /** Whether the column's values are equal, and in order, just when the property's are. */
    private boolean isOrderedAlike() {
        SqlType stored = binding.sqlType();
        if (dialect == Dialect.PORTABLE) {
            return kind == Kind.NUMBER && stored == SqlType.INTEGER;
        }
        int digits = binding.column().precision();
        return switch (kind) {
            case NUMBER ->
                type == Double.class
                        ? stored == SqlType.DOUBLE
                                || (stored == SqlType.DECIMAL && digits > 0 && digits <= DIGITS_OF_A_DOUBLE)
                        : type != Float.class;
            // MariaDB sorts a UUID by its parts in another order.
            case IDENTIFIER -> stored == SqlType.NATIVE_UUID && dialect != Dialect.MYSQL;
            // A Date drops the microseconds.
            case INSTANT -> type != Date.class;
            case DATE, DATE_TIME, TIME -> true;
            case BOOLEAN, TEXT, DURATION, OTHER -> false;
        };
    }

    private @Nullable Floor floor(Object operand) {
        if (operand instanceof Number number) {
            return binding.sqlType() == SqlType.DOUBLE ? asDouble(number) : asDecimal(number);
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

    private @Nullable Floor asDecimal(Number number) {
        BigDecimal decimal = Numbers.toDecimal(number);
        if (decimal == null
                || decimal.scale() > MOST_DIGITS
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
        String expression = order.ignoreCase() && kind == Kind.TEXT ? null : sortExpression();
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
        if (dialect == Dialect.PORTABLE || binding.sqlType() == SqlType.JSON) {
            return null;
        }
        if (type == String.class || (type.isEnum() && isStoredByName())) {
            return new QueriedText(table, binding).sortExpression();
        }
        if (type == Boolean.class) {
            return binding.sqlType() == SqlType.BOOLEAN && dialect != Dialect.MYSQL ? sql : "(" + sql + " <> 0)";
        }
        return isOrderedAlike() ? sql : null;
    }

    private boolean isStoredByName() {
        return Arrays.stream(type.getEnumConstants())
                .allMatch(constant -> ((Enum<?>) constant).name().equals(binding.toColumn(constant)));
    }
}
