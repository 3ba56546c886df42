package io.mapgrid.internal.shard;

import io.mapgrid.CallTimeoutException;
import io.mapgrid.EntryProcessor;
import io.mapgrid.GridException;
import io.mapgrid.GridSerializationException;
import io.mapgrid.Offloadable;
import io.mapgrid.OutcomeUnknownException;
import io.mapgrid.QueryException;
import io.mapgrid.config.LimitsConfig;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.Codec;
import io.mapgrid.internal.codec.CompressedValues;
import io.mapgrid.internal.codec.In;
import io.mapgrid.internal.codec.Out;
import io.mapgrid.internal.codec.UnreadableException;
import io.mapgrid.internal.codec.WholeDecoding;
import io.mapgrid.internal.partition.CancellableWork;
import io.mapgrid.internal.partition.Deadline;
import io.mapgrid.internal.partition.Invocation;
import io.mapgrid.internal.partition.Node;
import io.mapgrid.internal.partition.Result;
import io.mapgrid.internal.query.Filter;
import io.mapgrid.internal.shard.MapCommand.Execute;
import io.mapgrid.internal.storage.Entry;
import io.mapgrid.query.Predicate;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.Callable;
import java.util.concurrent.Executor;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Runs an entry processor once, on a worker of the owner, with its key claimed, unless it is both read-only and offloadable. The backups get what came of it. If the
 * owner lacks a class or a field of the processor or the entry, the caller's member runs it for the owner.
 *
 * <p>A processor that has not ended by its deadline is interrupted, and changes nothing.
 */
public final class ProcessorCommands {

    private static final String TOPIC = "process";

    /**
     * @param read whether the processor looked at the value that it was given
     * @param value what the entry is to hold, if {@code changed}
     */
    private record Processed(
            Result result,
            boolean read,
            boolean changed,
            @Nullable Bytes value,
            Lifetime lifetime) {

        Bytes toBytes() {
            Out out = new Out();
            result.writeTo(out);
            lifetime.writeTo(out.writeBoolean(read).writeBoolean(changed).writeBytes(value));
            return out.toBytes();
        }

        static Processed of(Bytes bytes) {
            In in = new In(bytes);
            return new Processed(
                    Result.read(in), in.readBoolean(), in.readBoolean(), in.readNullableBytes(), Lifetime.read(in));
        }
    }

    private final Node node;
    private final MapDirectory maps;
    private final MapWire wire;
    private final WorkWatchdog watchdog;
    private final LimitsConfig limits;
    private final Injector injector;
    private final ExecutorPools pools;

    public ProcessorCommands(
            Node node,
            MapDirectory maps,
            MapWire wire,
            WorkWatchdog watchdog,
            LimitsConfig limits,
            Injector injector,
            ExecutorPools pools) {
        this.node = node;
        this.maps = maps;
        this.wire = wire;
        this.watchdog = watchdog;
        this.limits = limits;
        this.injector = injector;
        this.pools = pools;
        node.remoteWork().handle(TOPIC, (sender, request) -> answer(request));
    }

    /** The failure of a bulk call that may have changed some entries before its time was up. */
    public static GridException stoppedPartWay(ShardedMap map, CallTimeoutException cause) {
        return new OutcomeUnknownException(
                "A call on many entries of map '" + map
                        + "' did not end in time (grid.limits.call-timeout), and was stopped. It may have changed some of them",
                cause);
    }

    void process(ShardOwner owner, Invocation invocation, Execute command) {
        Bytes key = command.key();
        boolean mayRun = command.readOnly()
                ? owner.keyQueues().isFree(invocation, key)
                : command.ignoresLock()
                        ? LockCommands.mayWriteDespiteLock(owner, invocation, key, command.holder())
                        : LockCommands.mayWrite(owner, invocation, key, command.holder());
        if (!mayRun || (command.filter() == null && !owner.isLoaded(invocation, key, false))) {
            return;
        }
        Entry old = ReadCommands.use(owner, key, owner.now());
        if (old == null && command.filter() != null) {
            invocation.reply(Result.NO, owner.shard().changedAt());
            return;
        }
        boolean locked = owner.shard().isLocked(key, owner.now());
        ShardedMap map = owner.map();
        UUID caller = invocation.id().caller();
        Deadline deadline = deadlineOf(command);
        CancellableWork work = newWork(map, command, deadline);

        Callable<Processed> task = () -> watched(
                work,
                command.isBulk() ? caller : null,
                () -> runAnywhere(map, caller, command, old == null ? null : old.value(), locked));
        if (command.readOnly() && command.executor() != null) {
            long restsOn = owner.shard().changedAt();
            owner.offloadRead(
                    invocation,
                    threadsFor(map, command, deadline),
                    task,
                    processed -> invocation.reply(processed.result(), restsOn));
            return;
        }
        owner.offload(invocation, key, threadsFor(map, command, deadline), task, processed -> {
            if (processed.changed()) {
                WritePath.run(
                        owner,
                        invocation,
                        Mutation.of(
                                owner,
                                key,
                                old,
                                processed.value(),
                                processed.lifetime(),
                                WriteOptions.NONE,
                                processed.result()));
            } else {
                invocation.reply(processed.result(), owner.shard().changedAt());
            }
        });
    }

    /**
     * A bulk call would overrun a named executor's queue part of the way through. A processor that is still queued at its
     * deadline goes to the map's threads, only to fail there and free its key.
     */
    private Executor threadsFor(ShardedMap map, Execute command, Deadline deadline) {
        String name = command.executor();
        return name == null || name.equals(Offloadable.OFFLOADABLE_EXECUTOR) || command.isBulk()
                ? map.workers()
                : task -> pools.execute(name, task, deadline, map.workers());
    }

    /** A call for one key may have waited for the key's lock without limit, so its time starts here. */
    private Deadline deadlineOf(Execute command) {
        Deadline sent = command.deadline();
        return sent != null ? sent : Deadline.after(limits.callTimeout());
    }

    private static CancellableWork newWork(ShardedMap map, Execute command, Deadline deadline) {
        return new CancellableWork(deadline, () -> {
            CallTimeoutException timeout = new CallTimeoutException("An entry processor of map '" + map
                    + "' did not end in time (grid.limits.call-timeout), and was stopped");
            return command.isBulk() && command.writes() ? stoppedPartWay(map, timeout) : timeout;
        });
    }

    /** @param caller the member without which the work is not wanted, if there is one */
    private Processed watched(CancellableWork work, @Nullable UUID caller, Supplier<Processed> task) {
        watchdog.watch(work, caller == null ? null : new WorkWatchdog.Caller(caller, 0));
        try {
            if (caller != null && !node.term().contains(caller)) {
                work.cancel();
            }
            return work.runInterruptibly(task);
        } finally {
            watchdog.forget(work);
        }
    }

    private Processed runAnywhere(ShardedMap map, UUID caller, Execute command, @Nullable Bytes old, boolean locked) {

        boolean callerCan = !node.isSelf(caller) && !node.term().oldRelease().contains(caller);
        Bytes shown = map.hooks().writeFilter().beforeProcessing(old);
        Processed processed;
        try {
            processed = run(node.codec(), map, command, old, shown, locked, callerCan);
        } catch (UnreadableException e) {
            if (!callerCan) {
                throw e.reason();
            }
            Out request =
                    new Out(command.size()).writeBytes(old).writeBytes(shown).writeBoolean(locked);
            command.writeTo(request);
            processed = Processed.of(node.remoteWork().call(caller, TOPIC, request.toBytes()));
        }
        if (!processed.changed()) {
            return processed;
        }
        if (processed.read()
                && processed.value() != null
                && old != null
                && shown != null
                && !CompressedValues.same(old, shown)) {
            checkReversible(map, old, shown);
        }
        Bytes intercepted = map.hooks().writeFilter().beforeWrite(old, processed.value());
        return new Processed(
                processed.result(),
                processed.read(),
                true,
                processed.value() == null || intercepted == null ? null : map.compress(intercepted),
                processed.lifetime());
    }

    /** A processor that edits a masked value, say, would put the mask in place of the data. */
    private static void checkReversible(ShardedMap map, Bytes held, Bytes shown) {
        if (!CompressedValues.same(held, map.hooks().writeFilter().beforeWrite(held, shown))) {
            throw new GridException("Refused the write of an entry processor to map '" + map
                    + "': it read a value that interceptGet had changed, and interceptPut does not turn that back into"
                    + " the value that the map holds. Use compute, which is given the value as it is held, or have"
                    + " interceptPut restore it from its old value");
        }
    }

    /** On the caller's member. */
    private Bytes answer(Bytes request) throws Exception {
        In in = new In(request);
        Bytes old = in.readNullableBytes();
        Bytes shown = in.readNullableBytes();
        boolean locked = in.readBoolean();
        Execute command = (Execute) wire.readCommand(in);
        ShardedMap map = maps.get(command.map());
        try {
            return UserCode.call(
                            map,
                            List.of(command.key()),
                            () -> watched(
                                    newWork(map, command, deadlineOf(command)),
                                    null,
                                    () -> run(node.codec(), map, command, old, shown, locked, false)))
                    .toBytes();
        } catch (UnreadableException e) {
            throw e.reason();
        }
    }

    /**
     * Decodes everything before it runs any of the user's code.
     *
     * @param shown the value as the map's interceptors give it to the processor; the filter, like a query, sees {@code old}
     */
    @SuppressWarnings("unchecked") // The map's types are the user's word.
    private Processed run(
            Codec codec,
            ShardedMap map,
            Execute command,
            @Nullable Bytes old,
            @Nullable Bytes shown,
            boolean locked,
            boolean whole) {
        ProcessedEntry entry = new ProcessedEntry(
                WholeDecoding.key(codec, command.key()),
                shown == null ? null : WholeDecoding.value(codec, shown, whole),
                locked,
                command.readOnly());
        Object filter = command.filter() == null ? null : WholeDecoding.function(codec, command.filter(), whole);
        Object processor = WholeDecoding.function(codec, command.processor(), whole);
        Map.Entry<Object, Object> held = filter == null || old == null || CompressedValues.same(old, shown)
                ? entry
                : Map.entry(entry.getKey(), WholeDecoding.value(codec, old, whole));
        if (filter != null && !compiled((Predicate<?, ?>) filter, map).test(held)) {
            return new Processed(Result.NO, false, false, null, Lifetime.UNCHANGED);
        }
        Object returned = ((EntryProcessor<Object, Object, Object>) injector.inject(processor)).process(entry);
        Result result = Result.yes(returned == null ? null : codec.encodeValue(returned));
        boolean read = entry.wasRead();
        Object value = entry.getValue();
        boolean changed = entry.isChanged() && (value != null || old != null);
        return new Processed(
                result, read, changed, changed && value != null ? codec.encodeValue(value) : null, entry.lifetime());
    }

    /** The caller has the extractors that its filter needs. */
    private static Filter compiled(Predicate<?, ?> filter, ShardedMap map) {
        try {
            return Filter.of(filter, map.extractors());
        } catch (QueryException e) {
            throw new UnreadableException(new GridSerializationException(String.valueOf(e.getMessage()), e));
        }
    }
}
