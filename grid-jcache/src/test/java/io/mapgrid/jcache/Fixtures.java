package io.mapgrid.jcache;

import io.mapgrid.Grid;
import io.mapgrid.testing.TestCluster;
import java.util.ArrayList;
import java.util.List;
import java.util.Properties;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.function.IntConsumer;
import java.util.stream.IntStream;
import javax.cache.Cache;
import javax.cache.CacheManager;
import javax.cache.configuration.MutableConfiguration;

/** What the tests on several members share. */
public final class Fixtures {

    private Fixtures() {}

    static CacheManager managerOn(Grid member) {
        Properties properties = new Properties();
        properties.put(GridCachingProvider.GRID, member);
        return new GridCachingProvider().getCacheManager(null, null, properties);
    }

    /** Creates the cache on each member, as each instance of an application does when it starts. */
    static <K, V> List<Cache<K, V>> createOnAll(
            TestCluster cluster, String name, MutableConfiguration<K, V> configuration) {
        return cluster.members().stream()
                .map(member -> managerOn(member).createCache(name, configuration))
                .toList();
    }

    /** Runs the task once for each number, each on a thread of its own, and throws what any of them threw. */
    public static void inParallel(int threads, IntConsumer task) throws Exception {
        ExecutorService executor = Executors.newFixedThreadPool(threads);
        try {
            List<Future<?>> running = new ArrayList<>();
            IntStream.range(0, threads).forEach(number -> running.add(executor.submit(() -> task.accept(number))));
            for (Future<?> each : running) {
                each.get(2, TimeUnit.MINUTES);
            }
        } finally {
            executor.shutdownNow();
        }
    }
}
