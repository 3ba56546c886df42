package io.mapgrid.jdbc;

import org.junit.jupiter.api.condition.EnabledIfEnvironmentVariable;

@EnabledIfEnvironmentVariable(named = MariaDbStoreTest.URL, matches = ".+", disabledReason = MariaDbStoreTest.NEEDS)
class MariaDbStoreTest extends MySqlStoreTest {

    static final String URL = "MAPGRID_TEST_MARIADB_URL";
    static final String NEEDS = "Needs a MariaDB: source .ci/mariadb, or set " + URL;

    @Override
    String url() {
        return System.getenv(URL);
    }

    @Override
    String uuidType() {
        return "uuid";
    }
}
