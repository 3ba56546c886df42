package io.mapgrid.jdbc;

import io.mapgrid.jdbc.Column.Trait;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;

/** A {@link Column} as the driver reports it, for a {@link Catalog} to correct and complete. */
final class ColumnBuilder {

    final String name;
    final String sql;
    final String typeName;
    final int jdbcType;
    String selected;
    String operand = "?";
    String declared;
    SqlType type;
    int precision;
    int scale;
    boolean signed = true;
    List<String> labels = List.of();

    private final Set<Trait> traits = EnumSet.of(Trait.NULLABLE);
    private final List<Limit> limits = new ArrayList<>();
    private final List<Limit> roundings = new ArrayList<>();

    ColumnBuilder(String name, String sql, String typeName, int jdbcType, int precision, int scale) {
        this.name = name;
        this.sql = sql;
        this.selected = sql;
        this.typeName = typeName.toLowerCase(Locale.ROOT);
        this.declared = this.typeName;
        this.jdbcType = jdbcType;
        this.type = SqlType.of(jdbcType, this.typeName);
        this.precision = precision;
        this.scale = scale;
    }

    void set(Trait trait, boolean present) {
        if (present) {
            traits.add(trait);
        } else {
            traits.remove(trait);
        }
    }

    boolean is(Trait trait) {
        return traits.contains(trait);
    }

    void limit(Limit limit) {
        limits.add(limit);
    }

    void rounding(Limit rounding) {
        roundings.add(rounding);
    }

    void decimal(int digits, int decimals) {
        limit(NumberLimits.digits(digits, decimals));
        rounding(NumberLimits.decimals(decimals));
    }

    void enumOf(List<String> values) {
        type = SqlType.ENUM;
        labels = values;
        limit(TextLimits.oneOf(values));
    }

    List<Limit> limits() {
        return List.copyOf(limits);
    }

    Column build(String label) {
        return new Column(
                name,
                label,
                sql,
                selected,
                operand,
                type,
                typeName,
                declared,
                jdbcType,
                precision,
                scale,
                Set.copyOf(traits),
                labels,
                limits(),
                List.copyOf(roundings));
    }
}
