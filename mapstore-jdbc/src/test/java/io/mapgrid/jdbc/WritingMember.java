package io.mapgrid.jdbc;

import static java.util.stream.Collectors.joining;
import static java.util.stream.Collectors.toSet;
import static org.awaitility.Awaitility.await;

import io.mapgrid.CallTimeoutException;
import io.mapgrid.Grid;
import io.mapgrid.GridMap;
import io.mapgrid.MapStoreException;
import io.mapgrid.OutcomeUnknownException;
import io.mapgrid.PartitionLostException;
import io.mapgrid.config.GridConfig;
import io.mapgrid.jdbc.MemberProcess.Order;
import io.mapgrid.jdbc.WriteHistory.Outcome;
import io.mapgrid.spi.GridSpi;
import io.mapgrid.testing.CommandedJvm;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.Callable;
import java.util.concurrent.atomic.AtomicInteger;

/** A member of {@link ClusterKillIT}, in a JVM of its own. It writes to both maps until it is killed. */
final class WritingMember {

    static final String ORDERS = "orders";
    static final String BASKETS = "baskets";

    private static final Duration PATIENCE = Duration.ofMinutes(2);
    private static final int MEMBERS = 3;
    private static final int THREADS_PER_MAP = 2;
    private static final int WRITERS = MEMBERS * THREADS_PER_MAP;

    /** A writer's first baskets are large and often rewritten, so that a long run compacts the log. */
    private static final int LARGE_BASKETS = 4;

    private static final int KEYS_PER_START = 1_000_000;

    private final int index;
    private final Grid grid;
    private final AtomicInteger acknowledged = new AtomicInteger();

    /** The arguments are its index, the database's URL, its port, the members' addresses and its directory, if any. */
    public static void main(String[] arguments) throws IOException {
        CommandedJvm.serve(new WritingMember(arguments)::answer);
    }

    private WritingMember(String[] arguments) {
        index = Integer.parseInt(arguments[0]);
        Path directory = arguments.length > 4 ? Path.of(arguments[4]) : null;
        var store = JdbcMapStore.builder()
                .url(arguments[1])
                .poolSize(2)
                .table(ORDERS)
                .type(Order.class)
                .build();
        grid = Grid.start(GridConfig.builder()
                .cluster(cluster -> cluster.name("kills-" + arguments[1].hashCode())
                        .bindAddress("127.0.0.1")
                        .port(Integer.parseInt(arguments[2]))
                        .portCount(1)
                        .members(List.of(arguments[3].split(",", -1))))
                .persistence(persistence -> persistence.directory(directory))
                .serialization(types -> types.allowedPackage(Order.class.getPackageName()))
                .map(BASKETS, map -> map.persistent(directory != null))
                .map(
                        ORDERS,
                        map -> map.mapStore(settings -> settings.implementation(store)
                                .writeDelay(Duration.ofMillis(300))
                                .writeBatchSize(200)))
                .build());
    }

    private Object answer(List<String> words) {
        switch (words.get(0)) {
            case "await-members" -> until(() -> grid.members().size() == Integer.parseInt(words.get(1)));
            case "await-recovery" ->
                until(() -> grid.members().size() == MEMBERS
                        && GridSpi.of(grid).statistics().local().partitions().waiting() == 0);
            case "await-writes" -> {
                int target = acknowledged.get() + Integer.parseInt(words.get(1));
                until(() -> acknowledged.get() >= target);
            }
            case "write" ->
                startWriters(
                        Path.of(String.join(" ", words.subList(3, words.size()))),
                        Integer.parseInt(words.get(1)),
                        Long.parseLong(words.get(2)));
            // A pool may still hold connections to a server that crashed.
            case "flush" ->
                await().atMost(PATIENCE)
                        .pollDelay(Duration.ZERO)
                        .ignoreException(MapStoreException.class)
                        .untilAsserted(map(ORDERS)::flush);
            case "orders" -> {
                return revisions(
                        ORDERS,
                        map(ORDERS)
                                .getAll(words.stream()
                                        .skip(1)
                                        .map(Long::valueOf)
                                        .collect(toSet())));
            }
            case "baskets" -> {
                return revisions(BASKETS, map(BASKETS));
            }
            default -> throw new IllegalArgumentException(words.toString());
        }
        return "done";
    }

    private GridMap<Long, Order> map(String name) {
        return grid.getMap(name);
    }

    private static void until(Callable<Boolean> condition) {
        await().atMost(PATIENCE).pollInterval(Duration.ofMillis(10)).until(condition);
    }

    private static String revisions(String map, Map<Long, Order> entries) {
        return entries.entrySet().stream()
                .map(entry -> entry.getKey() + "=" + revision(map, entry.getKey(), entry.getValue()))
                .collect(joining(" "));
    }

    /** Fails unless the value is, as a whole, one that a writer makes. */
    static long revision(String map, long key, Order value) {
        if (!value.equals(value(map, key, value.revision()))) {
            throw new AssertionError("Key " + key + " of " + map + " has a value that nobody wrote: " + value);
        }
        return value.revision();
    }

    private static Order value(String map, long key, long revision) {
        boolean large = map.equals(BASKETS) && key / WRITERS < LARGE_BASKETS;
        return new Order(key, revision, (revision + " ").repeat(large ? 10_000 : 3));
    }

    private void startWriters(Path notes, int start, long seed) {
        Random seeds = new Random(seed);
        for (String map : List.of(ORDERS, BASKETS)) {
            for (int i = 0; i < THREADS_PER_MAP; i++) {
                int writer = index * THREADS_PER_MAP + i;
                Random random = new Random(seeds.nextLong());
                new Thread(() -> {
                            try (OutputStream out = Files.newOutputStream(notes.resolve(map + "-" + writer))) {
                                write(map, writer, start, random, out);
                            } catch (Exception | Error e) {
                                e.printStackTrace();
                                Runtime.getRuntime().halt(1);
                            }
                        })
                        .start();
            }
        }
    }

    /** Half of the calls write a new key, so that no later write can cover up a lost one. Others go back to earlier starts. */
    private void write(String map, int writer, int start, Random random, OutputStream notes)
            throws IOException, InterruptedException {
        long next = (long) start * KEYS_PER_START;
        for (long count = 1; ; count++) {
            int choice = random.nextInt(10);
            long number = switch (choice) {
                case 0 -> random.nextInt(LARGE_BASKETS);
                case 1, 2 -> (long) random.nextInt(start + 1) * KEYS_PER_START + random.nextInt(30);
                case 3, 4 -> Math.max(0, next - 1 - random.nextInt(20));
                default -> next++;
            };
            long key = number * WRITERS + writer;
            boolean deletes = choice < 5 && random.nextInt(5) < 2;
            long revision = deletes ? WriteHistory.ABSENT : (long) start * KEYS_PER_START + count;
            WriteHistory.noteCall(notes, key, revision);
            Outcome outcome = call(map, key, revision);
            WriteHistory.noteOutcome(notes, outcome);
            // Keeps what a slow start of another process adds to the maps within bounds.
            Thread.sleep(outcome == Outcome.ACKNOWLEDGED ? count / 30 : 20);
        }
    }

    private Outcome call(String map, long key, long revision) {
        try {
            if (revision == WriteHistory.ABSENT) {
                map(map).delete(key);
            } else {
                map(map).set(key, value(map, key, revision));
            }
            acknowledged.incrementAndGet();
            return Outcome.ACKNOWLEDGED;
        } catch (PartitionLostException | CallTimeoutException e) {
            return Outcome.REFUSED;
        } catch (OutcomeUnknownException e) {
            return Outcome.UNKNOWN;
        }
    }
}
