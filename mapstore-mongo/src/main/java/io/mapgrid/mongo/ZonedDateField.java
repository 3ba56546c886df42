package io.mapgrid.mongo;

import io.mapgrid.spi.AttributeTranslator;
import io.mapgrid.spi.Literal;
import io.mapgrid.spi.QueryableStore.Bounds;
import java.time.Duration;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.List;
import org.bson.BsonDateTime;
import org.bson.BsonDocument;
import org.bson.BsonType;
import org.jspecify.annotations.Nullable;

/**
 * A local date or time that is stored in some time zone. The server finds the documents within two days of the operand,
 * which is more than any zone and any time of day can add up to, and the member tests those.
 */
record ZonedDateField(QueriedField field, Class<?> type) implements AttributeTranslator<BsonDocument> {

    private static final long MARGIN = Duration.ofDays(2).toMillis();

    /** Beyond this, milliseconds could overflow. */
    private static final int LAST_YEAR = 1_000_000;

    @Override
    public Bounds<BsonDocument> isNull() {
        return field.isNull();
    }

    @Override
    public @Nullable Bounds<BsonDocument> in(List<Literal> literals) {
        List<BsonDocument> ranges = new ArrayList<>();
        for (Literal literal : literals) {
            Long millis = millisOf(literal);
            if (millis == null) {
                return null;
            }
            ranges.add(Match.all(List.of(from(millis), until(millis))));
        }
        return atMost(Match.any(ranges));
    }

    @Override
    public @Nullable Bounds<BsonDocument> lessThan(Literal literal, boolean inclusive) {
        Long millis = millisOf(literal);
        return millis == null ? null : atMost(until(millis));
    }

    @Override
    public @Nullable Bounds<BsonDocument> greaterThan(Literal literal, boolean inclusive) {
        Long millis = millisOf(literal);
        return millis == null ? null : atMost(from(millis));
    }

    private BsonDocument from(long millis) {
        return Match.where(field.name(), "$gte", new BsonDateTime(millis - MARGIN));
    }

    private BsonDocument until(long millis) {
        return Match.where(field.name(), "$lte", new BsonDateTime(millis + MARGIN));
    }

    private Bounds<BsonDocument> atMost(BsonDocument range) {
        List<BsonType> others = QueriedField.VALUE_TYPES.stream()
                .filter(stored -> stored != BsonType.DATE_TIME)
                .toList();
        return new Bounds<>(
                Match.any(List.of(range, Match.hasType(field.name(), others), field.irregular())), Match.NEVER);
    }

    private @Nullable Long millisOf(Literal literal) {
        Object operand = literal.as(type);
        LocalDateTime time = operand instanceof LocalDate day ? day.atStartOfDay() : (LocalDateTime) operand;
        return time == null || Math.abs(time.getYear()) > LAST_YEAR
                ? null
                : time.toInstant(ZoneOffset.UTC).toEpochMilli();
    }
}
