package io.mapgrid.internal.nearcache;

import io.mapgrid.internal.codec.Bytes;
import org.jspecify.annotations.Nullable;

/** One entry of a near cache. Hits update its figures of use without a lock: a lost update only blurs the policy. */
final class Copy {

    final Bytes key;
    /** The caller's key object, if the copy can be found by it. */
    final @Nullable Object alias;

    final Bytes value;
    final Series series;
    /** When the copy must go however often it is read. */
    final long deadline;
    /** Whether a hit needs the time at all. */
    final boolean timed;
    /** How often at most the owner is told of hits, or 0 if the entry has no max-idle and it need not be. */
    final long reportEvery;

    /** The decoded value, once it is known that readers may share it. */
    volatile @Nullable Object shared;

    volatile long lastHitAt;
    volatile boolean hitUnreported;

    long reportAt;
    boolean knownMutable;
    int lastUse;
    int uses;
    int place;

    Copy(
            Bytes key,
            @Nullable Object alias,
            Bytes value,
            Series series,
            long deadline,
            boolean timed,
            long reportEvery) {
        this.key = key;
        this.alias = alias;
        this.value = value;
        this.series = series;
        this.deadline = deadline;
        this.timed = timed;
        this.reportEvery = reportEvery;
    }
}
