package io.mapgrid.mongo;

import java.util.Collection;
import java.util.List;
import org.bson.BsonArray;
import org.bson.BsonDocument;
import org.bson.BsonInt32;
import org.bson.BsonNull;
import org.bson.BsonType;
import org.bson.BsonValue;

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

    static BsonDocument all(List<BsonDocument> filters) {
        return join(filters, "$and", ALWAYS, NEVER);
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
        List<BsonDocument> parts =
                filters.stream().filter(f -> !f.equals(neutral)).toList();
        if (parts.size() <= 1) {
            return parts.isEmpty() ? neutral : parts.get(0);
        }
        return new BsonDocument(operator, new BsonArray(parts));
    }
}
