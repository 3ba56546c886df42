package io.mapgrid.internal.refresh;

import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.shard.Shard;
import io.mapgrid.internal.shard.ShardOwner;
import io.mapgrid.internal.shard.ShardState;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** An owned shard's reloads that are under way or have failed. Any change to a key makes its reload void. */
final class ShardReloads implements ShardState {

    /** One key's reload. Its fields are written under the monitor, and only while it is not queued. */
    static final class Reload {

        final ShardOwner owner;
        final Bytes key;
        final int failures;

        /** When a read may begin the next try; never while this one is under way. */
        long retryAt = Long.MAX_VALUE;

        private Reload(ShardOwner owner, Bytes key, int failures) {
            this.owner = owner;
            this.key = key;
            this.failures = failures;
        }
    }

    private final Map<Bytes, Reload> reloads = new HashMap<>();

    static ShardReloads of(Shard shard) {
        ShardReloads known = shard.state(ShardReloads.class);
        return known != null ? known : shard.attach(new ShardReloads());
    }

    /** Null if the key has a reload under way, or is pausing after a failure. */
    @Nullable
    Reload begin(ShardOwner owner, Bytes key) {
        Reload earlier = reloads.get(key);
        if (earlier != null && owner.now() < earlier.retryAt) {
            return null;
        }
        Reload reload = new Reload(owner, key.compact(), earlier == null ? 0 : earlier.failures + 1);
        reloads.put(reload.key, reload);
        return reload;
    }

    boolean isCurrent(Reload reload) {
        return reload.equals(reloads.get(reload.key));
    }

    @Override
    public void entryChanged(Bytes key) {
        if (!reloads.isEmpty()) {
            reloads.remove(key);
        }
    }

    @Override
    public void entriesReplaced() {
        reloads.clear();
    }

    @Override
    public void ownerEnded(boolean partitionStays) {
        reloads.clear();
    }
}
