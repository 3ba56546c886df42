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

    /** As {@link #KEEP}, and a time to live runs on instead of starting again. Release 0.1 does not know it. */
    private static final long CONTINUE = -3;

    public static final Lifetime UNCHANGED = new Lifetime(KEEP, KEEP);

    static final Lifetime CONTINUED = new Lifetime(CONTINUE, CONTINUE);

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

    /** With the map's settings in place of whatever it would keep of the entry's own. */
    Lifetime orDefault() {
        return new Lifetime(timeToLive == KEEP ? DEFAULT : timeToLive, maxIdle == KEEP ? DEFAULT : maxIdle);
    }

    boolean continues() {
        return timeToLive == CONTINUE;
    }

    static boolean keeps(long wanted) {
        return wanted == KEEP || wanted == CONTINUE;
    }

    void writeTo(Out out) {
        out.writeLong(timeToLive).writeLong(maxIdle);
    }

    static Lifetime read(In in) {
        return new Lifetime(in.readLong(), in.readLong());
    }
}
