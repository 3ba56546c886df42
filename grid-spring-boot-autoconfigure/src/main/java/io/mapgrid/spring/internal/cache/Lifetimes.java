package io.mapgrid.spring.internal.cache;

import java.time.Duration;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeUnit;
import java.util.function.BiFunction;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.support.NullValue;

/**
 * How long one cache's entries live.
 *
 * @param function gives a key and its value a time to live, or null for the default
 * @param ofNulls the longest default for a cached null; zero for no limit
 * @param jitterPercentage by how much at most a time to live is shortened at random
 */
public record Lifetimes(
        BiFunction<Object, @Nullable Object, @Nullable Duration> function, Duration ofNulls, int jitterPercentage) {

    /** Those of the map. */
    public static final Lifetimes NONE = new Lifetimes((key, value) -> null, Duration.ZERO, 0);

    private static final Duration SHORTEST = Duration.ofMillis(1);

    /** An entry's own time to live, or null if it is to follow the map's. Zero is for ever. */
    @Nullable
    Duration of(Object key, Object stored, Supplier<Duration> ofMap) {
        boolean isNull = stored instanceof NullValue;
        Duration own = function.apply(key, isNull ? null : stored);
        if (own == null && isNull && !ofNulls.isZero()) {
            own = shorter(ofNulls, ofMap.get());
        }
        if (own != null && own.isNegative()) {
            return SHORTEST;
        }
        Duration longest = own == null && jitterPercentage > 0 ? ofMap.get() : own;
        if (jitterPercentage == 0 || longest == null || longest.isZero()) {
            return own;
        }
        double kept = 1 - ThreadLocalRandom.current().nextDouble() * jitterPercentage / 100;
        return Duration.ofMillis(Math.max(1, Math.round(TimeUnit.MILLISECONDS.convert(longest) * kept)));
    }

    /** Zero is for ever. */
    static Duration shorter(Duration one, Duration other) {
        return one.isZero() || (!other.isZero() && other.compareTo(one) < 0) ? other : one;
    }
}
