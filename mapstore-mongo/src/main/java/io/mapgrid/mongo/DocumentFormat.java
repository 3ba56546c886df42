package io.mapgrid.mongo;

import static io.mapgrid.mongo.IdMapping.ID;

import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.bson.BsonDocument;
import org.bson.BsonValue;
import org.jspecify.annotations.Nullable;
import org.springframework.data.mongodb.core.mapping.MongoPersistentProperty;

/** How one converter writes a collection's ids and objects. */
final class DocumentFormat {

    final ObjectMapping objects;
    final IdMapping ids;
    private final Class<?> type;
    private final Map<Class<?>, Set<String>> fieldsByClass = new ConcurrentHashMap<>();

    DocumentFormat(ObjectMapping objects, IdMapping ids, Class<?> type) {
        this.objects = objects;
        this.ids = ids;
        this.type = type;
    }

    /** An object's fields, without its id and its type hint. */
    BsonDocument fields(Object value) {
        BsonDocument fields = objects.toDocument(value, value.getClass());
        fields.remove(ID);
        return fields;
    }

    Object read(BsonDocument stored) {
        return objects.fromDocument(objects.decode(stored), type);
    }

    /** What this format would write for the object that it reads from a document, or null if it cannot read that. */
    @Nullable
    BsonDocument rewritten(BsonDocument stored) {
        try {
            return objects.toDocument(read(stored), type);
        } catch (RuntimeException unreadable) {
            return null;
        }
    }

    boolean hasTypeHint(BsonDocument stored) {
        return objects.typeKey() != null && stored.containsKey(objects.typeKey());
    }

    /** Whether the document's type hint names a class below the declared one, and one that this member has. */
    boolean namesSubclass(BsonDocument stored) {
        return hasTypeHint(stored) && objects.classOf(stored, type) != type;
    }

    /** The top-level fields, besides the id, that values of the class write when they are not null. */
    Set<String> fieldsOf(Class<?> valueClass) {
        return fieldsByClass.computeIfAbsent(valueClass, unseen -> {
            Set<String> fields = new HashSet<>();
            if (!objects.isSimple(unseen)) {
                addFields(objects.entity(unseen), fields);
            }
            fields.remove(ID);
            return fields;
        });
    }

    private void addFields(Iterable<MongoPersistentProperty> properties, Set<String> fields) {
        for (MongoPersistentProperty property : properties) {
            if (property.isUnwrapped()) {
                addFields(objects.entity(property), fields);
            } else if (property.isWritable()) {
                fields.add(property.getFieldName().split("\\.", 2)[0]);
            }
        }
    }

    /** Null if the key has no id in this format from which it would be read again. */
    @Nullable
    BsonValue exactIdOf(Object key) {
        try {
            BsonValue id = ids.toId(key);
            return ids.isExact(key, id) ? id : null;
        } catch (RuntimeException unmappable) {
            return null;
        }
    }
}
