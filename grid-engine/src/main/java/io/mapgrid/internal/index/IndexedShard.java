package io.mapgrid.internal.index;

import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.shard.Shard;
import io.mapgrid.internal.shard.ShardState;
import org.jspecify.annotations.Nullable;

/** What indexes and scans have yet to see of one shard. */
final class IndexedShard implements ShardState {

    /** What the member's indexes have yet to see, if they cover this shard. */
    @Nullable
    ChangedKeys unindexed;

    /** What the last scan left for the next. */
    ScanCache.@Nullable Kept scanned;

    static IndexedShard of(Shard shard) {
        IndexedShard known = shard.state(IndexedShard.class);
        return known != null ? known : shard.attach(new IndexedShard());
    }

    @Override
    public void entryChanged(Bytes key) {
        if (unindexed != null) {
            unindexed.add(key);
        }
        if (scanned != null) {
            scanned.changes.add(key);
        }
    }

    @Override
    public void entriesReplaced() {
        if (unindexed != null) {
            unindexed.loseTrack();
        }
        dropScanned();
    }

    void dropScanned() {
        if (scanned != null) {
            scanned.changes.loseTrack();
            scanned = null;
        }
    }
}
