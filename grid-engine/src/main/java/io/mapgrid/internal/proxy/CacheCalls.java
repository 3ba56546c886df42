package io.mapgrid.internal.proxy;

import io.mapgrid.GridSerializationException;
import io.mapgrid.internal.call.MapCalls;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.partition.Calls;
import io.mapgrid.internal.shard.Lifetime;
import io.mapgrid.internal.shard.MapCommand;
import io.mapgrid.internal.shard.WriteOption;
import io.mapgrid.internal.shard.WriteOptions;
import io.mapgrid.internal.shard.WriteOutcome;
import io.mapgrid.spi.CacheMap.Hit;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** The calls that only a cache makes on its map. */
public final class CacheCalls<K, V> {

    private static final WriteOptions EVICT = WriteOptions.of(WriteOption.MEMORY_ONLY);

    private final MapCalls calls;
    private final KeyReads<K, V> reads;
    private final KeyWrites writes;
    private final WholeMap<K, V> whole;

    CacheCalls(MapCalls calls, KeyReads<K, V> reads, KeyWrites writes, WholeMap<K, V> whole) {
        this.calls = calls;
        this.reads = reads;
        this.writes = writes;
        this.whole = whole;
    }

    public @Nullable Hit<V> lookUp(K key) {
        return reads.lookUp(key);
    }

    public CompletableFuture<@Nullable Hit<V>> lookUpAsync(K key) {
        return reads.lookUpAsync(key, Calls.Admission.REFUSE);
    }

    /** Returns how many entries it dropped. */
    public long evictIf(Predicate<? super K> test) {
        AtomicLong dropped = new AtomicLong();
        whole.forEachKeyBatch(keys -> {
            List<MapCommand.Write> evictions = keys.stream()
                    .filter(key -> mayPass(key, test))
                    .map(key -> writes.write(key, null, EVICT, null, Lifetime.UNCHANGED))
                    .toList();
            dropped.addAndGet(calls.callAll(evictions).stream()
                    .filter(WriteOutcome.WAS_PRESENT::is)
                    .count());
        });
        return dropped.get();
    }

    /** A key of another version of the application cannot be tested, and to keep it could leave it stale. */
    private boolean mayPass(Bytes key, Predicate<? super K> test) {
        K decoded;
        try {
            decoded = whole.decodeKey(key);
        } catch (GridSerializationException e) {
            return true;
        }
        return test.test(decoded);
    }
}
