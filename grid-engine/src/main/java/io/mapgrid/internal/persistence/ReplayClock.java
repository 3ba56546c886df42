package io.mapgrid.internal.persistence;

import io.mapgrid.internal.cluster.Clock;

/** A member's clock, which a replay can set back. Nothing else runs in the member then. */
public final class ReplayClock implements Clock {
    private final Clock clock;
    private volatile long behind;

    public ReplayClock(Clock clock) {
        this.clock = clock;
    }

    @Override
    public long now() {
        return clock.now() - behind;
    }

    @Override
    public long wallTime() {
        return clock.wallTime() - behind;
    }

    /** A time that is yet to come, as after the clock was corrected, counts as now. */
    void setTo(long wallTime) {
        behind = Math.max(0, clock.wallTime() - wallTime);
    }

    void reset() {
        behind = 0;
    }
}
