package io.mapgrid.compatibility.rolling;

import io.mapgrid.compatibility.rolling.Database.Row;
import io.mapgrid.config.MapConfig;
import io.mapgrid.jdbc.JdbcMapStore;
import java.time.Duration;
import java.util.function.Consumer;
import javax.sql.DataSource;

/** Store settings, for use in a member process. */
final class Stores {

    private Stores() {}

    static Consumer<MapConfig.Builder> table(DataSource database, String table, Duration writeDelay) {
        var store = JdbcMapStore.builder()
                .dataSource(database)
                .table(table)
                .type(Row.class)
                .build();
        return map -> map.mapStore(settings -> settings.implementation(store).writeDelay(writeDelay));
    }
}
