package io.mapgrid.internal.call;

import io.mapgrid.CallTimeoutException;
import io.mapgrid.GridException;
import io.mapgrid.config.LimitsConfig;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.In;
import io.mapgrid.internal.partition.Call;
import io.mapgrid.internal.partition.Calls;
import io.mapgrid.internal.partition.Calls.Admission;
import io.mapgrid.internal.partition.Futures;
import io.mapgrid.internal.partition.Node;
import io.mapgrid.internal.partition.Partition;
import io.mapgrid.internal.partition.Result;
import io.mapgrid.internal.partition.Trace;
import io.mapgrid.internal.shard.MapCommand;
import io.mapgrid.internal.shard.MapHooks;
import io.mapgrid.internal.shard.ShardedMap;
import io.mapgrid.internal.shard.UserCode;
import io.mapgrid.internal.shard.WriteOption;
import io.mapgrid.internal.shard.WriteOutcome;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Executor;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Sends one map's commands to their owners, and turns a failed result into its exception. */
public final class MapCalls {

    private static final int FLUSH_EVERY = 1024;
    private static final int RESERVE = 256;

    private final ShardedMap map;
    private final Executor completions;
    private final LimitsConfig limits;
    private final Node node;
    private final MapObservations observations;
    private final Semaphore reserve = new Semaphore(RESERVE);

    public MapCalls(ShardedMap map, Node node, Executor completions, LimitsConfig limits, Observers observers) {
        this.observations = new MapObservations(map, node, observers);
        this.completions = completions;
        this.limits = limits;
        this.map = map;
        this.node = node;
    }

    /** Tells the features that a call is about to start. */
    public void prepare(boolean mayBlock) {
        for (MapHooks.CallListener listener : map.hooks().callListeners()) {
            listener.starting(mayBlock);
        }
    }

    /** Waits for the result, and for a locked key without limit. */
    public Result call(MapCommand.Keyed command) {
        return call(command, Call.FOR_EVER);
    }

    /** @param patience how long to wait for a locked key */
    public Result call(MapCommand.Keyed command, long patience) {
        prepare(true);
        ObservedCall observed = observations.of(command);
        return observed.hasSpan()
                ? observed.around(() -> call(command, patience, observed.trace()))
                : call(command, patience, observed.trace());
    }

    private Result call(MapCommand.Keyed command, long patience, @Nullable Trace trace) {
        boolean mustRun = patience == Call.FOR_EVER;
        Call call = start(command, mustRun && command.writes() ? longestWait() : patience, Admission.ALWAYS, trace);
        node.flushAfter(call);
        try {
            Result result = checked(await(call));
            if (mustRun && WriteOutcome.LOCKED.is(result)) {
                throw gaveUp("");
            }
            return result;
        } finally {
            ended(command);
        }
    }

    /** For a locked key. Its holder may be waiting for the very code that makes this call, and then the wait has to end. */
    private long longestWait() {
        return UserCode.holdsKeys() ? limits.callTimeout().toMillis() : Call.FOR_EVER;
    }

    private GridException gaveUp(String consequence) {
        if (Thread.currentThread().isInterrupted()) {
            return new GridException(
                    "Interrupted while waiting for a lock in map '" + map + "'" + consequence,
                    new InterruptedException());
        }
        return new CallTimeoutException("A function, processor or store waited " + longestWait() + " ms"
                + " (grid.limits.call-timeout) for a locked key of map '" + map
                + "'. The lock's holder may be waiting for it in turn" + consequence);
    }

    /** The future completes on a worker, or at once on this thread. {@code reader} runs there too. */
    public <T extends @Nullable Object> CompletableFuture<T> submit(
            MapCommand.Keyed command, Admission admission, Function<Result, T> reader) {
        prepare(false);
        ObservedCall observed = observations.of(command);
        return observed.hasSpan()
                ? observed.until(() -> submit(command, admission, reader, observed.trace()))
                : submit(command, admission, reader, observed.trace());
    }

    private <T extends @Nullable Object> CompletableFuture<T> submit(
            MapCommand.Keyed command, Admission admission, Function<Result, T> reader, @Nullable Trace trace) {
        Call call = start(command, Call.FOR_EVER, admission, trace);
        node.flushAfter(call);
        return forUser(call, () -> ended(command), result -> reader.apply(checked(result)));
    }

    /** Sends the commands as one message to each member. Ends when all have, with the first failure if there is one. */
    public List<Result> callAll(List<? extends MapCommand.Keyed> commands) {
        prepare(true);
        ObservedCall observed = observations.ofAll(commands);
        return observed.around(() -> callAll(commands, observed.trace()));
    }

    private List<Result> callAll(List<? extends MapCommand.Keyed> commands, @Nullable Trace trace) {
        try {
            Call[] calls = startAll(commands, longestWait(), Admission.WAIT, trace);
            List<Result> results = checked(awaitAll(calls));
            for (int i = 0; i < calls.length; i++) {
                boolean skips = commands.get(i) instanceof MapCommand.Write write && write.has(WriteOption.SKIP_LOCKED);
                if (WriteOutcome.LOCKED.is(results.get(i)) && !skips) {
                    throw gaveUp(". Other keys may have been written");
                }
            }
            return results;
        } finally {
            commands.forEach(this::ended);
        }
    }

    public <T extends @Nullable Object> CompletableFuture<T> submitAll(
            List<? extends MapCommand.Keyed> commands, Admission admission, Function<List<Result>, T> reader) {
        prepare(false);
        ObservedCall observed = observations.ofAll(commands);
        return observed.until(() -> forUser(
                gather(startAll(commands, Call.FOR_EVER, admission, observed.trace())),
                () -> commands.forEach(this::ended),
                results -> reader.apply(checked(results))));
    }

    /** Sends a command to each of the given partitions. The results are in the same order. */
    public List<Result> callEach(int[] partitions, IntFunction<MapCommand> command) {
        return checked(Futures.join(startEach(partitions, command)));
    }

    public CompletableFuture<List<Result>> startEach(int[] partitions, IntFunction<MapCommand> command) {
        ObservedCall observed =
                observations.ofPartitions(partitions, () -> MapObservations.operationOf(command.apply(partitions[0])));
        CompletableFuture<List<Result>> results = sendEach(partitions, command);
        if (observed.hasSpan()) {
            observed.until(() -> forUser(results, () -> {}, this::checked));
        }
        return results;
    }

    /** Makes a query of the partitions, which is not sent as commands, so that it is observed as they are. */
    public <T> T asQuery(int[] partitions, Supplier<T> query) {
        return observations.ofPartitions(partitions, () -> "query").around(query);
    }

    private CompletableFuture<List<Result>> sendEach(int[] partitions, IntFunction<MapCommand> command) {
        Call[] calls = new Call[partitions.length];
        Arrays.setAll(
                calls,
                i -> node.calls()
                        .start(map.partitions()[partitions[i]], command.apply(partitions[i]), 0, Admission.ALWAYS));
        node.flush();
        return gather(calls);
    }

    public int[] allPartitions() {
        return IntStream.range(0, map.partitions().length).toArray();
    }

    private Result await(Call call) {
        try {
            return node.calls().await(call);
        } catch (InterruptedException e) {
            return afterInterrupt(call, call);
        } catch (ExecutionException e) {
            throw Futures.rethrow(Objects.requireNonNull(e.getCause()));
        }
    }

    private List<Result> awaitAll(Call[] calls) {
        CompletableFuture<List<Result>> outcome = gather(calls);
        try {
            return outcome.get();
        } catch (InterruptedException e) {
            return afterInterrupt(outcome, calls);
        } catch (ExecutionException e) {
            throw Futures.rethrow(Objects.requireNonNull(e.getCause()));
        }
    }

    /** An interrupt ends the calls' wait for a lock, and no other: the caller still learns what came of them. */
    private <T> T afterInterrupt(CompletableFuture<T> outcome, Call... calls) {
        try {
            Arrays.stream(calls).forEach(node.calls()::loseHope);
            return Futures.join(outcome);
        } finally {
            Thread.currentThread().interrupt();
        }
    }

    private Call[] startAll(
            List<? extends MapCommand.Keyed> commands, long patience, Admission admission, @Nullable Trace trace) {
        Call[] calls = new Call[commands.size()];
        commands.forEach(this::refuseDeadlock);
        for (int i = 0; i < calls.length; i++) {
            MapCommand.Keyed command = commands.get(i);
            calls[i] = admit(command, patience, admission, trace);
            if (i % FLUSH_EVERY == FLUSH_EVERY - 1) {
                node.flush();
            }
        }
        node.flush();
        return calls;
    }

    private static CompletableFuture<List<Result>> gather(Call[] calls) {
        CompletableFuture<List<Result>> all = new CompletableFuture<>();
        Result[] results = new Result[calls.length];
        AtomicInteger left = new AtomicInteger(calls.length + 1);
        AtomicReference<@Nullable Throwable> failed = new AtomicReference<>();
        Runnable arrived = () -> {
            if (left.decrementAndGet() == 0) {
                Throwable failure = failed.get();
                if (failure != null) {
                    all.completeExceptionally(failure);
                } else {
                    all.complete(Arrays.asList(results));
                }
            }
        };
        for (int i = 0; i < calls.length; i++) {
            int index = i;
            calls[i].whenComplete((result, failure) -> {
                results[index] = result;
                if (failure != null) {
                    failed.compareAndSet(null, failure);
                }
                arrived.run();
            });
        }
        arrived.run();
        return all;
    }

    private Call start(MapCommand.Keyed command, long patience, Admission admission, @Nullable Trace trace) {
        refuseDeadlock(command);
        return admit(command, patience, admission, trace);
    }

    /** While other maps' calls take all the room, as when their store hangs, this map goes on with a little of its own. */
    private Call admit(MapCommand.Keyed command, long patience, Admission admission, @Nullable Trace trace) {
        Partition partition = map.partitionOf(command.key());
        if (admission != Admission.ALWAYS && node.calls().isCrowdedOut(command)) {
            int permits = Math.min(RESERVE, Calls.permitsFor(command.size()));
            if (reserve.tryAcquire(permits) || (admission == Admission.WAIT && awaitReserve(permits))) {
                Call call = node.calls().start(partition, command, patience, Admission.ALWAYS, trace);
                call.whenComplete((result, failure) -> reserve.release(permits));
                return call;
            }
            return node.calls().start(partition, command, patience, Admission.REFUSE, trace);
        }
        return node.calls().start(partition, command, patience, admission, trace);
    }

    private boolean awaitReserve(int permits) {
        node.flush();
        try {
            return reserve.tryAcquire(permits, limits.callTimeout().toMillis(), TimeUnit.MILLISECONDS);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            return false;
        }
    }

    private void refuseDeadlock(MapCommand.Keyed command) {
        if (!(command instanceof MapCommand.Get) || map.hasStore()) {
            UserCode.refuseCallOn(map, command.key());
        }
    }

    private void ended(MapCommand.Keyed command) {
        for (MapHooks.CallListener listener : map.hooks().callListeners()) {
            listener.ended(command);
        }
    }

    /** Reads an internal future's result on a thread where users' code may run. */
    public <R, T extends @Nullable Object> CompletableFuture<T> forUser(
            CompletableFuture<R> internal, Runnable first, Function<R, T> reader) {
        CompletableFuture<T> future = new CompletableFuture<>();
        Runnable complete = () -> {
            try {
                first.run();
                future.complete(reader.apply(internal.join()));
            } catch (RuntimeException | Error e) {
                future.completeExceptionally(Futures.cause(e));
            }
        };
        if (internal.isDone()) {
            complete.run();
        } else {
            internal.whenComplete((result, failure) -> completions.execute(complete));
        }
        return future;
    }

    public Result checked(Result result) {
        if (result.failed()) {
            throw Futures.rethrow(failureOf(result));
        }
        return result;
    }

    public List<Result> checked(List<Result> results) {
        results.forEach(this::checked);
        return results;
    }

    Throwable failureOf(Result result) {
        return node.codec().decodeFailure(Objects.requireNonNull(result.value()));
    }

    public Bytes key(Object key) {
        return node.codec().encodeKey(Objects.requireNonNull(key, "key"));
    }

    public Bytes value(Object value) {
        return map.compress(node.codec().encodeValue(Objects.requireNonNull(value, "value")));
    }

    @SuppressWarnings("TypeParameterUnusedInFormals") // The map's types are the user's word.
    public <V> @Nullable V decode(@Nullable Bytes value) {
        return value == null ? null : node.codec().decodeValue(value);
    }

    /** The keys that the results have as their values. */
    public static List<Bytes> keysIn(List<Result> results) {
        List<Bytes> keys = new ArrayList<>();
        for (Result result : results) {
            for (In in = new In(Objects.requireNonNullElse(result.value(), Bytes.EMPTY)); in.hasMore(); ) {
                keys.add(in.readBytes());
            }
        }
        return keys;
    }
}
