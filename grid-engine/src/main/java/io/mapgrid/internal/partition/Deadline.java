package io.mapgrid.internal.partition;

import io.mapgrid.internal.codec.In;
import io.mapgrid.internal.codec.Out;
import java.time.Duration;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** The moment at which work is to stop, in real time. It crosses the network as the time that is left. */
public final class Deadline {

    /** Far enough to be never, and near enough for differences of {@link System#nanoTime()}. */
    private static final long LONGEST = Long.MAX_VALUE / 4;

    private final long nanoTime;

    private Deadline(long millis) {
        this.nanoTime = System.nanoTime() + Math.min(LONGEST, TimeUnit.MILLISECONDS.toNanos(millis));
    }

    public static Deadline after(Duration time) {
        return new Deadline(time.toMillis());
    }

    /** Reads a message's last field, which release 0.1 does not send. */
    public static @Nullable Deadline readIfPresent(In in) {
        return in.hasMore() ? new Deadline(in.readLong()) : null;
    }

    public void writeTo(Out out) {
        out.writeLong(millisLeft());
    }

    public boolean hasPassed() {
        return System.nanoTime() - nanoTime >= 0;
    }

    /** Rounded up, so that no other member stops before this one. */
    public long millisLeft() {
        return Math.max(0, (nanoTime - System.nanoTime() + 999_999) / 1_000_000);
    }

    /** As a value of {@link System#nanoTime()}. */
    public long nanoTime() {
        return nanoTime;
    }

    Deadline orEarlier(Deadline other) {
        return other.nanoTime - nanoTime < 0 ? other : this;
    }
}
