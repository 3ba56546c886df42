package io.mapgrid.internal.shard;

import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.partition.Invocation;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** What a shard has on its way to the map's store, for whoever must reconcile it with another copy or keep it on disk. Under the monitor. */
public interface StoreRecords {

    /**
     * The latest change of a key that the store has yet to get.
     *
     * @param value null for a removal
     */
    record Unstored(@Nullable Bytes value, long version) {}

    boolean isWritable(ShardedMap map);

    @Nullable
    Unstored unstored(Shard shard, Bytes key);

    Set<Bytes> unstoredKeys(Shard shard);

    /** Whether applying the change would alter what the shard, if there is one yet, has on its way to the store. */
    boolean isAffectedBy(@Nullable Shard shard, MapChange change);

    /** About how many bytes that takes. */
    long unstoredBytes(Shard shard);

    /** The entries that the pending writes made, as pieces of a snapshot. */
    List<MapChange> unstoredEntries(Shard shard);

    /** Whether this copy has changed the key's row since a member vanished, though no entry may be left to show it. */
    boolean hasChangedRow(Shard shard, Bytes key);

    /** The keys whose rows this copy has deleted since then. */
    List<Bytes> deletedRows(Shard shard);

    /** A command that loads the key, unless it is in memory. */
    MapCommand.Keyed load(ShardedMap map, Bytes key);

    /** Answers the invocation by giving the store the key's value again. */
    void rewrite(ShardOwner owner, Invocation invocation, Bytes key);
}
