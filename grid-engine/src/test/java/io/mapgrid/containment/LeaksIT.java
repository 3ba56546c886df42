package io.mapgrid.containment;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.mapgrid.Grid;
import io.mapgrid.GridMap;
import io.mapgrid.MapInterceptor;
import io.mapgrid.config.EvictionPolicy;
import io.mapgrid.config.GridConfig;
import io.mapgrid.config.MaxSizePolicy;
import io.mapgrid.event.EntryAddedListener;
import io.mapgrid.internal.member.GridMember;
import io.mapgrid.query.IndexConfig;
import io.mapgrid.query.IndexType;
import io.mapgrid.query.Predicates;
import io.mapgrid.spi.GridSpi;
import io.mapgrid.store.MapStoreAdapter;
import io.mapgrid.testing.TestCluster;
import java.io.File;
import java.lang.management.ManagementFactory;
import java.lang.management.MemoryType;
import java.lang.ref.WeakReference;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Heap, threads and class loaders stay level while maps and members come and go. Each test has a process to itself. */
@Tag("slow")
class LeaksIT {

    private static final int MAPS = Integer.getInteger("leaks.maps", 10_000);
    private static final int BATCH = 2000;
    private static final int STARTS = 50;

    /** Over the 100,000 maps of {@code .ci/run}, that is 10 bytes for each. */
    private static final long SLACK = 1 << 20;

    record Item(int number) {}

    @TempDir
    Path folder;

    @Test
    void destroyedMapsLeaveNothing() throws Exception {
        System.out.println(SmallJvm.run(folder, Maps.class, String.valueOf(MAPS))
                .lines()
                .filter(line -> line.startsWith("Level"))
                .findAny()
                .orElseThrow());
    }

    @Test
    void stoppedMembersLeaveNothing() throws Exception {
        System.out.println(SmallJvm.run(folder, Restarts.class)
                .lines()
                .filter(line -> line.startsWith("Level"))
                .findAny()
                .orElseThrow());
    }

    @Test
    void anEngineThatIsReloadedLetsGoOfItsClassLoader() throws Exception {
        assertThat(SmallJvm.run(folder, Reloads.class)).contains("Unloaded");
    }

    private static long liveHeap() {
        // The second collection finds what the reference queues have given up.
        for (int i = 0; i < 2; i++) {
            System.gc();
            LockSupport.parkNanos(200_000_000);
        }
        return ManagementFactory.getMemoryPoolMXBeans().stream()
                .filter(pool -> pool.getType() == MemoryType.HEAP)
                .mapToLong(pool -> pool.getCollectionUsage().getUsed())
                .sum();
    }

    private static Set<String> threads() {
        return Thread.getAllStackTraces().keySet().stream().map(Thread::getName).collect(Collectors.toSet());
    }

    static final class Maps {

        public static void main(String[] args) {
            try (TestCluster cluster = TestCluster.of(2, Maps::configure)) {
                int warmUp = 3 * BATCH;
                churn(cluster, 0, warmUp);
                long before = liveHeap();
                int threadsBefore = lastingThreads();
                churn(cluster, warmUp, warmUp + Integer.parseInt(args[0]));
                long after = liveHeap();
                System.out.println("Level over " + args[0] + " maps: " + before + " bytes, then " + after);
                assertThat(after).isLessThan(before + SLACK);
                assertThat(lastingThreads()).isLessThanOrEqualTo(threadsBefore);
            }
        }

        /** The pools' threads end by themselves when they are idle, so those count only while they work. */
        private static int lastingThreads() {
            return (int) Thread.getAllStackTraces().entrySet().stream()
                    .filter(thread -> !thread.getKey().getName().matches("mapgrid-(worker|listener|store).*")
                            || Arrays.stream(thread.getValue())
                                    .noneMatch(frame -> frame.getMethodName().equals("getTask")))
                    .count();
        }

        private static void configure(GridConfig.Builder grid) {
            grid.partitionCount(3)
                    .map("near-*", map -> map.nearCache(near -> {}))
                    .map(
                            "limited-*",
                            map -> map.eviction(eviction -> eviction.policy(EvictionPolicy.LRU)
                                    .maxSizePolicy(MaxSizePolicy.CLUSTER_WIDE)
                                    .size(10)))
                    .map(
                            "behind-*",
                            map -> map.mapStore(store -> store.implementation(new MapStoreAdapter<>())
                                    .writeDelay(Duration.ofSeconds(1))));
        }

        private static void churn(TestCluster cluster, int from, int to) {
            for (int number = from; number < to; number++) {
                use(cluster.member(number % 2), number).destroy();
                if (number % BATCH == BATCH - 1) {
                    awaitRelease(cluster);
                }
            }
            // Owners remember who has a near cache, and their answers to calls, for a while.
            for (int i = 0; i < 3; i++) {
                cluster.advance(Duration.ofSeconds(31));
                LockSupport.parkNanos(300_000_000);
            }
            awaitRelease(cluster);
        }

        private static void awaitRelease(TestCluster cluster) {
            await().atMost(Duration.ofMinutes(1))
                    .pollInterval(Duration.ofMillis(30))
                    .untilAsserted(() -> {
                        cluster.advance(Duration.ofSeconds(1));
                        assertThat(cluster.members())
                                .allSatisfy(member -> assertThat(
                                                ((GridMember) member).maps().all())
                                        .isEmpty());
                    });
        }

        /** Most maps are plain, which keeps the test short. */
        private static GridMap<Integer, Item> use(Grid grid, int number) {
            int kind = number % 21;
            String name = (kind == 0 ? "near-" : kind == 1 ? "limited-" : kind == 2 ? "behind-" : "plain-") + number;
            GridMap<Integer, Item> map = grid.getMap(name);
            switch (kind) {
                case 3 -> GridSpi.of(grid).openCache(name);
                case 4 -> map.addIndex(new IndexConfig(IndexType.HASH, "number"));
                case 5 -> map.addEntryListener((EntryAddedListener<Integer, Item>) event -> {}, true);
                case 6 -> map.getQueryCache("all", Predicates.alwaysTrue(), true);
                case 7 -> map.setMaxSize(10, EvictionPolicy.LRU);
                case 8 -> map.lock(0);
                case 9 -> map.executeOnKey(0, entry -> entry.setValue(new Item(0)));
                case 10 -> map.addInterceptor(new Passing());
                default -> {}
            }
            map.set(number, new Item(number));
            assertThat(map.get(number)).isEqualTo(new Item(number));
            if (kind <= 4) {
                assertThat(map.keySet(Predicates.equal("number", number))).containsExactly(number);
            }
            return map;
        }
    }

    record Passing() implements MapInterceptor {}

    /** One member's life, on real sockets. It is public so that another class loader's copy can be run. */
    public static final class Life implements Runnable {
        @Override
        public void run() {
            try (TestCluster cluster = TestCluster.overSockets(
                    1,
                    grid -> grid.partitionCount(7)
                            .map(
                                    "m",
                                    map -> map.mapStore(store -> store.implementation(new MapStoreAdapter<>())
                                            .writeDelay(Duration.ofSeconds(1)))))) {
                GridMap<Integer, Item> map = cluster.member(0).getMap("m");
                map.addEntryListener((EntryAddedListener<Integer, Item>) event -> {}, true);
                map.set(1, new Item(1));
                map.executeOnKey(1, entry -> entry.setValue(new Item(2)));
                if (map.keySet(Predicates.equal("number", 2)).size() != 1) {
                    throw new AssertionError("The query found nothing");
                }
                cluster.stop(cluster.member(0));
            }
        }
    }

    static final class Restarts {

        public static void main(String[] args) {
            IntStream.range(0, 5).forEach(i -> new Life().run());
            await().pollInSameThread().until(() -> threads().stream().noneMatch(name -> name.startsWith("mapgrid")));
            int threads = threads().size();
            long before = liveHeap();
            IntStream.range(0, STARTS).forEach(i -> new Life().run());
            await().pollInSameThread().untilAsserted(() -> assertThat(threads()).hasSizeLessThanOrEqualTo(threads));
            long after = liveHeap();
            System.out.println("Level over " + STARTS + " starts: " + before + " bytes, then " + after);
            assertThat(after).isLessThan(before + SLACK);
        }
    }

    /** Loads the engine and its libraries anew each time, as a servlet container does for a WAR, on a thread that stays. */
    static final class Reloads {

        public static void main(String[] args) throws Exception {
            List<WeakReference<ClassLoader>> loaders = new ArrayList<>();
            for (int i = 0; i < 3; i++) {
                loaders.add(deploy());
            }
            await().pollInSameThread().atMost(Duration.ofSeconds(20)).untilAsserted(() -> {
                System.gc();
                // Java 17 itself remembers the last record whose equals it has linked, and so the last loader.
                assertThat(loaders.subList(0, loaders.size() - 1))
                        .as("with the threads %s", threads())
                        .allMatch(loader -> loader.get() == null);
            });
            System.out.println("Unloaded");
        }

        private static WeakReference<ClassLoader> deploy() throws Exception {
            List<URL> path = new ArrayList<>();
            for (String entry : System.getProperty("java.class.path").split(File.pathSeparator, -1)) {
                path.add(Path.of(entry).toUri().toURL());
            }
            Thread thread = Thread.currentThread();
            ClassLoader former = thread.getContextClassLoader();
            try (URLClassLoader loader =
                    new URLClassLoader(path.toArray(URL[]::new), ClassLoader.getPlatformClassLoader())) {
                thread.setContextClassLoader(loader);
                ((Runnable) loader.loadClass(Life.class.getName())
                                .getConstructor()
                                .newInstance())
                        .run();
                return new WeakReference<>(loader);
            } finally {
                thread.setContextClassLoader(former);
            }
        }
    }
}
