package io.mapgrid.mongo;

import static io.mapgrid.mongo.IdMapping.ID;

import com.mongodb.MongoBulkWriteException;
import com.mongodb.bulk.BulkWriteError;
import com.mongodb.client.model.BulkWriteOptions;
import com.mongodb.client.model.DeleteOneModel;
import com.mongodb.client.model.WriteModel;
import io.mapgrid.store.EntryLoader.MetadataAwareValue;
import io.mapgrid.store.EntryStore;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Function;
import org.bson.BsonDocument;
import org.bson.BsonValue;

/**
 * Adds writing to the loader. A batch is one unordered bulk write, so an entry that is refused holds up no other. The
 * rest are removed from the argument before the failure is thrown, which tells the engine that they are done.
 */
sealed class CollectionStore<V> extends CollectionLoader<V> implements MongoMapStore<Object, V>
        permits CollectionStore.Expiring {

    /** The engine tells from a store's interfaces whether to pass the expiry of each value. */
    static final class Expiring extends CollectionStore<MetadataAwareValue<Object>>
            implements EntryStore<Object, Object> {
        Expiring(Server server, DocumentMapping mapping) {
            super(server, mapping);
        }
    }

    private static final BulkWriteOptions UNORDERED = new BulkWriteOptions().ordered(false);

    private final boolean collated;

    CollectionStore(Server server, DocumentMapping mapping) {
        super(server, mapping);
        this.collated = server.collatesIds();
    }

    @Override
    public void store(Object key, V value) {
        storeAll(new HashMap<>(Map.of(key, value)));
    }

    @Override
    public void storeAll(Map<Object, V> entries) {
        write(entries.keySet(), key -> mapping.upsert(filterFor(key), Objects.requireNonNull(entries.get(key))));
    }

    @Override
    public void delete(Object key) {
        deleteAll(new ArrayList<>(List.of(key)));
    }

    @Override
    public void deleteAll(Collection<Object> keys) {
        write(keys, key -> new DeleteOneModel<>(filterFor(key)));
    }

    /**
     * With $eq, an id that is itself a document cannot be taken for an operator. Under a collation it may find the
     * document of another key, which is to be left alone: a write then clashes with it, and is refused.
     */
    private BsonDocument filterFor(Object key) {
        BsonValue id = mapping.ids().toId(key);
        BsonDocument equal = Match.where(ID, "$eq", id);
        return collated ? Match.all(List.of(equal, Spelling.of(ID, id))) : equal;
    }

    private void write(Collection<Object> keys, Function<Object, WriteModel<BsonDocument>> change) {
        List<Object> sent = new ArrayList<>(keys.size());
        List<WriteModel<BsonDocument>> changes = new ArrayList<>(keys.size());
        RuntimeException unmappable = null;
        for (Object key : keys) {
            try {
                changes.add(change.apply(key));
                sent.add(key);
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
            reportDone(keys, new HashSet<>(sent), unmappable);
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
