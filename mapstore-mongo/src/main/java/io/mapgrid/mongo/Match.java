package io.mapgrid.mongo;

import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import org.bson.BsonArray;
import org.bson.BsonDocument;
import org.bson.BsonInt32;
import org.bson.BsonNull;
import org.bson.BsonType;
import org.bson.BsonValue;
import org.bson.RawBsonDocument;
import org.bson.codecs.BsonDocumentCodec;
import org.jspecify.annotations.Nullable;

/** Builds filters as plain documents, which unlike the driver's builders can be compared and measured. */
final class Match {

    static final BsonDocument ALWAYS = new BsonDocument();
    static final BsonDocument NEVER = where(IdMapping.ID, "$in", new BsonArray());

    private Match() {}

    static BsonDocument where(String field, String operator, BsonValue operand) {
        return new BsonDocument(field, new BsonDocument(operator, operand));
    }

    static BsonDocument nullOrMissing(String field) {
        return where(field, "$eq", BsonNull.VALUE);
    }

    static BsonDocument hasType(String field, Collection<BsonType> types) {
        return where(
                field,
                "$type",
                new BsonArray(
                        types.stream().map(t -> new BsonInt32(t.getValue())).toList()));
    }

    /**
     * Neighbours that share alternatives are merged: (a or c) and (b or c) becomes (a and b) or c. The server does not do
     * that itself, and reads a range from an index only if both its ends stand together.
     */
    static BsonDocument all(List<BsonDocument> filters) {
        List<BsonDocument> merged = new ArrayList<>();
        for (BsonDocument filter : filters) {
            int last = merged.size() - 1;
            BsonDocument both = last < 0 ? null : factored(merged.get(last), filter);
            if (both == null) {
                merged.add(filter);
            } else {
                merged.set(last, both);
            }
        }
        return join(merged, "$and", ALWAYS, NEVER);
    }

    /** Null if the two have no alternative in common. */
    private static @Nullable BsonDocument factored(BsonDocument left, BsonDocument right) {
        Set<BsonDocument> onlyLeft = new LinkedHashSet<>(parts(left, "$or"));
        Set<BsonDocument> onlyRight = new LinkedHashSet<>(parts(right, "$or"));
        Set<BsonDocument> shared = new LinkedHashSet<>(onlyLeft);
        shared.retainAll(onlyRight);
        if (shared.isEmpty()) {
            return null;
        }
        onlyLeft.removeAll(shared);
        onlyRight.removeAll(shared);
        BsonDocument rest =
                join(List.of(any(List.copyOf(onlyLeft)), any(List.copyOf(onlyRight))), "$and", ALWAYS, NEVER);
        return any(List.of(rest, any(List.copyOf(shared))));
    }

    static BsonDocument any(List<BsonDocument> filters) {
        return join(filters, "$or", NEVER, ALWAYS);
    }

    static BsonDocument not(BsonDocument filter) {
        if (filter.equals(ALWAYS) || filter.equals(NEVER)) {
            return filter.equals(ALWAYS) ? NEVER : ALWAYS;
        }
        return new BsonDocument("$nor", new BsonArray(List.of(filter)));
    }

    /** In bytes of BSON. */
    static int size(BsonDocument document) {
        return new RawBsonDocument(document, new BsonDocumentCodec())
                .getByteBuffer()
                .remaining();
    }

    static int depth(BsonValue value) {
        Collection<BsonValue> inside = value.isDocument()
                ? value.asDocument().values()
                : value.isArray() ? value.asArray().getValues() : List.of();
        return 1 + inside.stream().mapToInt(Match::depth).max().orElse(0);
    }

    private static BsonDocument join(
            List<BsonDocument> filters, String operator, BsonDocument neutral, BsonDocument decisive) {
        if (filters.contains(decisive)) {
            return decisive;
        }
        List<BsonDocument> parts = filters.stream()
                .filter(filter -> !filter.equals(neutral))
                .flatMap(filter -> parts(filter, operator).stream())
                .toList();
        if (parts.size() <= 1) {
            return parts.isEmpty() ? neutral : parts.get(0);
        }
        return new BsonDocument(operator, new BsonArray(parts));
    }

    /** What the filter joins with the operator, or else the filter itself. */
    private static List<BsonDocument> parts(BsonDocument filter, String operator) {
        return filter.containsKey(operator)
                ? filter.getArray(operator).stream().map(BsonValue::asDocument).toList()
                : List.of(filter);
    }
}
