package io.mapgrid.jdbc;

import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;

/**
 * A table as the database describes it.
 *
 * @param name its name as the user gave it
 * @param sql its qualified and quoted name
 * @param database the URL that the driver reports, without credentials
 * @param unicode false if the database keeps text in an encoding with other characters or another order
 * @param largestStatement the most bytes that the server takes in one statement
 * @param uniqueKeys the columns that each constraint or whole index keeps unique, in its order
 * @param keysWithoutUpsert those of them that the dialect's upsert cannot use
 */
record Table(
        String name,
        String sql,
        String database,
        Dialect dialect,
        boolean unicode,
        long largestStatement,
        List<Column> columns,
        List<Column> primaryKey,
        List<List<Column>> uniqueKeys,
        List<List<Column>> keysWithoutUpsert) {

    /** These columns in the order of an index that keeps just them unique. */
    Optional<List<Column>> uniqueKey(List<Column> key) {
        return uniqueKeys.stream().filter(index -> areSame(index, key)).findFirst();
    }

    boolean hasUpsert(List<Column> key) {
        return keysWithoutUpsert.stream().noneMatch(index -> areSame(index, key));
    }

    private static boolean areSame(List<Column> some, List<Column> others) {
        return Set.copyOf(some).equals(Set.copyOf(others));
    }

    /** The column of this name, or else the only one that differs from it by case, or by case and underscores. */
    Optional<Column> find(String name) {
        String letters = name.replace("_", "");
        return only(c -> c.name().equals(name))
                .or(() -> only(c -> c.name().equalsIgnoreCase(name)))
                .or(() -> only(c -> c.name().replace("_", "").equalsIgnoreCase(letters)));
    }

    Column require(String name, String setting) {
        return find(name)
                .orElseThrow(() -> Settings.refusal(
                        setting, "table " + this.name + " has no column " + name + "; it has " + columns));
    }

    private Optional<Column> only(Predicate<Column> test) {
        List<Column> matches = columns.stream().filter(test).toList();
        return matches.size() == 1 ? Optional.of(matches.get(0)) : Optional.empty();
    }
}
