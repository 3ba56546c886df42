package io.mapgrid.mongo;

import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.UUID;
import org.bson.BsonDocument;
import org.bson.BsonInt64;
import org.bson.BsonObjectId;
import org.bson.BsonValue;
import org.bson.Document;
import org.bson.types.ObjectId;
import org.jspecify.annotations.Nullable;
import org.springframework.dao.DataRetrievalFailureException;
import org.springframework.data.mongodb.core.mapping.MongoPersistentEntity;
import org.springframework.data.mongodb.core.mapping.MongoPersistentProperty;
import org.springframework.util.ClassUtils;

/** Turns a map's key into a document's {@code _id} and back. */
final class IdMapping {

    static final String ID = "_id";

    /** The classes that come back from BSON as themselves, and so need not be declared. */
    private static final Set<Class<?>> SELF_DESCRIBING =
            Set.of(String.class, Integer.class, Long.class, UUID.class, ObjectId.class);

    private final ObjectMapping objects;
    private final String collection;
    private final @Nullable Class<?> type;

    /** Spring Data stores a String id that looks like an ObjectId as one, and existing collections rely on that. */
    private final boolean hexIsObjectId;

    /** The type that the id property says to store, as {@code @MongoId} can. The built-in format ignores that. */
    private final @Nullable Class<?> storedType;

    private final Set<Class<?>> classes;

    IdMapping(
            ObjectMapping objects,
            String collection,
            @Nullable Class<?> keyType,
            @Nullable MongoPersistentProperty idProperty) {
        this.objects = objects;
        this.collection = collection;
        Class<?> declared = keyType == null ? null : ClassUtils.resolvePrimitiveIfNecessary(keyType);
        if (idProperty != null) {
            Class<?> held = ClassUtils.resolvePrimitiveIfNecessary(idProperty.getType());
            if (declared != null && !held.isAssignableFrom(declared)) {
                throw Settings.refusal(
                        "key-type",
                        "is " + declared.getName() + ", but the key is also the value's property "
                                + idProperty.getName() + ", which is " + held.getName());
            }
            declared = declared == null ? held : declared;
        }
        this.type = declared;
        this.hexIsObjectId = type == String.class && idProperty != null && idProperty.getFieldType() == ObjectId.class;
        this.storedType = !objects.isBuiltIn()
                        && idProperty != null
                        && idProperty.hasExplicitWriteTarget()
                        && idProperty.getFieldType() != ObjectId.class
                        && idProperty.getFieldType() != Object.class
                        && idProperty.getFieldType() != type
                ? idProperty.getFieldType()
                : null;
        this.classes = type == null ? SELF_DESCRIBING : objects.requireMappable(type, "key-type");
    }

    /** The classes of the keys and their properties. */
    Set<Class<?>> classes() {
        return classes;
    }

    boolean convertsToStoredType() {
        return storedType != null;
    }

    /** Whether every key has the same id in this, the built-in format, and in another. */
    boolean isSameAs(IdMapping other) {
        return other.storedType == null
                && hexIsObjectId == other.hexIsObjectId
                && classes.stream().allMatch(held -> isWrittenAlike(held, other.objects));
    }

    private boolean isWrittenAlike(Class<?> held, ObjectMapping other) {
        if (held.isInterface() || held == Object.class || objects.isSimple(held) != other.isSimple(held)) {
            return false;
        }
        return objects.isSimple(held)
                ? other.writesLike(objects, held)
                : fieldNames(objects, held).equals(fieldNames(other, held));
    }

    private static List<String> fieldNames(ObjectMapping mapping, Class<?> held) {
        List<String> names = new ArrayList<>();
        mapping.entity(held).forEach(property -> names.add(property.getFieldName()));
        return names;
    }

    /** False if the id has lost a part of a time, so that another key could have it too. */
    boolean isExact(Object key, BsonValue id) {
        return !hasDate(id) || isSame(key, toKey(id));
    }

    private boolean isSame(@Nullable Object given, @Nullable Object read) {
        if (Objects.deepEquals(given, read)) {
            return true;
        }
        if (given == null
                || read == null
                || given.getClass() != read.getClass()
                || objects.isSimple(given.getClass())) {
            return false;
        }
        // A key need not have an equals of its own.
        MongoPersistentEntity<?> entity = objects.entity(given.getClass());
        for (MongoPersistentProperty property : entity) {
            if (!property.isCollectionLike()
                    && !property.isMap()
                    && !isSame(
                            entity.getPropertyAccessor(given).getProperty(property),
                            entity.getPropertyAccessor(read).getProperty(property))) {
                return false;
            }
        }
        return true;
    }

    private static boolean hasDate(BsonValue id) {
        return id.isDateTime()
                || (id.isDocument() && id.asDocument().values().stream().anyMatch(IdMapping::hasDate));
    }

    /** Null if keys may have any of several classes. */
    @Nullable
    Class<?> type() {
        return type;
    }

    BsonValue toId(Object key) {
        if (type == null ? !SELF_DESCRIBING.contains(key.getClass()) : !type.isInstance(key)) {
            throw new IllegalArgumentException("Not a key for collection " + collection + ": expected "
                    + (type == null ? "a String, Integer, Long, UUID or ObjectId" : type.getName()) + " but got "
                    + key.getClass().getName() + " (see " + Settings.key("key-type") + ")");
        }
        if (storedType != null) {
            return objects.toId(key, storedType);
        }
        if (hexIsObjectId && key instanceof String text && isObjectIdText(text)) {
            return new BsonObjectId(new ObjectId(text));
        }
        return type == null || objects.isSimple(key.getClass()) ? objects.toSimple(key) : objects.toDocument(key, type);
    }

    /** Refuses an id whose key would not find the document again, since a first load would silently skip it. */
    Object toKey(BsonValue id) {
        try {
            Object decoded = objects.decode(new BsonDocument(ID, id)).get(ID);
            Object key = decoded;
            if (type != null) {
                key = decoded instanceof Document document && !objects.isSimple(type)
                        ? objects.fromDocument(document, type)
                        : objects.fromSimple(decoded, type);
            }
            if (!identity(toId(Objects.requireNonNull(key, "it is null"))).equals(identity(id))) {
                throw new IllegalArgumentException("the key " + key + " would be stored as another type");
            }
            return key;
        } catch (RuntimeException e) {
            throw new DataRetrievalFailureException(
                    "Cannot use the _id " + id + " in collection " + collection + " as a key (see "
                            + Settings.key("key-type") + "): " + e.getMessage(),
                    e);
        }
    }

    /** The server takes 1, 1L and 1.0 for one id. */
    static BsonValue identity(BsonValue id) {
        boolean whole = id.isInt32()
                || (id.isDouble() && id.asDouble().getValue() == id.asDouble().longValue());
        return whole ? new BsonInt64(id.asNumber().longValue()) : id;
    }

    /** Upper-case digits would come back in lower case, as another key. */
    static boolean isObjectIdText(String text) {
        return ObjectId.isValid(text) && new ObjectId(text).toHexString().equals(text);
    }
}
