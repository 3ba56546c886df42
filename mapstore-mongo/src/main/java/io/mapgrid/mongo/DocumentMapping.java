package io.mapgrid.mongo;

import static io.mapgrid.mongo.IdMapping.ID;

import com.mongodb.client.model.ReplaceOneModel;
import com.mongodb.client.model.ReplaceOptions;
import com.mongodb.client.model.UpdateOneModel;
import com.mongodb.client.model.UpdateOptions;
import com.mongodb.client.model.WriteModel;
import io.mapgrid.store.EntryLoader.MetadataAwareValue;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.bson.BsonDateTime;
import org.bson.BsonDocument;
import org.bson.BsonString;
import org.bson.BsonValue;
import org.bson.Document;
import org.jspecify.annotations.Nullable;
import org.springframework.dao.DataRetrievalFailureException;
import org.springframework.data.mongodb.core.mapping.MongoPersistentProperty;
import org.springframework.util.ClassUtils;

/**
 * Turns entries into documents and back. With an expiry field, the values on this side are {@link MetadataAwareValue}s.
 *
 * <p>A {@link Document} replaces what was stored. An object sets and unsets only the fields that its class knows, so
 * that those of other applications, or of a newer release, are kept.
 */
final class DocumentMapping {

    /** How a value fills its document. */
    enum Form {
        DOCUMENT,
        OBJECT,
        /** In the field {@link #VALUE}. */
        SIMPLE
    }

    static final String VALUE = "value";

    /** The driver would give up on the whole batch for a larger one. */
    private static final int LARGEST_DOCUMENT = 16 << 20;

    private static final ReplaceOptions REPLACE_OR_INSERT = new ReplaceOptions().upsert(true);
    private static final UpdateOptions UPDATE_OR_INSERT = new UpdateOptions().upsert(true);

    private final ObjectMapping objects;
    private final String collection;
    private final Class<?> type;
    private final Form form;
    private final IdMapping ids;
    private final @Nullable String expiryField;
    private final Map<Class<?>, Set<String>> fieldsByClass = new ConcurrentHashMap<>();

    DocumentMapping(
            ObjectMapping objects,
            String collection,
            Class<?> type,
            @Nullable Class<?> keyType,
            @Nullable String expiryField) {
        this.objects = objects;
        this.collection = collection;
        this.type = ClassUtils.resolvePrimitiveIfNecessary(type);
        this.expiryField = expiryField;
        if (type == Document.class || type == Map.class) {
            this.form = Form.DOCUMENT;
        } else if (Iterable.class.isAssignableFrom(type) || type == Object.class) {
            throw Settings.refusal("type", type.getName() + " does not say what a document holds; use a record");
        } else {
            objects.requireMappable(type, "type");
            this.form = objects.isSimple(type) ? Form.SIMPLE : Form.OBJECT;
        }
        this.ids = new IdMapping(
                objects,
                collection,
                keyType,
                form == Form.OBJECT ? objects.entity(type).getIdProperty() : null);
        if (expiryField != null
                && (!expiryField.matches("[^$.][^.]*")
                        || expiryField.equals(ID)
                        || fieldsOf(type).contains(expiryField))) {
            throw Settings.refusal(
                    "expiry-field", "'" + expiryField + "' must be a top-level field that holds nothing else");
        }
    }

    ObjectMapping objects() {
        return objects;
    }

    IdMapping ids() {
        return ids;
    }

    Class<?> type() {
        return type;
    }

    Form form() {
        return form;
    }

    @Nullable
    String expiryField() {
        return expiryField;
    }

    /** @param filter finds the entry's document, and gives a new one its id */
    WriteModel<BsonDocument> upsert(BsonDocument filter, Object entryValue) {
        Object value = entryValue;
        long expiresAt = MetadataAwareValue.NO_TIME_SET;
        if (expiryField != null) {
            MetadataAwareValue<?> expiring = (MetadataAwareValue<?>) entryValue;
            value = expiring.getValue();
            expiresAt = expiring.getExpirationTime();
        }
        BsonDocument fields = fields(value);
        if (expiresAt != MetadataAwareValue.NO_TIME_SET) {
            fields.put(expiryField, new BsonDateTime(expiresAt));
        }
        if (form == Form.DOCUMENT) {
            return new ReplaceOneModel<>(filter, fields, REPLACE_OR_INSERT);
        }
        BsonDocument absent = new BsonDocument();
        for (String field : fieldsOf(value.getClass())) {
            absent.put(field, new BsonString(""));
        }
        if (expiryField != null) {
            absent.put(expiryField, new BsonString(""));
        }
        absent.keySet().removeAll(fields.keySet());
        BsonDocument update = new BsonDocument();
        if (!fields.isEmpty()) {
            update.put("$set", fields);
        }
        if (!absent.isEmpty()) {
            update.put("$unset", absent);
        }
        return new UpdateOneModel<>(filter, update, UPDATE_OR_INSERT);
    }

    /** The id always comes from the map's key, whatever the value says. */
    private BsonDocument fields(Object value) {
        Class<?> expected = form == Form.DOCUMENT ? Map.class : type;
        if (!expected.isInstance(value)) {
            throw new IllegalArgumentException("Not a value for collection " + collection + ": expected "
                    + type.getName() + " but got " + value.getClass().getName() + " (see " + Settings.key("type")
                    + ")");
        }
        try {
            BsonDocument fields = switch (form) {
                case DOCUMENT -> objects.encode(asDocument((Map<?, ?>) value));
                case OBJECT -> objects.toDocument(value, type);
                case SIMPLE -> new BsonDocument(VALUE, objects.toSimple(value));
            };
            fields.remove(ID);
            int size = Match.size(fields);
            if (size > LARGEST_DOCUMENT) {
                throw new IllegalArgumentException("the value takes " + size + " bytes, and a document at most 16 MiB");
            }
            return fields;
        } catch (RuntimeException e) {
            throw new IllegalArgumentException("Cannot write to collection " + collection + ": " + e.getMessage(), e);
        }
    }

    private Document asDocument(Map<?, ?> value) {
        Document document = new Document();
        value.forEach((name, field) -> {
            if (!(name instanceof String text) || text.startsWith("$") || text.equals(expiryField)) {
                throw new IllegalArgumentException("'" + name + "' cannot be the name of a top-level field");
            }
            document.put(text, field);
        });
        return document;
    }

    /** The top-level fields, besides the id, that values of the class write when they are not null. */
    private Set<String> fieldsOf(Class<?> valueClass) {
        if (form != Form.OBJECT) {
            return form == Form.SIMPLE ? Set.of(VALUE) : Set.of();
        }
        return fieldsByClass.computeIfAbsent(valueClass, unseen -> {
            Set<String> fields = new HashSet<>(Set.of(ObjectMapping.TYPE_HINT));
            addFields(objects.entity(unseen), fields);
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

    /** A document is an entry if it has a value and has not expired by now. */
    BsonDocument isEntry() {
        BsonDocument empty = form == Form.SIMPLE ? Match.nullOrMissing(VALUE) : Match.NEVER;
        BsonDocument expired = expiryField == null
                ? Match.NEVER
                : Match.where(expiryField, "$lte", new BsonDateTime(System.currentTimeMillis()));
        return Match.not(Match.any(List.of(empty, expired)));
    }

    /** Null if the value is a single field, and that is missing. */
    @Nullable
    Object toValue(BsonDocument stored) {
        Object value = toPlainValue(stored);
        if (expiryField == null || value == null) {
            return value;
        }
        BsonValue expiry = stored.get(expiryField);
        if (expiry == null || expiry.isNull()) {
            return new MetadataAwareValue<>(value);
        }
        if (!expiry.isDateTime()) {
            throw new DataRetrievalFailureException("The field " + expiryField + " of the document " + idOf(stored)
                    + " in collection " + collection + " is not a date (see " + Settings.key("expiry-field") + ")");
        }
        return new MetadataAwareValue<>(value, expiry.asDateTime().getValue());
    }

    /** The value without its expiry. */
    @Nullable
    Object toPlainValue(BsonDocument stored) {
        try {
            Document document = objects.decode(stored);
            if (expiryField != null) {
                document.remove(expiryField);
            }
            return switch (form) {
                case DOCUMENT -> document;
                case OBJECT -> objects.fromDocument(document, type);
                case SIMPLE -> objects.fromSimple(document.get(VALUE), type);
            };
        } catch (RuntimeException e) {
            throw new DataRetrievalFailureException(
                    "Cannot read the document " + idOf(stored) + " of collection " + collection + " as "
                            + type.getName() + ": " + e.getMessage(),
                    e);
        }
    }

    static BsonValue idOf(BsonDocument stored) {
        return Objects.requireNonNull(stored.get(ID), "A document has no _id");
    }
}
