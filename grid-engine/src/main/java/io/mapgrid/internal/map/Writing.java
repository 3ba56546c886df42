package io.mapgrid.internal.map;

import io.mapgrid.EntryProcessor;
import io.mapgrid.LockLostException;
import io.mapgrid.ReadOnly;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.map.MapCommand.Execute;
import io.mapgrid.internal.map.MapCommand.Write;
import io.mapgrid.internal.partition.Call;
import io.mapgrid.internal.partition.Calls;
import io.mapgrid.internal.partition.Result;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Builds one map's writing commands, as the calling thread with whatever lock it holds. */
final class Writing {

    static final int PUT = Write.LOAD_OLD | Write.RETURN_OLD;

    private final MapContext map;
    private final MapCalls calls;
    private final Locking locking;

    Writing(MapContext map, Locking locking) {
        this.map = map;
        this.calls = map.calls();
        this.locking = locking;
    }

    Write put(Object key, Object value, int flags, Lifetime lifetime) {
        return write(calls.key(key), calls.value(value), flags, null, lifetime);
    }

    Write remove(Object key, int flags) {
        return write(calls.key(key), null, flags, null, Lifetime.UNCHANGED);
    }

    Write write(Bytes key, @Nullable Bytes value, int flags, @Nullable Bytes expected, Lifetime lifetime) {
        return new Write(map.id(), key, value, flags, expected, lifetime, locking.holder(key));
    }

    /** Encodes every entry before any is sent, so that a bad one changes nothing. */
    List<Write> putAll(Map<?, ?> entries, int flags, Lifetime lifetime) {
        List<Write> writes = new ArrayList<>(entries.size());
        entries.forEach((key, value) -> writes.add(put(key, value, flags, lifetime)));
        return writes;
    }

    MapCommand.Expire expire(Object key, Lifetime lifetime, boolean onlyIfImmortal) {
        Bytes encoded = calls.key(key);
        return new MapCommand.Expire(map.id(), encoded, lifetime, onlyIfImmortal, locking.holder(encoded));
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
                locking.holder(encoded));
    }

    List<Execute> processAll(List<?> keys, EntryProcessor<?, ?, ?> processor, @Nullable Object filter) {
        Bytes function = function(processor);
        Bytes predicate = filter == null ? null : function(filter);
        boolean readOnly = processor instanceof ReadOnly;
        return keys.stream()
                .map(calls::key)
                .map(key -> new Execute(map.id(), key, function, predicate, readOnly, true, locking.holder(key)))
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
            Result result = call(write(encoded, value, Write.LOAD_OLD, current, Lifetime.UNCHANGED));
            if (result.number() != Write.UNCHANGED) {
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
        long start = map.counters().start();
        try {
            return calls.call(write, patience);
        } catch (LockLostException e) {
            locking.forget(write.key());
            throw e;
        } finally {
            timerOf(write).end(start);
        }
    }

    <T extends @Nullable Object> CompletableFuture<T> submit(
            Write write, Calls.Admission admission, Function<Result, T> reader) {
        long start = map.counters().start();
        return calls.submit(write, admission, result -> {
            timerOf(write).end(start);
            return reader.apply(result);
        });
    }

    void callAll(List<Write> writes) {
        long start = map.counters().start();
        calls.callAll(writes);
        countAll(writes, start);
    }

    CompletableFuture<Void> submitAll(List<Write> writes, Calls.Admission admission) {
        long start = map.counters().start();
        return calls.submitAll(writes, admission, results -> {
            countAll(writes, start);
            return null;
        });
    }

    private void countAll(List<Write> writes, long start) {
        if (!writes.isEmpty()) {
            timerOf(writes.get(0)).end(start, writes.size());
        }
    }

    private MapCounters.Timer timerOf(Write write) {
        MapCounters counters = map.counters();
        if (write.value() == null) {
            return write.is(Write.MEMORY_ONLY) ? counters.others : counters.removes;
        }
        return write.is(Write.LOAD_OLD) || write.is(Write.MEMORY_ONLY) ? counters.puts : counters.sets;
    }

    private Bytes function(Object function) {
        return map.codec().encodeFunction(Objects.requireNonNull(function, "function"));
    }
}
