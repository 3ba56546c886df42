package io.mapgrid.internal.index;

import io.mapgrid.config.InMemoryFormat;
import io.mapgrid.config.MetadataPolicy;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.Codec;
import io.mapgrid.internal.codec.HeldReader;
import io.mapgrid.internal.query.Candidate;
import io.mapgrid.internal.shard.Shard;
import io.mapgrid.internal.storage.Entry;
import io.mapgrid.internal.storage.TableSnapshot;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Live entries of one shard, taken under its partition's monitor so that they can be tested outside it. */
final class ShardScan {

    private record Decoded(Candidate entry, Object value) {}

    private record Live(Bytes key, Bytes value, @Nullable Object decoded) {}

    private final Shard shard;
    private final Codec codec;

    /** The whole table if no entry has expired, and else null. */
    private final @Nullable TableSnapshot all;

    private final List<Live> some = new ArrayList<>();

    private ShardScan(Shard shard, Codec codec, @Nullable TableSnapshot all) {
        this.codec = codec;
        this.shard = shard;
        this.all = all;
    }

    static ShardScan ofAll(Shard shard, Codec codec) {
        long now = shard.map().clock().now();
        if (now < shard.entries().nextExpiry()) {
            return new ShardScan(shard, codec, shard.entries().snapshot());
        }
        ShardScan reading = new ShardScan(shard, codec, null);
        shard.entries().forEach(entry -> reading.addUnlessExpired(entry, now));
        return reading;
    }

    static ShardScan of(Shard shard, Codec codec, Collection<Bytes> keys) {
        ShardScan reading = new ShardScan(shard, codec, null);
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
            some.add(new Live(entry.key(), entry.value(), shard.entries().decoded(entry.key())));
        }
    }

    int size() {
        return all != null ? all.size() : some.size();
    }

    /**
     * Passes on each entry, and then lets the shard keep what was decoded, as far as the map's settings say. Returns
     * {@link #size}.
     */
    int forEach(Consumer<Candidate> action) {
        InMemoryFormat format = shard.map().definition().settings().format();
        boolean values = format == InMemoryFormat.OBJECT;
        boolean documents = shard.map().config().metadataPolicy() == MetadataPolicy.CREATE_ON_UPDATE
                && format != InMemoryFormat.NATIVE;
        List<Decoded> fresh = new ArrayList<>(0);
        try (HeldReader reader = new HeldReader()) {
            TableSnapshot.Visitor visitor = (key, value, kept) -> {
                Candidate candidate = new Candidate(codec, reader, key, value);
                if (kept != null) {
                    candidate.restore(kept);
                }
                action.accept(candidate);
                Object decoded = candidate.worthKeeping(values, documents);
                if (decoded != null) {
                    fresh.add(new Decoded(candidate, decoded));
                }
            };
            if (all != null) {
                all.forEach(visitor);
            } else {
                some.forEach(entry -> visitor.visit(entry.key(), entry.value(), entry.decoded()));
            }
        }
        if (!fresh.isEmpty()) {
            keep(fresh);
        }
        return size();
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
