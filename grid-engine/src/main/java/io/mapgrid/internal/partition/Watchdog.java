package io.mapgrid.internal.partition;

import io.mapgrid.internal.codec.Text;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * Tells whether the member can do its work. It needs no thread of its own and takes no lock, so it answers whatever has
 * stalled. Times are of {@link System#nanoTime()}.
 */
final class Watchdog {

    private static final long SHORTEST_STALL_NANOS = 2_000_000_000L;

    /** By then the members that are silent have long been expelled, so the fault must be this one's. */
    private static final int SILENT_TIMEOUTS = 3;

    private final Node node;
    private final ControlThread control;
    private final Recovery recovery;
    private final long failureTimeout;
    private final long stall;

    // Written on the control thread.
    private volatile long tickedAt = System.nanoTime();
    private volatile long answeredAt = System.nanoTime();

    /** After a stall or an error, the others may have gone on without this member. */
    private volatile boolean unsure;

    private long unsureSince;
    private long unsureOnClock;
    private boolean hadCompany;

    private volatile @Nullable String expelled;

    Watchdog(Node node, ControlThread control, Recovery recovery, Duration failureTimeout) {
        this.node = node;
        this.control = control;
        this.recovery = recovery;
        this.failureTimeout = failureTimeout.toNanos();
        this.stall = Math.max(SHORTEST_STALL_NANOS, this.failureTimeout / 2);
    }

    /** On the control thread. */
    void tick() {
        long now = System.nanoTime();
        boolean alone = node.term().members().size() <= 1;
        if ((now - tickedAt > stall || recovery.isRecovering()) && (hadCompany || unsure)) {
            unsure = true;
            unsureSince = now;
            unsureOnClock = node.clock().now();
        } else if (alone && now - unsureSince > failureTimeout) {
            // Had the others been there, they would have merged with it by now.
            unsure = false;
        }
        if (alone && node.isInViewOf(node.term())) {
            answeredAt = now;
        }
        hadCompany = !alone;
        tickedAt = now;
    }

    /** On the control thread: a member in the same term has answered the beat that this one sent at that time of its clock. */
    void answered(long sentAt) {
        answeredAt = System.nanoTime();
        if (sentAt >= unsureOnClock) {
            unsure = false;
        }
    }

    /** For good. */
    void expelled(String reason) {
        expelled = reason;
    }

    @Nullable
    String problem() {
        long now = System.nanoTime();
        if (expelled != null) {
            return expelled;
        }
        if (control.isStopping()) {
            return "This member is closed";
        }
        if (recovery.isRecovering()) {
            return "This member is recovering from " + Text.printable(String.valueOf(recovery.cause()));
        }
        if (now - tickedAt > stall) {
            return "This member's control thread has made no progress for " + (now - tickedAt) / 1_000_000 + " ms";
        }
        if (unsure) {
            return "This member has stalled or failed, and has not heard from its cluster since";
        }
        return now - answeredAt > SILENT_TIMEOUTS * failureTimeout
                ? "No other member has answered this one for " + (now - answeredAt) / 1_000_000 + " ms"
                : null;
    }
}
