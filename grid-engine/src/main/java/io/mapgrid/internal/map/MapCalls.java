package io.mapgrid.internal.map;

import io.mapgrid.CallTimeoutException;
import io.mapgrid.GridException;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.partition.Call;
import io.mapgrid.internal.partition.Calls.Admission;
import io.mapgrid.internal.partition.Futures;
import io.mapgrid.internal.partition.Node;
import io.mapgrid.internal.partition.Result;
import io.mapgrid.internal.persistence.Store;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Sends one map's commands to their owners, and turns a failed result into its exception. */
final class MapCalls {

    private static final int FLUSH_EVERY = 1024;

    private final MapContext map;
    private final Node node;

    MapCalls(MapContext map) {
        this.map = map;
        this.node = map.node();
    }

    /** Opens the store on this thread, which unlike a worker may be in the middle of starting an application. */
    void prepare() {
        Store own = map.stores().own();
        if (own != null) {
            own.open();
        }
        map.firstLoad().begin();
    }

    /** Waits for the result, and for a locked key without limit. */
    Result call(MapCommand.Keyed command) {
        return call(command, Call.FOR_EVER);
    }

    /** @param patience how long to wait for a locked key */
    Result call(MapCommand.Keyed command, long patience) {
        prepare();
        boolean mustRun = patience == Call.FOR_EVER;
        Call call = start(command, mustRun && command.writes() ? longestWait() : patience, Admission.ALWAYS);
        node.flushAfter(call);
        try {
            Result result = checked(await(call, call));
            if (mustRun && result.number() == MapCommand.Write.LOCKED) {
                throw gaveUp("");
            }
            return result;
        } finally {
            ended(command);
        }
    }

    /** For a locked key. Its holder may be waiting for the very code that makes this call, and then the wait has to end. */
    private long longestWait() {
        return UserCode.holdsKeys()
                ? map.member().config().limits().callTimeout().toMillis()
                : Call.FOR_EVER;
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
    <T extends @Nullable Object> CompletableFuture<T> submit(
            MapCommand.Keyed command, Admission admission, Function<Result, T> reader) {
        map.firstLoad().begin();
        Call call = start(command, Call.FOR_EVER, admission);
        node.flushAfter(call);
        return forUser(call, () -> ended(command), result -> reader.apply(checked(result)));
    }

    /** Sends the commands as one message to each member. Ends when all have, with the first failure if there is one. */
    List<Result> callAll(List<? extends MapCommand.Keyed> commands) {
        prepare();
        try {
            Call[] calls = startAll(commands, longestWait(), Admission.WAIT);
            List<Result> results = checked(await(gather(calls), calls));
            for (int i = 0; i < calls.length; i++) {
                boolean skips =
                        commands.get(i) instanceof MapCommand.Write write && write.is(MapCommand.Write.SKIP_LOCKED);
                if (results.get(i).number() == MapCommand.Write.LOCKED && !skips) {
                    throw gaveUp(". Other keys may have been written");
                }
            }
            return results;
        } finally {
            commands.forEach(this::ended);
        }
    }

    <T extends @Nullable Object> CompletableFuture<T> submitAll(
            List<? extends MapCommand.Keyed> commands, Admission admission, Function<List<Result>, T> reader) {
        map.firstLoad().begin();
        return forUser(
                gather(startAll(commands, Call.FOR_EVER, admission)),
                () -> commands.forEach(this::ended),
                results -> reader.apply(checked(results)));
    }

    /** Sends a command to each of the given partitions. The results are in the same order. */
    List<Result> callEach(int[] partitions, IntFunction<MapCommand> command) {
        return checked(Futures.join(startEach(partitions, command)));
    }

    CompletableFuture<List<Result>> startEach(int[] partitions, IntFunction<MapCommand> command) {
        Call[] calls = new Call[partitions.length];
        Arrays.setAll(
                calls,
                i -> node.calls()
                        .start(map.partitions()[partitions[i]], command.apply(partitions[i]), 0, Admission.ALWAYS));
        node.flush();
        return gather(calls);
    }

    int[] allPartitions() {
        return IntStream.range(0, map.partitions().length).toArray();
    }

    /** An interrupt ends the calls' wait for a lock, and no other: the caller still learns what came of them. */
    private <T> T await(CompletableFuture<T> outcome, Call... calls) {
        try {
            return outcome.get();
        } catch (InterruptedException e) {
            try {
                Arrays.stream(calls).forEach(node.calls()::loseHope);
                return Futures.join(outcome);
            } finally {
                Thread.currentThread().interrupt();
            }
        } catch (ExecutionException e) {
            throw Futures.rethrow(Objects.requireNonNull(e.getCause()));
        }
    }

    private Call[] startAll(List<? extends MapCommand.Keyed> commands, long patience, Admission admission) {
        Call[] calls = new Call[commands.size()];
        commands.forEach(this::refuseDeadlock);
        for (int i = 0; i < calls.length; i++) {
            MapCommand.Keyed command = commands.get(i);
            calls[i] = node.calls().start(map.partitionOf(command.key()), command, patience, admission);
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

    private Call start(MapCommand.Keyed command, long patience, Admission admission) {
        refuseDeadlock(command);
        return node.calls().start(map.partitionOf(command.key()), command, patience, admission);
    }

    private void refuseDeadlock(MapCommand.Keyed command) {
        if (!(command instanceof MapCommand.Get) || map.hasStore()) {
            UserCode.refuseCallOn(map, command.key());
        }
    }

    /** Whatever came of a write, this member's near cache must not outlive it, nor its map be left too large. */
    private void ended(MapCommand.Keyed command) {
        if (command.writes() || command instanceof MapCommand.Load) {
            map.nearCache().written(command.key());
        }
        map.eviction().callEnded(command.key());
    }

    /** Reads an internal future's result on a thread where users' code may run. */
    <R, T extends @Nullable Object> CompletableFuture<T> forUser(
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
            internal.whenComplete(
                    (result, failure) -> map.member().completions().execute(complete));
        }
        return future;
    }

    Result checked(Result result) {
        if (result.failed()) {
            throw Futures.rethrow(failureOf(result));
        }
        return result;
    }

    List<Result> checked(List<Result> results) {
        results.forEach(this::checked);
        return results;
    }

    Throwable failureOf(Result result) {
        return map.codec().decodeFailure(Objects.requireNonNull(result.value()));
    }

    Bytes key(Object key) {
        return map.codec().encodeKey(Objects.requireNonNull(key, "key"));
    }

    Bytes value(Object value) {
        return map.codec().encodeValue(Objects.requireNonNull(value, "value"));
    }

    @SuppressWarnings("TypeParameterUnusedInFormals") // The map's types are the user's word.
    <V> @Nullable V decode(@Nullable Bytes value) {
        return value == null ? null : map.codec().decodeValue(value);
    }
}
