package io.mapgrid.jdbc;

import com.zaxxer.hikari.HikariDataSource;
import io.mapgrid.store.MapStore;
import io.mapgrid.store.ValidatingStore;
import java.util.ArrayList;
import java.util.List;
import java.util.UUID;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.TestInstance;
import org.springframework.jdbc.core.JdbcTemplate;

/** A pool on one database, and tables that last for one test. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
abstract class DatabaseFixture {

    private final List<String> created = new ArrayList<>();

    HikariDataSource pool;
    JdbcTemplate sql;

    abstract String url();

    @BeforeAll
    void connect() {
        pool = new HikariDataSource();
        pool.setJdbcUrl(url());
        pool.setMaximumPoolSize(4);
        sql = new JdbcTemplate(pool);
    }

    @AfterEach
    void dropWhatWasCreated() {
        while (!created.isEmpty()) {
            sql.execute("DROP " + created.remove(created.size() - 1));
        }
    }

    @AfterAll
    void disconnect() {
        pool.close();
    }

    /** Creates a table under a name of its own, since a server may be shared by several builds. */
    String table(String columns) {
        return create("TABLE", "(" + columns + ")");
    }

    String create(String kind, String definition) {
        String name = "t_" + UUID.randomUUID().toString().substring(0, 8);
        sql.execute(ddl("CREATE " + kind + " " + name + " " + definition));
        created.add(kind + " " + name);
        return name;
    }

    /** Rewrites standard SQL for this database. */
    String ddl(String standard) {
        return standard;
    }

    JdbcMapStore.Builder on(String table) {
        return JdbcMapStore.builder().dataSource(pool).table(table);
    }

    static MapStore<Object, Object> store(JdbcMapStore.Builder builder) {
        return builder.build();
    }

    int rowsIn(String table) {
        return sql.queryForObject("SELECT COUNT(*) FROM " + table, Integer.class);
    }

    @SuppressWarnings("unchecked")
    static void validate(MapStore<Object, Object> store, Object key, Object value) {
        ((ValidatingStore<Object, Object>) store).validate(key, value);
    }
}
