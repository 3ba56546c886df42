package io.mapgrid.jdbc;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.math.BigInteger;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfEnvironmentVariable;
import org.springframework.dao.DuplicateKeyException;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.jdbc.datasource.SingleConnectionDataSource;

@EnabledIfEnvironmentVariable(named = MySqlStoreTest.URL, matches = ".+", disabledReason = MySqlStoreTest.NEEDS)
class MySqlStoreTest extends DialectContract {

    static final String URL = "MAPGRID_TEST_MYSQL_URL";
    static final String NEEDS = "Needs a MySQL: source .ci/mysql, or set " + URL;

    String uuidType() {
        return "char(36)";
    }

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
                .replace(" uuid", " " + uuidType())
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
        var store = store(on(table("code " + collatedText() + " primary key, city varchar(40)"))
                .type(String.class));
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

    @Test
    void aColumnWhoseDefaultIsAnExpressionIsWritten() {
        record Note(Instant createdAt, String body) {}
        var store = store(on(table("id integer primary key, body text default ('none'),"
                        + " created_at timestamp default current_timestamp on update current_timestamp"))
                .type(Note.class));
        Instant then = Instant.parse("2001-02-03T04:05:06Z");

        store.store(1, new Note(then, "first"));
        store.store(1, new Note(then, "second"));

        assertThat(store.load(1)).isEqualTo(new Note(then, "second"));
    }

    @Test
    void anInvisibleColumnCanBeTheKeyButIsNoPartOfAnUntypedRow() {
        String table = table("row_id bigint auto_increment invisible primary key, code varchar(9) unique, n integer");
        store(on(table)).store(5L, Map.of("code", "a", "n", 1));
        store(on(table).keyColumns(List.of("code"))).store("a", Map.of("n", 2));

        assertThat(store(on(table)).load(5L)).isEqualTo(Map.of("code", "a", "n", 2));
    }

    @Test
    void aThousandRowsAreOneStatementAndZeroIsAKey() {
        String table = table("id bigint auto_increment primary key, display_name varchar(60), price numeric(10,2)");
        Map<Object, Object> entries = new HashMap<>();
        LongStream.range(0, 1000).forEach(id -> entries.put(id, product(id, "n")));
        try (var single = new SingleConnectionDataSource(url(), true)) {
            JdbcTemplate session = new JdbcTemplate(single);
            String mode = session.queryForObject("SELECT @@sql_mode", String.class);
            var store = store(on(table).dataSource(single).type(Product.class));

            store.storeAll(entries);
            store.store(0L, product(0, "n"));

            assertThat(session.queryForMap("SHOW SESSION STATUS LIKE 'Com_insert'"))
                    .containsValue("2");
            assertThat(session.queryForObject("SELECT @@sql_mode", String.class))
                    .isEqualTo(mode);
            assertThat(store.loadAll(entries.keySet())).isEqualTo(entries);
            assertThat(rowsIn(table)).isEqualTo(1000);
        }
    }

    @Test
    void aBatchLargerThanAPacketIsCutAndARowThatLargeIsRefused() {
        int packet = sql.queryForObject("SELECT @@max_allowed_packet", Integer.class);
        assumeTrue(packet <= 64 << 20);
        String table = table("id integer primary key, body longblob");
        var store = store(on(table).type(byte[].class));
        byte[] body = new byte[packet / 16];
        Map<Object, Object> entries = new HashMap<>();
        IntStream.range(0, 17).forEach(id -> entries.put(id, body));

        store.storeAll(entries);

        assertThat(rowsIn(table)).isEqualTo(17);
        assertThatIllegalArgumentException()
                .isThrownBy(() -> validate(store, 1, new byte[packet]))
                .withMessageContaining("max_allowed_packet");
    }

    @Test
    void aZeroDateThatTheDefaultSuppliesReadsAsNullAndStays() {
        String table = table("id integer primary key, n integer");
        try (var single = new SingleConnectionDataSource(url() + "&zeroDateTimeBehavior=CONVERT_TO_NULL", true)) {
            JdbcTemplate session = new JdbcTemplate(single);
            session.execute("SET sql_mode = ''");
            session.execute("ALTER TABLE " + table + " ADD seen datetime not null default '0000-00-00'");
            var store = store(on(table).dataSource(single).ignore(List.of("n")));

            store.store(1, Map.of());
            store.store(1, store.load(1));

            assertThat(((Map<?, ?>) store.load(1)).get("seen")).isNull();
            assertThat(session.queryForObject("SELECT CAST(seen AS CHAR) FROM " + table, String.class))
                    .startsWith("0000");
        }
    }
}
