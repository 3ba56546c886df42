package io.mapgrid.internal.refresh;

import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.shard.MapCommand;
import io.mapgrid.internal.shard.Shard;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** What a reload needs of one map's store. */
public interface RowSource {

    /**
     * What the store has for a key.
     *
     * @param value null if the row is there but cannot be read
     * @param timeLeft in milliseconds, or null if the row does not say when it expires
     */
    record Found(@Nullable Bytes value, @Nullable Long timeLeft) {}

    /** Under the monitor: whether the store may not have the entry's latest write. */
    boolean mayLagBehind(Shard shard, Bytes key);

    /** Never blocks. One of the consumers runs, on a worker. A key without a row is left out. */
    void read(List<Bytes> keys, Consumer<Map<Bytes, Found>> found, Consumer<Throwable> failed);

    /** What has an owner of release 0.1 replace an entry by its row. */
    MapCommand.Keyed reloadOf(Bytes key);
}
