package io.mapgrid.internal.shard;

import io.mapgrid.EntryView;
import io.mapgrid.internal.cluster.Clock;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.Codec;
import io.mapgrid.internal.codec.In;
import io.mapgrid.internal.codec.Out;
import io.mapgrid.internal.storage.Entry;

/**
 * An {@link EntryView} on its way from the owner: a {@link WireEntry}, and then its stored age and the owner's wall time,
 * which release 0.1 leaves out. Ages that were counted back from the moment of their arrival would differ with each call.
 */
public final class WireEntryView {

    /** The caller makes up for a difference between the members' clocks in whole steps, so that no jitter shows. */
    private static final long SKEW_STEP = 1000;

    private WireEntryView() {}

    static Bytes write(Entry entry, long now, Clock clock) {
        Out out = new Out(entry.value().length() + 64);
        WireEntry image = WireEntry.of(entry, now);
        image.writeTo(out);
        return out.writeLong(image.storedAgo()).writeLong(clock.toWallTime(now)).toBytes();
    }

    /** @param askedAt this member's wall time when it sent the call */
    public static <K, V> EntryView<K, V> read(Bytes key, Bytes bytes, long askedAt, Codec codec, Clock clock) {
        In in = new In(bytes);
        WireEntry image = WireEntry.read(in);
        long answeredAt = clock.wallTime();
        long readAt = answeredAt;
        if (in.hasMore()) {
            image = image.withStoredAgo(in.readLong());
            readAt = in.readLong();
            long skew = readAt - Math.max(askedAt, Math.min(readAt, answeredAt));
            readAt -= skew / SKEW_STEP * SKEW_STEP;
        }
        return new EntrySnapshot<>(
                codec.decodeKey(key),
                codec.decodeValue(image.value()),
                image.toEntry(key, image.version(), readAt),
                readAt,
                0);
    }
}
