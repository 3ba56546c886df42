package io.mapgrid.mongo;

import io.mapgrid.spi.Literal;
import java.util.ArrayList;
import java.util.Collections;
import java.util.EnumSet;
import java.util.List;
import java.util.Set;
import org.bson.BsonDocument;
import org.bson.BsonDouble;
import org.bson.BsonType;
import org.jspecify.annotations.Nullable;

/**
 * Says where the stored numbers lie that may pass a test, whatever their BSON type.
 *
 * <p>An index keeps all types of number in one run, so to ask for the doubles among a field's integers is to read them
 * all. But reading a number as another type moves it only a little, and so only those near an operand are in doubt.
 *
 * @param truncated whether the property is a whole number, which is read without the stored fraction
 */
record NearbyNumbers(String field, boolean truncated) {

    static final Set<BsonType> TYPES = Collections.unmodifiableSet(
            EnumSet.of(BsonType.INT32, BsonType.INT64, BsonType.DOUBLE, BsonType.DECIMAL128));

    /** The server plans each range apart, so more operands than this share one. */
    private static final int MOST_RANGES = 100;

    /** The stored numbers that no long is near, so that what they are read as is left to the mapping. */
    BsonDocument extremes() {
        return Match.any(List.of(where("$eq", Double.NaN), where("$gte", 0x1p63), where("$lte", -0x1p63)));
    }

    /** Holds for every number, besides the {@link #extremes}, that may equal one. Null unless the literals are finite. */
    @Nullable
    BsonDocument around(List<Literal> literals) {
        double[] points =
                literals.stream().mapToDouble(NearbyNumbers::point).sorted().toArray();
        return points.length == 0 || !Double.isFinite(points[0]) || !Double.isFinite(points[points.length - 1])
                ? null
                : around(points);
    }

    /** As {@link #around(List)}, for the numbers that may be the literal or less. */
    @Nullable
    BsonDocument below(Literal literal) {
        double point = point(literal);
        return Double.isFinite(point) ? upTo(point) : null;
    }

    /** As {@link #around(List)}, for the numbers that may be the literal or greater. */
    @Nullable
    BsonDocument above(Literal literal) {
        double point = point(literal);
        return Double.isFinite(point) ? from(point) : null;
    }

    private BsonDocument around(double[] sorted) {
        if (sorted.length > MOST_RANGES) {
            return Match.all(List.of(from(sorted[0]), upTo(sorted[sorted.length - 1])));
        }
        List<BsonDocument> ranges = new ArrayList<>();
        for (double point : sorted) {
            ranges.add(Match.all(List.of(from(point), upTo(point))));
        }
        return Match.any(ranges);
    }

    private BsonDocument from(double point) {
        return where("$gte", point - margin(point));
    }

    private BsonDocument upTo(double point) {
        return where("$lte", point + margin(point));
    }

    /** A few last places cover the rounding of the operand, of the stored number and of this sum. */
    private double margin(double point) {
        return truncated ? 1 + 8 * Math.ulp(Math.abs(point) + 1) : 8 * Math.ulp(point);
    }

    private static double point(Literal literal) {
        return literal.as(Number.class) instanceof Number number ? number.doubleValue() : Double.NaN;
    }

    private BsonDocument where(String operator, double operand) {
        return Match.where(field, operator, new BsonDouble(operand));
    }
}
