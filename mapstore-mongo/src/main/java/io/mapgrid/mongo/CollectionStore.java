package io.mapgrid.mongo;

import com.mongodb.MongoBulkWriteException;
import com.mongodb.bulk.BulkWriteError;
import com.mongodb.client.model.BulkWriteOptions;
import com.mongodb.client.model.WriteModel;
import io.mapgrid.Grid;
import io.mapgrid.mongo.DocumentWrites.Change;
import io.mapgrid.spi.GridSpi;
import io.mapgrid.store.EntryLoader.MetadataAwareValue;
import io.mapgrid.store.EntryStore;
import io.mapgrid.store.ValidatingStore;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Properties;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;
import org.bson.BsonDocument;
import org.bson.BsonValue;

/**
 * Adds writing to the loader. A batch is one unordered bulk write, so an entry that is refused holds up no other. The
 * rest are removed from the argument before the failure is thrown, which tells the engine that they are done.
 */
sealed class CollectionStore<V> extends CollectionLoader<V>
        implements MongoMapStore<Object, V>, ValidatingStore<Object, Object> permits CollectionStore.Expiring {

    /** The engine tells from a store's interfaces whether to pass the expiry of each value. */
    static final class Expiring extends CollectionStore<MetadataAwareValue<Object>>
            implements EntryStore<Object, Object> {
        Expiring(Server server, DocumentMapping mapping) {
            super(server, mapping);
        }
    }

    private static final BulkWriteOptions UNORDERED = new BulkWriteOptions().ordered(false);

    private final DocumentWrites writes;

    /** The members whose maps use this store. */
    private final Set<Grid> members = ConcurrentHashMap.newKeySet();

    CollectionStore(Server server, DocumentMapping mapping) {
        super(server, mapping);
        this.writes = new DocumentWrites(mapping, server.collatesIds(), this::isBesideFirstRelease);
    }

    @Override
    public void init(Grid grid, Properties properties, String mapName) {
        super.init(grid, properties, mapName);
        if (GridSpi.supports(grid)) {
            members.removeIf(member -> GridSpi.of(member).isClosing());
            members.add(grid);
        }
    }

    private boolean isBesideFirstRelease() {
        return members.stream().anyMatch(member -> GridSpi.of(member).hasFirstReleaseMember());
    }

    @Override
    public void validate(Object key, Object value) {
        writes.validate(key, value instanceof MetadataAwareValue<?> expiring ? expiring.getValue() : value);
    }

    @Override
    public void store(Object key, V value) {
        storeAll(new HashMap<>(Map.of(key, value)));
    }

    @Override
    public void storeAll(Map<Object, V> entries) {
        write(entries.keySet(), key -> writes.store(key, Objects.requireNonNull(entries.get(key))));
    }

    @Override
    public void delete(Object key) {
        deleteAll(new ArrayList<>(List.of(key)));
    }

    @Override
    public void deleteAll(Collection<Object> keys) {
        write(keys, writes::delete);
    }

    private void write(Collection<Object> keys, Function<Object, Change> change) {
        Map<Object, Change> planned = new LinkedHashMap<>();
        RuntimeException unmappable = null;
        for (Object key : keys) {
            try {
                planned.put(key, change.apply(key));
            } catch (IllegalArgumentException e) {
                unmappable = unmappable == null ? e : unmappable;
            }
        }
        Map<BsonValue, BsonDocument> stored = documents(
                planned.values().stream().flatMap(each -> each.reads().stream()).toList());
        Set<Object> mapped = new HashSet<>();
        List<Object> sent = new ArrayList<>(keys.size());
        List<WriteModel<BsonDocument>> changes = new ArrayList<>(keys.size());
        for (Map.Entry<Object, Change> entry : planned.entrySet()) {
            try {
                for (WriteModel<BsonDocument> write : entry.getValue().writes().apply(stored)) {
                    changes.add(write);
                    sent.add(entry.getKey());
                }
                mapped.add(entry.getKey());
            } catch (IllegalArgumentException e) {
                unmappable = unmappable == null ? e : unmappable;
            }
        }
        if (!changes.isEmpty()) {
            server.call(collection -> {
                try {
                    return collection.bulkWrite(changes, UNORDERED);
                } catch (MongoBulkWriteException e) {
                    reportDone(keys, accepted(sent, e), e);
                    throw e;
                }
            });
        }
        if (unmappable != null) {
            reportDone(keys, mapped, unmappable);
            throw unmappable;
        }
    }

    /** If the write concern was not met, a failover can still undo any of the changes. */
    private static Set<Object> accepted(List<Object> sent, MongoBulkWriteException failure) {
        if (failure.getWriteConcernError() != null) {
            return Set.of();
        }
        Set<Object> accepted = new HashSet<>(sent);
        for (BulkWriteError error : failure.getWriteErrors()) {
            accepted.remove(sent.get(error.getIndex()));
        }
        return accepted;
    }

    private static void reportDone(Collection<Object> keys, Set<Object> done, RuntimeException failure) {
        try {
            keys.removeAll(done);
        } catch (UnsupportedOperationException immutable) {
            failure.addSuppressed(immutable);
        }
    }
}
