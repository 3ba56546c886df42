package io.mapgrid.mongo;

import static io.mapgrid.mongo.IdMapping.ID;
import static io.mapgrid.mongo.ObjectMapping.TYPE_HINT;

import java.util.List;
import java.util.Map;
import org.bson.BsonDocument;
import org.bson.BsonValue;
import org.jspecify.annotations.Nullable;

/**
 * The formats that a collection's documents may be in, and which one a document is in.
 *
 * <p>The built-in format is that of release 0.1, whose documents must read the same for good. Spring Data's is that of the
 * application's converter, or else of Spring Data's defaults. They can differ in names, in types, and invisibly: a local
 * time is a date in both, but in UTC in one and in the JVM's zone in the other. Three signs tell them apart:
 *
 * <ol>
 *   <li>Spring Data gives every document a type hint. The built-in format gives one only to a subclass.
 *   <li>A format writes back the shape that it wrote, and a local date as its own midnight.
 *   <li>Spring Data saves the hint as the last field. An upsert sorts the fields, which puts {@code _class} first.
 * </ol>
 *
 * @param primary the format of new documents
 * @param springData the same as {@code builtIn} if there is only one format
 */
record DocumentFormats(DocumentFormat primary, DocumentFormat builtIn, DocumentFormat springData) {

    static DocumentFormats only(DocumentFormat format) {
        return new DocumentFormats(format, format, format);
    }

    boolean isSingle() {
        return builtIn == springData;
    }

    DocumentFormat other(DocumentFormat format) {
        return format == builtIn ? springData : builtIn;
    }

    /** The built-in one first: of two documents for one key, release 0.1 read that one. */
    List<DocumentFormat> all() {
        return isSingle() ? List.of(primary) : List.of(builtIn, springData);
    }

    DocumentFormat of(BsonDocument stored) {
        boolean hinted = springData.hasTypeHint(stored);
        if (isSingle() || (!hinted && primary == builtIn)) {
            return primary;
        }
        String typeKey = springData.objects.typeKey();
        if (hinted && TYPE_HINT.equals(typeKey) && !builtIn.namesSubclass(stored)) {
            return springData;
        }
        boolean likelySpringData = primary == springData
                && (typeKey == null || (hinted && (!typeKey.equals(TYPE_HINT) || !hintComesFirst(stored))));
        DocumentFormat likely = likelySpringData ? springData : builtIn;
        int explained = explainedBy(likely, stored);
        return explained == agreement(stored, stored) || explained >= explainedBy(other(likely), stored)
                ? likely
                : other(likely);
    }

    private static boolean hintComesFirst(BsonDocument stored) {
        return stored.keySet().stream()
                .takeWhile(name -> !name.equals(TYPE_HINT))
                .allMatch(name -> name.equals(ID) || name.compareTo(TYPE_HINT) < 0);
    }

    private static int explainedBy(DocumentFormat format, BsonDocument stored) {
        BsonDocument rewritten = format.rewritten(stored);
        if (rewritten == null) {
            return -1;
        }
        if (stored.containsKey(ID)) {
            rewritten.putIfAbsent(ID, stored.get(ID));
        }
        return agreement(stored, rewritten);
    }

    /** How many values have the same place and type. Only dates must be equal, since a converter may encrypt with a salt. */
    private static int agreement(BsonValue stored, @Nullable BsonValue rewritten) {
        if (rewritten == null || stored.getBsonType() != rewritten.getBsonType()) {
            return 0;
        }
        int count = !stored.isDateTime() || stored.equals(rewritten) ? 1 : 0;
        if (stored.isDocument()) {
            for (Map.Entry<String, BsonValue> field : stored.asDocument().entrySet()) {
                count += agreement(field.getValue(), rewritten.asDocument().get(field.getKey()));
            }
        } else if (stored.isArray()) {
            for (int i = 0;
                    i < Math.min(stored.asArray().size(), rewritten.asArray().size());
                    i++) {
                count += agreement(stored.asArray().get(i), rewritten.asArray().get(i));
            }
        }
        return count;
    }

    /** The ids that a key's document may have. */
    List<BsonValue> idsOf(Object key) {
        if (!idsMayDiffer()) {
            return List.of(primary.ids.toId(key));
        }
        BsonValue usual = builtIn.ids.toId(key);
        BsonValue other = springData.exactIdOf(key);
        return other == null || other.equals(usual) ? List.of(usual) : List.of(usual, other);
    }

    /** If so, only a whole document tells its key. */
    boolean idsMayDiffer() {
        return !isSingle() && !builtIn.ids.isSameAs(springData.ids);
    }

    Object keyOf(BsonDocument stored) {
        BsonValue id = DocumentMapping.idOf(stored);
        if (!idsMayDiffer()) {
            return primary.ids.toKey(id);
        }
        DocumentFormat format = of(stored);
        try {
            return format.ids.toKey(id);
        } catch (RuntimeException notInThatFormat) {
            return other(format).ids.toKey(id);
        }
    }

    /**
     * The key's document, or null. One format's id for a local time is the other's for a time some hours away.
     *
     * @param found documents by the {@link IdMapping#identity} of their ids
     */
    @Nullable
    BsonDocument documentOf(Object key, Map<BsonValue, BsonDocument> found) {
        List<BsonValue> ids = idsOf(key);
        for (BsonValue id : ids) {
            BsonDocument stored = found.get(IdMapping.identity(id));
            if (stored != null
                    && (!idsMayDiffer()
                            || IdMapping.identity(builtIn.ids.toId(keyOf(stored)))
                                    .equals(IdMapping.identity(ids.get(0))))) {
                return stored;
            }
        }
        return null;
    }
}
