package io.mapgrid.internal.index;

import io.mapgrid.config.InMemoryFormat;
import io.mapgrid.config.MetadataPolicy;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.Codec;
import io.mapgrid.internal.query.Candidate;
import io.mapgrid.internal.shard.Shard;
import io.mapgrid.internal.storage.Entry;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Objects;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Live entries of one shard, taken under its partition's monitor so that they can be tested outside it. */
final class ShardScan {

    private record Decoded(Candidate entry, Object value) {}

    private final Shard shard;
    private final Codec codec;
    private final @Nullable Candidate[] entries;
    private int size;

    private ShardScan(Shard shard, Codec codec, int capacity) {
        this.codec = codec;
        this.shard = shard;
        this.entries = new Candidate[capacity];
    }

    static ShardScan ofAll(Shard shard, Codec codec) {
        ShardScan reading = new ShardScan(shard, codec, shard.entries().size());
        long now = shard.map().clock().now();
        if (now < shard.entries().nextExpiry()) {
            shard.entries().forEachValue(reading::add);
        } else {
            shard.entries().forEach(entry -> reading.addUnlessExpired(entry, now));
        }
        return reading;
    }

    static ShardScan of(Shard shard, Codec codec, Collection<Bytes> keys) {
        ShardScan reading = new ShardScan(shard, codec, keys.size());
        long now = keys.isEmpty() ? 0 : shard.map().clock().now();
        for (Bytes key : keys) {
            Entry entry = shard.entries().get(key);
            if (entry != null) {
                reading.addUnlessExpired(entry, now);
            }
        }
        return reading;
    }

    private void addUnlessExpired(Entry entry, long now) {
        if (shard.isExpired(entry, now)) {
            shard.map().hooks().backing().noteExpired();
        } else {
            add(entry.key(), entry.value(), shard.entries().decoded(entry.key()));
        }
    }

    private void add(Bytes key, Bytes value, @Nullable Object decoded) {
        Candidate candidate = new Candidate(codec, key, value);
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
        InMemoryFormat format = shard.map().definition().settings().format();
        boolean values = format == InMemoryFormat.OBJECT;
        boolean documents = shard.map().config().metadataPolicy() == MetadataPolicy.CREATE_ON_UPDATE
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
        synchronized (shard.partition()) {
            if (shard.owner() != null) {
                for (Decoded decoded : fresh) {
                    shard.entries()
                            .keepDecoded(
                                    decoded.entry().keyBytes(), decoded.entry().valueBytes(), decoded.value());
                }
            }
        }
    }
}
