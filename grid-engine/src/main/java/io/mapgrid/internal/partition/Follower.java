package io.mapgrid.internal.partition;

import java.util.UUID;
import org.jspecify.annotations.Nullable;

/** What the owner knows of another member's copy. Guarded by the partition's monitor. */
final class Follower {

    enum Stage {
        /** Waits for its first chunk, and gets no changes yet. */
        NEW,
        /** Gets chunks and changes. */
        FILLING,
        /** Has been sent the last chunk. */
        FILLED,
        COMPLETE,
        /** Has been told to drop its copy. */
        DROPPING
    }

    final UUID member;
    Stage stage;

    /** Whether it may believe its copy complete. From then on a change can be made to wait for it. */
    boolean counts;

    /** Whether changes wait for it. */
    boolean synchronous;

    long acked;

    /** It will acknowledge at least this much without being asked again. */
    long asked;

    /** It has been told that every copy has this much. */
    long toldStable;

    /** When to probe it, if it has not caught up by then; 0 if it has. */
    long probeAt;

    long resentFrom = -1;
    long resentAt;

    /** The number of the fill in the high half, and of the chunks sent in it in the low half. */
    long mark;

    int chunkBytes;
    Content.@Nullable Snapshot snapshot;

    Follower(UUID member, Stage stage, long acked) {
        this.member = member;
        this.stage = stage;
        this.acked = acked;
        this.asked = acked;
        this.counts = stage == Stage.COMPLETE;
    }

    static boolean isFirstChunk(long mark) {
        return (int) mark == 1;
    }

    boolean isOfCurrentFill(long other) {
        return other >>> 32 == mark >>> 32;
    }

    void restartFill() {
        stage = Stage.NEW;
        snapshot = null;
        mark = ((mark >>> 32) + 1) << 32;
    }

    boolean getsChanges() {
        return stage != Stage.NEW;
    }

    @Override
    public String toString() {
        return member + " " + stage + " at change " + acked + ", chunk " + (int) mark + " of fill " + (mark >>> 32);
    }
}
