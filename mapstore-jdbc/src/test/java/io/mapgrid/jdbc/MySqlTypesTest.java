package io.mapgrid.jdbc;

import static io.mapgrid.jdbc.TypeSample.at;
import static io.mapgrid.jdbc.TypeSample.decimal;
import static io.mapgrid.jdbc.TypeSample.type;
import static io.mapgrid.jdbc.TypeSample.types;

import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalTime;
import java.util.List;
import org.junit.jupiter.api.condition.EnabledIfEnvironmentVariable;
import org.springframework.jdbc.core.StatementCallback;

@EnabledIfEnvironmentVariable(named = MySqlStoreTest.URL, matches = ".+", disabledReason = MySqlStoreTest.NEEDS)
class MySqlTypesTest extends TypeContract {

    @Override
    String url() {
        return System.getenv(MySqlStoreTest.URL);
    }

    @Override
    String exactText(String column, TypeSample type) {
        if (type.ddl().matches("(float|bit).*")) {
            return "CAST(" + column + (type.ddl().startsWith("bit") ? " + 0" : " + 0E0") + " AS CHAR)";
        }
        return "HEX(CAST(" + column + " AS BINARY))";
    }

    @Override
    String identity() {
        return "auto_increment";
    }

    @Override
    String alwaysIdentity() {
        return "";
    }

    @Override
    String ddl(String standard) {
        return standard.replaceAll("(c timestamp(\\(\\d\\))?)\\)$", "$1 null)");
    }

    @Override
    boolean exists(TypeSample type) {
        return !type.ddl().startsWith("vector")
                || sql.queryForObject("SELECT VERSION()", String.class).matches("9\\..*");
    }

    /** The keys of such a column are Booleans. */
    @Override
    List<String> keyLiterals(TypeSample type) {
        return type.ddl().matches("bool.*|tinyint\\(1\\)") ? List.of("1", "0") : type.literals();
    }

    @Override
    void insertLeniently(String insert) {
        sql.execute((StatementCallback<Boolean>) statement -> {
            statement.execute("SET @mode = @@sql_mode, sql_mode = ''");
            statement.execute(insert);
            return statement.execute("SET sql_mode = @mode");
        });
    }

    @Override
    List<TypeSample> samples() {
        return TypeSample.all(
                types("bool, boolean, tinyint(1)", type -> type.refuses(128), "1", "0", "5", "-128"),
                type("bit(1)", "1", "0").refuses(2),
                type("bit(5)", "5", "0", "1", "31").refuses(32, -1),
                type("bit(64)", "5", "9223372036854775807", "18446744073709551615"),
                type("bit(63)", "5", "9223372036854775807").refuses(-1L),
                type("tinyint", "7", "0", "-128", "127").refuses(128, -129),
                type("tinyint unsigned", "7", "0", "255").refuses(256, -1),
                type("smallint", "7", "0", "-32768", "32767").refuses(32768),
                type("smallint unsigned", "7", "0", "65535").refuses(65536, -1),
                type("mediumint", "7", "0", "-8388608", "8388607").refuses(8388608),
                type("mediumint unsigned", "7", "0", "16777215").refuses(16777216, -1),
                types("int, integer, int(3)", type -> type.refuses(1L << 31), "7", "0", "-2147483648", "2147483647"),
                types(
                        "int unsigned, integer unsigned, int(5) zerofill",
                        type -> type.refuses(1L << 32, -1L),
                        "7",
                        "0",
                        "4294967295"),
                type("bigint", "7", "0", "-9223372036854775808", "9223372036854775807"),
                type("bigint unsigned", "7", "0", "18446744073709551614")
                        .refuses(decimal("18446744073709551616"), decimal("-1"))
                        .rounds(decimal("6.9")),
                types(
                        "decimal(5,2), numeric(5,2)",
                        type -> type.refuses(decimal("999.995")).rounds(decimal("1.499")),
                        "1.5",
                        "-999.99",
                        "999.99",
                        "0"),
                type("decimal(65,30)", "1.5", "9".repeat(35) + "." + "9".repeat(30), "-0." + "0".repeat(29) + "1"),
                type("decimal(5,2) unsigned", "1.5", "0").refuses(decimal("-1")),
                type("float", "1234567", "0.1", "16777215", "3.4028234e38", "-1.17549435e-38")
                        .refuses(Float.NaN, Float.POSITIVE_INFINITY, 1e39),
                type("float(7,2)", "1.1", "-99999.99").refuses(100000f).rounds(1.104f),
                types(
                        "double, double precision, real",
                        type -> type.refuses(Double.NaN, Double.NEGATIVE_INFINITY),
                        "0.1",
                        "0.30000000000000004",
                        "1.7976931348623157e308",
                        "-2.2250738585072014e-308"),
                types("double unsigned, double precision unsigned", type -> type.refuses(-1.0), "0.1", "0"),
                type("char(3)", "'a'", "''", "'😀😀😀'", "' b'").refuses("abcd", "a ", "\ud83d"),
                type("varchar(3)", "'a'", "''", "'😀😀😀'", "'b  '", "'\\0\\\\'''")
                        .refuses("abcd", "abc "),
                type("varchar(3) character set latin1", "'a'", "'é€ÿ'").refuses("ł", "abcd"),
                type("varchar(3) character set ascii", "'a'").refuses("é"),
                type("varchar(3) character set utf8mb3", "'a'", "'ł€'").refuses("😀"),
                type("tinytext", "'a'", "REPEAT('a', 255)", "REPEAT('é', 127)")
                        .refuses("a".repeat(256), "é".repeat(128)),
                type("text", "'a'", "''", "REPEAT('a', 65535)").refuses("a".repeat(65536)),
                types("mediumtext, longtext, long varchar", "'a'", "REPEAT('é😀', 20000)"),
                type("binary(3)", "X'00ff27'", "X'5c0000'").refuses(new byte[2], new byte[4]),
                type("varbinary(3)", "X'00ff27'", "''", "X'00'").refuses(new byte[4]),
                type("tinyblob", "X'00ff'", "REPEAT(X'5c', 255)").refuses(new byte[256]),
                types("blob, mediumblob, longblob, long varbinary", "X'00ff'", "''", "REPEAT(X'27', 65535)"),
                type("enum('b', 'a', 'it''s', '1', 'x\\\\y')", "'a'", "'it''s'", "'1'", "'x\\\\y'")
                        .refuses("c", "A", "2", ""),
                type("set('b', 'a')", "'a'", "''", "'a,b'").refuses("c", "a,b", "b,b"),
                type("json", "'{\"b\": 1, \"a\": [\"é😀\", 1.5]}'", "'null'").refuses("{", ""),
                type("date", "'2024-02-29'", "'0001-01-01'", "'1582-10-10'", "'9999-12-31'")
                        .refuses(LocalDate.of(10000, 1, 1), LocalDate.of(-1, 1, 1))
                        .cannotRead("'0000-00-00'", "'2024-00-00'"),
                type("time", "'09:30:00'", "'00:00:00'", "'23:59:59'")
                        .rounds(LocalTime.of(9, 29, 59, 600_000_000), LocalTime.MAX)
                        .cannotRead("'838:59:59'", "'24:00:00'", "'-01:00:00'"),
                type("time(6)", "'09:30:00.012345'", "'23:59:59.999999'").rounds(LocalTime.MAX),
                type("datetime", "'2024-03-31 02:30:01'", "'0001-01-01'", "'1582-10-10'", "'9999-12-31 23:59:59'")
                        .refuses(at("+10000-01-01T00:00"))
                        .rounds(at("2024-03-31T02:30:00.6"), at("2024-03-31T02:30:01.4"))
                        .cannotRead("'0000-00-00'"),
                type("datetime(6)", "'2024-03-31 02:30:00.012345'", "'9999-12-31 23:59:59.999999'")
                        .rounds(at("2024-03-31T02:30:00.012345001")),
                type("timestamp(3)", "'2024-06-01 02:30:00.012'", "FROM_UNIXTIME(1)", "FROM_UNIXTIME(2147483647.999)")
                        .refuses(Instant.EPOCH, Instant.parse("2107-01-01T00:00:00Z"))
                        .rounds(Instant.parse("2024-06-01T02:30:00.0121Z")),
                type("year", "2024", "0", "1901", "2155").refuses(1900, 2156, 24),
                types("geometry, point", "ST_GeomFromText('POINT(0.1 2)')"),
                type("linestring", "ST_GeomFromText('LINESTRING(0 0, 1 1)')"),
                type("polygon", "ST_GeomFromText('POLYGON((0 0, 1 1, 1 0, 0 0))')"),
                type("multipoint", "ST_GeomFromText('MULTIPOINT(0 0, 1 1)')"),
                type("multilinestring", "ST_GeomFromText('MULTILINESTRING((0 0, 1 1))')"),
                type("multipolygon", "ST_GeomFromText('MULTIPOLYGON(((0 0, 1 1, 1 0, 0 0)))')"),
                type("geometrycollection", "ST_GeomFromText('GEOMETRYCOLLECTION(POINT(1 2))')"),
                type("vector(2)", "STRING_TO_VECTOR('[0.1, 2]')"));
    }
}
