package io.mapgrid.faults;

import io.mapgrid.CallTimeoutException;
import io.mapgrid.Grid;
import io.mapgrid.GridClosedException;
import io.mapgrid.GridLock;
import io.mapgrid.GridMap;
import io.mapgrid.LockLostException;
import io.mapgrid.MapStoreException;
import io.mapgrid.OutcomeUnknownException;
import io.mapgrid.PartitionLostException;
import io.mapgrid.ReachedMaxSizeException;
import io.mapgrid.SplitBrainProtectionException;
import io.mapgrid.config.GridConfig;
import io.mapgrid.faults.Operation.Kind;
import io.mapgrid.faults.Operation.Status;
import io.mapgrid.internal.partition.Futures;
import io.mapgrid.store.MapStore;
import io.mapgrid.testing.TestCluster;
import java.time.Duration;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** One client: random calls on one member, each recorded before it is made and again when it has ended. */
final class Workload implements Runnable {

    /** Thrown by a store that is down, before it has done anything. */
    static final class StoreDownException extends RuntimeException {
        private static final long serialVersionUID = 1;

        StoreDownException(String message) {
            super(message);
        }
    }

    /** The longest that a client waits between two calls. A longer pause makes a run cheaper, and tries fewer interleavings. */
    static final int PAUSE_NANOS = Integer.getInteger("campaign.pause-millis", 3) * 1_000_000;

    static final int KEYS = 12;
    static final List<String> STORED = List.of("behind", "through");
    static final List<String> PROTECTED = List.of("registers", "counters", "locks", "ledger", "behind", "through");
    static final List<String> OPEN = List.of("open-registers", "open-counters", "open-locks", "open-ledger");
    static final List<String> ALL =
            Stream.concat(PROTECTED.stream(), OPEN.stream()).toList();

    private final Grid member;
    private final List<String> maps;
    private final Random random;
    private final Consumer<Operation> history;
    private final BooleanSupplier running;
    private final long[] lastSeen = new long[ALL.size() * KEYS];
    private final AtomicInteger unanswered = new AtomicInteger();
    private long lastValue;

    /** @param client positive and unique, which makes every value that is written unique */
    Workload(
            Grid member,
            List<String> maps,
            long client,
            long seed,
            Consumer<Operation> history,
            BooleanSupplier running) {
        this.member = member;
        this.maps = maps;
        this.random = new Random(seed * 7919 + client);
        this.history = history;
        this.running = running;
        this.lastValue = client * 1_000_000;
    }

    static void configure(
            GridConfig.Builder config, int backups, int minimum, Function<String, MapStore<Integer, Long>> stores) {
        config.cluster(cluster -> cluster.lockInitialClusterSize(minimum));
        config.map("default", map -> map.backupCount(backups).splitBrain(rule -> rule.minimumClusterSize(minimum)))
                .map("open-ledger", map -> map.readBackupData(true).splitBrain(rule -> rule.minimumClusterSize(0)))
                .map("open-*", map -> map.splitBrain(rule -> rule.minimumClusterSize(0)))
                .map("through", map -> map.mapStore(store -> store.implementation(stores.apply("through"))))
                .map(
                        "behind",
                        map -> map.mapStore(store ->
                                store.implementation(stores.apply("behind")).writeDelay(Duration.ofMillis(40))));
    }

    /** Runs a client on a thread of its own, which keeps no JVM alive. */
    static CompletableFuture<Void> start(Runnable client) {
        return CompletableFuture.runAsync(client, task -> {
            Thread thread = new Thread(task, "client");
            thread.setDaemon(true);
            thread.start();
        });
    }

    /** Whether protected maps answer this member now. */
    static boolean isServedOn(Grid member) {
        return member.getMap("registers")
                .getAsync(0)
                .toCompletableFuture()
                .handle((value, failure) -> failure == null)
                .completeOnTimeout(false, 100, TimeUnit.MILLISECONDS)
                .join();
    }

    /** Reads every key of the maps, and every row of the stores once the writes behind are flushed. */
    static void readEverything(
            Grid member,
            List<String> maps,
            Function<String, MapStore<Integer, Long>> stores,
            Consumer<Operation> history) {
        member.getMap("behind").flush();
        for (String name : maps) {
            for (int key = 0; key < KEYS; key++) {
                history.accept(begun(name, key, Kind.GET, 0, 0)
                        .ended(
                                Status.DONE,
                                orZero(member.<Integer, Long>getMap(name).get(key))));
                if (STORED.contains(name)) {
                    history.accept(begun(name, key, Kind.GET, 0, 0)
                            .ended(Status.DONE, orZero(stores.apply(name).load(key))));
                }
            }
        }
    }

    /** Keeps the last word on each call. */
    static List<Operation> latest(Collection<Operation> records) {
        Map<List<Object>, Operation> calls = new LinkedHashMap<>();
        records.forEach(
                call -> calls.put(List.of(call.map(), call.key(), call.kind(), call.argument(), call.start()), call));
        return List.copyOf(calls.values());
    }

    @Override
    public void run() {
        try {
            while (running.getAsBoolean()) {
                int index = random.nextInt(maps.size());
                GridMap<Integer, Long> map = member.getMap(maps.get(index));
                int key = random.nextInt(KEYS);
                if (map.getName().endsWith("counters")) {
                    count(map, key);
                } else if (map.getName().endsWith("ledger")) {
                    long entry = ++lastValue;
                    callAsync(map, (int) entry, Kind.PUT, entry, () -> map.putAsync((int) entry, entry));
                } else if (map.getName().equals("locks") && key >= KEYS / 2) {
                    holdNamedLock(map, key % 2 + KEYS);
                } else if (map.getName().endsWith("locks")) {
                    hold(map, key % 4);
                } else {
                    useRegister(map, key, index * KEYS + key);
                }
                LockSupport.parkNanos(random.nextInt(PAUSE_NANOS));
            }
        } catch (GridClosedException gone) {
            // The member has stopped, and its client with it.
        }
    }

    /** Never waits for an answer, so it goes on calling a member that has lost touch, when other clients are stuck. */
    void runWithoutWaiting() {
        try {
            while (running.getAsBoolean()) {
                GridMap<Integer, Long> map = member.getMap(maps.get(random.nextInt(maps.size())));
                int key = random.nextInt(KEYS);
                long entry = ++lastValue;
                if (map.getName().endsWith("ledger")) {
                    callAsync(map, (int) entry, Kind.PUT, entry, () -> map.putAsync((int) entry, entry));
                } else if (!map.getName().endsWith("locks")) {
                    callAsync(map, key, Kind.GET, entry, () -> map.getAsync(key));
                }
                LockSupport.parkNanos(random.nextInt(PAUSE_NANOS));
            }
        } catch (GridClosedException gone) {
            // The member has stopped, and its client with it.
        }
    }

    /** Reads the keys of a ledger, each of which is written once, so that a lost write is not hidden by a later one. */
    static void readLedger(Grid member, String name, Collection<Operation> history) {
        List<Operation> reads = history.stream()
                .filter(call -> call.map().equals(name))
                .map(Operation::key)
                .distinct()
                .map(key -> begun(name, key, Kind.GET, 0, 0))
                .toList();
        GridMap<Integer, Long> map = member.getMap(name);
        if (name.startsWith("open")) {
            // One by one, since only those reads use the member's backup copies.
            reads.forEach(read -> history.add(read.ended(Status.DONE, orZero(map.get(read.key())))));
        } else {
            Map<Integer, Long> found =
                    map.getAll(reads.stream().map(Operation::key).collect(Collectors.toSet()));
            reads.forEach(read -> history.add(read.ended(Status.DONE, orZero(found.get(read.key())))));
        }
    }

    private void useRegister(GridMap<Integer, Long> map, int key, int slot) {
        long value = ++lastValue;
        long expected = Math.max(1, lastSeen[slot]);
        // A row that a deposed owner writes late could be loaded before it is mended, so stored keys are never removed.
        switch (random.nextInt(STORED.contains(map.getName()) ? 7 : 8)) {
            case 0, 1, 2 ->
                lastSeen[slot] =
                        call(map, key, Kind.GET, 0, 0, () -> map.get(key)).result();
            case 3, 4 -> call(map, key, Kind.PUT, value, 0, () -> map.put(key, value));
            case 5 -> call(map, key, Kind.PUT_IF_ABSENT, value, 0, () -> map.putIfAbsent(key, value));
            case 6 ->
                call(
                        map,
                        key,
                        Kind.COMPARE_AND_SET,
                        value,
                        expected,
                        () -> map.replace(key, expected, value) ? 1L : 0L);
            default -> call(map, key, Kind.REMOVE, 0, 0, () -> map.remove(key));
        }
    }

    private void count(GridMap<Integer, Long> map, int key) {
        if (random.nextInt(4) == 0) {
            call(map, key, Kind.GET, 0, 0, () -> map.get(key));
        } else {
            call(
                    map,
                    key,
                    Kind.INCREMENT,
                    ++lastValue,
                    0,
                    () -> map.executeOnKey(key, entry -> entry.setValue(orZero(entry.getValue()) + 1)));
        }
    }

    private void hold(GridMap<Integer, Long> map, int key) {
        long hold = ++lastValue;
        Operation lock = call(map, key, Kind.LOCK, hold, 0, () -> {
            if (!map.tryLock(key, 20, TimeUnit.MILLISECONDS)) {
                throw new LockLostException("taken");
            }
            return map.getFencingToken(key);
        });
        if (lock.isDone()) {
            LockSupport.parkNanos(random.nextInt(3_000_000));
            call(map, key, Kind.FENCED_WRITE, hold, 0, () -> map.put(key, hold));
            call(map, key, Kind.UNLOCK, hold, 0, () -> {
                map.unlock(key);
                return 1L;
            });
        }
    }

    /** Recorded under a key that the map's own locks do not use. */
    private void holdNamedLock(GridMap<Integer, Long> map, int key) {
        GridLock named = member.getLock("lock-" + key);
        long hold = ++lastValue;
        Operation lock = call(map, key, Kind.LOCK, hold, 0, () -> {
            if (!named.tryLock(20, TimeUnit.MILLISECONDS)) {
                throw new LockLostException("taken");
            }
            return named.getFencingToken();
        });
        if (lock.isDone()) {
            LockSupport.parkNanos(random.nextInt(3_000_000));
            call(map, key, Kind.STILL_HELD, hold, 0, () -> named.isHeldByCurrentThread() ? 1L : 0L);
            call(map, key, Kind.UNLOCK, hold, 0, () -> {
                named.unlock();
                return 1L;
            });
        }
    }

    private Operation call(
            GridMap<Integer, Long> map, int key, Kind kind, long argument, long expected, Callable<Long> call) {
        Operation operation = begun(map.getName(), key, kind, argument, expected);
        history.accept(operation);
        operation = ended(operation, call);
        history.accept(operation);
        return operation;
    }

    private void callAsync(
            GridMap<Integer, Long> map, int key, Kind kind, long argument, Supplier<CompletionStage<Long>> call) {
        Operation operation = begun(map.getName(), key, kind, argument, 0);
        history.accept(operation);
        CompletableFuture<Long> answer = call.get().toCompletableFuture();
        int waiting = unanswered.getAndIncrement();
        answer.whenComplete((value, failure) -> {
            unanswered.decrementAndGet();
            history.accept(ended(operation, () -> Futures.join(answer)));
        });
        // It never stops calling, but slows down, or the retries of a stalled cluster would take every core.
        LockSupport.parkNanos(waiting * 100_000L);
    }

    private static Operation ended(Operation operation, Callable<Long> outcome) {
        try {
            return operation.ended(Status.DONE, orZero(outcome.call()));
        } catch (OutcomeUnknownException e) {
            return operation.ended(Status.UNKNOWN, 0);
        } catch (OutOfMemoryError e) {
            expectInjected(e);
            return operation.ended(Status.UNKNOWN, 0);
        } catch (SplitBrainProtectionException
                | PartitionLostException
                | CallTimeoutException
                | ReachedMaxSizeException
                | GridClosedException
                | LockLostException
                | IllegalMonitorStateException
                | MapStoreException
                | StoreDownException e) {
            return operation.ended(Status.REFUSED, 0);
        } catch (Exception e) {
            throw new AssertionError("Unexpected failure of " + operation.toLine(), e);
        }
    }

    private static Operation begun(String map, int key, Kind kind, long argument, long expected) {
        return new Operation(map, key, kind, argument, expected, 0, Status.UNKNOWN, System.nanoTime(), Long.MAX_VALUE);
    }

    private static long orZero(Long value) {
        return value == null ? 0 : value;
    }

    /** An error in a worker is the failure of the call that it ran for. */
    static void expectInjected(OutOfMemoryError error) {
        if (!TestCluster.INJECTED.equals(error.getMessage())) {
            throw error;
        }
    }
}
