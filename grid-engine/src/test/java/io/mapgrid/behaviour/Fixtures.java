package io.mapgrid.behaviour;

import io.mapgrid.LocalMapStats;
import io.mapgrid.testing.TestCluster;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.IntConsumer;
import java.util.function.ToLongFunction;
import java.util.stream.IntStream;

/** Names, data and sums that the behaviour tests share. */
final class Fixtures {

    private static final AtomicInteger NAMES = new AtomicInteger();

    private Fixtures() {}

    /** A map name that no other test has, which is what lets tests share a cluster. */
    static String newName(String prefix) {
        return prefix + "-" + NAMES.incrementAndGet();
    }

    /** The keys from 0, each with the prefix and its own number as its value. */
    static Map<Integer, String> entries(int count, String prefix) {
        Map<Integer, String> entries = new HashMap<>();
        for (int key = 0; key < count; key++) {
            entries.put(key, prefix + key);
        }
        return entries;
    }

    /** One figure of a map, added up over the live members. */
    static long total(TestCluster cluster, String map, ToLongFunction<LocalMapStats> figure) {
        return cluster.members().stream()
                .map(member -> member.getMap(map).getLocalMapStats())
                .mapToLong(figure)
                .sum();
    }

    /** Runs the work on that many threads, giving each its number, and rethrows a failure. */
    static void inParallel(int threads, IntConsumer work) {
        ExecutorService pool = Executors.newFixedThreadPool(threads);
        try {
            IntStream.range(0, threads)
                    .mapToObj(thread -> CompletableFuture.runAsync(() -> work.accept(thread), pool))
                    .toList()
                    .forEach(Waiting::result);
        } finally {
            pool.shutdownNow();
        }
    }
}
