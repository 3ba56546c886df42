package io.mapgrid.internal.map;

import io.mapgrid.config.InMemoryFormat;
import io.mapgrid.config.MapConfig;
import io.mapgrid.config.MetadataPolicy;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.Codec;
import io.mapgrid.internal.query.Candidate;
import io.mapgrid.internal.storage.Entry;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Live entries of one shard, taken under its partition's monitor so that they can be tested outside it. */
final class ShardReading {

    private record Decoded(Entry entry, Object value) {}

    private final Shard shard;
    private final List<Entry> entries;

    /** What earlier queries decoded, by position among the entries; null while there is nothing. */
    private @Nullable Object @Nullable [] kept;

    private final int capacity;
    private final long now;

    private ShardReading(Shard shard, int capacity) {
        this.shard = shard;
        this.capacity = capacity;
        this.entries = new ArrayList<>(capacity);
        this.now = capacity == 0 ? 0 : shard.map.clock().now();
    }

    static ShardReading ofAll(Shard shard) {
        ShardReading reading = new ShardReading(shard, shard.entries.size());
        shard.entries.forEachDecoded(reading::add);
        return reading;
    }

    static ShardReading of(Shard shard, Collection<Bytes> keys) {
        ShardReading reading = new ShardReading(shard, keys.size());
        for (Bytes key : keys) {
            Entry entry = shard.entries.get(key);
            if (entry != null) {
                reading.add(entry, shard.entries.decoded(key));
            }
        }
        return reading;
    }

    private void add(Entry entry, @Nullable Object decoded) {
        if (shard.isExpired(entry, now)) {
            shard.map.queries().coverage().dropped();
            return;
        }
        if (decoded != null) {
            if (kept == null) {
                kept = new Object[capacity];
            }
            kept[entries.size()] = decoded;
        }
        entries.add(entry);
    }

    int size() {
        return entries.size();
    }

    /** Passes on each entry, and then lets the shard keep what was decoded, as far as the map's settings say. Returns {@link #size}. */
    int forEach(Consumer<Candidate> action) {
        if (entries.isEmpty()) {
            return 0;
        }
        MapConfig config = shard.map.config();
        boolean values = config.inMemoryFormat() == InMemoryFormat.OBJECT;
        boolean documents = config.metadataPolicy() == MetadataPolicy.CREATE_ON_UPDATE
                && config.inMemoryFormat() != InMemoryFormat.NATIVE;
        Codec codec = shard.map.codec();
        List<Decoded> fresh = new ArrayList<>(0);
        for (int i = 0; i < entries.size(); i++) {
            Entry entry = entries.get(i);
            Candidate candidate = new Candidate(codec, entry.key(), entry.value());
            Object known = kept == null ? null : kept[i];
            if (known != null) {
                candidate.restore(known);
            }
            action.accept(candidate);
            Object decoded = known == null ? candidate.worthKeeping(values, documents) : null;
            if (decoded != null) {
                fresh.add(new Decoded(entry, decoded));
            }
        }
        if (!fresh.isEmpty()) {
            keep(fresh);
        }
        return entries.size();
    }

    private void keep(List<Decoded> fresh) {
        synchronized (shard.partition) {
            if (shard.owner != null) {
                for (Decoded decoded : fresh) {
                    shard.entries.keepDecoded(
                            decoded.entry().key(), decoded.entry().version(), decoded.value());
                }
            }
        }
    }
}
