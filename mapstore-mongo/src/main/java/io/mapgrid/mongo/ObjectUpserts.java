package io.mapgrid.mongo;

import static io.mapgrid.mongo.IdMapping.ID;
import static io.mapgrid.mongo.ObjectMapping.TYPE_HINT;

import java.lang.reflect.InaccessibleObjectException;
import java.lang.reflect.Modifier;
import java.time.Instant;
import java.time.LocalDateTime;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.time.zone.ZoneRules;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.Stream;
import org.bson.BsonDocument;
import org.bson.BsonValue;
import org.bson.codecs.configuration.CodecConfigurationException;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.data.mapping.MappingException;

/**
 * Plans the write of an object: in which format, under which id, and which fields it sets and removes. It touches only the
 * fields that its class knows and those of the value before, so that the fields of other applications are kept.
 *
 * <p>Whatever it writes, {@link DocumentFormats#of} must take for the format that it was written in.
 */
final class ObjectUpserts {

    /** @param ordered whether the document must have the fields in this order */
    record Upsert(BsonValue id, BsonDocument fields, Set<String> removed, boolean ordered) {}

    /** An entry in one format. */
    record Encoding(DocumentFormat format, BsonValue id, BsonDocument fields) {}

    /** An entry in each format that can hold it, the built-in one first. */
    record Encoded(Object key, Class<?> valueClass, List<Encoding> encodings) {

        /** Whether both formats give the same document, but for its type hint. */
        boolean isSameInBoth() {
            return encodings.size() == 2
                    && encodings.get(0).id().equals(encodings.get(1).id())
                    && encodings.get(0).fields().equals(encodings.get(1).fields());
        }
    }

    private static final Logger log = LoggerFactory.getLogger(ObjectUpserts.class);

    private final DocumentFormats formats;
    private final Class<?> type;
    private final String collection;
    private final Map<Class<?>, Boolean> hasZonedTime = new ConcurrentHashMap<>();
    private final AtomicBoolean warned = new AtomicBoolean();

    ObjectUpserts(DocumentFormats formats, Class<?> type, String collection) {
        this.formats = formats;
        this.type = type;
        this.collection = collection;
    }

    Encoded encode(Object key, Object value) {
        List<BsonValue> ids = formats.idsOf(key);
        List<Encoding> encodings = new ArrayList<>(2);
        RuntimeException failure = null;
        for (DocumentFormat format : formats.all()) {
            BsonValue id = format == formats.builtIn() || !formats.idsMayDiffer() ? ids.get(0) : format.exactIdOf(key);
            try {
                if (id != null) {
                    encodings.add(new Encoding(format, id, format.fields(value)));
                }
            } catch (RuntimeException e) {
                if (format == formats.primary() && format != formats.builtIn()) {
                    allowFallback(e, !encodings.isEmpty());
                }
                failure = failure == null ? e : failure;
            }
        }
        if (encodings.isEmpty()) {
            throw Objects.requireNonNull(failure);
        }
        if (encodings.size() == 2 && losesLocalTime(encodings.get(0), encodings.get(1), value.getClass())) {
            encodings.remove(1);
            warnOfFallback("it has a local time that the clocks of " + ZoneId.systemDefault() + " skip");
        }
        return new Encoded(key, value.getClass(), encodings);
    }

    /** Spring Data moves a local time that falls in the gap at the start of summer time. */
    private static boolean losesLocalTime(Encoding builtIn, Encoding springData, Class<?> valueClass) {
        ZoneRules zone = ZoneId.systemDefault().getRules();
        List<LocalDateTime> given = datesIn(builtIn.fields()).toList();
        if (given.stream().noneMatch(time -> zone.getValidOffsets(time).isEmpty())) {
            return false;
        }
        ObjectMapping objects = springData.format().objects;
        BsonDocument stored = joined(new BsonDocument(ID, springData.id()), springData.fields());
        List<LocalDateTime> read = datesIn(
                        builtIn.format().fields(objects.fromDocument(objects.decode(stored), valueClass)))
                .toList();
        return given.stream().anyMatch(time -> zone.getValidOffsets(time).isEmpty() && !read.contains(time));
    }

    private static Stream<LocalDateTime> datesIn(BsonValue value) {
        if (value.isDateTime()) {
            return Stream.of(LocalDateTime.ofInstant(
                    Instant.ofEpochMilli(value.asDateTime().getValue()), ZoneOffset.UTC));
        }
        Collection<BsonValue> parts =
                value.isDocument() ? value.asDocument().values() : value.isArray() ? value.asArray() : List.of();
        return parts.stream().flatMap(ObjectUpserts::datesIn);
    }

    /** What Spring Data has no form for is written in the built-in one. A failure of the application's own code is not. */
    private void allowFallback(RuntimeException failure, boolean possible) {
        boolean hasNoForm = failure instanceof MappingException
                || failure instanceof CodecConfigurationException
                || failure instanceof InaccessibleObjectException;
        if (!hasNoForm || !possible) {
            throw failure;
        }
        warnOfFallback(String.valueOf(failure.getMessage()));
    }

    private void warnOfFallback(String reason) {
        if (formats.primary() != formats.builtIn() && warned.compareAndSet(false, true)) {
            log.warn(
                    "The application's converter cannot write a value of collection {}, so such values are written"
                            + " without it: {}",
                    collection,
                    reason.replaceAll("\\p{Cntrl}", " "));
        }
    }

    /** False if the write is the same whatever is stored. */
    boolean needsStored(Encoded entry) {
        return !(formats.primary() == formats.builtIn()
                && !formats.isSingle()
                && entry.isSameInBoth()
                && Modifier.isFinal(type.getModifiers()));
    }

    /**
     * @param found the documents under the key's ids, if {@link #needsStored}
     * @param besideFirstRelease whether a member that knows only the built-in format may read the document
     */
    Upsert plan(Encoded entry, Map<BsonValue, BsonDocument> found, boolean besideFirstRelease) {
        BsonDocument stored = formats.documentOf(entry.key(), found);
        Encoding chosen = choose(entry, stored, found, besideFirstRelease);
        DocumentFormat format = chosen.format();
        boolean springData = !format.objects.isBuiltIn();
        boolean subclass = entry.valueClass() != type;

        Set<String> removed = new HashSet<>(format.fieldsOf(entry.valueClass()));
        boolean keepsHint = false;
        if (stored != null) {
            DocumentFormat before = formats.of(stored);
            BsonDocument known = before.rewritten(stored);
            removed.addAll(known == null ? Set.of() : known.keySet());
            removed.add(TYPE_HINT);
            formats.all().stream()
                    .map(each -> each.objects.typeKey())
                    .filter(Objects::nonNull)
                    .forEach(removed::add);
            // The hint may name a class of another application, or a subclass of a newer release.
            keepsHint = springData && !subclass && format.hasTypeHint(stored) && !format.namesSubclass(stored);
        }
        BsonDocument hint =
                !keepsHint && (springData || subclass) ? format.objects.hintOf(entry.valueClass()) : new BsonDocument();
        if (keepsHint) {
            removed.remove(format.objects.typeKey());
        }
        BsonDocument fields = springData ? joined(chosen.fields(), hint) : joined(hint, chosen.fields());
        removed.removeAll(fields.keySet());
        removed.remove(ID);
        boolean ordered = subclass
                && !isInterchangeable(entry)
                && readAs(chosen, joined(hint, chosen.fields())) != readAs(chosen, joined(chosen.fields(), hint));
        return new Upsert(chosen.id(), fields, removed, ordered);
    }

    private Encoding choose(
            Encoded entry,
            @Nullable BsonDocument stored,
            Map<BsonValue, BsonDocument> found,
            boolean besideFirstRelease) {
        // A document keeps its id, and a new one takes no id that another key's document has.
        List<Encoding> possible = entry.encodings().stream()
                .filter(encoding -> stored == null
                        ? !found.containsKey(IdMapping.identity(encoding.id()))
                        : stored.equals(found.get(IdMapping.identity(encoding.id()))))
                .toList();
        if (possible.isEmpty()) {
            throw new IllegalArgumentException("The key " + entry.key() + " needs an _id that is in use by a document"
                    + " in another format (see " + Settings.key("mapping") + ")");
        }
        if (possible.size() == 1) {
            return possible.get(0);
        }
        Encoding springData = possible.get(1);
        DocumentFormat format = springData.format();
        boolean same = isInterchangeable(entry);
        boolean wanted = formats.primary() == format
                || (stored != null && format.hasTypeHint(stored) && (same || formats.of(stored) == format));
        BsonDocument hint = format.objects.hintOf(entry.valueClass());
        boolean readable = entry.valueClass() == type
                || (!hint.isEmpty() && (same || readAs(springData, joined(springData.fields(), hint)) == format));
        return wanted && readable && (same || !besideFirstRelease) ? springData : possible.get(0);
    }

    /** A subclass's document must show its format even while its local times are null, since an update may set one. */
    private boolean isInterchangeable(Encoded entry) {
        return entry.isSameInBoth()
                && (entry.valueClass() == type
                        || !hasZonedTime.computeIfAbsent(entry.valueClass(), this::hasZonedTime));
    }

    private boolean hasZonedTime(Class<?> valueClass) {
        ObjectMapping springData = formats.springData().objects;
        return springData.introduce(valueClass).contains(LocalDateTime.class)
                && !springData.writesLike(formats.builtIn().objects, LocalDateTime.class);
    }

    private DocumentFormat readAs(Encoding encoding, BsonDocument fields) {
        return formats.of(joined(new BsonDocument(ID, encoding.id()), fields));
    }

    static BsonDocument joined(BsonDocument first, BsonDocument second) {
        BsonDocument joined = new BsonDocument();
        joined.putAll(first);
        joined.putAll(second);
        return joined;
    }
}
