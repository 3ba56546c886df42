package io.mapgrid.internal.lock;

import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.Out;
import io.mapgrid.internal.partition.Change;
import io.mapgrid.internal.shard.MapChange;
import io.mapgrid.internal.shard.MapHooks;
import io.mapgrid.internal.shard.MapWire;
import io.mapgrid.internal.shard.Shard;
import io.mapgrid.internal.shard.ShardState;
import java.util.List;
import java.util.Set;

/**
 * Chooses the tokens of named locks. A partition's sequence numbers would not do: they start again with the cluster, and go
 * back when a copy that is behind is accepted in place of a lost one.
 */
final class FencingTokens implements MapHooks.TokenSource, MapHooks.ChangeApplier {

    /** Tells a new copy of the highest token. Other copies learn it from each grant. */
    private record HighestToken(Bytes map, long token) implements MapChange {

        static final int KIND = 13;

        @Override
        public int kind() {
            return KIND;
        }

        @Override
        public void writeFields(Out out) {
            out.writeLong(token);
        }
    }

    private static final class Granted implements ShardState {

        private final Bytes map;
        private long highest;

        Granted(Bytes map) {
            this.map = map;
        }

        @Override
        public Set<Bytes> replicatedKeys() {
            return Set.of(Bytes.EMPTY);
        }

        @Override
        public void addChangesOf(Bytes key, List<Change> into) {
            if (key.length() == 0) {
                into.add(new HighestToken(map, highest));
            }
        }

        @Override
        public boolean holdsData() {
            return true;
        }
    }

    static void addReader(MapWire wire) {
        wire.addChange(HighestToken.KIND, (map, in) -> new HighestToken(map, in.readLong()));
    }

    @Override
    public long nextToken(Shard shard) {
        return Math.max(granted(shard).highest + 1, shard.map().clock().wallTime() * 1000);
    }

    @Override
    public void apply(Shard shard, MapChange change, long sequence) {
        if (change instanceof MapChange.Locked locked) {
            raise(shard, locked.token());
        } else if (change instanceof HighestToken highest) {
            raise(shard, highest.token());
        }
    }

    private static void raise(Shard shard, long token) {
        Granted granted = granted(shard);
        granted.highest = Math.max(granted.highest, token);
    }

    private static Granted granted(Shard shard) {
        Granted known = shard.state(Granted.class);
        return known != null ? known : shard.attach(new Granted(shard.map().id()));
    }
}
