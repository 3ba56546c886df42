package io.mapgrid.mongo;

import static io.mapgrid.mongo.IdMapping.ID;

import io.mapgrid.store.EntryLoader.MetadataAwareValue;
import java.util.List;
import java.util.Objects;
import org.bson.BsonDateTime;
import org.bson.BsonDocument;
import org.bson.BsonValue;
import org.bson.Document;
import org.jspecify.annotations.Nullable;
import org.springframework.dao.DataRetrievalFailureException;

/** What a collection's documents hold, and how they are read. With an expiry field, values are {@link MetadataAwareValue}s. */
final class DocumentMapping {

    /** How a value fills its document. */
    enum Form {
        DOCUMENT,
        OBJECT,
        /** In the field {@link #VALUE}. */
        SIMPLE
    }

    static final String VALUE = "value";

    private final String collection;
    private final Class<?> type;
    private final Form form;
    private final DocumentFormats formats;
    private final @Nullable String expiryField;

    DocumentMapping(String collection, Class<?> type, FormatSelector.Selection selected, @Nullable String expiryField) {
        this.collection = collection;
        this.type = type;
        this.form = selected.form();
        this.formats = selected.formats();
        this.expiryField = expiryField;
        if (expiryField != null && (!expiryField.matches("[^$.][^.]*") || isInUse(expiryField))) {
            throw Settings.refusal(
                    "expiry-field", "'" + expiryField + "' must be a top-level field that holds nothing else");
        }
    }

    private boolean isInUse(String field) {
        return field.equals(ID)
                || switch (form) {
                    case DOCUMENT -> false;
                    case SIMPLE -> field.equals(VALUE);
                    case OBJECT ->
                        formats.all().stream()
                                .anyMatch(format -> field.equals(format.objects.typeKey())
                                        || format.fieldsOf(type).contains(field));
                };
    }

    String collection() {
        return collection;
    }

    DocumentFormats formats() {
        return formats;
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
            ObjectMapping objects = formats.of(stored).objects;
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
