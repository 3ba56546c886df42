package io.mapgrid.faults;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.mapgrid.CallTimeoutException;
import io.mapgrid.Grid;
import io.mapgrid.GridClosedException;
import io.mapgrid.GridMap;
import io.mapgrid.MapStoreException;
import io.mapgrid.OutcomeUnknownException;
import io.mapgrid.PartitionLostException;
import io.mapgrid.ReachedMaxSizeException;
import io.mapgrid.SplitBrainProtectionException;
import io.mapgrid.testing.Table;
import java.time.Duration;
import java.util.Map;
import java.util.Queue;
import java.util.Random;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Writes each key of some stored maps once, and demands that every acknowledged write is in the store that its writer has. */
final class OrderBook {

    private record Written(Table table, int key, String row, String by, long at) {}

    /** Only the newer version has it. */
    private static final String ADDED = "added";

    /** Each version has another store for it. */
    private static final String MOVED = "moved";

    /** Both have the same store, and other versions of the class. */
    private static final String WIDENED = "widened";

    private final Map<String, Table> tables =
            Stream.of(ADDED, MOVED, MOVED + "-2", WIDENED).collect(Collectors.toMap(name -> name, Table::new));
    private final Queue<Written> acknowledged = new ConcurrentLinkedQueue<>();
    private final AtomicInteger keys = new AtomicInteger();
    private final long seed;
    private volatile boolean fieldMayBeDropped;

    OrderBook(long seed) {
        this.seed = seed;
    }

    Map<String, Table> tablesOf(AppVersion version) {
        return version.newer()
                ? Map.of(ADDED, tables.get(ADDED), MOVED, tables.get(MOVED + "-2"), WIDENED, tables.get(WIDENED))
                : Map.of(MOVED, tables.get(MOVED), WIDENED, tables.get(WIDENED));
    }

    boolean writesBehind(String map, AppVersion version) {
        return new Random(seed * 31 + map.hashCode()).nextInt(3) != (version.newer() ? 0 : 1);
    }

    void setDown(boolean down) {
        tables.values().forEach(table -> table.setDown(down));
    }

    void beforeWrite(Runnable hook) {
        tables.values().forEach(table -> table.beforeWrite(hook));
    }

    /** The last member with the newer class has crashed, so those that are left may store what they can read. */
    void newerVersionDied() {
        fieldMayBeDropped = true;
    }

    Runnable client(Grid member, AppVersion version, BooleanSupplier running) {
        return () -> {
            while (running.getAsBoolean()) {
                for (Map.Entry<String, Table> map : tablesOf(version).entrySet()) {
                    int key = keys.incrementAndGet();
                    Object order = version.order(key);
                    try {
                        member.getMap(map.getKey()).set(key, order);
                        acknowledged.add(new Written(
                                map.getValue(),
                                key,
                                order.toString(),
                                member.localMember().address(),
                                System.nanoTime()));
                    } catch (GridClosedException gone) {
                        return;
                    } catch (OutcomeUnknownException
                            | SplitBrainProtectionException
                            | PartitionLostException
                            | CallTimeoutException
                            | ReachedMaxSizeException
                            | MapStoreException
                            | Table.DownException notAcknowledged) {
                        // It may be stored or not.
                    } catch (OutOfMemoryError e) {
                        Workload.expectInjected(e);
                    }
                    LockSupport.parkNanos(Workload.PAUSE_NANOS + 1_000_000L);
                }
            }
        };
    }

    /** Once members of both versions are there. Returns how many writes it checked. */
    int assertStored(Grid member) {
        Stream.of(ADDED, MOVED, WIDENED).forEach(name -> member.getMap(name).flush());
        // A flush does not wait for a store that had no member a moment ago.
        await().atMost(Duration.ofSeconds(30))
                .untilAsserted(() -> assertThat(acknowledged.stream()
                                .filter(write -> !isStored(write))
                                .map(write ->
                                        write + " is " + write.table().rows.get(write.key()) + whereElse(member, write))
                                .limit(5))
                        .as("acknowledged writes that the store does not have")
                        .isEmpty());
        return acknowledged.size();
    }

    private boolean isStored(Written write) {
        String row = write.table().rows.get(write.key());
        // A value of the older class is stored with or without the field that it lacks.
        boolean anyForm = fieldMayBeDropped || !write.row().contains("note");
        return row != null && (anyForm ? row.startsWith("" + write.key()) : row.equals(write.row()));
    }

    private String whereElse(Grid member, Written write) {
        GridMap<Integer, Object> map = member.getMap(write.table().toString().replace("-2", ""));
        return ", is in "
                + tables.values().stream()
                        .filter(table -> table.rows.containsKey(write.key()))
                        .toList() + ", and the refused writes are "
                + map.refusedWrites().stream().limit(3).toList();
    }
}
