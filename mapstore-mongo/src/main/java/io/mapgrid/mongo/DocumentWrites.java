package io.mapgrid.mongo;

import static io.mapgrid.mongo.IdMapping.ID;

import com.mongodb.client.model.DeleteOneModel;
import com.mongodb.client.model.ReplaceOneModel;
import com.mongodb.client.model.ReplaceOptions;
import com.mongodb.client.model.UpdateOneModel;
import com.mongodb.client.model.UpdateOptions;
import com.mongodb.client.model.WriteModel;
import io.mapgrid.mongo.DocumentMapping.Form;
import io.mapgrid.mongo.ObjectUpserts.Encoded;
import io.mapgrid.mongo.ObjectUpserts.Upsert;
import io.mapgrid.store.EntryLoader.MetadataAwareValue;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.BooleanSupplier;
import java.util.function.Function;
import java.util.function.Supplier;
import org.bson.BsonArray;
import org.bson.BsonDateTime;
import org.bson.BsonDocument;
import org.bson.BsonString;
import org.bson.BsonValue;
import org.bson.Document;

/** Turns entries into writes. A {@link Document} replaces what was stored; anything else sets and unsets fields. */
final class DocumentWrites {

    /**
     * The change of one key.
     *
     * @param reads the ids whose documents it must see first
     * @param writes what to send, given those documents by the {@link IdMapping#identity} of their ids
     */
    record Change(
            List<BsonValue> reads, Function<Map<BsonValue, BsonDocument>, List<WriteModel<BsonDocument>>> writes) {}

    private static final ReplaceOptions REPLACE_OR_INSERT = new ReplaceOptions().upsert(true);
    private static final UpdateOptions UPDATE_OR_INSERT = new UpdateOptions().upsert(true);

    private final DocumentMapping mapping;
    private final DocumentFormats formats;
    private final ObjectUpserts upserts;
    private final boolean collated;
    private final BooleanSupplier besideFirstRelease;

    DocumentWrites(DocumentMapping mapping, boolean collated, BooleanSupplier besideFirstRelease) {
        this.mapping = mapping;
        this.formats = mapping.formats();
        this.upserts = new ObjectUpserts(formats, mapping.type(), mapping.collection());
        this.collated = collated;
        this.besideFirstRelease = besideFirstRelease;
    }

    Change store(Object key, Object entryValue) {
        Object value = entryValue;
        BsonDocument expiry = new BsonDocument();
        if (mapping.expiryField() != null) {
            MetadataAwareValue<?> expiring = (MetadataAwareValue<?>) entryValue;
            value = expiring.getValue();
            if (expiring.getExpirationTime() != MetadataAwareValue.NO_TIME_SET) {
                expiry.put(mapping.expiryField(), new BsonDateTime(expiring.getExpirationTime()));
            }
        }
        List<BsonValue> ids = formats.idsOf(key);
        checkClass(value);
        Object plain = value;
        if (mapping.form() == Form.OBJECT) {
            Encoded entry = explained(() -> upserts.encode(key, plain));
            return new Change(
                    upserts.needsStored(entry) ? ids : List.of(),
                    found -> List.of(explained(
                            () -> update(upserts.plan(entry, found, besideFirstRelease.getAsBoolean()), expiry))));
        }
        WriteModel<BsonDocument> write = explained(() -> mapping.form() == Form.SIMPLE
                ? update(new Upsert(ids.get(0), fields(plain), Set.of(), false), expiry)
                : new ReplaceOneModel<>(
                        filterFor(ids.get(0)), sized(ObjectUpserts.joined(fields(plain), expiry)), REPLACE_OR_INSERT));
        return new Change(List.of(), found -> List.of(write));
    }

    /** Release 0.1 and the application may each have made a document for the key. */
    Change delete(Object key) {
        List<BsonValue> ids = formats.idsOf(key);
        if (!formats.idsMayDiffer()) {
            WriteModel<BsonDocument> delete = new DeleteOneModel<>(filterFor(ids.get(0)));
            return new Change(List.of(), found -> List.of(delete));
        }
        return new Change(ids, found -> {
            List<WriteModel<BsonDocument>> deletes = new ArrayList<>();
            for (BsonValue id : ids) {
                BsonDocument stored = found.get(IdMapping.identity(id));
                if (stored != null && formats.documentOf(key, Map.of(IdMapping.identity(id), stored)) != null) {
                    deletes.add(new DeleteOneModel<>(filterFor(id)));
                }
            }
            return deletes;
        });
    }

    /** Refuses an entry that no document could hold, or that could not be read from its document. */
    void validate(Object key, Object value) {
        BsonValue id = formats.idsOf(key).get(0);
        checkClass(value);
        explained(() -> {
            if (!formats.builtIn().ids.isExact(key, id)) {
                throw new IllegalArgumentException(
                        "the key " + key + " would not be read back the same; a date keeps only milliseconds");
            }
            Upsert upsert = mapping.form() == Form.OBJECT
                    ? upserts.plan(upserts.encode(key, value), Map.of(), false)
                    : new Upsert(id, fields(value), Set.of(), false);
            filterFor(upsert.id());
            BsonDocument document = ObjectUpserts.joined(new BsonDocument(ID, upsert.id()), upsert.fields());
            BsonLimits.checkContent(document);
            return Objects.requireNonNull(mapping.toPlainValue(sized(document)), "it is stored as null");
        });
    }

    private WriteModel<BsonDocument> update(Upsert upsert, BsonDocument expiry) {
        BsonDocument filter = filterFor(upsert.id());
        BsonDocument fields = sized(ObjectUpserts.joined(upsert.fields(), expiry));
        Set<String> removed = new HashSet<>(upsert.removed());
        if (mapping.expiryField() != null && expiry.isEmpty()) {
            removed.add(mapping.expiryField());
        }
        if (upsert.ordered()) {
            return new UpdateOneModel<>(filter, inOrder(fields, removed), UPDATE_OR_INSERT);
        }
        BsonDocument update = new BsonDocument();
        if (!fields.isEmpty()) {
            update.put("$set", fields);
        }
        if (!removed.isEmpty()) {
            BsonDocument unset = new BsonDocument();
            removed.forEach(field -> unset.put(field, new BsonString("")));
            update.put("$unset", unset);
        }
        if (update.isEmpty()) {
            update.put("$setOnInsert", new BsonDocument(ID, upsert.id()));
        }
        return new UpdateOneModel<>(filter, update, UPDATE_OR_INSERT);
    }

    /** Unlike $set, a pipeline can order fields. These come first, and then those that are kept. */
    private static List<BsonDocument> inOrder(BsonDocument fields, Set<String> removed) {
        BsonArray unset = new BsonArray();
        removed.forEach(field -> unset.add(new BsonString(field)));
        fields.keySet().forEach(field -> unset.add(new BsonString(field)));
        BsonArray parts = new BsonArray(List.of(
                new BsonDocument(ID, new BsonString("$" + ID)),
                new BsonDocument("$literal", fields),
                new BsonString("$$ROOT")));
        return List.of(
                new BsonDocument("$unset", unset),
                new BsonDocument("$replaceWith", new BsonDocument("$mergeObjects", parts)));
    }

    /**
     * With $eq, an id that is itself a document cannot be taken for an operator. Under a collation it may find the
     * document of another key, which is to be left alone: a write then clashes with it, and is refused.
     */
    private BsonDocument filterFor(BsonValue id) {
        BsonDocument equal = Match.where(ID, "$eq", id);
        return collated ? Match.all(List.of(equal, Spelling.of(ID, id))) : equal;
    }

    private void checkClass(Object value) {
        Class<?> expected = mapping.form() == Form.DOCUMENT ? Map.class : mapping.type();
        if (!expected.isInstance(value)) {
            throw new IllegalArgumentException("Not a value for collection " + mapping.collection() + ": expected "
                    + mapping.type().getName() + " but got " + value.getClass().getName() + " (see "
                    + Settings.key("type") + ")");
        }
    }

    /** Of a simple value or a Document. The id always comes from the map's key, whatever the value says. */
    private BsonDocument fields(Object value) {
        ObjectMapping objects = formats.primary().objects;
        if (mapping.form() == Form.SIMPLE) {
            return new BsonDocument(DocumentMapping.VALUE, objects.toSimple(value));
        }
        Document document = new Document();
        ((Map<?, ?>) value).forEach((name, field) -> {
            if (!(name instanceof String text) || text.startsWith("$") || text.equals(mapping.expiryField())) {
                throw new IllegalArgumentException("'" + name + "' cannot be the name of a top-level field");
            }
            document.put(text, field);
        });
        BsonDocument fields = objects.encode(document);
        fields.remove(ID);
        return fields;
    }

    private static BsonDocument sized(BsonDocument document) {
        BsonLimits.checkSize(document);
        return document;
    }

    private <T> T explained(Supplier<T> conversion) {
        try {
            return conversion.get();
        } catch (RuntimeException e) {
            throw new IllegalArgumentException(
                    "Cannot write to collection " + mapping.collection() + ": " + e.getMessage(), e);
        }
    }
}
