package io.mapgrid.jdbc;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.math.BigInteger;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfEnvironmentVariable;
import org.springframework.dao.DuplicateKeyException;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.jdbc.datasource.SingleConnectionDataSource;

@EnabledIfEnvironmentVariable(
        named = MariaDbStoreTest.URL,
        matches = ".+",
        disabledReason = "Needs a MariaDB: source .ci/mariadb, or set " + MariaDbStoreTest.URL)
class MariaDbStoreTest extends DialectContract {

    static final String URL = "MAPGRID_TEST_MARIADB_URL";

    @Override
    String url() {
        return System.getenv(URL);
    }

    @Override
    String ddl(String standard) {
        return standard.replace("timestamp(6) with time zone", "TIMESTAMP(6) NULL")
                .replace("timestamp(6)", "datetime(6)")
                .replace(" real", " float")
                .replace("bytea", "blob")
                .replace('"', '`');
    }

    @Override
    String sizeType() {
        return "enum('small', 'medium', 'large')";
    }

    @Override
    String collatedText() {
        return "varchar(20) collate utf8mb4_unicode_ci";
    }

    @Override
    String serialType() {
        return "bigint auto_increment";
    }

    @Override
    String jsonType() {
        return "json";
    }

    @Test
    void keysThatOnlyTheCollationConfusesNeverShareARow() {
        var store =
                store(on(table("code varchar(9) primary key, city varchar(40)")).type(String.class));
        store.store("NO", "Oslo");

        assertThatThrownBy(() -> store.store("no", "other")).isInstanceOf(DuplicateKeyException.class);
        assertThatThrownBy(() -> store.storeAll(Map.of("NO ", "other", "SE", "Stockholm")))
                .isInstanceOf(DuplicateKeyException.class);
        store.delete("no");

        assertThat(store.loadAll(List.of("NO", "no", "SE"))).isEqualTo(Map.of("NO", "Oslo"));
    }

    @Test
    void aTimestampIsTheSameMomentInEverySessionZone() {
        record Moments(Instant stamp, Instant clock) {}
        String table = table("id integer primary key, stamp timestamp null, clock datetime");
        // As a clock time, Europe skipped it.
        Instant moment = Instant.parse("2024-03-31T02:30:00Z");
        try (var single = new SingleConnectionDataSource(url(), true)) {
            JdbcTemplate session = new JdbcTemplate(single);
            session.execute("SET time_zone = '+05:30'");
            var store = store(on(table).dataSource(single).type(Moments.class));

            store.store(1, new Moments(moment, moment));

            assertThat(store.load(1)).isEqualTo(new Moments(moment, moment));
            assertThat(session.queryForObject("SELECT UNIX_TIMESTAMP(stamp) FROM " + table, Long.class))
                    .isEqualTo(moment.getEpochSecond());
            assertThat(session.queryForObject("SELECT @@session.time_zone", String.class))
                    .isEqualTo("+05:30");
        }
    }

    @Test
    void mapsUnsignedTinyAndBinaryColumns() {
        record Odd(BigInteger big, long medium, int level, boolean flag, Instant seenAt, int born) {}
        var store = store(on(table("id binary(16) primary key, big bigint unsigned, medium int unsigned,"
                        + " level tinyint(1), flag bit(1), seen_at datetime(3), born year"))
                .type(Odd.class)
                .keyType(UUID.class));
        UUID key = UUID.randomUUID();
        Odd odd = new Odd(BigInteger.TWO.pow(63), 1L << 31, 5, true, Instant.parse("2024-01-01T00:00:00.5Z"), 1999);

        store.store(key, odd);

        assertThat(store.load(key)).isEqualTo(odd);
    }
}
