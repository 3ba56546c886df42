package io.mapgrid.internal.nearcache;

/** The unbroken run of one partition's changes that a near cache has seen. Its copies live no longer than it does. */
final class Series {

    private final long epoch;
    private final long start;
    private long seen;
    private long confirmedAt;
    private volatile boolean broken;

    Series(Position start, long confirmedAt) {
        this.epoch = start.epoch();
        this.start = start.changes();
        this.seen = start.changes();
        this.confirmedAt = confirmedAt;
    }

    boolean includes(Position position) {
        return position.epoch() == epoch;
    }

    /** Whether changes after this position may have been missed before the run began. */
    boolean startsAfter(Position position) {
        return position.epoch() < epoch || (includes(position) && position.changes() < start);
    }

    /** Takes the next change, and says whether the run is still unbroken. */
    boolean follow(Position change) {
        if (!includes(change) || change.changes() > seen + 1) {
            return false;
        }
        seen = Math.max(seen, change.changes());
        return true;
    }

    /** Takes the owner's word on where it stood at some moment after {@code askedAt}; false if a change was missed. */
    boolean confirm(Position owners, long askedAt) {
        if (!includes(owners) || owners.changes() > seen) {
            return false;
        }
        confirmedAt = Math.max(confirmedAt, askedAt);
        return true;
    }

    long epoch() {
        return epoch;
    }

    long confirmedAt() {
        return confirmedAt;
    }

    boolean isBroken() {
        return broken;
    }

    void end() {
        broken = true;
    }
}
