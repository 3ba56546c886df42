package io.mapgrid.jdbc;

import static java.util.stream.Collectors.joining;

import java.util.List;
import java.util.Set;
import java.util.stream.Stream;

/**
 * A column as the database describes it.
 *
 * @param label its name as users see it: in lower case where the database folds names to upper case
 * @param sql its quoted name
 * @param selected the expression that reads it in full, which is usually its quoted name
 * @param operand the expression for a parameter that it is compared with
 * @param typeName the driver's name for its type
 * @param declared its type in full, with the length or the fields
 * @param jdbcType its type in {@link java.sql.Types}
 * @param precision its digits or characters; zero if it has no limit
 * @param scale its digits after the point
 * @param labels the values of an enum
 * @param limits what it can never hold
 * @param roundings what it takes only by rounding
 */
record Column(
        String name,
        String label,
        String sql,
        String selected,
        String operand,
        SqlType type,
        String typeName,
        String declared,
        int jdbcType,
        int precision,
        int scale,
        Set<Trait> traits,
        List<String> labels,
        List<Limit> limits,
        List<Limit> roundings) {

    enum Trait {
        NULLABLE,
        /** The database supplies a value when an insert leaves it out. */
        DEFAULTED,
        /** The database always supplies its value. */
        COMPUTED,
        /** The database counts it up. */
        IDENTITY,
        /** An identity that an update cannot set, and an insert only if it insists. */
        IDENTITY_ALWAYS,
        /** Left out of {@code SELECT *}. */
        INVISIBLE,
        /** A trigger may replace a null before the database checks for one. */
        TRIGGERED,
        /** The database may take two of its values for one, in a way that only the database knows. */
        INEXACT_EQUALITY,
        /** {@code ORDER BY} and {@code >} may disagree about it. */
        UNORDERED
    }

    boolean is(Trait trait) {
        return traits.contains(trait);
    }

    boolean nullable() {
        return is(Trait.NULLABLE);
    }

    boolean defaulted() {
        return is(Trait.DEFAULTED) || is(Trait.IDENTITY);
    }

    /** Whether the store must leave it to the database, unless it is part of the key. */
    boolean generated() {
        return is(Trait.COMPUTED) || is(Trait.IDENTITY_ALWAYS);
    }

    static List<Column> concat(List<Column> first, List<Column> second) {
        return Stream.concat(first.stream(), second.stream()).toList();
    }

    static String sqlList(List<Column> columns) {
        return columns.stream().map(Column::sql).collect(joining(", "));
    }

    static String selectList(List<Column> columns) {
        return columns.stream().map(Column::selected).collect(joining(", "));
    }

    @Override
    public String toString() {
        return label;
    }
}
