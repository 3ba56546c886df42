package io.mapgrid.internal.proxy;

import io.mapgrid.EntryProcessor;
import io.mapgrid.LockLostException;
import io.mapgrid.MapStoreException;
import io.mapgrid.Offloadable;
import io.mapgrid.ReadOnly;
import io.mapgrid.internal.call.CallTimer;
import io.mapgrid.internal.call.MapCalls;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.Codec;
import io.mapgrid.internal.partition.Call;
import io.mapgrid.internal.partition.Calls;
import io.mapgrid.internal.partition.Deadline;
import io.mapgrid.internal.partition.Result;
import io.mapgrid.internal.shard.Lifetime;
import io.mapgrid.internal.shard.MapCommand;
import io.mapgrid.internal.shard.MapCommand.Execute;
import io.mapgrid.internal.shard.MapCommand.Write;
import io.mapgrid.internal.shard.ShardedMap;
import io.mapgrid.internal.shard.WriteOption;
import io.mapgrid.internal.shard.WriteOptions;
import io.mapgrid.internal.shard.WriteOutcome;
import io.mapgrid.internal.stats.MapCounters;
import io.mapgrid.internal.store.StoredMap;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Builds one map's writing commands, as the calling thread with whatever lock it holds. */
final class KeyWrites {

    private final ShardedMap map;
    private final MapCalls calls;
    private final MapCounters counters;
    private final Codec codec;
    private final KeyLocks locks;
    private final StoredMap store;

    KeyWrites(ShardedMap map, KeyLocks locks, StoredMap store, MapCalls calls, MapCounters counters, Codec codec) {
        this.calls = calls;
        this.counters = counters;
        this.codec = codec;

        this.map = map;

        this.locks = locks;
        this.store = store;
    }

    Write put(Object key, Object value, WriteOptions options, Lifetime lifetime) {
        Bytes encodedKey = calls.key(key);
        Bytes encoded = calls.value(value);
        boolean validated = map.hasStore() && !options.has(WriteOption.MEMORY_ONLY) && store.validateHere(key, value);
        return write(encodedKey, encoded, validated ? options.and(WriteOption.VALIDATED) : options, null, lifetime);
    }

    /** As {@link #put}, but what the store cannot hold is left for the owner to refuse, which fails the caller's future. */
    Write putForFuture(Object key, Object value, WriteOptions options, Lifetime lifetime) {
        try {
            return put(key, value, options, lifetime);
        } catch (MapStoreException invalid) {
            return write(calls.key(key), calls.value(value), options, null, lifetime);
        }
    }

    Write remove(Object key, WriteOptions options) {
        return write(calls.key(key), null, options, null, Lifetime.UNCHANGED);
    }

    Write write(Bytes key, @Nullable Bytes value, WriteOptions options, @Nullable Bytes expected, Lifetime lifetime) {
        return new Write(map.id(), key, value, options, expected, lifetime, locks.holder(key));
    }

    /** Encodes every entry before any is sent, so that a bad one changes nothing. */
    List<Write> putAll(Map<?, ?> entries, WriteOptions options, Lifetime lifetime) {
        List<Write> writes = new ArrayList<>(entries.size());
        entries.forEach((key, value) -> writes.add(put(key, value, options, lifetime)));
        return writes;
    }

    MapCommand.Expire expire(Object key, Lifetime lifetime, boolean onlyIfImmortal) {
        Bytes encoded = calls.key(key);
        return new MapCommand.Expire(map.id(), encoded, lifetime, onlyIfImmortal, locks.holder(encoded));
    }

    Execute process(Object key, EntryProcessor<?, ?, ?> processor) {
        Bytes encoded = calls.key(key);
        return new Execute(
                map.id(),
                encoded,
                function(processor),
                null,
                processor instanceof ReadOnly,
                false,
                locks.holder(encoded),
                null,
                executorOf(processor));
    }

    private static @Nullable String executorOf(EntryProcessor<?, ?, ?> processor) {
        if (!(processor instanceof Offloadable offloadable)) {
            return null;
        }
        // Release 0.1 never asked for the name, so a processor that was written for it may give none.
        String name = Objects.requireNonNullElse(offloadable.getExecutorName(), Offloadable.OFFLOADABLE_EXECUTOR);
        return name.equals(Offloadable.NO_OFFLOADING) ? null : name;
    }

    List<Execute> processAll(
            List<?> keys, EntryProcessor<?, ?, ?> processor, @Nullable Object filter, Deadline deadline) {
        Bytes function = function(processor);
        Bytes predicate = filter == null ? null : function(filter);
        boolean readOnly = processor instanceof ReadOnly;
        String executor = executorOf(processor);
        return keys.stream()
                .map(calls::key)
                .map(key -> new Execute(
                        map.id(), key, function, predicate, readOnly, true, locks.holder(key), deadline, executor))
                .toList();
    }

    /** What the processors returned, without the nulls. */
    <K, R> Map<K, R> processed(List<K> keys, List<Result> results) {
        Map<K, R> returned = new HashMap<>();
        for (int i = 0; i < keys.size(); i++) {
            R result = calls.decode(results.get(i).value());
            if (result != null) {
                returned.put(keys.get(i), result);
            }
        }
        return returned;
    }

    /** Sets or removes the entry if it has the expected value: the same bytes, or else an equal object. */
    boolean compareAndSet(Object key, Object expected, @Nullable Bytes value) {
        Bytes encoded = calls.key(key);
        for (Bytes current = calls.value(expected); current != null; ) {
            Result result =
                    call(write(encoded, value, WriteOptions.of(WriteOption.LOAD_OLD), current, Lifetime.UNCHANGED));
            if (!WriteOutcome.UNCHANGED.is(result)) {
                return true;
            }
            current = Objects.deepEquals(expected, calls.decode(result.value())) ? result.value() : null;
        }
        return false;
    }

    Result call(Write write) {
        return call(write, Call.FOR_EVER);
    }

    Result call(Write write, long patience) {
        long start = counters.start();
        try {
            return calls.call(write, patience);
        } catch (LockLostException e) {
            locks.forget(write.key());
            throw e;
        } finally {
            timerOf(write).end(start);
        }
    }

    <T extends @Nullable Object> CompletableFuture<T> submit(
            Write write, Calls.Admission admission, Function<Result, T> reader) {
        long start = counters.start();
        return calls.submit(write, admission, result -> {
            timerOf(write).end(start);
            return reader.apply(result);
        });
    }

    void callAll(List<Write> writes) {
        long start = counters.start();
        calls.callAll(writes);
        countAll(writes, start);
    }

    <T> CompletableFuture<T> submitAll(
            List<Write> writes, Calls.Admission admission, Function<List<Result>, T> reader) {
        long start = counters.start();
        return calls.submitAll(writes, admission, results -> {
            countAll(writes, start);
            return reader.apply(results);
        });
    }

    private void countAll(List<Write> writes, long start) {
        if (!writes.isEmpty()) {
            timerOf(writes.get(0)).end(start, writes.size());
        }
    }

    private CallTimer timerOf(Write write) {
        if (write.value() == null) {
            return write.has(WriteOption.MEMORY_ONLY) ? counters.others() : counters.removes();
        }
        return write.has(WriteOption.LOAD_OLD) || write.has(WriteOption.MEMORY_ONLY)
                ? counters.puts()
                : counters.sets();
    }

    private Bytes function(Object function) {
        return codec.encodeFunction(Objects.requireNonNull(function, "function"));
    }
}
