package io.mapgrid.jdbc;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;

@EnabledIfSystemProperty(named = SqlServerStoreTest.URL, matches = ".+", disabledReason = SqlServerStoreTest.NEEDS)
class SqlServerStoreTest extends QueryContract {

    static final String URL = "mapgrid.test.sqlserver.url";
    static final String NEEDS = "Needs a SQL Server: set the property " + URL;

    @Override
    String url() {
        return System.getProperty(URL);
    }

    @Override
    String ddl(String standard) {
        return standard.replace("timestamp(6) with time zone", "datetimeoffset(6)")
                .replace("timestamp(6)", "datetime2(6)")
                .replace(" boolean", " bit")
                .replace(" uuid", " uniqueidentifier")
                .replace(" char(", " nchar(")
                .replace("integer generated always as (n * 2) stored", "as (n * 2) persisted");
    }

    @Override
    String sizeType() {
        return "varchar(9)";
    }

    @Override
    String collatedText() {
        return "nvarchar(20) collate Latin1_General_CI_AS";
    }

    @Test
    void writesAnIdentityKeyAndOnlyReadsARowVersion() {
        record Versioned(String name, byte[] version) {}
        var store = store(on(table("id int identity primary key, name varchar(9), version rowversion"))
                .type(Versioned.class));
        store.store(7, new Versioned("a", null));
        Versioned first = (Versioned) store.load(7);

        store.store(7, first);

        assertThat(((Versioned) store.load(7)).version()).hasSize(8).isNotEqualTo(first.version());
        assertThat(store.loadAllKeys()).containsExactly(7);
    }
}
