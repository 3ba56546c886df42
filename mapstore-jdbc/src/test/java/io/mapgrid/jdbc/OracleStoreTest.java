package io.mapgrid.jdbc;

import java.util.List;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;

@EnabledIfSystemProperty(named = OracleStoreTest.URL, matches = ".+", disabledReason = OracleStoreTest.NEEDS)
class OracleStoreTest extends QueryContract {

    static final String URL = "mapgrid.test.oracle.url";
    static final String NEEDS = "Needs an Oracle database: set the property " + URL;

    @Override
    String url() {
        return System.getProperty(URL);
    }

    @Override
    String ddl(String standard) {
        return standard.replace(" bigint", " number(19)")
                .replace(" double precision", " binary_double")
                .replace(" real", " binary_float")
                .replace(" boolean", " number(1)")
                .replace(" uuid", " raw(16)")
                .replace(" stored", " virtual")
                .replaceAll("\\b(level|size)\\b", "\"$1\"");
    }

    @Override
    String sizeType() {
        return "varchar2(9)";
    }

    @Override
    String collatedText() {
        return "varchar2(20 char)";
    }

    /** Every integer column is a NUMBER, whose own class is BigDecimal. */
    @Override
    JdbcMapStore.Builder on(String table) {
        List<Integer> digits = sql.queryForList(
                "SELECT NVL(data_precision, 0) FROM user_tab_columns c WHERE table_name = UPPER(?) AND column_name = 'ID'"
                        + " AND data_type = 'NUMBER'",
                Integer.class,
                table);
        JdbcMapStore.Builder builder = super.on(table);
        return digits.isEmpty() ? builder : builder.keyType(digits.get(0) == 19 ? Long.class : Integer.class);
    }
}
