package io.mapgrid.internal.store;

import io.mapgrid.internal.call.Observers;
import io.mapgrid.internal.shard.MetricSink;
import io.mapgrid.internal.shard.ShardedMap;
import io.mapgrid.spi.Metric;
import java.time.Duration;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Counts and times the calls to one store on this member, and knows those that are still running. Thread-safe. */
final class StoreCallMeter {

    /** One thread's stay in the store's code. */
    final class Running implements AutoCloseable {

        private final Thread thread = Thread.currentThread();
        private volatile long since = System.nanoTime();
        private volatile boolean inStore = true;

        /** A cursor is no call while its reader is busy with what it gave. */
        void leave() {
            inStore = false;
        }

        void reenter() {
            since = System.nanoTime();
            inStore = true;
        }

        @Override
        public void close() {
            running.remove(this);
        }
    }

    private static final Logger log = LoggerFactory.getLogger(StoreCallMeter.class);
    private static final long CHECK_NANOS = 500_000_000;
    private static final long LOG_INTERVAL_NANOS = 30_000_000_000L;
    private static final long HUNG_NANOS = 10_000_000_000L;

    private final String map;
    private final Observers observers;
    private final long hungNanos;
    private final Set<Running> running = ConcurrentHashMap.newKeySet();
    private final LongAdder loads = new LongAdder();
    private final LongAdder writes = new LongAdder();
    private final LongAdder calls = new LongAdder();
    private final LongAdder nanos = new LongAdder();
    private final LongAdder failures = new LongAdder();
    private volatile boolean failing;
    private long checkAt = System.nanoTime();

    StoreCallMeter(String map, Duration callTimeout, Observers observers) {
        this.map = map;
        this.observers = observers;
        this.hungNanos = Math.min(HUNG_NANOS, callTimeout.toNanos() / 2);
    }

    Running enter() {
        Running call = new Running();
        running.add(call);
        return call;
    }

    <T> @Nullable T load(String method, int rows, Supplier<@Nullable T> call) {
        return counted(method, loads, rows, call);
    }

    void write(String method, int rows, Runnable call) {
        counted(method, writes, rows, () -> {
            call.run();
            return null;
        });
    }

    private <T> @Nullable T counted(String method, LongAdder counter, int rows, Supplier<@Nullable T> call) {
        boolean failed = true;
        Running started = enter();
        try (started) {
            T result = observers.storeCall(map, method).<@Nullable T>around(call);
            counter.add(rows);
            failed = false;
            return result;
        } finally {
            calls.increment();
            long took = System.nanoTime() - started.since;
            nanos.add(took);
            observers.timed(map, Metric.STORE_CALLS, 1, took);
            failing = failed;
            if (failed) {
                failures.increment();
            }
        }
    }

    /** Whether the latest call threw, whichever member it was made for. */
    boolean isFailing() {
        return failing;
    }

    boolean hasRunningCalls() {
        return !running.isEmpty();
    }

    void forgetFailure() {
        failing = false;
    }

    /** On the control thread. */
    void warnOfHungCall(ShardedMap map) {
        long now = System.nanoTime();
        if (running.isEmpty() || now - checkAt < 0) {
            return;
        }
        checkAt = now + CHECK_NANOS;
        running.stream()
                .filter(call -> call.inStore && now - call.since >= hungNanos)
                .findAny()
                .ifPresent(call -> {
                    checkAt = now + LOG_INTERVAL_NANOS;
                    Throwable where = new Throwable("The call is here");
                    where.setStackTrace(call.thread.getStackTrace());
                    log.warn(
                            "A call to the store of map '{}' has not returned for {} ms",
                            map,
                            (now - call.since) / 1_000_000,
                            where);
                });
    }

    void addMetrics(MetricSink sink) {
        sink.add(Metric.STORE_CALLS, calls.sum());
        sink.add(Metric.STORE_NANOS, nanos.sum());
        sink.add(Metric.STORE_FAILURES, failures.sum());
        sink.add(Metric.KEYS_LOADED, loads.sum());
        sink.add(Metric.KEYS_WRITTEN, writes.sum());
        long oldest = 0;
        for (Running call : running) {
            long age = call.inStore ? System.nanoTime() - call.since : 0;
            oldest = Math.max(oldest, age);
            sink.add(Metric.HUNG_STORE_CALLS, age >= hungNanos ? 1 : 0);
        }
        sink.add(Metric.OLDEST_STORE_CALL_MILLIS, oldest / 1_000_000);
    }
}
