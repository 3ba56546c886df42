package io.mapgrid.jdbc;

import java.time.Duration;
import java.time.Period;
import java.time.temporal.ChronoUnit;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Reads and writes PostgreSQL's {@code interval} as a {@code Duration} or a {@code Period}. */
final class PostgresIntervals {

    /** The default {@code IntervalStyle}. */
    private static final Pattern POSTGRES = Pattern.compile(
            "(?:([-+]?\\d+) years? ?)?(?:([-+]?\\d+) mons? ?)?(?:([-+]?\\d+) days? ?)?(?:([-+]?)(\\d+):(\\d+):([\\d.]+))?");

    private record Interval(Period period, Duration time) {}

    private PostgresIntervals() {}

    /** Null for another class, or if the column's fields, as in {@code interval year}, would drop part of a value. */
    static @Nullable Conversion to(Class<?> target, String declared) {
        if (target == Duration.class && declared.matches("interval(.* second)?(\\(\\d\\))?")) {
            return Conversion.of(PostgresIntervals::duration, PostgresIntervals::textOf);
        }
        if (target == Period.class && !declared.matches(".*(year|month)")) {
            return Conversion.<String, Period>of(PostgresIntervals::period, period -> {
                if (!period.equals(period.normalized())) {
                    throw new IllegalArgumentException(
                            period + " would read back as " + period.normalized() + "; use normalized()");
                }
                return period.toString();
            });
        }
        return null;
    }

    private static String textOf(Duration duration) {
        if (Math.abs(duration.toHours()) > Integer.MAX_VALUE) {
            throw new IllegalArgumentException("it takes at most " + Integer.MAX_VALUE + " hours");
        }
        return duration.toString();
    }

    private static Duration duration(String text) {
        Interval interval = parse(text);
        if (interval.period().toTotalMonths() != 0) {
            throw new IllegalArgumentException("'" + text + "' has months, whose length varies");
        }
        return interval.time().plusDays(interval.period().get(ChronoUnit.DAYS));
    }

    private static Period period(String text) {
        Interval interval = parse(text);
        if (!interval.time().isZero()) {
            throw new IllegalArgumentException("'" + text + "' is not a whole number of days");
        }
        return interval.period();
    }

    private static Interval parse(String text) {
        if (text.startsWith("P")) {
            int time = text.indexOf('T');
            return time < 0
                    ? new Interval(Period.parse(text), Duration.ZERO)
                    : new Interval(
                            time == 1 ? Period.ZERO : Period.parse(text.substring(0, time)),
                            Duration.parse("P" + text.substring(time)));
        }
        Matcher parts = POSTGRES.matcher(text);
        if (!parts.matches()) {
            throw new IllegalArgumentException("'" + text + "' is not in the IntervalStyle postgres or iso_8601");
        }
        return new Interval(
                Period.of(number(parts.group(1)), number(parts.group(2)), number(parts.group(3))),
                parts.group(5) == null
                        ? Duration.ZERO
                        : Duration.parse(parts.group(4) + "PT" + parts.group(5) + "H" + parts.group(6) + "M"
                                + parts.group(7) + "S"));
    }

    private static int number(@Nullable String digits) {
        return digits == null ? 0 : Integer.parseInt(digits);
    }
}
