package io.mapgrid.jdbc;

import io.mapgrid.jdbc.Column.Trait;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Types;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** H2's information schema. */
final class H2Catalog extends Catalog {

    private static final Pattern ELEMENT =
            Pattern.compile("(character varying|numeric)\\((\\d+)(?:, ?(\\d+))?\\) array.*");

    H2Catalog(Connection connection) throws SQLException {
        super(connection);
    }

    @Override
    Map<String, Facts> columns(Location table) throws SQLException {
        return byName(rows(
                "SELECT COLUMN_NAME AS name, IDENTITY_GENERATION, IS_NULLABLE, IS_GENERATED, COLUMN_DEFAULT,"
                        + " (SELECT MAX(SETTING_VALUE) FROM INFORMATION_SCHEMA.SETTINGS"
                        + " WHERE SETTING_NAME = 'COLLATION') AS collated"
                        + " FROM INFORMATION_SCHEMA.COLUMNS WHERE TABLE_SCHEMA = ? AND TABLE_NAME = ?"
                        + " ORDER BY ORDINAL_POSITION",
                table));
    }

    @Override
    void refine(ColumnBuilder column, Facts facts) {
        if (column.is(Trait.INVISIBLE)) {
            column.set(Trait.NULLABLE, facts.flag("is_nullable"));
            column.set(Trait.DEFAULTED, facts.has("column_default"));
            column.set(Trait.COMPUTED, facts.text("is_generated").equals("ALWAYS"));
            column.set(Trait.IDENTITY, facts.has("identity_generation"));
        }
        column.set(Trait.IDENTITY_ALWAYS, facts.text("identity_generation").equals("ALWAYS"));
        if (column.declared.toLowerCase(Locale.ROOT).startsWith("enum")) {
            column.enumOf(labels(column.declared));
            column.set(Trait.UNORDERED, true);
        }
        int precision = column.precision;
        switch (column.type) {
            case TEXT, PADDED_TEXT -> {
                column.limit(TextLimits.utf16Units(precision));
                column.set(Trait.INEXACT_EQUALITY, column.typeName.endsWith("ignorecase") || facts.has("collated"));
                if (column.jdbcType == Types.CLOB) {
                    column.limit(TextLimits.UNICODE);
                }
            }
            case BINARY ->
                column.limit(
                        column.jdbcType == Types.BINARY
                                ? TextLimits.exactlyBytes(precision)
                                : TextLimits.bytes(precision));
            case INTEGER -> integerLimit(column);
            case DECIMAL -> {
                if (column.typeName.equals("decfloat")) {
                    column.rounding(NumberLimits.significantDigits(precision));
                } else {
                    column.decimal(precision, column.scale);
                }
            }
            case DOUBLE -> {
                if (column.typeName.equals("real")) {
                    column.limit(Limit.of(
                            Double.class,
                            n -> Float.isFinite(n.floatValue()) || !Double.isFinite(n),
                            "it takes only the range of a float"));
                    column.rounding(Limit.of(Double.class, n -> n == n.floatValue(), "it keeps the digits of a float"));
                }
            }
            case TIME, TIMESTAMP, ZONED_TIMESTAMP -> column.rounding(TimeLimits.fraction(column.scale));
            case JSON -> {
                column.operand = "? FORMAT JSON";
                column.limit(TextLimits.UNICODE);
                column.limit(TextLimits.json());
                column.set(Trait.INEXACT_EQUALITY, true);
                column.set(Trait.UNORDERED, true);
            }
            case ARRAY -> refineArray(column);
            default -> {}
        }
    }

    private static void refineArray(ColumnBuilder column) {
        int most = column.precision;
        column.limit(Limit.of(List.class, list -> list.size() <= most, "it takes at most " + most + " elements"));
        column.rounding(Limit.of(
                List.class,
                list -> ((List<?>) list).stream().allMatch(Objects::nonNull),
                "an array with a null equals nothing"));
        Matcher element = ELEMENT.matcher(column.typeName);
        if (element.matches()) {
            int size = Integer.parseInt(element.group(2));
            int scale = Integer.parseInt(Objects.requireNonNullElse(element.group(3), "0"));
            column.limit(Limit.elements(List.of(TextLimits.utf16Units(size), NumberLimits.digits(size, scale))));
        }
        column.set(Trait.INEXACT_EQUALITY, true);
        column.set(Trait.UNORDERED, true);
    }
}
