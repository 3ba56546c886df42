package io.mapgrid.internal.shard;

import io.mapgrid.internal.codec.In;
import io.mapgrid.internal.codec.Out;
import java.util.Objects;
import java.util.concurrent.TimeUnit;

/** A time to live and a max-idle time in milliseconds; 0 is for ever. */
public record Lifetime(long timeToLive, long maxIdle) {

    /** As the map is configured. */
    public static final long DEFAULT = -1;

    /** As the entry has it, or else as the map is configured. */
    public static final long KEEP = -2;

    public static final Lifetime UNCHANGED = new Lifetime(KEEP, KEEP);

    public static Lifetime of(long ttl, TimeUnit ttlUnit, long maxIdle, TimeUnit maxIdleUnit) {
        return new Lifetime(millis(ttl, ttlUnit), millis(maxIdle, maxIdleUnit));
    }

    /** Less than a millisecond is one, not for ever. */
    public static long millis(long amount, TimeUnit unit) {
        Objects.requireNonNull(unit, "unit");
        return amount < 0
                ? DEFAULT
                : amount == 0 ? 0 : Math.max(1, Math.min(Long.MAX_VALUE / 4, unit.toMillis(amount)));
    }

    void writeTo(Out out) {
        out.writeLong(timeToLive).writeLong(maxIdle);
    }

    static Lifetime read(In in) {
        return new Lifetime(in.readLong(), in.readLong());
    }
}
