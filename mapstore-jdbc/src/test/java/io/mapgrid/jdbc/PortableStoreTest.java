package io.mapgrid.jdbc;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

/** HSQLDB stands for the databases that the store knows only by standard SQL. */
class PortableStoreTest extends QueryContract {

    @Override
    String url() {
        return "jdbc:hsqldb:mem:store";
    }

    @Override
    String ddl(String standard) {
        return standard.replace(" stored", "");
    }

    @Override
    String sizeType() {
        return "varchar(9)";
    }

    @Override
    String collatedText() {
        return "varchar(20) collate sql_text_ucc";
    }

    @Test
    void identitiesThatAreAlwaysGeneratedWork() {
        var byKey = store(on(table("id integer generated always as identity primary key, n integer")));
        var beside = store(on(table("id integer primary key, n integer generated always as identity (start with 5)")));

        for (var store : List.of(byKey, beside)) {
            store.store(7, Map.of("n", 5));
            store.store(7, Map.of("n", 5));

            assertThat(store.load(7)).isEqualTo(Map.of("id", 7, "n", 5));
        }
    }
}
