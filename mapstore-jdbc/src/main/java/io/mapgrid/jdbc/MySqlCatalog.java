package io.mapgrid.jdbc;

import static java.util.stream.Collectors.joining;

import io.mapgrid.jdbc.Column.Trait;
import java.math.BigDecimal;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.LocalDateTime;
import java.time.ZoneOffset;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;

/** The information schema of MySQL and MariaDB. */
final class MySqlCatalog extends Catalog {

    private static final Map<String, Integer> INTEGER_BITS =
            Map.of("tinyint", 8, "smallint", 16, "mediumint", 24, "int", 32);
    private static final Map<String, String> CHARSETS = Map.of(
            "ascii",
            "US-ASCII",
            "latin2",
            "ISO-8859-2",
            "latin5",
            "ISO-8859-9",
            "latin7",
            "ISO-8859-13",
            "cp1250",
            "windows-1250",
            "cp1251",
            "windows-1251",
            "cp1257",
            "windows-1257",
            "koi8r",
            "KOI8-R");

    /** Windows-1252, with its five gaps filled by the control characters of the same numbers. */
    private static final String LATIN1 =
            "[\\x00-\\x7f\\xa0-\\xff\\x81\\x8d\\x8f\\x90\\x9d€‚ƒ„…†‡ˆ‰Š‹ŒŽ‘’“”•–—˜™š›œžŸ]*+";

    private final boolean mariaDb;
    private final boolean cutsFractions;
    private final boolean wideTimestamps;
    private final long largestStatement;

    MySqlCatalog(Connection connection) throws SQLException {
        super(connection);
        Facts server = rows("SELECT VERSION() AS version, @@sql_mode AS mode, @@max_allowed_packet AS packet")
                .get(0);
        this.mariaDb = server.text("version").contains("MariaDB");
        this.cutsFractions = mariaDb
                ? !server.text("mode").contains("TIME_ROUND_FRACTIONAL")
                : server.text("mode").contains("TIME_TRUNCATE_FRACTIONAL");
        this.wideTimestamps = mariaDb && !server.text("version").matches("(5|10|11\\.[0-4])\\..*");
        this.largestStatement = server.number("packet");
    }

    @Override
    Map<String, Facts> columns(Location table) throws SQLException {
        return byName(rows(
                "SELECT column_name AS name, data_type, column_type, character_maximum_length, character_octet_length,"
                        + " character_set_name, numeric_precision, numeric_scale, datetime_precision, extra"
                        + " FROM information_schema.columns WHERE table_schema = ? AND table_name = ?"
                        + " ORDER BY ordinal_position",
                table));
    }

    @Override
    void refine(ColumnBuilder column, Facts facts) {
        String name = facts.text("data_type");
        String declared = facts.text("column_type");
        column.declared = declared;
        // MySQL's driver also calls a column generated if its default is an expression.
        column.set(Trait.COMPUTED, facts.text("extra").matches(".*((VIRTUAL|STORED) GENERATED|ROW (START|END)).*"));
        column.set(Trait.IDENTITY, facts.text("extra").contains("auto_increment"));
        if (facts.has("character_set_name")) {
            addCharsetLimit(column, facts.text("character_set_name"));
        }
        long bytes = facts.number("character_octet_length");
        switch (name) {
            case "enum" -> column.enumOf(unescaped(labels(declared)));
            case "set" -> column.limit(subsetInOrder(unescaped(labels(declared))));
            case "char", "varchar" -> column.limit(TextLimits.characters(facts.number("character_maximum_length")));
            case "tinytext", "text", "mediumtext", "longtext" ->
                column.limit(
                        facts.text("character_set_name").startsWith("utf8")
                                ? TextLimits.bytes(bytes, StandardCharsets.UTF_8)
                                : TextLimits.characters(facts.number("character_maximum_length")));
            case "binary" -> column.limit(TextLimits.exactlyBytes(bytes));
            case "varbinary", "tinyblob", "blob", "mediumblob", "longblob" -> column.limit(TextLimits.bytes(bytes));
            case "date", "time", "datetime", "timestamp" ->
                refineTime(column, name, (int) facts.number("datetime_precision"));
            case "inet4", "inet6" -> column.set(Trait.INEXACT_EQUALITY, true);
            default -> refineNumber(column, name, facts);
        }
        if (column.type == SqlType.JSON) {
            column.limit(mariaDb ? TextLimits.json() : TextLimits.json(TextLimits.UNICODE));
        }
        column.set(
                Trait.UNORDERED, !name.matches(".*int|decimal|(var)?(char|binary)|date|time|datetime|timestamp|uuid"));
    }

    private static void addCharsetLimit(ColumnBuilder column, String charset) {
        column.limit(TextLimits.UNICODE);
        if (Set.of("utf8", "utf8mb3", "ucs2").contains(charset)) {
            column.limit(TextLimits.BASIC_PLANE);
        } else if (charset.equals("latin1")) {
            column.limit(TextLimits.matching(LATIN1, "only the characters of latin1"));
        } else if (CHARSETS.containsKey(charset)) {
            column.limit(TextLimits.encodable(Charset.forName(CHARSETS.get(charset))));
        }
    }

    private static void refineNumber(ColumnBuilder column, String name, Facts facts) {
        boolean signed = !column.declared.contains("unsigned");
        int precision = (int) facts.number("numeric_precision");
        if (!signed) {
            column.limit(NumberLimits.NOT_NEGATIVE);
        }
        switch (name) {
            case "tinyint", "smallint", "mediumint", "int" ->
                column.limit(NumberLimits.bits(Objects.requireNonNull(INTEGER_BITS.get(name)), signed));
            case "bigint" -> {
                if (!signed) {
                    column.type = SqlType.DECIMAL;
                    column.limit(NumberLimits.range(BigDecimal.ZERO, new BigDecimal(Long.toUnsignedString(-1))));
                    column.rounding(NumberLimits.decimals(0));
                }
            }
            case "bit" -> {
                column.precision = precision;
                if (precision < Long.SIZE) {
                    column.limit(NumberLimits.bits(precision, false));
                }
            }
            case "year" -> {
                column.type = SqlType.INTEGER;
                column.selected = column.sql + " + 0";
                column.limit(
                        Limit.of(Long.class, n -> n == 0 || (n >= 1901 && n <= 2155), "it takes 0, or 1901 to 2155"));
            }
            case "decimal" -> column.decimal(precision, (int) facts.number("numeric_scale"));
            case "float", "double" -> {
                // The server prints six digits of a float, but all of a double.
                column.selected = column.sql + " + 0E0";
                column.limit(NumberLimits.FINITE);
                if (column.is(Trait.IDENTITY)) {
                    column.rounding(NumberLimits.decimals(0));
                }
                if (facts.has("numeric_scale")) {
                    column.decimal(precision, (int) facts.number("numeric_scale"));
                }
            }
            default -> {}
        }
    }

    private void refineTime(ColumnBuilder column, String name, int digits) {
        column.scale = digits;
        column.rounding(TimeLimits.fraction(digits));
        int roundedTo = cutsFractions ? 9 : digits;
        if (name.equals("timestamp")) {
            column.type = SqlType.ZONED_TIMESTAMP;
            long last = wideTimestamps ? (1L << 32) - 1 : Integer.MAX_VALUE;
            column.limit(TimeLimits.between(
                    LocalDateTime.ofEpochSecond(1, 0, ZoneOffset.UTC),
                    LocalDateTime.ofEpochSecond(last, 999_999_999, ZoneOffset.UTC),
                    roundedTo));
        } else {
            column.limit(TimeLimits.years(1, 9999, roundedTo));
        }
    }

    private static List<String> unescaped(List<String> labels) {
        return labels.stream().map(label -> label.replace("\\\\", "\\")).toList();
    }

    private static Limit subsetInOrder(List<String> labels) {
        return Limit.of(
                String.class,
                text -> labels.stream()
                        .filter(List.of(text.split(",", -1))::contains)
                        .collect(joining(","))
                        .equals(text),
                "it takes some of " + labels + ", in that order and with only commas between them");
    }

    @Override
    long largestStatement() {
        return largestStatement;
    }
}
