package io.mapgrid.jdbc;

import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.OffsetDateTime;
import java.time.ZoneOffset;
import java.time.temporal.ChronoField;
import java.time.temporal.TemporalAccessor;
import org.jspecify.annotations.Nullable;

/** The limits of date and time columns. */
final class TimeLimits {

    private static final int NANO_DIGITS = 9;

    private TimeLimits() {}

    static Limit years(int first, int last, int roundedTo) {
        return between(
                LocalDate.of(first, 1, 1).atStartOfDay(),
                LocalDate.of(last, 12, 31).atTime(LocalTime.MAX),
                roundedTo);
    }

    /**
     * Dates and timestamps, of which those with a zone count in UTC.
     *
     * @param roundedTo the digits of a second to which the database rounds before it checks; 9 if it cuts them off
     */
    static Limit between(LocalDateTime first, LocalDateTime last, int roundedTo) {
        Instant least = first.toInstant(ZoneOffset.UTC);
        Instant most = last.toInstant(ZoneOffset.UTC).minusNanos(unit(roundedTo) / 2);
        String violation = "it takes times from " + first + " to " + last.withNano(0);
        return stored -> {
            Instant moment = moment(stored);
            return moment == null || (!moment.isBefore(least) && !moment.isAfter(most)) ? null : violation;
        };
    }

    static Limit fraction(int digits) {
        int unit = unit(digits);
        return Limit.of(
                TemporalAccessor.class,
                time -> !time.isSupported(ChronoField.NANO_OF_SECOND)
                        || time.get(ChronoField.NANO_OF_SECOND) % unit == 0,
                "it keeps " + digits + " digits of a second");
    }

    /** The nanoseconds in the last of so many digits. */
    static int unit(int digits) {
        return (int) Math.pow(10, Math.max(0, NANO_DIGITS - digits));
    }

    private static @Nullable Instant moment(Object stored) {
        if (stored instanceof LocalDate day) {
            return day.atStartOfDay().toInstant(ZoneOffset.UTC);
        }
        if (stored instanceof LocalDateTime time) {
            return time.toInstant(ZoneOffset.UTC);
        }
        return stored instanceof OffsetDateTime time ? time.toInstant() : null;
    }
}
