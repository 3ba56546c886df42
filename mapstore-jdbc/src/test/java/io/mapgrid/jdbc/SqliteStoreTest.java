package io.mapgrid.jdbc;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import java.io.File;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

class SqliteStoreTest extends QueryContract {

    static String temporaryUrl() {
        try {
            File file = Files.createTempFile("mapgrid", ".db").toFile();
            file.deleteOnExit();
            return "jdbc:sqlite:" + file + "?synchronous=off";
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private final String url = temporaryUrl();

    @Override
    String url() {
        return url;
    }

    @Override
    String ddl(String standard) {
        return standard.replace("timestamp(6) with time zone", "timestamptz");
    }

    @Override
    String sizeType() {
        return "varchar(9)";
    }

    @Override
    String collatedText() {
        return "varchar(20) collate nocase";
    }

    @Override
    boolean hasConcurrentWriters() {
        return false;
    }

    @Override
    boolean hasLengths() {
        return false;
    }

    @Test
    void aRealKeepsAllDigitsAndStillReadsWhatWasWrittenAsAFloat() {
        String table = table("id integer primary key, n real");
        var store = store(on(table).type(Double.class));
        Map<Object, Object> exact = Map.of(1, 0.123456789012345, 2, 1234567.125, 3, 0x1p30, 4, 1e300, 5, 19.99);
        store.storeAll(exact);
        sql.update("INSERT INTO " + table + " VALUES (6, ?)", 19.99f);

        assertThat(store.loadAll(exact.keySet())).isEqualTo(exact);
        assertThat(store.load(6)).isEqualTo(19.99);
        assertThatIllegalArgumentException()
                .isThrownBy(() -> validate(store, 7, (double) 19.99f))
                .withMessageContaining("declare the property as float");
    }

    @Test
    void anExpiryInSqlitesOwnSpellingCounts() {
        String table = table("id integer primary key, token text, expires_at datetime");
        sql.update("INSERT INTO " + table
                + " VALUES (1, 'a', datetime('now', '+10 minutes')), (2, 'b', datetime('now', '-1 second'))");

        assertThat(store(on(table).type(String.class).expiryColumn("expires_at"))
                        .loadAllKeys())
                .containsExactly(1);
    }

    @Test
    void onlyAUniqueIndexOfAllRowsMakesAKey() {
        String table = table("code text not null, live boolean");
        sql.execute("CREATE INDEX plain ON " + table + " (code)");
        sql.execute("CREATE UNIQUE INDEX part ON " + table + " (code) WHERE live");

        assertRefused(on(table).keyColumns(List.of("code")), "key-columns", "not unique");
    }

    @Test
    void keysInAnotherSpellingAreRefusedAtStartUp() {
        String table = table("seen_at datetime primary key, n integer");
        sql.update("INSERT INTO " + table + " VALUES (CURRENT_TIMESTAMP, 1)");

        assertRefused(on(table), "key-columns", "column seen_at", "would not be found");
    }
}
