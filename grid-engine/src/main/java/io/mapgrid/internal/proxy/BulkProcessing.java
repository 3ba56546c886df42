package io.mapgrid.internal.proxy;

import io.mapgrid.CallTimeoutException;
import io.mapgrid.EntryProcessor;
import io.mapgrid.ReadOnly;
import io.mapgrid.config.LimitsConfig;
import io.mapgrid.internal.call.MapCalls;
import io.mapgrid.internal.codec.Codec;
import io.mapgrid.internal.map.MapFront;
import io.mapgrid.internal.partition.CancellableWork;
import io.mapgrid.internal.partition.Deadline;
import io.mapgrid.internal.partition.Result;
import io.mapgrid.internal.shard.ProcessorCommands;
import io.mapgrid.internal.shard.ShardedMap;
import io.mapgrid.internal.stats.MapCounters;
import io.mapgrid.internal.store.StoredMap;
import io.mapgrid.query.Predicate;
import io.mapgrid.query.Predicates;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.BiConsumer;
import java.util.function.Consumer;

/** Runs a processor on many keys, a batch at a time and under one deadline. */
final class BulkProcessing<K, V> {

    private final ShardedMap map;
    private final MapCalls calls;
    private final MapCounters counters;
    private final KeyWrites writes;
    private final WholeMap<K, V> whole;
    private final MapQueries queries;
    private final StoredMap store;
    private final Codec codec;
    private final LimitsConfig limits;

    BulkProcessing(
            ShardedMap map,
            MapCalls calls,
            MapCounters counters,
            KeyWrites writes,
            WholeMap<K, V> whole,
            MapQueries queries,
            StoredMap store,
            Codec codec,
            LimitsConfig limits) {
        this.map = map;
        this.calls = calls;
        this.counters = counters;
        this.writes = writes;
        this.whole = whole;
        this.queries = queries;
        this.store = store;
        this.codec = codec;
        this.limits = limits;
    }

    <R> Map<K, R> onKeys(Set<K> keys, EntryProcessor<K, V, R> processor) {
        counters.other();
        List<K> ordered = new ArrayList<>(keys);
        Deadline deadline = CancellableWork.deadlineAfter(limits.callTimeout());
        return writes.processed(ordered, calls.callAll(writes.processAll(ordered, processor, null, deadline)));
    }

    <R> Map<K, R> onAll(EntryProcessor<K, V, R> processor) {
        return collect(
                processor,
                action -> whole.forEachKeyBatch(keys -> action.accept(
                        keys.stream().map(key -> codec.<K>decodeKey(key)).toList(), Predicates.alwaysTrue())));
    }

    <R> Map<K, R> onMatches(EntryProcessor<K, V, R> processor, Predicate<K, V> predicate) {
        return collect(processor, action -> queries.forEachKeyBatch(predicate, action));
    }

    void removeMatches(Predicate<K, V> predicate) {
        run(MapFront.Remover.INSTANCE, action -> queries.forEachKeyBatch(predicate, action), (keys, results) -> {});
    }

    private <R> Map<K, R> collect(
            EntryProcessor<K, V, R> processor, Consumer<BiConsumer<List<K>, Predicate<K, V>>> batches) {
        Map<K, R> returned = new HashMap<>();
        run(processor, batches, (keys, results) -> {
            counters.other();
            returned.putAll(writes.processed(keys, results));
        });
        return returned;
    }

    /** @param batches passes on each batch of keys, with what their entries must still match */
    private void run(
            EntryProcessor<?, ?, ?> processor,
            Consumer<BiConsumer<List<K>, Predicate<K, V>>> batches,
            BiConsumer<List<K>, List<Result>> onResults) {
        store.awaitLoaded();
        CancellableWork work = queries.newWork();
        AtomicBoolean begun = new AtomicBoolean();
        try {
            work.run(() -> {
                batches.accept((keys, filter) -> {
                    work.check();
                    begun.set(true);
                    onResults.accept(keys, calls.callAll(writes.processAll(keys, processor, filter, work.deadline())));
                });
                return true;
            });
        } catch (CallTimeoutException e) {
            // That exception would say that nothing has changed.
            throw begun.get() && !(processor instanceof ReadOnly) ? ProcessorCommands.stoppedPartWay(map, e) : e;
        }
    }
}
