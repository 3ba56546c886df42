package io.mapgrid.jdbc;

import io.mapgrid.jdbc.Column.Trait;
import java.nio.charset.StandardCharsets;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Types;
import java.util.Map;

/** The data dictionary of Oracle 12 or newer. Written from its documentation, and not tested on a server. */
final class OracleCatalog extends Catalog {

    // The driver's own codes, from oracle.jdbc.OracleTypes.
    static final int BINARY_FLOAT = 100;
    static final int BINARY_DOUBLE = 101;
    static final int TIMESTAMP_WITH_TIME_ZONE = -101;
    static final int TIMESTAMP_WITH_LOCAL_TIME_ZONE = -102;

    /** The scale that the driver reports for {@code FLOAT} and a plain {@code NUMBER}. */
    private static final int FLOATING = -127;

    private static final int MOST_DIGITS = 38;

    OracleCatalog(Connection connection) throws SQLException {
        super(connection);
    }

    @Override
    Map<String, Facts> columns(Location table) throws SQLException {
        return byName(rows(
                "SELECT c.column_name AS name, c.virtual_column, c.char_used, c.char_length, c.data_length,"
                        + " i.generation_type, (SELECT value FROM nls_database_parameters"
                        + " WHERE parameter = 'NLS_CHARACTERSET') AS character_set"
                        + " FROM all_tab_cols c LEFT JOIN all_tab_identity_cols i"
                        + " ON i.owner = c.owner AND i.table_name = c.table_name AND i.column_name = c.column_name"
                        + " WHERE c.owner = ? AND c.table_name = ? AND c.user_generated = 'YES'"
                        + " ORDER BY c.internal_column_id",
                table));
    }

    @Override
    void refine(ColumnBuilder column, Facts facts) {
        column.set(Trait.COMPUTED, facts.flag("virtual_column"));
        column.set(Trait.IDENTITY, facts.has("generation_type"));
        column.set(Trait.IDENTITY_ALWAYS, facts.text("generation_type").equals("ALWAYS"));
        column.type = switch (column.jdbcType) {
            case BINARY_FLOAT -> SqlType.FLOAT;
            case BINARY_DOUBLE -> SqlType.DOUBLE;
            case TIMESTAMP_WITH_TIME_ZONE, TIMESTAMP_WITH_LOCAL_TIME_ZONE -> SqlType.ZONED_TIMESTAMP;
            default -> column.type;
        };
        switch (column.type) {
            case TEXT, PADDED_TEXT -> refineText(column, facts);
            case BINARY -> {
                if (column.jdbcType != Types.BLOB) {
                    column.limit(Limit.of(byte[].class, bytes -> bytes.length > 0, "Oracle turns no bytes into null"));
                }
                if (column.typeName.equals("raw")) {
                    column.limit(TextLimits.bytes(facts.number("data_length")));
                }
            }
            case DECIMAL -> {
                if (column.scale == FLOATING || column.precision == 0) {
                    // The precision of a FLOAT is in bits.
                    int digits =
                            column.precision == 0 ? MOST_DIGITS : (int) Math.ceil(column.precision * Math.log10(2));
                    column.precision = 0;
                    column.decimal(126 + 130, 130);
                    column.rounding(NumberLimits.significantDigits(digits));
                } else {
                    column.decimal(column.precision, column.scale);
                }
            }
            case TIMESTAMP, ZONED_TIMESTAMP -> {
                // A DATE has a time of day, and is reported as a timestamp with no fraction.
                column.limit(TimeLimits.years(-4711, 9999, column.scale));
                column.rounding(TimeLimits.fraction(column.scale));
            }
            case JSON -> column.limit(TextLimits.json());
            default -> {}
        }
        distrustUnlessExactNumber(column);
    }

    private static void refineText(ColumnBuilder column, Facts facts) {
        column.limit(Limit.of(String.class, text -> !text.isEmpty(), "Oracle turns an empty text into null"));
        column.limit(TextLimits.UNICODE);
        if (!facts.has("char_used")) {
            return;
        }
        column.limit(TextLimits.characters(facts.number("char_length")));
        if (!column.typeName.startsWith("n") && facts.text("character_set").equals("AL32UTF8")) {
            column.limit(TextLimits.bytes(facts.number("data_length"), StandardCharsets.UTF_8));
        }
        if (column.type == SqlType.PADDED_TEXT) {
            // A parameter is a VARCHAR2, with which the padding counts.
            String unit = column.typeName.startsWith("n")
                    ? ""
                    : facts.text("char_used").equals("C") ? " CHAR" : " BYTE";
            column.operand = "CAST(? AS " + column.typeName + "(" + facts.number("char_length") + unit + "))";
        }
    }

    @Override
    boolean hasTriggers(Location table) throws SQLException {
        return !rows(
                        "SELECT trigger_name FROM all_triggers WHERE table_owner = ? AND table_name = ?"
                                + " AND trigger_type NOT LIKE 'AFTER%'",
                        table)
                .isEmpty();
    }
}
