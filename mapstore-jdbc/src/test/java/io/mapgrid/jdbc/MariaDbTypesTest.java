package io.mapgrid.jdbc;

import static io.mapgrid.jdbc.TypeSample.type;

import java.util.List;
import org.junit.jupiter.api.condition.EnabledIfEnvironmentVariable;

@EnabledIfEnvironmentVariable(named = MariaDbStoreTest.URL, matches = ".+", disabledReason = MariaDbStoreTest.NEEDS)
class MariaDbTypesTest extends MySqlTypesTest {

    @Override
    String url() {
        return System.getenv(MariaDbStoreTest.URL);
    }

    @Override
    List<TypeSample> samples() {
        return TypeSample.all(
                super.samples().stream(),
                type("uuid", "'123e4567-e89b-12d3-a456-426614174000'", "'ffffffff-ffff-ffff-ffff-ffffffffffff'"),
                type("inet4", "'192.0.2.1'"),
                type("inet6", "'2001:db8::1'"));
    }
}
