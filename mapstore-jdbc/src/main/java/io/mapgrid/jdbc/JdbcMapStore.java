package io.mapgrid.jdbc;

import io.mapgrid.GridConfigurationException;
import io.mapgrid.store.EntryLoader;
import io.mapgrid.store.EntryStore;
import io.mapgrid.store.IdentifiedStore;
import io.mapgrid.store.MapLoader;
import io.mapgrid.store.MapLoaderLifecycleSupport;
import io.mapgrid.store.MapStore;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import javax.sql.DataSource;
import org.jspecify.annotations.Nullable;

/**
 * Keeps a map's entries in a database table, one row each.
 *
 * <pre>{@code
 * JdbcMapStore<Long, Product> store =
 *         JdbcMapStore.builder().dataSource(dataSource).table("products").type(Product.class).build();
 * var config = GridConfig.builder().map("products", m -> m.mapStore(s -> s.implementation(store))).build();
 * }</pre>
 *
 * <p>With an {@linkplain Builder#expiryColumn expiry column} the store is also an {@link EntryStore}.
 *
 * <p>Members have the same {@linkplain IdentifiedStore store} if the table and the URL that the driver reports are the
 * same, whatever their credentials and mappings.
 *
 * <p>Each call commits on a connection of its own and never joins the calling thread's transaction. What the database
 * refuses is thrown as Spring's {@code DataAccessException}.
 *
 * @param <K> the type of the keys
 * @param <V> the type of the values, or with an expiry column their {@link EntryLoader.MetadataAwareValue}
 */
public sealed interface JdbcMapStore<K, V> extends MapStore<K, V>, MapLoaderLifecycleSupport permits TableStore {

    /** Starts a store. It needs a {@link Builder#table table}, and a data source or a URL. */
    static Builder builder() {
        return new Builder();
    }

    /** The settings of a {@link JdbcMapStore}, each named after its key under {@code map-store.jdbc}. */
    final class Builder {

        private @Nullable DataSource dataSource;
        private @Nullable String url;
        private @Nullable String username;
        private @Nullable String password;
        private @Nullable Integer poolSize;
        private Duration timeout = Duration.ofSeconds(30);
        private String table = "";
        private Class<?> type = Map.class;
        private @Nullable Class<?> keyType;
        private List<String> keyColumns = List.of();
        private final Map<String, String> columns = new LinkedHashMap<>();
        private Set<String> ignored = Set.of();
        private @Nullable String expiryColumn;

        private Builder() {}

        /** Takes connections from the application's data source, which the store never closes. */
        public Builder dataSource(DataSource dataSource) {
            this.dataSource = Objects.requireNonNull(dataSource, "dataSource");
            return this;
        }

        /** Opens a pool of the store's own, which {@link JdbcMapStore#destroy()} closes. */
        public Builder url(String url) {
            this.url = Objects.requireNonNull(url, "url");
            return this;
        }

        /** The user of the store's own pool. */
        public Builder username(String username) {
            this.username = Objects.requireNonNull(username, "username");
            return this;
        }

        /** The password of the store's own pool. */
        public Builder password(String password) {
            this.password = Objects.requireNonNull(password, "password");
            return this;
        }

        /** The most connections that the store's own pool opens: 10 unless set, and at least 2. */
        public Builder poolSize(int poolSize) {
            this.poolSize = poolSize;
            return this;
        }

        /**
         * How long a statement that reads or writes given keys may run: 30 seconds unless set. The store waits a tenth
         * of that, but at least a second, for a connection of an application's pool that has none left. Zero is no limit.
         */
        public Builder timeout(Duration timeout) {
            this.timeout = Objects.requireNonNull(timeout, "timeout");
            return this;
        }

        /** The table, as {@code name} or {@code schema.name}, without quotes. A read-only store can use a view. */
        public Builder table(String table) {
            this.table = Objects.requireNonNull(table, "table");
            return this;
        }

        /**
         * The class of the values. The components of a record, or the fields of another class, go to the columns of
         * the same name, whatever its case and underscores. A simple type such as {@code String} goes to the only
         * column besides the key. Unless set, a value is a {@code Map} from column names to their values.
         */
        public Builder type(Class<?> type) {
            this.type = Objects.requireNonNull(type, "type");
            return this;
        }

        /**
         * The class of the keys. Unless set, it is that of the value's property for the key column, or else the
         * column's own. A key of several columns is a {@code List} in their order, unless this names a record or class
         * with a property for each.
         */
        public Builder keyType(Class<?> keyType) {
            this.keyType = Objects.requireNonNull(keyType, "keyType");
            return this;
        }

        /** The columns of the key, which must be unique together. Unless set, they are the table's primary key. */
        public Builder keyColumns(List<String> keyColumns) {
            this.keyColumns = List.copyOf(keyColumns);
            return this;
        }

        /** Keeps a property of the value or the key in a column of another name. */
        public Builder column(String property, String column) {
            columns.put(Objects.requireNonNull(property, "property"), Objects.requireNonNull(column, "column"));
            return this;
        }

        /** Properties that are not stored, or with no {@link #type} columns that are left alone. */
        public Builder ignore(List<String> properties) {
            this.ignored = Set.copyOf(properties);
            return this;
        }

        /**
         * Keeps each entry's time of expiry in this column: a timestamp, or a {@code bigint} of milliseconds since the
         * epoch. It is null for an entry that does not expire.
         */
        public Builder expiryColumn(String expiryColumn) {
            this.expiryColumn = Objects.requireNonNull(expiryColumn, "expiryColumn");
            return this;
        }

        /**
         * Connects, and checks the settings against the table.
         *
         * @param <K> the class of the keys; see {@link #keyType}
         * @param <V> the {@link #type}, or with an expiry column a {@code MetadataAwareValue} of it
         * @throws GridConfigurationException if the database cannot be reached, the table is missing, a property or a
         *     column cannot be mapped, or the key is not unique
         */
        @SuppressWarnings("unchecked") // As with a map, the types are the user's word.
        public <K, V> JdbcMapStore<K, V> build() {
            return (JdbcMapStore<K, V>) open(false);
        }

        /**
         * As {@link #build}, for a store that only loads: changes to its map stay in memory. It is also a {@link
         * MapLoaderLifecycleSupport}, and with an expiry column an {@link EntryLoader}.
         */
        @SuppressWarnings("unchecked") // As with a map, the types are the user's word.
        public <K, V> MapLoader<K, V> buildReadOnly() {
            return (MapLoader<K, V>) open(true);
        }

        private MapLoader<?, ?> open(boolean readOnly) {
            if (table.isBlank()) {
                throw Settings.refusal("table", "is required");
            }
            Settings settings = new Settings(
                    table, type, keyType, keyColumns, Map.copyOf(columns), ignored, expiryColumn, readOnly);
            Database database = database();
            try {
                RowMapping mapping = database.inspect(settings);
                if (readOnly) {
                    return expiryColumn == null
                            ? new TableLoader<>(database, mapping, type)
                            : new TableLoader.Expiring(database, mapping, type);
                }
                return expiryColumn == null
                        ? new TableStore<>(database, mapping, type)
                        : new TableStore.Expiring(database, mapping, type);
            } catch (RuntimeException e) {
                database.release();
                throw e;
            }
        }

        private Database database() {
            if (timeout.isNegative()) {
                throw Settings.refusal("timeout", "must not be negative, but is " + timeout);
            }
            if (dataSource != null) {
                if (url != null || username != null || password != null || poolSize != null) {
                    throw Settings.refusal(
                            "data-source", "cannot be combined with url, username, password or pool-size");
                }
                return Database.shared(dataSource, timeout);
            }
            if (url == null) {
                throw Settings.refusal("data-source", "a data source or a url is required");
            }
            if (poolSize != null && poolSize < 2) {
                throw Settings.refusal(
                        "pool-size",
                        "must be at least 2, so that a long query leaves one for writes, but is " + poolSize);
            }
            return Database.pooled(url, username, password, poolSize == null ? 10 : poolSize, timeout);
        }
    }
}
