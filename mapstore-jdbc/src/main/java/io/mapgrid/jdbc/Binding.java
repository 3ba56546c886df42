package io.mapgrid.jdbc;

import java.math.BigDecimal;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.SQLRecoverableException;
import java.sql.SQLTransientException;
import java.sql.Types;
import java.time.OffsetDateTime;
import java.time.ZonedDateTime;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;
import org.springframework.core.ResolvableType;
import org.springframework.dao.DataRetrievalFailureException;
import org.springframework.util.ClassUtils;

/** Moves the values of one Java type into and out of one column. */
final class Binding {

    enum Use {
        PROPERTY,
        /** A property of a table that is never written. */
        READ_ONLY_PROPERTY,
        /** An entry of a row that is a map. */
        UNTYPED
    }

    private final Table table;
    private final Column column;
    private final SqlType sqlType;
    private final Class<?> javaType;
    private final boolean primitive;
    private final boolean optional;
    private final Conversion conversion;

    /** An untyped row may hold any class that suits the column, such as an Integer for a bigint. */
    private final Map<Class<?>, Binding> byActualType = new ConcurrentHashMap<>();

    private final boolean untyped;

    /** The column as it was last seen, for its limits. */
    private volatile Column latest;

    /** @throws IllegalArgumentException if the column cannot hold the type */
    Binding(Table table, Column column, ResolvableType declared) {
        this(table, column, declared, Use.PROPERTY);
    }

    Binding(Table table, Column column, ResolvableType declared, Use use) {
        this.latest = column;
        this.table = table;
        this.column = column;
        this.optional = declared.toClass() == Optional.class;
        ResolvableType type = optional ? declared.getGeneric(0) : declared;
        this.primitive = type.toClass().isPrimitive();
        this.javaType = ClassUtils.resolvePrimitiveIfNecessary(type.toClass());
        this.sqlType = sqlTypeFor(table.dialect(), column, javaType);
        String mismatch = "column " + column + " of " + table.name() + " is " + column.typeName()
                + ", which cannot be mapped to " + declared;
        Conversion found;
        try {
            found = Conversion.between(column, sqlType, type);
        } catch (IllegalArgumentException e) {
            throw new IllegalArgumentException(mismatch + ": " + e.getMessage(), e);
        }
        if (found == null) {
            throw new IllegalArgumentException(mismatch);
        }
        Conversion special = switch (use) {
            case UNTYPED -> Conversion.widening(sqlType, javaType);
            case READ_ONLY_PROPERTY -> javaType == Boolean.class ? Conversion.anyNumberAsFlag(sqlType) : null;
            case PROPERTY -> null;
        };
        this.untyped = use == Use.UNTYPED;
        this.conversion = special != null ? special : found;
    }

    /** A boolean of MySQL or SQLite is an integer, and a type that SQLite does not know holds what it is given. */
    private static SqlType sqlTypeFor(Dialect dialect, Column column, Class<?> javaType) {
        if ((dialect == Dialect.MYSQL || dialect == Dialect.SQLITE) && column.type() == SqlType.BOOLEAN) {
            return SqlType.INTEGER;
        }
        if (dialect == Dialect.SQLITE && column.jdbcType() == Types.NUMERIC) {
            if (column.type() == SqlType.DECIMAL && (javaType == String.class || javaType.isEnum())) {
                return SqlType.TEXT;
            }
            if ((column.type() == SqlType.TIME || column.type() == SqlType.TEXT)
                    && Number.class.isAssignableFrom(javaType)) {
                return SqlType.DECIMAL;
            }
        }
        return column.type();
    }

    Column column() {
        return column;
    }

    SqlType sqlType() {
        return sqlType;
    }

    /** Boxed, and without its {@code Optional}. */
    Class<?> javaType() {
        return javaType;
    }

    /** Whether a number that is neither 0 nor 1 reads as itself, where those two read as a Boolean. */
    boolean mixesFlagsAndNumbers() {
        return untyped && javaType == Boolean.class && sqlType == SqlType.INTEGER;
    }

    /** @throws DataRetrievalFailureException if the fault is this row's alone */
    @Nullable
    Object read(ResultSet row, int index) throws SQLException {
        return toJava(readStored(row, index));
    }

    @Nullable
    Object readStored(ResultSet row, int index) throws SQLException {
        try {
            return sqlType.read(table.dialect(), column, row, index);
        } catch (SQLException e) {
            // A large object may be fetched only now.
            if (e instanceof SQLRecoverableException
                    || e instanceof SQLTransientException
                    || String.valueOf(e.getSQLState()).startsWith("08")) {
                throw e;
            }
            throw unreadable(e);
        } catch (RuntimeException e) {
            throw unreadable(e);
        }
    }

    private DataRetrievalFailureException unreadable(Exception cause) {
        return new DataRetrievalFailureException(
                "Cannot read " + this + " as " + javaType.getName() + ": " + cause.getMessage(), cause);
    }

    @Nullable
    Object toJava(@Nullable Object stored) {
        Object value;
        try {
            value = stored == null ? null : conversion.toJava().apply(stored);
        } catch (RuntimeException e) {
            throw unreadable(e);
        }
        if (value == null && primitive) {
            throw new DataRetrievalFailureException("Cannot read " + this + ": it is null, and its property is"
                    + " primitive. Declare the property as " + javaType.getSimpleName());
        }
        return optional ? Optional.ofNullable(value) : value;
    }

    /** The value as the driver takes it. */
    @Nullable
    Object toColumn(@Nullable Object value) {
        Object present = value instanceof Optional<?> wrapped ? wrapped.orElse(null) : value;
        if (present == null) {
            return null;
        }
        try {
            if (javaType.isInstance(present)) {
                return conversion.toColumn().apply(present);
            }
            if (untyped && sqlType == SqlType.DOUBLE && present instanceof Double) {
                return present;
            }
        } catch (RuntimeException e) {
            throw new UnfitValueException("Cannot write " + this + ": " + e.getMessage(), e);
        }
        return byActualType
                .computeIfAbsent(declarable(present), type -> new Binding(table, column, ResolvableType.forClass(type)))
                .sameCarrier(this)
                .toColumn(present);
    }

    /** Refuses what {@link #toColumn} gave, if the column can never take it. */
    void check(@Nullable Object stored) {
        Column now = latest;
        if (stored == null) {
            if (!now.nullable() && !now.defaulted() && !now.is(Column.Trait.TRIGGERED)) {
                throw unfit("it is not null and has no default");
            }
            return;
        }
        // A blank char reads back from padding.
        String violation =
                javaType == Character.class && stored.equals(" ") ? null : Limit.firstViolation(now.limits(), stored);
        if (violation != null) {
            throw unfit(violation);
        }
    }

    /** Also refuses a part of a key that the column would change, since it would then be another key's. */
    void checkKey(Object part, Object stored) {
        check(stored);
        String violation = Limit.firstViolation(latest.roundings(), stored);
        if (violation == null && !readsBack(part, stored)) {
            violation = "it would not read back as it was given";
        }
        if (violation != null) {
            throw unfit(violation + ", and a key must be kept exactly");
        }
    }

    private boolean readsBack(Object part, Object stored) {
        if ((stored instanceof Double || stored instanceof Float)
                && Double.valueOf(-0.0).equals(((Number) stored).doubleValue())) {
            return false;
        }
        // The map may know a number by any scale, and a moment by any zone.
        return part instanceof BigDecimal
                || part instanceof OffsetDateTime
                || part instanceof ZonedDateTime
                || sqlType == SqlType.JSON
                || Objects.deepEquals(part, conversion.toJava().apply(stored));
    }

    private UnfitValueException unfit(String violation) {
        return new UnfitValueException("Cannot write " + this + ", which is " + latest.declared() + ": " + violation);
    }

    /** Follows a column that was widened or narrowed. One of another kind needs another binding, and so a restart. */
    void takeLimitsFrom(Table altered) {
        for (Column other : altered.columns()) {
            if (other.name().equals(column.name()) && other.type() == column.type()) {
                latest = other;
            }
        }
    }

    /** Binds what {@link #toColumn} gave. */
    void bind(PreparedStatement statement, int index, @Nullable Object stored) throws SQLException {
        if (stored == null) {
            sqlType.bindNull(table.dialect(), column, statement, index);
        } else {
            sqlType.bind(table.dialect(), column, statement, index, stored);
        }
    }

    private Binding sameCarrier(Binding declared) {
        if (sqlType != declared.sqlType) {
            throw new IllegalArgumentException("Cannot write " + this + ": it takes " + declared.javaType.getName()
                    + ", not " + javaType.getName());
        }
        return this;
    }

    private static Class<?> declarable(Object value) {
        if (value instanceof Enum<?> constant) {
            return constant.getDeclaringClass();
        }
        if (value instanceof Collection<?>) {
            return value instanceof List<?> ? List.class : Collection.class;
        }
        return value.getClass();
    }

    @Override
    public String toString() {
        return "column " + column + " of " + table.name();
    }
}
