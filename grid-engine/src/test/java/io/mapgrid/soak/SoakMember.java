package io.mapgrid.soak;

import io.mapgrid.Grid;
import io.mapgrid.GridException;
import io.mapgrid.GridMap;
import io.mapgrid.config.GridConfig;
import io.mapgrid.event.EntryAddedListener;
import io.mapgrid.event.EntryUpdatedListener;
import io.mapgrid.query.IndexConfig;
import io.mapgrid.query.IndexType;
import io.mapgrid.query.Predicates;
import io.mapgrid.spi.GridSpi;
import io.mapgrid.store.MapStoreAdapter;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.UncheckedIOException;
import java.lang.management.ManagementFactory;
import java.lang.management.MemoryType;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;

/** A member of the {@link Soak} and its paced load. It answers each command on its standard input with one line. */
final class SoakMember {

    static final String ANSWER = "answer ";

    private static final long PAUSE_MILLIS = 250;
    private static final int KEYS = 200;
    private static final List<String> STORED = List.of("behind", "through");

    record Item(int group, String text) {}

    private final Grid grid;
    private final long number;
    private final Path acknowledged;
    private final Random random;
    private final AtomicLong events = new AtomicLong();
    private final AtomicLong failures = new AtomicLong();
    private final AtomicLong rounds = new AtomicLong();
    private volatile boolean resting;

    private SoakMember(Grid grid, long number, Path folder) {
        this.grid = grid;
        this.number = number;
        this.acknowledged = folder.resolve("acknowledged-" + number);
        this.random = new Random(number);
    }

    /** Arguments: the shared folder, this process's number, its port, and all members' ports. */
    public static void main(String[] args) throws Exception {
        Path folder = Path.of(args[0]);
        long number = Long.parseLong(args[1]);
        List<String> members =
                Arrays.stream(args).skip(3).map(port -> "127.0.0.1:" + port).toList();
        GridConfig.Builder config = GridConfig.builder()
                .serialization(types -> types.allowedPackage("io.mapgrid.soak"))
                .cluster(cluster -> cluster.name(folder.getFileName().toString())
                        .port(Integer.parseInt(args[2]))
                        .portCount(1)
                        .members(members));
        configure(config, folder.resolve("stored-" + number));
        try (Grid grid = Grid.start(config.build())) {
            new SoakMember(grid, number, folder).serve();
        }
    }

    private static void configure(GridConfig.Builder config, Path rows) {
        Duration brief = Duration.ofSeconds(10);
        config.partitionCount(31)
                .map("cache", map -> map.timeToLive(brief).nearCache(near -> {}))
                .map("items", map -> map.index(new IndexConfig(IndexType.HASH, "group")));
        for (String name : STORED) {
            MapStoreAdapter<Long, Long> store = new MapStoreAdapter<>() {
                @Override
                public void store(Long key, Long value) {
                    append(rows, name, key, value);
                }
            };
            // Each write has a key of its own, so that none can hide the loss of another, and expires to keep the map
            // small.
            config.map(
                    name,
                    map -> map.timeToLive(brief)
                            .mapStore(stored -> stored.implementation(store)
                                    .writeDelay(Duration.ofSeconds(name.equals("behind") ? 2 : 0))));
        }
    }

    private void serve() throws IOException, InterruptedException {
        grid.<Integer, Item>getMap("items")
                .addEntryListener((EntryUpdatedListener<Integer, Item>) event -> events.incrementAndGet(), true);
        Thread load = new Thread(this::work, "load");
        load.start();
        BufferedReader commands = new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8));
        try {
            for (String command = commands.readLine(); command != null; command = commands.readLine()) {
                System.out.println(ANSWER
                        + switch (command) {
                            case "safe" ->
                                grid.awaitSafe(Duration.ofSeconds(1))
                                        ? grid.members().size()
                                        : 0;
                            case "sample" ->
                                liveHeap() + " "
                                        + ManagementFactory.getThreadMXBean().getThreadCount() + " " + rounds + " "
                                        + failures + " " + events;
                            default -> throw new IllegalArgumentException(command);
                        });
            }
        } finally {
            resting = true;
            load.join();
        }
    }

    private void work() {
        for (long round = 0; !resting; round++) {
            try {
                round(round);
                rounds.incrementAndGet();
            } catch (GridException e) {
                failures.incrementAndGet();
                e.printStackTrace();
            } catch (Throwable wrong) {
                wrong.printStackTrace();
                Runtime.getRuntime().halt(1);
            }
            LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(PAUSE_MILLIS));
        }
    }

    private void round(long round) {
        String stored = STORED.get((int) (round % 2));
        long key = number << 32 | round;
        long value = random.nextLong();
        grid.getMap(stored).set(key, value);
        append(acknowledged, stored, key, value);

        int small = random.nextInt(KEYS);
        GridSpi.of(grid).openCache("cache");
        grid.<Integer, byte[]>getMap("cache").computeIfAbsent(small, missing -> new byte[2000]);

        GridMap<Integer, Item> items = grid.getMap("items");
        Item item = new Item(random.nextInt(10), "text " + round);
        items.executeOnKey(small, entry -> entry.setValue(item));
        if (round % 10 == 0) {
            boolean right = items.values(Predicates.equal("group", item.group())).stream()
                    .allMatch(found -> found.group() == item.group());
            if (!right || items.keySet(entry -> entry.getKey() == small).size() != 1) {
                throw new AssertionError("A query gave a wrong answer");
            }
        }
        if (round % 8 == 0) {
            useAndDestroy(grid.getMap("temporary-" + key), item);
        }
    }

    private static void useAndDestroy(GridMap<Integer, Item> map, Item item) {
        try {
            map.addEntryListener((EntryAddedListener<Integer, Item>) event -> {}, false);
            map.putAll(Map.of(1, item, 2, item, 3, item));
        } finally {
            map.destroy();
        }
    }

    private static long liveHeap() {
        System.gc();
        return ManagementFactory.getMemoryPoolMXBeans().stream()
                .filter(pool -> pool.getType() == MemoryType.HEAP)
                .mapToLong(pool -> pool.getCollectionUsage().getUsed())
                .sum();
    }

    /** One write to the operating system, which keeps it if the process is killed. */
    private static void append(Path file, String map, long key, long value) {
        try {
            Files.writeString(
                    file, map + " " + key + " " + value + "\n", StandardOpenOption.CREATE, StandardOpenOption.APPEND);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
