package io.mapgrid.mongo;

import static io.mapgrid.mongo.IdMapping.ID;

import io.mapgrid.spi.Attribute;
import io.mapgrid.spi.AttributeTranslator;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.bson.BsonDocument;
import org.bson.BsonType;
import org.bson.BsonValue;
import org.bson.Document;
import org.jspecify.annotations.Nullable;
import org.springframework.data.mongodb.core.mapping.MongoPersistentProperty;
import org.springframework.util.ClassUtils;

/**
 * Finds the field that holds a query's attribute. A name that could be taken for an operator finds none, and nor does a
 * property that the application converts. Where the formats differ, documents that may not be in the primary one are left
 * to the member.
 */
final class FieldFinder {

    /** Where a format keeps an attribute. */
    private record Place(List<String> fields, @Nullable Class<?> type, List<String> defaulted) {}

    private final DocumentMapping mapping;
    private final DocumentFormats formats;
    private final ObjectMapping builtIn;
    private final Map<MongoPersistentProperty, Boolean> hasDefault = new ConcurrentHashMap<>();

    FieldFinder(DocumentMapping mapping) {
        this.mapping = mapping;
        this.formats = mapping.formats();
        this.builtIn = formats.builtIn().objects.builtInCounterpart(mapping.type());
    }

    @Nullable
    AttributeTranslator<BsonDocument> find(Attribute path) {
        DocumentFormat primary = formats.primary();
        Place place = placeOf(path, primary);
        if (place == null || (place.fields().get(0).equals(ID) && primary.ids.convertsToStoredType())) {
            return null;
        }
        Class<?> type = place.type();
        DocumentFormat other = formats.other(primary);
        Place otherPlace = placeOf(path, other);
        boolean samePlace = otherPlace != null && otherPlace.fields().equals(place.fields());
        if (type != null && !primary.objects.writesLike(builtIn, type)) {
            boolean zoned =
                    (type == LocalDate.class || type == LocalDateTime.class) && primary.objects.writesAsDate(type);
            return zoned
                    ? new ZonedDateField(field(place, samePlace ? Match.NEVER : maybeInOtherFormat()), type)
                    : null;
        }
        boolean alike = samePlace
                && (type == null || other.objects.writesLike(builtIn, type))
                && !(place.fields().get(0).equals(ID) && other.ids.convertsToStoredType());
        return field(place, alike ? Match.NEVER : maybeInOtherFormat());
    }

    private BsonDocument maybeInOtherFormat() {
        if (formats.primary() == formats.builtIn()) {
            return Match.not(Match.nullOrMissing(ObjectMapping.TYPE_HINT));
        }
        BsonValue hint = formats.primary().objects.hintOf(mapping.type()).get(ObjectMapping.TYPE_HINT);
        return hint == null ? Match.ALWAYS : Match.not(Match.where(ObjectMapping.TYPE_HINT, "$eq", hint));
    }

    private @Nullable Place placeOf(Attribute path, DocumentFormat format) {
        List<String> names = new ArrayList<>();
        for (Object step : path.steps()) {
            if (!(step instanceof String name)) {
                return null;
            }
            names.add(name);
        }
        if (path.isOnKey()) {
            return names.isEmpty() ? new Place(List.of(ID), format.ids.type(), List.of()) : null;
        }
        return switch (mapping.form()) {
            case SIMPLE ->
                names.isEmpty() ? new Place(List.of(DocumentMapping.VALUE), mapping.type(), List.of()) : null;
            case DOCUMENT -> isPlain(names) ? new Place(names, null, List.of()) : null;
            case OBJECT -> names.isEmpty() ? null : property(names, format.objects);
        };
    }

    private boolean isPlain(List<String> names) {
        return !names.isEmpty()
                && !names.get(0).equals(mapping.expiryField())
                && names.stream().noneMatch(name -> name.startsWith("$"));
    }

    private @Nullable Place property(List<String> names, ObjectMapping objects) {
        List<String> fields = new ArrayList<>();
        List<String> defaulted = new ArrayList<>();
        Class<?> type = mapping.type();
        for (String name : names) {
            MongoPersistentProperty property = objects.isSimple(type) || type.isInterface()
                    ? null
                    : objects.entity(type).getPersistentProperty(name);
            if (property == null
                    || property.isCollectionLike()
                    || property.isMap()
                    || property.isUnwrapped()
                    || objects.hasValueConverter(property)) {
                return null;
            }
            fields.add(property.getFieldName());
            if (!fields.equals(List.of(ID))
                    && hasDefault.computeIfAbsent(property, unseen -> readsWithoutItsField(unseen, objects))) {
                defaulted.add(String.join(".", fields));
            }
            type = property.getType();
        }
        return new Place(fields, ClassUtils.resolvePrimitiveIfNecessary(type), defaulted);
    }

    /** A primitive, an initializer or a constructor can give a value to a property whose field is missing. */
    private static boolean readsWithoutItsField(MongoPersistentProperty property, ObjectMapping objects) {
        Class<?> owner = property.getOwner().getType();
        try {
            Object blank = objects.fromDocument(new Document(), owner);
            return objects.entity(owner).getPropertyAccessor(blank).getProperty(property) != null;
        } catch (RuntimeException needsOtherFields) {
            return !owner.isRecord();
        }
    }

    private QueriedField field(Place place, BsonDocument undecided) {
        List<String> names = place.fields();
        Class<?> type = place.type();
        List<BsonDocument> irregular = new ArrayList<>(List.of(undecided));
        place.defaulted().forEach(field -> irregular.add(Match.nullOrMissing(field)));
        for (int i = 1; type == null && i < names.size(); i++) {
            // The server looks into each element of an array on the way, which a path without [any] does not.
            irregular.add(Match.hasType(String.join(".", names.subList(0, i)), List.of(BsonType.ARRAY)));
        }
        return new QueriedField(builtIn, String.join(".", names), type, Match.any(irregular));
    }
}
