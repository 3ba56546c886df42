package io.mapgrid.jdbc;

import static java.util.stream.Collectors.joining;

import java.util.List;
import java.util.stream.Stream;

/**
 * A column as the database describes it.
 *
 * @param label its name as users see it: in lower case where the database folds names to upper case
 * @param sql its quoted name
 * @param typeName the database's name for its type
 * @param jdbcType its type in {@link java.sql.Types}
 * @param precision its digits or characters; zero if it has no limit
 * @param defaulted whether the database supplies a value when an insert leaves it out
 * @param computed whether the database always supplies its value
 * @param labels the values of an enum
 */
record Column(
        String name,
        String label,
        String sql,
        SqlType type,
        String typeName,
        int jdbcType,
        int precision,
        boolean nullable,
        boolean defaulted,
        boolean computed,
        List<String> labels) {

    static List<Column> concat(List<Column> first, List<Column> second) {
        return Stream.concat(first.stream(), second.stream()).toList();
    }

    static String sqlList(List<Column> columns) {
        return columns.stream().map(Column::sql).collect(joining(", "));
    }

    @Override
    public String toString() {
        return label;
    }
}
