package io.mapgrid.jdbc;

import static io.mapgrid.jdbc.TypeSample.decimal;
import static io.mapgrid.jdbc.TypeSample.type;
import static io.mapgrid.jdbc.TypeSample.types;

import java.sql.SQLException;
import java.util.List;
import java.util.Set;

/** SQLite takes any name for a type. These are its storage classes, the names in its manual, and some in common use. */
class SqliteTypesTest extends TypeContract {

    @Override
    String url() {
        return SqliteStoreTest.temporaryUrl();
    }

    @Override
    String exactText(String column, TypeSample type) {
        return "typeof(" + column + ") || ' ' || CASE typeof(" + column + ") WHEN 'real' THEN format('%!.20e', "
                + column + ") WHEN 'integer' THEN " + column + " ELSE hex(" + column + ") END";
    }

    /** A new row has a T between the date and the time. */
    @Override
    String copyText(String text) {
        return text.matches("text (3\\d){4}2D.*") ? text.replaceFirst("^(.{25})20", "$154") : text;
    }

    @Override
    String identity() {
        return "";
    }

    @Override
    String alwaysIdentity() {
        return "";
    }

    /** A key of a class that the column's does not hold cannot be listed, and a time must be spelled as Java does. */
    @Override
    List<String> keyLiterals(TypeSample type) {
        return type.literals()
                .subList(
                        0,
                        type.ddl().matches("(tiny|small|medium)?int(eger|2)?|bool.*|real|datetime|timestamp")
                                ? 1
                                : type.literals().size());
    }

    @Override
    List<TypeSample> samples() {
        return TypeSample.all(
                types(
                        "integer, int, tinyint, smallint, mediumint, bigint, unsigned big int, int2, int8, boolean",
                        type -> type.cannotRead("'abc'", "1.5", "X'00'"),
                        "1",
                        "0",
                        "5",
                        "-9223372036854775808",
                        "9223372036854775807"),
                types(
                        "real, double, double precision, float",
                        type -> type.refuses(Double.NaN).cannotRead("'abc'"),
                        "0.5",
                        "0.1",
                        "0.30000000000000004",
                        "1234567.891",
                        "1.7976931348623157e308",
                        "4.9e-324",
                        "9e999"),
                types(
                        "numeric, decimal(10,5), money",
                        type -> type.refuses(decimal("12345678901234567890.5"), decimal("1e400"))
                                .cannotRead("'abc'"),
                        "1.5",
                        "0",
                        "9223372036854775807",
                        "0.30000000000000004",
                        "1e300"),
                types(
                        "text, clob, character(3), varchar(3), varying character(3), nchar(3), native character(3), nvarchar(3), character varying, longtext",
                        type -> type.refuses("\ud83d").cannotRead("X'ff'"),
                        "'a'",
                        "''",
                        "'longer than three '",
                        "'007'",
                        "'é😀' || char(0) || 'b'"),
                type("blob", "X'00ff'", "X''").cannotRead("'text'", "1"),
                type("date", "'2024-02-29'", "'0001-01-01'", "'1582-10-10'", "'9999-12-31'")
                        .cannotRead("'soon'"),
                type("time", "'09:30:01'", "'23:59:59.999999999'"),
                types(
                        "datetime, timestamp",
                        type -> type.cannotRead("'soon'"),
                        "'2024-03-31T02:30:00.123456789'",
                        "'2024-03-31 02:30:01'",
                        "'2024-03-31 02:30:01.123'",
                        "'0001-01-01T00:00'"),
                type("uuid", "'123e4567-e89b-12d3-a456-426614174000'").cannotRead("'abc'"),
                type("json", "'{\"b\": 1,  \"a\": 1.50}'", "'7'").refuses("1.50", "12345678901234567890"));
    }

    /** The class of null is no type for a column. */
    @Override
    Set<String> catalogue() throws SQLException {
        Set<String> names = super.catalogue();
        names.remove("null");
        return names;
    }
}
