package io.mapgrid.jdbc;

import io.mapgrid.jdbc.Column.Trait;
import java.math.BigDecimal;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.LocalDateTime;
import java.time.temporal.ChronoField;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** SQL Server's {@code sys} views. Written from its documentation, and not tested on a server. */
final class SqlServerCatalog extends Catalog {

    private static final String TABLE = "OBJECT_ID(QUOTENAME(?) + '.' + QUOTENAME(?))";
    private static final int UTF8_CODE_PAGE = 65001;

    SqlServerCatalog(Connection connection) throws SQLException {
        super(connection);
    }

    @Override
    List<String> searchPath() {
        return List.of("dbo");
    }

    @Override
    Map<String, Facts> columns(Location table) throws SQLException {
        return byName(rows(
                "SELECT name, is_identity, is_computed, max_length, collation_name,"
                        + " COLUMNPROPERTY(object_id, name, 'GeneratedAlwaysType') AS generated_always,"
                        + " CAST(COLLATIONPROPERTY(collation_name, 'CodePage') AS int) AS code_page"
                        + " FROM sys.columns WHERE object_id = " + TABLE + " ORDER BY column_id",
                table));
    }

    @Override
    void refine(ColumnBuilder column, Facts facts) {
        String name = column.typeName;
        // Its timestamp is the old name of rowversion.
        boolean rowVersion = name.equals("timestamp") || name.equals("rowversion");
        column.set(Trait.COMPUTED, rowVersion || facts.flag("is_computed") || facts.number("generated_always") > 0);
        column.set(Trait.IDENTITY_ALWAYS, facts.flag("is_identity"));
        long bytes = facts.number("max_length") > 0 ? facts.number("max_length") : Integer.MAX_VALUE;
        switch (name) {
            case "timestamp", "rowversion" -> column.type = SqlType.BINARY;
            case "tinyint" -> column.limit(NumberLimits.bits(Byte.SIZE, false));
            case "smallint", "int" -> integerLimit(column);
            case "decimal", "numeric" -> column.decimal(column.precision, column.scale);
            case "money" -> money(column, Long.MIN_VALUE, Long.MAX_VALUE);
            case "smallmoney" -> money(column, Integer.MIN_VALUE, Integer.MAX_VALUE);
            case "real", "float" -> column.limit(NumberLimits.FINITE);
            case "char", "varchar" -> refineNarrowText(column, facts, bytes);
            case "nchar", "nvarchar" -> column.limit(TextLimits.utf16Units(bytes / 2));
            case "binary" -> column.limit(TextLimits.exactlyBytes(bytes));
            case "varbinary" -> column.limit(TextLimits.bytes(bytes));
            case "uniqueidentifier" ->
                column.limit(TextLimits.matching("\\p{XDigit}{8}(-\\p{XDigit}{4}){3}-\\p{XDigit}{12}", "a UUID"));
            case "json" -> column.limit(TextLimits.json());
            default -> refineTime(column);
        }
        distrustUnlessExactNumber(column);
    }

    private static void money(ColumnBuilder column, long least, long most) {
        column.limit(NumberLimits.range(BigDecimal.valueOf(least, 4), BigDecimal.valueOf(most, 4)));
        column.rounding(NumberLimits.decimals(4));
    }

    private static void refineNarrowText(ColumnBuilder column, Facts facts, long bytes) {
        long page = facts.number("code_page");
        Charset charset = page == UTF8_CODE_PAGE ? StandardCharsets.UTF_8 : TextLimits.charset("windows-" + page);
        if (charset == null) {
            column.limit(TextLimits.characters(bytes));
            return;
        }
        column.limit(TextLimits.encodable(charset));
        column.limit(TextLimits.bytes(bytes, charset));
        if (facts.text("collation_name").matches("\\w+")) {
            // The driver sends Unicode, to which the server would convert the column, and then scan its index.
            column.operand = "CAST(? COLLATE " + facts.text("collation_name") + " AS varchar(8000))";
        }
    }

    private static void refineTime(ColumnBuilder column) {
        switch (column.typeName) {
            case "date" -> column.limit(TimeLimits.years(1, 9999, 9));
            case "time" -> column.rounding(TimeLimits.fraction(column.scale));
            case "datetime2", "datetimeoffset" -> {
                column.type = column.typeName.equals("datetime2") ? SqlType.TIMESTAMP : SqlType.ZONED_TIMESTAMP;
                column.limit(TimeLimits.years(1, 9999, column.scale));
                column.rounding(TimeLimits.fraction(column.scale));
            }
            case "datetime" -> {
                // It counts in 300ths of a second, which it shows as milliseconds that end in 0, 3 or 7.
                column.operand = "CAST(? AS datetime)";
                column.limit(TimeLimits.between(
                        LocalDateTime.of(1753, 1, 1, 0, 0),
                        LocalDateTime.of(9999, 12, 31, 23, 59, 59, 998_000_000),
                        9));
                column.rounding(Limit.of(
                        LocalDateTime.class,
                        time -> Set.of(0, 3_000_000, 7_000_000)
                                .contains(time.get(ChronoField.NANO_OF_SECOND) % 10_000_000),
                        "it keeps 300ths of a second"));
            }
            case "smalldatetime" -> {
                column.limit(TimeLimits.between(
                        LocalDateTime.of(1900, 1, 1, 0, 0), LocalDateTime.of(2079, 6, 6, 23, 59, 29), 9));
                column.rounding(Limit.of(
                        LocalDateTime.class, time -> time.getSecond() == 0 && time.getNano() == 0, "it keeps minutes"));
            }
            default -> {}
        }
    }

    @Override
    boolean hasTriggers(Location table) throws SQLException {
        return !rows("SELECT name FROM sys.triggers WHERE is_instead_of_trigger = 1 AND parent_id = " + TABLE, table)
                .isEmpty();
    }

    @Override
    Collection<List<String>> uniqueIndexes(Location table) throws SQLException {
        return byIndex(rows(
                "SELECT i.name AS index_name, COL_NAME(c.object_id, c.column_id) AS name FROM sys.indexes i"
                        + " JOIN sys.index_columns c ON c.object_id = i.object_id AND c.index_id = i.index_id"
                        + " WHERE i.object_id = " + TABLE + " AND i.is_unique = 1 AND i.has_filter = 0"
                        + " AND i.is_disabled = 0 AND c.key_ordinal > 0 ORDER BY i.index_id, c.key_ordinal",
                table));
    }

    /** {@code MERGE} is refused on a table that has {@code INSTEAD OF} triggers for only some of its actions. */
    @Override
    Collection<List<String>> keysWithoutUpsert(Location table) throws SQLException {
        return hasTriggers(table) ? uniqueIndexes(table) : List.of();
    }
}
