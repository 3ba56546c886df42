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
 * @param uniqueKeys the sets of columns that a constraint or a whole index keeps unique
 */
record Table(
        String name,
        String sql,
        String database,
        Dialect dialect,
        boolean unicode,
        List<Column> columns,
        List<Column> primaryKey,
        List<Set<Column>> uniqueKeys) {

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
