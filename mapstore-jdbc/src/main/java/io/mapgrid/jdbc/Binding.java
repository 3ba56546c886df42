package io.mapgrid.jdbc;

import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;
import org.springframework.core.ResolvableType;
import org.springframework.dao.DataRetrievalFailureException;
import org.springframework.util.ClassUtils;

/** Moves the values of one Java type into and out of one column. */
final class Binding {

    private final Table table;
    private final Column column;
    private final SqlType sqlType;
    private final Class<?> javaType;
    private final boolean primitive;
    private final boolean optional;
    private final Conversion conversion;

    /** An untyped row may hold any class that suits the column, such as an Integer for a bigint. */
    private final Map<Class<?>, Binding> byActualType = new ConcurrentHashMap<>();

    /** @throws IllegalArgumentException if the column cannot hold the type */
    Binding(Table table, Column column, ResolvableType declared) {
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
        this.conversion = found;
    }

    /** MySQL's boolean is a small integer. */
    private static SqlType sqlTypeFor(Dialect dialect, Column column, Class<?> javaType) {
        if (dialect == Dialect.MYSQL && column.type() == SqlType.BOOLEAN && javaType != Boolean.class) {
            return SqlType.INTEGER;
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

    @Nullable
    Object read(ResultSet row, int index) throws SQLException {
        Object stored = sqlType.read(table.dialect(), row, index);
        Object value;
        try {
            value = stored == null ? null : conversion.toJava().apply(stored);
        } catch (RuntimeException e) {
            throw new DataRetrievalFailureException(
                    "Cannot read " + this + " as " + javaType.getName() + ": " + e.getMessage(), e);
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
        if (!javaType.isInstance(present)) {
            return byActualType
                    .computeIfAbsent(
                            declarable(present), type -> new Binding(table, column, ResolvableType.forClass(type)))
                    .sameCarrier(this)
                    .toColumn(present);
        }
        try {
            return conversion.toColumn().apply(present);
        } catch (RuntimeException e) {
            throw new IllegalArgumentException("Cannot write " + this + ": " + e.getMessage(), e);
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
