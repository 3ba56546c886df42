package io.mapgrid.faults;

import io.mapgrid.Grid;
import io.mapgrid.GridMap;
import io.mapgrid.ReachedMaxSizeException;
import io.mapgrid.config.GridConfig;
import io.mapgrid.spi.GridSpi;
import io.mapgrid.spi.MemberStatistics;
import io.mapgrid.store.MapStoreAdapter;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.LongAdder;
import java.util.concurrent.locks.LockSupport;
import java.util.function.IntConsumer;
import java.util.stream.IntStream;

/** A member with default settings in a process of its own, which fills its heap as it is told to on standard input. */
public final class HeapMember {

    static final String ANSWER = "answer: ";

    /** Each row is a file, so that all members share them. */
    private static final class Orders extends MapStoreAdapter<Integer, String> {

        private final Path directory;

        Orders(Path directory) {
            this.directory = directory;
        }

        @Override
        public void store(Integer key, String value) {
            try {
                Files.writeString(directory.resolve(key.toString()), value);
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
        }
    }

    private final Grid grid;
    private final long heap = Runtime.getRuntime().maxMemory();
    private final int valueSize = Integer.getInteger("value.size", 4000);
    private byte[][] ballast = {};
    private Object[] chain;

    private HeapMember(Grid grid) {
        this.grid = grid;
    }

    /** @param arguments the directory of the orders, this member's port, and the addresses of all members */
    public static void main(String[] arguments) throws IOException {
        GridConfig.Builder config = GridConfig.builder()
                .map(
                        "orders",
                        map -> map.mapStore(store -> store.implementation(new Orders(Path.of(arguments[0])))
                                .writeDelay(Duration.ofHours(1))));
        if (arguments.length > 2) {
            config.cluster(
                    cluster -> cluster.name("heap-" + Path.of(arguments[0]).getFileName())
                            .port(Integer.parseInt(arguments[1]))
                            .members(List.of(arguments[2].split(",", -1))));
        }
        HeapMember member = new HeapMember(Grid.start(config.build()));
        System.out.println(ANSWER + "started");
        BufferedReader in = new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8));
        for (String line = in.readLine(); line != null; line = in.readLine()) {
            String[] words = line.split(" ", -1);
            Object answer;
            try {
                answer = member.run(words[0], words.length > 1 ? Integer.parseInt(words[1]) : 0);
            } catch (RuntimeException e) {
                e.printStackTrace();
                answer = e;
            }
            System.out.println(ANSWER + answer);
        }
        Runtime.getRuntime().halt(0);
    }

    private Object run(String command, int number) {
        MemberStatistics statistics = GridSpi.of(grid).statistics().local();
        return switch (command) {
            case "cache" -> cache(number);
            case "orders" -> orders(number);
            case "flush" -> flush();
            case "fill" -> fill(number);
            case "refusal" -> refusal();
            case "count" -> count(number);
            case "remove" -> remove(number);
            case "hold" -> hold(number);
            case "churn" -> churn(number);
            case "exhaust" -> exhaust(number);
            case "safe" -> grid.members().size() == number && grid.awaitSafe(Duration.ofSeconds(5));
            case "members" -> grid.members().size();
            case "problem" -> GridSpi.of(grid).problem().orElse("none");
            case "full" -> statistics.isHeapFull();
            case "unbacked" -> statistics.partitions().underReplicated();
            case "cached" -> grid.getMap("cache").size() * 100L * valueSize / heap;
            case "percent" -> number * 100L * valueSize / heap;
            default -> throw new IllegalArgumentException(command);
        };
    }

    private byte[] valueOf(int key) {
        byte[] value = new byte[valueSize];
        ByteBuffer.wrap(value).putInt(key);
        return value;
    }

    private int entriesIn(int percentOfHeap) {
        return (int) (heap / 100 * percentOfHeap / valueSize);
    }

    /** Writes so many percent of the heap, with some writes to another map in between, and says how many percent it read back. */
    private long cache(int percent) {
        GridSpi.of(grid).openCache("cache");
        GridMap<Integer, byte[]> cache = grid.getMap("cache");
        int entries = entriesIn(percent);
        LongAdder hits = new LongAdder();
        inParallel(entries, key -> {
            cache.set(key, valueOf(key));
            if (key % 16 == 0) {
                hits.add(Arrays.equals(cache.get(key), valueOf(key)) ? 16 : 0);
                grid.getMap("small").set(key % 4096, key);
            }
        });
        return hits.sum() * 100 / entries;
    }

    private static void inParallel(int count, IntConsumer action) {
        AtomicInteger next = new AtomicInteger();
        Runnable share = () -> {
            for (int i = next.getAndIncrement(); i < count; i = next.getAndIncrement()) {
                action.accept(i);
            }
        };
        CompletableFuture.allOf(IntStream.range(0, 4)
                        .mapToObj(unused -> Workload.start(share))
                        .toArray(CompletableFuture<?>[]::new))
                .join();
    }

    private int orders(int count) {
        IntStream.range(0, count).forEach(key -> grid.getMap("orders").set(key, "order " + key));
        return count;
    }

    private String flush() {
        grid.getMap("orders").flush();
        return "flushed";
    }

    /** Adds up to so many percent of the heap to a plain map, and says how many entries it has then. */
    private int fill(int percent) {
        GridMap<Integer, byte[]> map = grid.getMap("plain");
        int key = map.size();
        try {
            for (int end = key + entriesIn(percent); key < end; key++) {
                map.set(key, valueOf(key));
            }
        } catch (ReachedMaxSizeException e) {
            System.out.println("Refused entry " + key + ": " + e.getMessage());
        }
        return key;
    }

    private String refusal() {
        try {
            for (int key = 0; key < entriesIn(100); key++) {
                grid.getMap("more").set(key, valueOf(key));
            }
            return "none";
        } catch (ReachedMaxSizeException e) {
            return e.getMessage();
        }
    }

    private long count(int keys) {
        LongAdder whole = new LongAdder();
        inParallel(
                keys,
                key -> whole.add(
                        Arrays.equals(grid.<Integer, byte[]>getMap("plain").get(key), valueOf(key)) ? 1 : 0));
        return whole.sum();
    }

    private int remove(int from) {
        GridMap<Integer, byte[]> map = grid.getMap("plain");
        IntStream.range(from, map.size()).forEach(map::delete);
        return map.size();
    }

    /** The application itself keeps so many percent of the heap, and lets go of what it kept before. */
    private int hold(int percent) {
        ballast = new byte[entriesIn(percent)][];
        Arrays.setAll(ballast, this::valueOf);
        return percent;
    }

    /** Grows the plain map while the application makes garbage that lives long enough to grow old. */
    private int churn(int percent) {
        AtomicBoolean going = new AtomicBoolean(true);
        CompletableFuture<Void> garbage = Workload.start(() -> {
            for (int i = 0; going.get(); i = (i + 1) % ballast.length) {
                ballast[i] = valueOf(i);
            }
        });
        try {
            int entries = 0;
            for (int i = 0; i < percent; i++) {
                entries = fill(1);
                LockSupport.parkNanos(50_000_000);
            }
            return entries - percent * entriesIn(1);
        } finally {
            going.set(false);
            garbage.join();
        }
    }

    /** Takes all of the heap that it can get, for so many seconds. */
    private int exhaust(int seconds) {
        long end = System.nanoTime() + seconds * 1_000_000_000L;

        int errors = 0;
        for (int size = 1 << 16; System.nanoTime() < end; ) {
            try {
                Object[] link = new Object[size];
                link[0] = chain;
                chain = link;
            } catch (OutOfMemoryError e) {
                errors++;
                size = Math.max(2, size / 8);
            }
        }
        chain = null;
        return errors;
    }
}
