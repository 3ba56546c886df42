package io.mapgrid.mongo;

import static io.mapgrid.mongo.IdMapping.ID;

import com.mongodb.client.model.Filters;
import com.mongodb.client.model.Projections;
import io.mapgrid.Grid;
import io.mapgrid.spi.PartialLoad;
import io.mapgrid.store.EntryLoader;
import io.mapgrid.store.EntryLoader.MetadataAwareValue;
import io.mapgrid.store.IdentifiedStore;
import io.mapgrid.store.MapLoader;
import io.mapgrid.store.MapLoaderLifecycleSupport;
import io.mapgrid.store.MapStore;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.Set;
import org.bson.BsonDocument;
import org.bson.BsonValue;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.dao.DataRetrievalFailureException;

/** The reading half of the store, and all of a read-only one. */
sealed class CollectionLoader<V> extends CollectionQueries
        implements MapLoader<Object, V>, MapLoaderLifecycleSupport, IdentifiedStore
        permits CollectionLoader.Expiring, CollectionStore {

    /** The engine tells from a store's interfaces whether its values carry their expiry. */
    static final class Expiring extends CollectionLoader<MetadataAwareValue<Object>>
            implements EntryLoader<Object, Object> {
        Expiring(Server server, DocumentMapping mapping) {
            super(server, mapping);
        }
    }

    @SuppressWarnings("serial") // It goes no further than the engine.
    private static final class Loaded<V> extends HashMap<Object, V> implements PartialLoad<Object> {

        final Map<Object, DataRetrievalFailureException> failures = new HashMap<>();

        @Override
        public Set<Object> failedKeys() {
            return failures.keySet();
        }
    }

    private static final Logger log = LoggerFactory.getLogger(CollectionLoader.class);

    private static final int LONGEST_IN_LIST = 1000;

    CollectionLoader(Server server, DocumentMapping mapping) {
        super(server, mapping);
    }

    /** Leaves out the mapping, since two versions of a class write to the same documents. */
    @Override
    public String storeId() {
        return (this instanceof MapStore ? "collection " : "read-only collection ") + server.location();
    }

    @Override
    public Class<?> valueType() {
        return mapping.type();
    }

    @Override
    public void init(Grid grid, Properties properties, String mapName) {
        server.retain();
    }

    @Override
    public void destroy() {
        server.release();
    }

    @Override
    public @Nullable V load(Object key) {
        Loaded<V> loaded = read(List.of(key));
        DataRetrievalFailureException failure = loaded.failures.get(key);
        if (failure != null) {
            throw failure;
        }
        return loaded.get(key);
    }

    /** A document that cannot be read fails only its own key. */
    @Override
    public Map<Object, V> loadAll(Collection<Object> keys) {
        Loaded<V> loaded = read(keys);
        loaded.failures.values().stream()
                .findFirst()
                .ifPresent(first -> log.warn(
                        "Could not read {} document(s) of collection {}. The first: {}",
                        loaded.failures.size(),
                        server,
                        String.valueOf(first.getMessage()).replaceAll("\\p{Cntrl}", " ")));
        return loaded;
    }

    @SuppressWarnings("unchecked") // The builder chose V by the same expiry field that the mapping goes by.
    private Loaded<V> read(Collection<Object> keys) {
        DocumentFormats formats = mapping.formats();
        Map<BsonValue, BsonDocument> documents = documents(
                keys.stream().flatMap(key -> formats.idsOf(key).stream()).toList());
        Loaded<V> found = new Loaded<>();
        for (Object key : keys) {
            try {
                BsonDocument document = formats.documentOf(key, documents);
                V value = document == null ? null : (V) mapping.toValue(document);
                if (value != null) {
                    found.put(key, value);
                }
            } catch (DataRetrievalFailureException e) {
                found.failures.put(key, e);
            }
        }
        return found;
    }

    /** The documents that have these ids, by the {@link IdMapping#identity} of each. */
    Map<BsonValue, BsonDocument> documents(List<BsonValue> ids) {
        Map<BsonValue, BsonDocument> found = new HashMap<>();
        for (int from = 0; from < ids.size(); from += LONGEST_IN_LIST) {
            for (BsonDocument document : find(ids.subList(from, Math.min(ids.size(), from + LONGEST_IN_LIST)))) {
                found.put(IdMapping.identity(DocumentMapping.idOf(document)), document);
            }
        }
        return found;
    }

    private List<BsonDocument> find(List<BsonValue> ids) {
        return server.call(collection ->
                collection.find(Filters.in(ID, ids)).batchSize(ids.size() + 1).into(new ArrayList<>()));
    }

    @Override
    public Iterable<Object> loadAllKeys() {
        DocumentFormats formats = mapping.formats();
        return () -> new Cursor<>(
                server.untimed()
                        .find(mapping.isEntry())
                        .projection(formats.idsMayDiffer() ? null : Projections.include(ID)),
                formats::keyOf);
    }

    @Override
    public String toString() {
        return "MongoMapStore[" + server + "]";
    }
}
