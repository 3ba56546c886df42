package io.mapgrid.internal.map;

import io.mapgrid.config.InMemoryFormat;
import io.mapgrid.config.MetadataPolicy;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.query.Candidate;
import io.mapgrid.internal.storage.Entry;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Objects;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Live entries of one shard, taken under its partition's monitor so that they can be tested outside it. */
final class ShardReading {

    private record Decoded(Candidate entry, Object value) {}

    private final Shard shard;
    private final @Nullable Candidate[] entries;
    private int size;

    private ShardReading(Shard shard, int capacity) {
        this.shard = shard;
        this.entries = new Candidate[capacity];
    }

    static ShardReading ofAll(Shard shard) {
        ShardReading reading = new ShardReading(shard, shard.entries.size());
        long now = shard.map.clock().now();
        if (now < shard.entries.nextExpiry()) {
            shard.entries.forEachValue(reading::add);
        } else {
            shard.entries.forEach(entry -> reading.addUnlessExpired(entry, now));
        }
        return reading;
    }

    static ShardReading of(Shard shard, Collection<Bytes> keys) {
        ShardReading reading = new ShardReading(shard, keys.size());
        long now = keys.isEmpty() ? 0 : shard.map.clock().now();
        for (Bytes key : keys) {
            Entry entry = shard.entries.get(key);
            if (entry != null) {
                reading.addUnlessExpired(entry, now);
            }
        }
        return reading;
    }

    private void addUnlessExpired(Entry entry, long now) {
        if (shard.isExpired(entry, now)) {
            shard.map.queries().coverage().dropped();
        } else {
            add(entry.key(), entry.value(), shard.entries.decoded(entry.key()));
        }
    }

    private void add(Bytes key, Bytes value, @Nullable Object decoded) {
        Candidate candidate = new Candidate(shard.map.codec(), key, value);
        if (decoded != null) {
            candidate.restore(decoded);
        }
        entries[size++] = candidate;
    }

    int size() {
        return size;
    }

    /**
     * Passes on each entry, and then lets the shard keep what was decoded, as far as the map's settings say. Can be
     * called only once, as it lets go of each entry. Returns {@link #size}.
     */
    int forEach(Consumer<Candidate> action) {
        InMemoryFormat format = shard.map.definition().settings().format();
        boolean values = format == InMemoryFormat.OBJECT;
        boolean documents = shard.map.config().metadataPolicy() == MetadataPolicy.CREATE_ON_UPDATE
                && format != InMemoryFormat.NATIVE;
        List<Decoded> fresh = new ArrayList<>(0);
        for (int i = 0; i < size; i++) {
            Candidate candidate = Objects.requireNonNull(entries[i]);
            entries[i] = null;
            action.accept(candidate);
            Object decoded = candidate.worthKeeping(values, documents);
            if (decoded != null) {
                fresh.add(new Decoded(candidate, decoded));
            }
        }
        if (!fresh.isEmpty()) {
            keep(fresh);
        }
        return size;
    }

    private void keep(List<Decoded> fresh) {
        synchronized (shard.partition) {
            if (shard.owner != null) {
                for (Decoded decoded : fresh) {
                    shard.entries.keepDecoded(
                            decoded.entry().keyBytes(), decoded.entry().valueBytes(), decoded.value());
                }
            }
        }
    }
}
