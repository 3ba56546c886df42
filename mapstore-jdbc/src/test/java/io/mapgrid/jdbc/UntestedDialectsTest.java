package io.mapgrid.jdbc;

import static org.assertj.core.api.Assertions.assertThat;

import io.mapgrid.jdbc.Catalog.Facts;
import io.mapgrid.jdbc.Column.Trait;
import java.math.BigDecimal;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.sql.Types;
import java.util.List;
import java.util.Map;
import oracle.jdbc.OracleTypes;
import org.junit.jupiter.api.Test;
import org.springframework.core.ResolvableType;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.jdbc.datasource.SingleConnectionDataSource;

/**
 * What can be checked of SQL Server and Oracle without a server: the types by their drivers' own codes, and Oracle's
 * {@code MERGE} on H2 as a stand-in.
 */
class UntestedDialectsTest {

    private static Column column(Dialect dialect, String typeName, int jdbcType, int scale, Map<String, String> facts)
            throws SQLException {
        try (Connection unused = DriverManager.getConnection("jdbc:h2:mem:")) {
            ColumnBuilder column =
                    new ColumnBuilder("c", typeName.replaceAll("\\W", "_") + "_c", typeName, jdbcType, 0, scale);
            Catalog.of(dialect, unused).refine(column, new Facts(facts));
            return column.build("c");
        }
    }

    @Test
    void sqlServersOwnTypesAreMapped() throws SQLException {
        Column offset = column(Dialect.SQL_SERVER, "datetimeoffset", microsoft.sql.Types.DATETIMEOFFSET, 7, Map.of());
        Column version = column(Dialect.SQL_SERVER, "timestamp", Types.BINARY, 0, Map.of());
        Column identity = column(Dialect.SQL_SERVER, "int", Types.INTEGER, 0, Map.of("is_identity", "1"));

        assertThat(offset.type()).isEqualTo(SqlType.ZONED_TIMESTAMP);
        assertThat(version.type()).isEqualTo(SqlType.BINARY);
        assertThat(version.generated()).isTrue();
        assertThat(identity.is(Trait.IDENTITY_ALWAYS)).isTrue();
        assertThat(new WriteStatements(Dialect.SQL_SERVER, "x", List.of(identity), List.of(offset)).merge())
                .contains("WITH (HOLDLOCK)")
                .doesNotContain("OVERRIDING")
                .endsWith(";");
    }

    @Test
    void oraclesOwnTypesAreMapped() throws SQLException {
        Map<Integer, SqlType> expected = Map.of(
                OracleTypes.BINARY_FLOAT, SqlType.FLOAT,
                OracleTypes.BINARY_DOUBLE, SqlType.DOUBLE,
                OracleTypes.TIMESTAMPTZ, SqlType.ZONED_TIMESTAMP,
                OracleTypes.TIMESTAMPLTZ, SqlType.ZONED_TIMESTAMP,
                OracleTypes.NUMBER, SqlType.DECIMAL);
        for (var type : expected.entrySet()) {
            assertThat(column(Dialect.ORACLE, "own", type.getKey(), 0, Map.of()).type())
                    .isEqualTo(type.getValue());
        }
    }

    @Test
    void oraclesNumbersAreComparedInTheDatabase() throws SQLException {
        Column number = column(Dialect.ORACLE, "NUMBER", OracleTypes.NUMBER, -127, Map.of());
        Table table = new Table(
                "x", "x", "", Dialect.ORACLE, true, Long.MAX_VALUE, List.of(number), List.of(), List.of(), List.of());
        var translator = new QueriedColumn(table, new Binding(table, number, ResolvableType.forClass(Long.class)));

        assertThat(translator.in(List.of())).isNotNull();
        assertThat(Limit.firstViolation(number.roundings(), new BigDecimal("0.125")))
                .isNull();
    }

    @Test
    void oraclesMergeInsertsAndThenUpdates() throws SQLException {
        Column key = column(Dialect.ORACLE, "NUMBER", OracleTypes.NUMBER, 0, Map.of());
        Column real = column(Dialect.ORACLE, "BINARY_DOUBLE", OracleTypes.BINARY_DOUBLE, 0, Map.of());
        String merge = new WriteStatements(Dialect.ORACLE, "x", List.of(key), List.of(real)).merge();
        try (var standIn = new SingleConnectionDataSource("jdbc:h2:mem:;MODE=Oracle", true)) {
            JdbcTemplate sql = new JdbcTemplate(standIn);
            sql.execute("CREATE TABLE x (number_c number primary key, binary_double_c binary_double)");

            sql.update(merge, 1, 0.5, 1, 0.5);
            sql.update(merge, 1, 2.5, 1, 2.5);

            assertThat(sql.queryForList("SELECT binary_double_c FROM x", Double.class))
                    .containsExactly(2.5);
        }
    }
}
