package io.mapgrid.internal.expiry;

import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.In;
import io.mapgrid.internal.codec.Out;
import io.mapgrid.internal.shard.MapChange;
import java.util.List;

/**
 * All that a shard knows of its map's expiry.
 *
 * @param overdue the entries that were locked or in use when the shard expired, and are yet to go
 */
record ExpiryChange(Bytes map, ExpirySetting setting, List<Bytes> overdue) implements MapChange {

    static final int KIND = 17;

    @Override
    public int kind() {
        return KIND;
    }

    @Override
    public void writeFields(Out out) {
        setting.writeTo(out).writeList(overdue, (key, to) -> to.writeBytes(key));
    }

    static ExpiryChange read(Bytes map, In in) {
        return new ExpiryChange(
                map,
                ExpirySetting.read(in),
                in.readList(from -> from.readBytes().compact()));
    }
}
