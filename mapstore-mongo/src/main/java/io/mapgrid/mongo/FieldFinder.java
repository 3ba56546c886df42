package io.mapgrid.mongo;

import static io.mapgrid.mongo.IdMapping.ID;

import io.mapgrid.spi.Attribute;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.bson.BsonDocument;
import org.bson.BsonType;
import org.bson.Document;
import org.jspecify.annotations.Nullable;
import org.springframework.data.mongodb.core.mapping.MongoPersistentProperty;
import org.springframework.util.ClassUtils;

/** Finds the field that holds a query's attribute. A name that could be taken for an operator finds none. */
final class FieldFinder {

    private final DocumentMapping mapping;
    private final ObjectMapping objects;
    private final Map<MongoPersistentProperty, Boolean> hasDefault = new ConcurrentHashMap<>();

    FieldFinder(DocumentMapping mapping) {
        this.mapping = mapping;
        this.objects = mapping.objects();
    }

    @Nullable
    QueriedField find(Attribute path) {
        List<String> names = new ArrayList<>();
        for (Object step : path.steps()) {
            if (!(step instanceof String name)) {
                return null;
            }
            names.add(name);
        }
        if (path.isOnKey()) {
            return names.isEmpty() ? field(List.of(ID), mapping.ids().type(), List.of()) : null;
        }
        return switch (mapping.form()) {
            case SIMPLE -> names.isEmpty() ? field(List.of(DocumentMapping.VALUE), mapping.type(), List.of()) : null;
            case DOCUMENT -> isPlain(names) ? field(names, null, List.of()) : null;
            case OBJECT -> names.isEmpty() ? null : property(names);
        };
    }

    private boolean isPlain(List<String> names) {
        return !names.isEmpty()
                && !names.get(0).equals(mapping.expiryField())
                && names.stream().noneMatch(name -> name.startsWith("$"));
    }

    private @Nullable QueriedField property(List<String> names) {
        List<String> fields = new ArrayList<>();
        List<String> defaulted = new ArrayList<>();
        Class<?> type = mapping.type();
        for (String name : names) {
            MongoPersistentProperty property = objects.isSimple(type) || type.isInterface()
                    ? null
                    : objects.entity(type).getPersistentProperty(name);
            if (property == null || property.isCollectionLike() || property.isMap() || property.isUnwrapped()) {
                return null;
            }
            fields.add(property.getFieldName());
            if (!fields.equals(List.of(ID)) && hasDefault.computeIfAbsent(property, this::readsWithoutItsField)) {
                defaulted.add(String.join(".", fields));
            }
            type = property.getType();
        }
        return field(fields, ClassUtils.resolvePrimitiveIfNecessary(type), defaulted);
    }

    /** A primitive, an initializer or a constructor can give a value to a property whose field is missing. */
    private boolean readsWithoutItsField(MongoPersistentProperty property) {
        Class<?> owner = property.getOwner().getType();
        try {
            Object blank = objects.fromDocument(new Document(), owner);
            return objects.entity(owner).getPropertyAccessor(blank).getProperty(property) != null;
        } catch (RuntimeException needsOtherFields) {
            return !owner.isRecord();
        }
    }

    private QueriedField field(List<String> names, @Nullable Class<?> type, List<String> defaulted) {
        List<BsonDocument> irregular = new ArrayList<>();
        defaulted.forEach(field -> irregular.add(Match.nullOrMissing(field)));
        for (int i = 1; type == null && i < names.size(); i++) {
            // The server looks into each element of an array on the way, which a path without [any] does not.
            irregular.add(Match.hasType(String.join(".", names.subList(0, i)), List.of(BsonType.ARRAY)));
        }
        return new QueriedField(objects, String.join(".", names), type, Match.any(irregular));
    }
}
