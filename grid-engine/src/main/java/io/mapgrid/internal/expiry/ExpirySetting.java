package io.mapgrid.internal.expiry;

import io.mapgrid.internal.codec.In;
import io.mapgrid.internal.codec.Out;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.concurrent.ThreadLocalRandom;

/**
 * @param stamp higher for a later setting; 0 if there has been none
 * @param timeLeft in milliseconds, or {@link #NEVER}
 */
record ExpirySetting(long stamp, long timeLeft) {

    static final long NEVER = -1;
    static final ExpirySetting UNSET = new ExpirySetting(0, NEVER);

    private static final int NONCE_BITS = 30;

    /** The random part decides between members that set the expiry at the same time. */
    ExpirySetting followedBy(long nextTimeLeft) {
        long round = (stamp >> NONCE_BITS) + 1;
        return new ExpirySetting(
                round << NONCE_BITS | ThreadLocalRandom.current().nextInt(1 << NONCE_BITS), nextTimeLeft);
    }

    static ExpirySetting latest(List<ExpirySetting> settings) {
        return Collections.max(
                settings, Comparator.comparingLong(ExpirySetting::stamp).thenComparingLong(ExpirySetting::timeLeft));
    }

    Out writeTo(Out out) {
        return out.writeLong(stamp).writeLong(timeLeft);
    }

    static ExpirySetting read(In in) {
        return new ExpirySetting(in.readLong(), in.readLong());
    }
}
