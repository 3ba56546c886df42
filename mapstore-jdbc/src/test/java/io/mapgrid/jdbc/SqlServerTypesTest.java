package io.mapgrid.jdbc;

import static io.mapgrid.jdbc.TypeSample.at;
import static io.mapgrid.jdbc.TypeSample.decimal;
import static io.mapgrid.jdbc.TypeSample.type;
import static io.mapgrid.jdbc.TypeSample.types;

import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalTime;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;

@EnabledIfSystemProperty(named = SqlServerStoreTest.URL, matches = ".+", disabledReason = SqlServerStoreTest.NEEDS)
class SqlServerTypesTest extends TypeContract {

    @Override
    String url() {
        return System.getProperty(SqlServerStoreTest.URL);
    }

    /** A rowversion takes no value, and has a test in {@link SqlServerStoreTest}. */
    @Override
    Set<String> catalogue() {
        return new TreeSet<>(sql.queryForList(
                "SELECT name FROM sys.types WHERE is_user_defined = 0 AND name <> 'timestamp'", String.class));
    }

    @Override
    boolean exists(TypeSample type) {
        return catalogue().containsAll(type.names());
    }

    @Override
    String exactText(String column, TypeSample type) {
        String value = type.ddl().matches("n?text|xml|json") ? "CAST(" + column + " AS nvarchar(max))" : column;
        return "CONVERT(varchar(max), CAST(" + value + " AS varbinary(max)), 1)";
    }

    /** Its identity is always generated. */
    @Override
    String identity() {
        return "";
    }

    @Override
    String alwaysIdentity() {
        return "identity";
    }

    @Override
    List<String> generated() {
        return List.of("as (source)", "as (source) persisted");
    }

    @Override
    String generatedType(TypeSample type) {
        return "";
    }

    @Override
    List<TypeSample> samples() {
        return TypeSample.all(
                type("bit", "1", "0"),
                type("tinyint", "7", "0", "255").refuses(256, -1),
                type("smallint", "7", "-32768", "32767").refuses(32768),
                type("int", "7", "-2147483648", "2147483647").refuses(1L << 31),
                type("bigint", "7", "-9223372036854775808", "9223372036854775807"),
                types(
                        "decimal(5,2), numeric(5,2)",
                        type -> type.refuses(decimal("999.995")).rounds(decimal("1.499")),
                        "1.5",
                        "-999.99"),
                type("money", "1.5", "922337203685477.5807").refuses(decimal("922337203685478")),
                type("smallmoney", "1.5", "-214748.3648").refuses(decimal("214749")),
                type("real", "1234567", "0.1", "3.4e38").refuses(Float.NaN),
                type("float", "0.1", "1.7976931348623157e308").refuses(Double.NaN),
                types("char(3), nchar(3)", type -> type.refuses("abcd", "a "), "'a'", "'bcd'"),
                types("varchar(3), nvarchar(3)", type -> type.refuses("abcd"), "'a'", "''", "'b  '"),
                types("text, ntext, nvarchar(max)", "'a'", "''"),
                type("sysname null", "'a'").named("sysname"),
                type("binary(3)", "0x00ff27").refuses(new byte[2]),
                types("varbinary(3), image", "0x00ff27"),
                type("hierarchyid", "'/1/2/'"),
                type("uniqueidentifier", "'123e4567-e89b-12d3-a456-426614174000'")
                        .refuses("abc"),
                type("date", "'2024-02-29'", "'0001-01-01'", "'9999-12-31'").refuses(LocalDate.of(10000, 1, 1)),
                type("time", "'09:30:00.1234567'", "'23:59:59.9999999'").rounds(LocalTime.MAX),
                type("datetime", "'2024-03-31T02:30:00.003'", "'1753-01-01T00:00:00'")
                        .refuses(at("1752-12-31T00:00"))
                        .rounds(at("2024-03-31T02:30:00.002")),
                type("smalldatetime", "'2024-03-31T02:30:00'")
                        .refuses(at("2080-01-01T00:00"))
                        .rounds(at("2024-03-31T02:30:01")),
                type(
                        "datetime2",
                        "'2024-03-31T02:30:00.1234567'",
                        "'0001-01-01T00:00:00'",
                        "'9999-12-31T23:59:59.9999999'"),
                type("datetimeoffset", "'2024-10-27T00:30:00.1234567Z'")
                        .rounds(Instant.parse("2024-10-27T00:30:00.12345671Z")),
                type("xml", "'<a b=\"1\">c</a>'"),
                type("json", "'{\"a\":1}'").refuses("{"),
                types("sql_variant, geometry, geography, vector(2)"));
    }
}
