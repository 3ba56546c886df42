package io.mapgrid.benchmarks.cluster;

import io.mapgrid.benchmarks.product.Item;
import io.mapgrid.benchmarks.product.Product;
import io.mapgrid.benchmarks.product.Values;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.Semaphore;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import org.HdrHistogram.Histogram;
import org.HdrHistogram.Recorder;
import org.jspecify.annotations.Nullable;

/**
 * Threads that call one map with random keys, each as fast as its answers come. A run that writes gives its keys a new
 * version, and every read is compared with the version that was last acknowledged.
 */
final class Load {

    static final int BATCH = 100;
    static final int IN_FLIGHT = 256;

    private final Product.Entries map;
    private final Values values;
    private final int[] versions;
    private final int version;
    private final Call call;
    private final Semaphore window = new Semaphore(IN_FLIGHT);
    private final Recorder asyncNanos = new Recorder(2);
    private final List<Histogram> nanos = new ArrayList<>();
    private final List<Thread> threads = new ArrayList<>();
    private final AtomicReference<@Nullable Throwable> failure = new AtomicReference<>();
    private long startedAt;
    private volatile boolean running = true;

    /** Keeps {@code versions}, which has the version of each key, up to date. */
    Load(Product.Entries map, Values values, int[] versions, int version, Call call) {
        this.map = map;
        this.values = values;
        this.versions = versions;
        this.version = version;
        this.call = call;
    }

    void start(int threadCount) {
        for (int i = 0; i < threadCount; i++) {
            Histogram own = new Histogram(2);
            nanos.add(own);
            threads.add(new Thread(() -> run(own), "load-" + i));
        }
        startedAt = System.nanoTime();
        threads.forEach(Thread::start);
    }

    /** Calls a second, the 99th percentile and the longest call in microseconds, and the number of calls. */
    double[] stop() throws InterruptedException {
        running = false;
        for (Thread thread : threads) {
            thread.join();
        }
        window.acquire(IN_FLIGHT);
        long elapsed = System.nanoTime() - startedAt;
        if (failure.get() != null) {
            throw new IllegalStateException(call + " failed", failure.get());
        }
        for (int i = 0; i < 100; i++) {
            long key = randomKey();
            check(key, map.get(key));
        }
        Histogram all = new Histogram(2);
        all.add(asyncNanos.getIntervalHistogram());
        nanos.forEach(all::add);
        return new double[] {
            all.getTotalCount() * 1e9 / elapsed,
            all.getValueAtPercentile(99) / 1e3,
            all.getMaxValue() / 1e3,
            (double) all.getTotalCount()
        };
    }

    private void run(Histogram own) {
        try {
            do {
                if (call == Call.GET_ASYNC || call == Call.SET_ASYNC) {
                    callAsync(randomKey());
                } else {
                    long start = System.nanoTime();
                    call(randomKey());
                    own.recordValue(System.nanoTime() - start);
                }
            } while (running);
        } catch (InterruptedException | RuntimeException | Error e) {
            failure.set(e);
        }
    }

    private void call(long key) {
        switch (call) {
            case GET -> check(key, map.get(key));
            case SET -> {
                map.set(key, values.of(key, version));
                versions[(int) key] = version;
            }
            case MIXED -> {
                if (ThreadLocalRandom.current().nextBoolean()) {
                    check(key, map.get(key));
                } else {
                    map.set(key, values.of(key, versions[(int) key]));
                }
            }
            case GET_ALL -> {
                Set<Long> keys = randomKeys();
                Map<Long, Object> read = map.getAll(keys);
                keys.forEach(each -> check(each, read.get(each)));
            }
            case PUT_ALL -> {
                Map<Long, Object> batch = new HashMap<>();
                randomKeys().forEach(each -> batch.put(each, values.of(each, version)));
                map.putAll(batch);
                batch.keySet().forEach(each -> versions[each.intValue()] = version);
            }
            case CATEGORY_QUERY, LAMBDA_QUERY, PRICE_QUERY -> query(key - key % Item.PER_CATEGORY);
            default -> throw new IllegalArgumentException(call + " does not wait");
        }
    }

    /** All the queries select the items of one category. */
    private void query(long first) {
        long last = Math.min(first + Item.PER_CATEGORY, versions.length) - 1;
        Collection<Object> found = switch (call) {
            case CATEGORY_QUERY -> map.inCategory(Item.categoryOf(first));
            case LAMBDA_QUERY -> map.inCategoryByLambda(Item.categoryOf(first));
            default ->
                map.pricedBetween(Item.of(first, 0).price(), Item.of(last, 0).price());
        };
        Set<Long> keys = new HashSet<>();
        for (Object item : found) {
            long key = ((Item) item).id();
            check(key, item);
            if (key < first || key > last || !keys.add(key)) {
                throw new IllegalStateException("A query for " + first + " to " + last + " found " + item);
            }
        }
        if (keys.size() != last - first + 1) {
            throw new IllegalStateException("A query for " + first + " to " + last + " found only " + keys);
        }
    }

    private void callAsync(long key) throws InterruptedException {
        if (!window.tryAcquire(2, TimeUnit.MINUTES)) {
            throw new IllegalStateException("No call has ended for two minutes");
        }
        long start = System.nanoTime();
        try {
            if (call == Call.GET_ASYNC) {
                whenDone(map.getAsync(key), start, read -> check(key, read));
            } else {
                whenDone(map.setAsync(key, values.of(key, version)), start, nothing -> versions[(int) key] = version);
            }
        } catch (RuntimeException e) {
            window.release();
            throw e;
        }
    }

    private void whenDone(CompletionStage<?> pending, long start, Consumer<@Nullable Object> action) {
        pending.whenComplete((result, error) -> {
            try {
                if (error != null) {
                    failure.set(error);
                } else {
                    action.accept(result);
                    asyncNanos.recordValue(System.nanoTime() - start);
                }
            } catch (RuntimeException e) {
                failure.set(e);
            } finally {
                window.release();
            }
        });
    }

    private void check(long key, @Nullable Object read) {
        values.check(key, versions[(int) key], read);
    }

    private long randomKey() {
        return ThreadLocalRandom.current().nextInt(versions.length);
    }

    private Set<Long> randomKeys() {
        Set<Long> keys = new HashSet<>();
        while (keys.size() < Math.min(BATCH, versions.length)) {
            keys.add(randomKey());
        }
        return keys;
    }
}
