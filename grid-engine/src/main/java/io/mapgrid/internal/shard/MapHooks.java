package io.mapgrid.internal.shard;

import io.mapgrid.GridException;
import io.mapgrid.event.EntryEventType;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.partition.Invocation;
import io.mapgrid.internal.partition.Result;
import io.mapgrid.internal.storage.Entry;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * Where features plug into one map. They are added while the map is made, and never afterwards. Unless a hook says
 * otherwise it is called on the owner, under the partition's monitor.
 */
public final class MapHooks {

    /** May hold a command back. */
    public interface CommandGate {
        /** If not, it has answered the invocation or will run it again. */
        boolean mayRun(ShardOwner owner, Invocation invocation, MapCommand command);
    }

    /** Runs the commands that a feature has given {@link MapWire}. */
    public interface CommandHandler {
        /** False if the command is not one of its own. */
        boolean run(ShardOwner owner, Invocation invocation, MapCommand command);
    }

    /** Decides whether there is room for a value. */
    public interface WriteAdmission {
        /** If not now, it throws, or later goes on with {@link WritePath#run} or {@link WritePath#admitted}. */
        boolean admit(ShardOwner owner, Invocation invocation, Mutation mutation, Bytes value);

        /** Why a value that was loaded cannot be kept, if it cannot. */
        @Nullable
        GridException refusalOfLoaded(ShardOwner owner, Bytes key, Bytes value);

        /** Why a loaded value may only be handed to its readers, and must then leave memory again, if that is so. */
        @Nullable
        GridException refusalToKeep(ShardOwner owner);

        /** From any thread: the most entries that the map can have in the whole cluster, as far as its limit counts entries. */
        long entryLimit();

        /** Whether the map has passed a limit that counts bytes, so that more entries would only evict others. */
        boolean isOutOfRoom(ShardOwner owner);
    }

    /** May refuse a write before it has any effect. */
    public interface WriteCheck {
        /** Throws to refuse it. */
        void check(ShardOwner owner, Mutation mutation);
    }

    /** Changes or vetoes a value on its way in. */
    public interface WriteFilter {
        boolean isActive();

        /** On a worker: the value to write or, for a removal, the one to report as removed. */
        @Nullable
        Bytes beforeWrite(@Nullable Bytes old, @Nullable Bytes value);

        /** On a worker: the value that a processor is given. */
        @Nullable
        Bytes beforeProcessing(@Nullable Bytes value);

        /** On a worker: the value to keep of a row that a user has asked to load. */
        Bytes beforeLoad(@Nullable Bytes old, Bytes row);

        /** A row that passed {@link #beforeLoad} is now in memory. Only queues. */
        void afterLoad(Bytes value);
    }

    /** Makes a large value smaller, with no monitor held. See {@link ShardedMap#compress}. */
    public interface Compressor {
        Bytes compress(Bytes value);
    }

    /** What lies behind the map's memory. */
    public interface Backing {
        /** Whether memory tells the truth about the key, which must be free. If not, the invocation will be run again. */
        boolean loadMiss(ShardOwner owner, Invocation invocation, Bytes key, boolean batched);

        /** The change to commit now, or null if it has taken the write over and will commit it itself. */
        MapChange.@Nullable Written route(
                ShardOwner owner, Invocation invocation, Mutation mutation, MapChange.Written change);

        /** A caller wants the key out of memory, where it is not. What is being loaded may be older than its reason. */
        void forget(ShardOwner owner, Bytes key);

        /** Whether a change of lifetime alone must reach it. */
        boolean keepsExpiry();

        /** From any thread: whether it has entries that memory lacks. */
        boolean hasMore();

        /** From any thread: an entry has been found expired. */
        void noteExpired();
    }

    /** Answers a read whose caller will keep the value. */
    public interface CopySource {
        Result copyOf(ShardOwner owner, MapCommand.Get get, UUID reader, Entry entry, long now);
    }

    /**
     * Adds a mark to a change that is about to be committed, so that every copy gets both or neither. A mark is bytes
     * that a {@link ChangeApplier} of the same feature reads, and that release 0.1 skips.
     */
    public interface ChangeMarker {

        @Nullable
        Bytes markOf(ShardOwner owner, MapChange.Written change, @Nullable Entry old, @Nullable EntryEventType event);

        /** @param kept the entries that stay */
        @Nullable
        Bytes markOfClear(ShardOwner owner, MapCommand.Clear clear, Set<Bytes> kept);
    }

    /** Chooses the fencing token of a lock that is about to be granted, in place of the change's position. */
    public interface TokenSource {
        long nextToken(Shard shard);
    }

    /** Applies what a feature adds to a change, or a change of its own. On every copy. */
    public interface ChangeApplier {
        void apply(Shard shard, MapChange change, long sequence);
    }

    /** Hears at once what happens to an owned shard. For what may be heard only after the commit, see {@link ChangeObserver}. */
    public interface OwnerListener {
        /** @param key null if the whole shard was cleared */
        default void changed(ShardOwner owner, @Nullable Bytes key, @Nullable EntryEventType event) {}

        /** Also when the owner's entries have been converted. */
        default void gained(ShardOwner owner) {}

        default void lost(ShardOwner owner) {}
    }

    /** Hears of each read by key, on whichever copy answers it. */
    public interface ReadListener {
        void read(boolean hit, long now);
    }

    /** Hears of each read that finds its entry {@linkplain ShardedMap#isDueForRefresh due for a refresh}. */
    public interface Refresher {
        void due(ShardOwner owner, Bytes key);
    }

    /** Hears of this member's own calls, on the caller's side and with no monitor held. */
    public interface CallListener {
        /** @param mayBlock whether the caller waits for the call */
        default void starting(boolean mayBlock) {}

        /** Whatever came of it, and before its caller is told. */
        default void ended(MapCommand.Keyed command) {}
    }

    final List<MapPart> parts = new ArrayList<>(0);
    final List<CommandGate> gates = new ArrayList<>(0);
    final List<CommandHandler> handlers = new ArrayList<>(0);
    final List<WriteCheck> writeChecks = new ArrayList<>(0);
    final List<ChangeApplier> appliers = new ArrayList<>(0);
    final List<OwnerListener> ownerListeners = new ArrayList<>(0);
    private final List<CallListener> callListeners = new ArrayList<>(0);
    private @Nullable WriteAdmission admission;
    private @Nullable WriteFilter writeFilter;
    private @Nullable Compressor compressor;
    private @Nullable Backing backing;
    private @Nullable ChangeMarker marker;
    private @Nullable CopySource copySource;
    private @Nullable ReadListener readListener;
    private @Nullable Refresher refresher;
    private @Nullable TokenSource tokenSource;

    MapHooks() {}

    /** Plugs the object in for each hook that it implements, {@link MapPart} among them. */
    public <T> T add(T hook) {
        addIf(hook, MapPart.class, parts);
        addIf(hook, CommandGate.class, gates);
        addIf(hook, CommandHandler.class, handlers);
        addIf(hook, WriteCheck.class, writeChecks);
        addIf(hook, ChangeApplier.class, appliers);
        addIf(hook, OwnerListener.class, ownerListeners);
        addIf(hook, CallListener.class, callListeners);
        admission = only(hook, WriteAdmission.class, admission);
        writeFilter = only(hook, WriteFilter.class, writeFilter);
        compressor = only(hook, Compressor.class, compressor);
        backing = only(hook, Backing.class, backing);
        marker = only(hook, ChangeMarker.class, marker);
        copySource = only(hook, CopySource.class, copySource);
        readListener = only(hook, ReadListener.class, readListener);
        refresher = only(hook, Refresher.class, refresher);
        tokenSource = only(hook, TokenSource.class, tokenSource);
        return hook;
    }

    private static <H> void addIf(Object hook, Class<H> kind, List<H> hooks) {
        if (kind.isInstance(hook)) {
            hooks.add(kind.cast(hook));
        }
    }

    private static <H> @Nullable H only(Object hook, Class<H> kind, @Nullable H known) {
        if (kind.isInstance(hook) && known != null) {
            throw new IllegalStateException("A map can have only one " + kind.getSimpleName());
        }
        return kind.isInstance(hook) ? kind.cast(hook) : known;
    }

    public List<CallListener> callListeners() {
        return callListeners;
    }

    public WriteAdmission admission() {
        return Objects.requireNonNull(admission);
    }

    public WriteFilter writeFilter() {
        return Objects.requireNonNull(writeFilter);
    }

    Compressor compressor() {
        return Objects.requireNonNull(compressor);
    }

    public Backing backing() {
        return Objects.requireNonNull(backing);
    }

    ChangeMarker marker() {
        return Objects.requireNonNull(marker);
    }

    CopySource copySource() {
        return Objects.requireNonNull(copySource);
    }

    @Nullable
    TokenSource tokenSource() {
        return tokenSource;
    }

    ReadListener readListener() {
        return Objects.requireNonNull(readListener);
    }

    Refresher refresher() {
        return Objects.requireNonNull(refresher);
    }
}
