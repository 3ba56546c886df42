package io.mapgrid.mongo;

import io.mapgrid.GridConfigurationException;
import io.mapgrid.mongo.DocumentMapping.Form;
import io.mapgrid.mongo.MongoMapStore.Mapping;
import java.time.LocalDateTime;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import org.bson.Document;
import org.bson.codecs.configuration.CodecRegistry;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.data.mongodb.core.convert.MongoConverter;
import org.springframework.data.mongodb.core.mapping.MongoPersistentProperty;

/** Decides at start-up which formats a store reads and writes, and refuses types that none can map. */
final class FormatSelector {

    /** What was decided. */
    record Selection(Form form, DocumentFormats formats) {}

    private static final Logger log = LoggerFactory.getLogger(FormatSelector.class);

    private final CodecRegistry codecs;
    private final String collection;
    private final Class<?> type;
    private final @Nullable Class<?> keyType;

    /** The classes of the keys, the values and their properties. */
    private final Set<Class<?>> reachable = new HashSet<>();

    FormatSelector(CodecRegistry codecs, String collection, Class<?> type, @Nullable Class<?> keyType) {
        this.codecs = codecs;
        this.collection = collection;
        this.type = type;
        this.keyType = keyType;
    }

    Selection select(Mapping mapping, @Nullable MongoConverter converter) {
        if (Iterable.class.isAssignableFrom(type) || type == Object.class) {
            throw Settings.refusal("type", type.getName() + " does not say what a document holds; use a record");
        }
        if (mapping == Mapping.APPLICATION) {
            if (converter == null) {
                throw Settings.refusal("mapping", "is application, but there is no converter");
            }
            return alone(ObjectMapping.of(converter, codecs), converter);
        }
        MongoConverter own = mapping == Mapping.AUTO ? converter : null;
        Selection builtIn;
        try {
            builtIn = alone(ObjectMapping.builtIn(codecs, type), converter);
        } catch (GridConfigurationException needsConverters) {
            if (own == null) {
                throw needsConverters;
            }
            return alone(ObjectMapping.of(own, codecs), own);
        }
        if (builtIn.form() != Form.OBJECT) {
            return builtIn;
        }
        DocumentFormat usual = builtIn.formats().primary();
        DocumentFormat applications = own == null ? null : usable(own, usual);
        if (applications != null) {
            return new Selection(Form.OBJECT, new DocumentFormats(applications, usual, applications));
        }
        DocumentFormat defaults = format(ObjectMapping.springDataDefaults(codecs, type), Form.OBJECT, converter, usual);
        return new Selection(Form.OBJECT, new DocumentFormats(usual, usual, defaults));
    }

    /** Null if the converter would break a store that works without it. */
    private @Nullable DocumentFormat usable(MongoConverter converter, DocumentFormat builtIn) {
        ObjectMapping objects = ObjectMapping.of(converter, codecs);
        String reason;
        try {
            if (formIn(objects) != Form.OBJECT) {
                reason = "it does not write " + type.getName() + " as a document";
            } else {
                DocumentFormat format = format(objects, Form.OBJECT, converter, builtIn);
                if (objects.typeKey() != null
                        || !reachable.contains(LocalDateTime.class)
                        || objects.writesLike(builtIn.objects, LocalDateTime.class)) {
                    return format;
                }
                reason = "it writes no type hint, so its local times cannot be told from those that are in UTC."
                        + " If the collection has none of the latter, set " + Settings.key("mapping")
                        + " to application";
            }
        } catch (GridConfigurationException e) {
            reason = String.valueOf(e.getMessage());
        }
        log.warn("The store of collection {} does not use the application's converter: {}", collection, reason);
        return null;
    }

    private Selection alone(ObjectMapping objects, @Nullable MongoConverter converter) {
        Form form = formIn(objects);
        return new Selection(form, DocumentFormats.only(format(objects, form, converter, null)));
    }

    private Form formIn(ObjectMapping objects) {
        if (type == Document.class || type == Map.class) {
            return Form.DOCUMENT;
        }
        return objects.isSimple(type) && !objects.isConvertedToDocument(type) ? Form.SIMPLE : Form.OBJECT;
    }

    /** @param builtIn knows the id property of a class that this converter treats as a whole */
    private DocumentFormat format(
            ObjectMapping objects, Form form, @Nullable MongoConverter converter, @Nullable DocumentFormat builtIn) {
        if (form != Form.DOCUMENT) {
            Set<Class<?>> seen = objects.requireMappable(type, "type");
            reachable.addAll(seen);
            TypeAliases.register(objects, type, seen, converter);
        }
        ObjectMapping describing = objects.isSimple(type) && builtIn != null ? builtIn.objects : objects;
        MongoPersistentProperty id = form == Form.OBJECT && !describing.isSimple(type)
                ? describing.entity(type).getIdProperty()
                : null;
        IdMapping ids = new IdMapping(objects, collection, keyType, id);
        reachable.addAll(ids.classes());
        return new DocumentFormat(objects, ids, type);
    }
}
