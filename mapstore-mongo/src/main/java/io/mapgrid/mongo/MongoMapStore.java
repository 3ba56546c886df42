package io.mapgrid.mongo;

import com.mongodb.client.MongoClient;
import io.mapgrid.GridConfigurationException;
import io.mapgrid.store.EntryLoader;
import io.mapgrid.store.EntryStore;
import io.mapgrid.store.IdentifiedStore;
import io.mapgrid.store.MapLoader;
import io.mapgrid.store.MapLoaderLifecycleSupport;
import io.mapgrid.store.MapStore;
import java.time.Duration;
import java.util.Objects;
import org.bson.Document;
import org.jspecify.annotations.Nullable;
import org.springframework.data.mongodb.core.convert.MongoConverter;
import org.springframework.util.ClassUtils;

/**
 * Keeps a map's entries in a MongoDB collection, one document each, with the key as its {@code _id}.
 *
 * <pre>{@code
 * MongoMapStore<String, Cart> store =
 *         MongoMapStore.builder().client(client).database("shop").collection("carts").type(Cart.class).build();
 * var config = GridConfig.builder().map("carts", m -> m.mapStore(s -> s.implementation(store))).build();
 * }</pre>
 *
 * <p>With an {@linkplain Builder#expiryField expiry field} the store is also an {@link EntryStore}. What the server refuses is
 * thrown as Spring's {@code DataAccessException}.
 *
 * <p>Members have the same {@linkplain IdentifiedStore store} if the collection, its database and the client's hosts are
 * the same, whatever their credentials and mappings.
 *
 * @param <K> the type of the keys
 * @param <V> the type of the values, or with an expiry field their {@link EntryLoader.MetadataAwareValue}
 */
public sealed interface MongoMapStore<K, V> extends MapStore<K, V>, MapLoaderLifecycleSupport permits CollectionStore {

    /** Starts a store. It needs a {@link Builder#collection collection}, a database, and a client or a URI. */
    static Builder builder() {
        return new Builder();
    }

    /**
     * Which format objects are stored in. Spring Data's is that of the {@linkplain Builder#converter converter}. The built-in
     * one has no custom conversions, keeps local times in UTC, and gives a type hint only to a subclass.
     */
    enum Mapping {
        /** Writes with the converter if there is one, and reads each document in the format that it is in. */
        AUTO,

        /** Reads and writes with the converter alone. */
        APPLICATION,

        /** As {@link #AUTO} with no converter. A document that Spring Data wrote stays in its default format. */
        BUILT_IN
    }

    /** The settings of a {@link MongoMapStore}, each named after its key under {@code map-store.mongo}. */
    final class Builder {

        private @Nullable MongoClient client;
        private @Nullable String uri;
        private @Nullable String database;
        private String collection = "";
        private Duration timeout = Duration.ofSeconds(30);
        private Class<?> type = Document.class;
        private @Nullable Class<?> keyType;
        private @Nullable String expiryField;
        private @Nullable MongoConverter converter;
        private Mapping mapping = Mapping.AUTO;

        private Builder() {}

        /** Uses the application's client, which the store never closes. */
        public Builder client(MongoClient client) {
            this.client = Objects.requireNonNull(client, "client");
            return this;
        }

        /** Opens a client of the store's own, which {@link MongoMapStore#destroy()} closes. */
        public Builder uri(String uri) {
            this.uri = Objects.requireNonNull(uri, "uri");
            return this;
        }

        /** The database. Unless set, it is the one in the URI. */
        public Builder database(String database) {
            this.database = Objects.requireNonNull(database, "database");
            return this;
        }

        /** The collection, which the first write creates if it does not exist. */
        public Builder collection(String collection) {
            this.collection = Objects.requireNonNull(collection, "collection");
            return this;
        }

        /** How long a call that reads or writes given keys may take: 30 seconds unless set. Zero is no limit. */
        public Builder timeout(Duration timeout) {
            this.timeout = Objects.requireNonNull(timeout, "timeout");
            return this;
        }

        /**
         * The class of the values, mapped as Spring Data MongoDB maps it, annotations included. A simple type such as
         * {@code String} goes to the field {@code value}. Unless set, values are {@link Document}s.
         */
        public Builder type(Class<?> type) {
            this.type = Objects.requireNonNull(type, "type");
            return this;
        }

        /**
         * The class of the keys. Unless set, it is that of the value's id property; with no such property a key is a
         * String, Integer, Long, UUID or ObjectId.
         */
        public Builder keyType(Class<?> keyType) {
            this.keyType = Objects.requireNonNull(keyType, "keyType");
            return this;
        }

        /** Keeps each entry's time of expiry in this field, as a date that a TTL index can use. */
        public Builder expiryField(String expiryField) {
            this.expiryField = Objects.requireNonNull(expiryField, "expiryField");
            return this;
        }

        /** The application's converter, such as that of its {@code MongoTemplate}, so that both write documents alike. */
        public Builder converter(MongoConverter converter) {
            this.converter = Objects.requireNonNull(converter, "converter");
            return this;
        }

        /** Which format objects are stored in: {@link Mapping#AUTO} unless set. */
        public Builder mapping(Mapping mapping) {
            this.mapping = Objects.requireNonNull(mapping, "mapping");
            return this;
        }

        /**
         * Connects, and checks that the types can be mapped.
         *
         * @param <K> the class of the keys; see {@link #keyType}
         * @param <V> the {@link #type}, or with an expiry field a {@code MetadataAwareValue} of it
         * @throws GridConfigurationException if the collection cannot be read, or a property cannot be mapped
         */
        @SuppressWarnings("unchecked") // As with a map, the types are the user's word.
        public <K, V> MongoMapStore<K, V> build() {
            return (MongoMapStore<K, V>) open(false);
        }

        /**
         * As {@link #build}, for a store that only loads: changes to its map stay in memory. It is also a {@link
         * MapLoaderLifecycleSupport}, and with an expiry field an {@link EntryLoader}.
         */
        @SuppressWarnings("unchecked") // As with a map, the types are the user's word.
        public <K, V> MapLoader<K, V> buildReadOnly() {
            return (MapLoader<K, V>) open(true);
        }

        private MapLoader<?, ?> open(boolean readOnly) {
            if (collection.isBlank()) {
                throw Settings.refusal("collection", "is required");
            }
            if (timeout.isNegative()) {
                throw Settings.refusal("timeout", "must not be negative, but is " + timeout);
            }
            Server server = server();
            try {
                Class<?> boxed = ClassUtils.resolvePrimitiveIfNecessary(type);
                FormatSelector selector = new FormatSelector(server.codecs(), collection, boxed, keyType);
                DocumentMapping documents =
                        new DocumentMapping(collection, boxed, selector.select(mapping, converter), expiryField);
                server.checkReadable();
                if (readOnly) {
                    return expiryField == null
                            ? new CollectionLoader<>(server, documents)
                            : new CollectionLoader.Expiring(server, documents);
                }
                return expiryField == null
                        ? new CollectionStore<>(server, documents)
                        : new CollectionStore.Expiring(server, documents);
            } catch (RuntimeException e) {
                server.release();
                throw e;
            }
        }

        private Server server() {
            if (client != null && uri == null) {
                return Server.shared(client, database, collection, timeout);
            }
            if (uri != null && client == null) {
                return Server.own(uri, database, collection, timeout);
            }
            throw Settings.refusal("client", "either a client or a uri is required, and not both");
        }
    }
}
