package io.mapgrid.internal.definition;

import io.mapgrid.config.JournalConfig;
import io.mapgrid.internal.codec.In;
import io.mapgrid.internal.codec.Out;
import org.jspecify.annotations.Nullable;

/**
 * A map's event journal.
 *
 * @param capacity of all partitions together; 0 if the map has no journal
 * @param timeToLive in milliseconds; 0 for none
 */
public record JournalDefinition(int capacity, long timeToLive) {

    private static final JournalDefinition NONE = new JournalDefinition(0, 0);

    static JournalDefinition of(@Nullable JournalConfig config) {
        return config == null
                ? NONE
                : new JournalDefinition(config.capacity(), config.timeToLive().toMillis());
    }

    public boolean isEnabled() {
        return capacity > 0;
    }

    void writeTo(Out out) {
        out.writeInt(capacity).writeLong(timeToLive);
    }

    static JournalDefinition read(In in) {
        return in.hasMore() ? new JournalDefinition(in.readInt(), in.readLong()) : NONE;
    }
}
