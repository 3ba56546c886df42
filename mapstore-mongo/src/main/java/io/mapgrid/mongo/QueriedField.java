package io.mapgrid.mongo;

import io.mapgrid.spi.AttributeTranslator;
import io.mapgrid.spi.Literal;
import io.mapgrid.spi.Query.Order;
import io.mapgrid.spi.QueryableStore.Bounds;
import java.math.BigInteger;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import java.util.Set;
import java.util.function.Function;
import org.bson.BsonDocument;
import org.bson.BsonString;
import org.bson.BsonType;
import org.jspecify.annotations.Nullable;

/**
 * Says in a filter what a test of one field means.
 *
 * <p>A collection has no schema, and the mapping reads "5" into an int as gladly as 5. So the server decides only where
 * the field has a type that the test was translated for; any other document possibly matches, and is tested in Java.
 *
 * @param type the class of the property, or null if the field is read as whatever it holds
 * @param irregular the documents in which the field does not tell the attribute's value
 */
record QueriedField(
        ObjectMapping objects, String name, @Nullable Class<?> type, BsonDocument irregular)
        implements AttributeTranslator<BsonDocument> {

    /** Arrays are left out, since asking for them would keep the server from using an index. */
    static final Set<BsonType> VALUE_TYPES = EnumSet.of(
            BsonType.DOUBLE,
            BsonType.STRING,
            BsonType.DOCUMENT,
            BsonType.BINARY,
            BsonType.OBJECT_ID,
            BsonType.BOOLEAN,
            BsonType.DATE_TIME,
            BsonType.INT32,
            BsonType.TIMESTAMP,
            BsonType.INT64,
            BsonType.DECIMAL128);

    @Override
    public Bounds<BsonDocument> isNull() {
        // An empty text converts to null for a number, an enum and others.
        boolean converted = type != null && type != String.class;
        BsonDocument empty = converted ? Match.where(name, "$eq", new BsonString("")) : Match.NEVER;
        return bounds(Match.nullOrMissing(name), Match.any(List.of(Match.nullOrMissing(name), empty)));
    }

    @Override
    public @Nullable Bounds<BsonDocument> in(List<Literal> literals) {
        return translate(stored -> stored.in(this, literals), nearby().around(literals));
    }

    @Override
    public @Nullable Bounds<BsonDocument> lessThan(Literal literal, boolean inclusive) {
        return translate(stored -> stored.lessThan(this, literal, inclusive), nearby().below(literal));
    }

    @Override
    public @Nullable Bounds<BsonDocument> greaterThan(Literal literal, boolean inclusive) {
        return translate(stored -> stored.greaterThan(this, literal, inclusive), nearby().above(literal));
    }

    @Override
    public @Nullable Bounds<BsonDocument> like(List<List<String>> segments) {
        return translate(stored -> stored.like(this, segments), null);
    }

    /**
     * @param test the filter for the documents in which the field has one type, or null if there is none
     * @param around where the stored numbers lie that may pass, if that is known
     */
    private @Nullable Bounds<BsonDocument> translate(
            Function<StoredType, @Nullable BsonDocument> test, @Nullable BsonDocument around) {
        List<BsonDocument> numbers = new ArrayList<>();
        List<BsonDocument> rest = new ArrayList<>();
        Set<BsonType> others = EnumSet.copyOf(VALUE_TYPES);
        for (StoredType stored : StoredType.of(type)) {
            BsonDocument match = test.apply(stored);
            if (match != null) {
                (stored.isNumber() ? numbers : rest)
                        .add(Match.all(List.of(match, Match.hasType(name, stored.bsonTypes()))));
                others.removeAll(stored.bsonTypes());
            }
        }
        if (numbers.isEmpty() && rest.isEmpty()) {
            return null;
        }
        BsonDocument match = Match.any(List.of(Match.any(numbers), Match.any(rest)));
        if (around == null || numbers.isEmpty()) {
            return bounds(match, Match.any(List.of(match, Match.hasType(name, others))));
        }
        numbers.add(Match.hasType(
                name, others.stream().filter(NearbyNumbers.TYPES::contains).toList()));
        others.removeAll(NearbyNumbers.TYPES);
        BsonDocument near = Match.all(List.of(around, Match.any(numbers)));
        return bounds(
                match, Match.any(List.of(near, nearby().extremes(), Match.any(rest), Match.hasType(name, others))));
    }

    private NearbyNumbers nearby() {
        return new NearbyNumbers(
                name, type == BigInteger.class || StoredType.of(type).equals(List.of(StoredType.INTEGER)));
    }

    private Bounds<BsonDocument> bounds(BsonDocument match, BsonDocument possible) {
        return new Bounds<>(
                Match.any(List.of(possible, irregular)),
                Match.all(List.of(match, Match.not(Match.any(List.of(isArray(), irregular))))));
    }

    /** The documents that the server would sort otherwise than a scan, or null if that may be any. */
    @Nullable
    BsonDocument misplacedBy(Order order) {
        List<StoredType> stored = StoredType.of(type);
        if (type == null || stored.isEmpty() || !stored.get(0).canSort() || order.nullsFirst() == order.descending()) {
            return null;
        }
        if (order.ignoreCase() && stored.get(0) == StoredType.TEXT) {
            return null;
        }
        Set<BsonType> others = EnumSet.copyOf(VALUE_TYPES);
        others.removeAll(stored.get(0).bsonTypes());
        return Match.any(List.of(Match.hasType(name, others), stored.get(0).isNaN(name), isArray(), irregular));
    }

    private BsonDocument isArray() {
        return Match.hasType(name, List.of(BsonType.ARRAY));
    }
}
