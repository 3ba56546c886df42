package io.mapgrid.spring.internal.properties;

import io.mapgrid.config.InitialMode;
import java.time.Duration;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.convert.DurationUnit;

/**
 * A map's {@code map-store.*} keys.
 *
 * @param enabled Whether the map uses its store. With false it has none, even if the default map has one.
 * @param bean Name of a MapLoader, MapStore or MapStoreFactory bean.
 * @param className Class of a MapLoader, MapStore or MapStoreFactory. Its constructor may take beans.
 * @param properties Settings that are passed to a factory and to a store with a life cycle.
 * @param initialMode When the map loads the keys that the store lists: at its first use, or during start-up.
 * @param writeDelay How long a change waits before it is written. With 0, a write returns only once it is stored.
 * @param writeBatchSize Most changes in one write-behind call to the store. As in Hazelcast, 1 is no limit.
 * @param writeCoalescing Whether only the latest of the waiting changes to a key is written.
 * @param initialMinimumClusterSize Number of members that the first load waits for.
 * @param loadBatchSize Most keys in one call to loadAll.
 * @param maxConcurrentCalls Most calls that one member makes to the store at once.
 * @param jdbc A table as the store.
 * @param mongo A MongoDB collection as the store.
 */
public record StoreProperties(
        @Nullable Boolean enabled,
        @Nullable String bean,
        @Nullable String className,
        @Nullable Map<String, String> properties,
        @Nullable InitialMode initialMode,
        @DurationUnit(ChronoUnit.SECONDS) @Nullable Duration writeDelay,
        @Nullable Integer writeBatchSize,
        @Nullable Boolean writeCoalescing,
        @Nullable Integer initialMinimumClusterSize,
        @Nullable Integer loadBatchSize,
        @Nullable Integer maxConcurrentCalls,
        @Nullable Jdbc jdbc,
        @Nullable Mongo mongo) {

    /**
     * A map's {@code map-store.jdbc.*} keys.
     *
     * @param table Table, or schema.table, that holds the entries.
     * @param type Record or bean class of the values. Without it, a value is a Map of columns.
     * @param keyType Class of the keys. Defaults to what fits the key columns.
     * @param keyColumns Columns that make up the key. Defaults to the primary key.
     * @param columns Column of each property whose name differs from it.
     * @param ignore Properties that have no column.
     * @param expiryColumn Column that holds the time at which an entry expires.
     * @param readOnly Whether the table is only read.
     * @param timeout How long one statement may take.
     * @param dataSource Name of the DataSource bean. Defaults to the application's.
     * @param url JDBC URL for a pool of the store's own, in place of a DataSource bean.
     * @param username User name that goes with the URL.
     * @param password Password that goes with the URL.
     * @param poolSize Most connections in the store's own pool.
     */
    public record Jdbc(
            @Nullable String table,
            @Nullable String type,
            @Nullable String keyType,
            @Nullable List<String> keyColumns,
            @Nullable Map<String, String> columns,
            @Nullable List<String> ignore,
            @Nullable String expiryColumn,
            @Nullable Boolean readOnly,
            @DurationUnit(ChronoUnit.SECONDS) @Nullable Duration timeout,
            @Nullable String dataSource,
            @Nullable String url,
            @Nullable String username,
            @Nullable String password,
            @Nullable Integer poolSize) {

        /** Leaves out credentials. */
        @Override
        public String toString() {
            return "Jdbc[table=" + table + "]";
        }
    }

    /**
     * A map's {@code map-store.mongo.*} keys.
     *
     * @param collection Collection that holds the entries.
     * @param type Record or bean class of the values. Without it, a value is a Document.
     * @param keyType Class of the keys.
     * @param expiryField Field that holds the time at which an entry expires.
     * @param readOnly Whether the collection is only read.
     * @param timeout How long one operation may take.
     * @param client Name of the MongoClient bean. Defaults to the application's.
     * @param uri Connection string for a client of the store's own, in place of a MongoClient bean.
     * @param database Database of the collection. Defaults to that of the URI, or else the application's.
     * @param converter Name of the MongoConverter or MongoTemplate bean whose conversions apply. Defaults to the
     *     application's.
     * @param mapping Whether objects are written by the application's converter and read in either format, only ever
     *     converted by it, or stored without it.
     */
    public record Mongo(
            @Nullable String collection,
            @Nullable String type,
            @Nullable String keyType,
            @Nullable String expiryField,
            @Nullable Boolean readOnly,
            @DurationUnit(ChronoUnit.SECONDS) @Nullable Duration timeout,
            @Nullable String client,
            @Nullable String uri,
            @Nullable String database,
            @Nullable String converter,
            @Nullable Mapping mapping) {

        /** The values of {@code mapping}. The store's own enum may not be on the class path. */
        public enum Mapping {
            AUTO,
            APPLICATION,
            BUILT_IN
        }

        /** Leaves out credentials. */
        @Override
        public String toString() {
            return "Mongo[collection=" + collection + "]";
        }
    }
}
