package io.mapgrid.internal.journal;

import io.mapgrid.GridConfigurationException;
import io.mapgrid.event.EntryEventType;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.CompressedValues;
import io.mapgrid.internal.codec.Out;
import io.mapgrid.internal.definition.JournalDefinition;
import io.mapgrid.internal.partition.Invocation;
import io.mapgrid.internal.partition.Node;
import io.mapgrid.internal.partition.Partition;
import io.mapgrid.internal.partition.Result;
import io.mapgrid.internal.shard.MapChange;
import io.mapgrid.internal.shard.MapCommand;
import io.mapgrid.internal.shard.MapHooks;
import io.mapgrid.internal.shard.Shard;
import io.mapgrid.internal.shard.ShardOwner;
import io.mapgrid.internal.shard.ShardedMap;
import io.mapgrid.internal.storage.Entry;
import io.mapgrid.journal.JournalGapException;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/** One map's logs on this member: it marks the owners' changes, applies the marks, and answers readers. */
final class MapJournal implements MapHooks.ChangeMarker, MapHooks.ChangeApplier, MapHooks.CommandHandler {

    /** The backlog of a partition that only its {@link JournalCommand.Fetch} can tell about. */
    static final int UNKNOWN = Integer.MAX_VALUE;

    private static final int FETCH_BYTES = 256 * 1024;

    private final ShardedMap map;
    private final Node node;
    private final JournalService service;
    private final Runnable wake = this::wakeReaders;

    /** What the readers that have found nothing new here wait for. */
    private final AtomicReference<@Nullable CompletableFuture<Bytes>> news = new AtomicReference<>();

    /** Whether any shard here has ever had a log. */
    private volatile boolean used;

    MapJournal(ShardedMap map, Node node, JournalService service) {
        this.map = map;
        this.node = node;
        this.service = service;
    }

    private JournalDefinition settings() {
        return map.definition().settings().journal();
    }

    private boolean isOn() {
        return settings().isEnabled() && !service.isBesideOldRelease();
    }

    void checkOn() {
        if (!isOn()) {
            String property = "grid.maps." + map + ".journal.capacity";
            throw new GridConfigurationException(
                    property,
                    settings().isEnabled()
                            ? "The journal of map '" + map + "' (" + property
                                    + ") records nothing while a member runs MapGrid 0.1. Upgrade that member"
                            : "Map '" + map + "' has no journal. Set " + property
                                    + "; the youngest member that declares the map decides");
        }
    }

    private int shardCapacity() {
        return (settings().capacity() - 1) / map.partitions().length + 1;
    }

    @Override
    public @Nullable Bytes markOf(
            ShardOwner owner, MapChange.Written change, @Nullable Entry old, @Nullable EntryEventType event) {
        if (!isOn()) {
            return null;
        }
        EntryEventType type = event != null ? event : typeOfQuiet(change, old);
        return type == null
                ? Mark.NO_EVENT
                : ShardJournal.of(owner.shard())
                        .mark(0, List.of(new Event(type, Bytes.EMPTY, old == null ? null : old.value(), null, 0)));
    }

    /** Listeners are not told of a part of a clear, of the removal of a row that was not in memory, or of a reload. */
    private @Nullable EntryEventType typeOfQuiet(MapChange.Written change, @Nullable Entry old) {
        if (change.value() != null) {
            return old != null && CompressedValues.same(old.value(), change.value()) ? null : EntryEventType.LOADED;
        }
        if (change.reachesStore()) {
            return EntryEventType.REMOVED;
        }
        return old == null ? null : map.hasStore() ? EntryEventType.EVICTED : EntryEventType.REMOVED;
    }

    @Override
    public @Nullable Bytes markOfClear(ShardOwner owner, MapCommand.Clear clear, Set<Bytes> kept) {
        if (!isOn() || clear.destroy()) {
            return null;
        }
        Shard shard = owner.shard();
        int dropped = shard.entries().size() - kept.size();
        if (dropped == 0) {
            return Mark.NO_EVENT;
        }
        if (dropped > shardCapacity()) {
            return ShardJournal.of(shard).mark(dropped, List.of());
        }
        EntryEventType type = clear.evicts() ? EntryEventType.EVICTED : EntryEventType.REMOVED;
        List<Event> events = new ArrayList<>(dropped);
        shard.entries().forEach(entry -> {
            if (!kept.contains(entry.key())) {
                events.add(new Event(type, entry.key(), entry.value(), null, 0));
            }
        });
        return ShardJournal.of(shard).mark(0, events);
    }

    @Override
    public void apply(Shard shard, MapChange change, long sequence) {
        if (!isOn()) {
            if (used) {
                ShardJournal.end(shard);
            }
        } else if (change instanceof MapChange.Written written) {
            // An entry that brings its version is a piece of a snapshot.
            if (written.mark() != null
                    || written.image() == null
                    || written.image().version() == 0) {
                record(shard, written.mark(), written);
            }
        } else if (change instanceof MapChange.Cleared cleared) {
            record(shard, cleared.mark(), null);
        } else if (change instanceof Segment segment) {
            ShardJournal.of(shard).apply(segment, map.clock().now());
            trim(shard);
        }
    }

    private void record(Shard shard, @Nullable Bytes encoded, MapChange.@Nullable Written written) {
        if (encoded == null) {
            ShardJournal.end(shard);
        } else if (!encoded.equals(Mark.NO_EVENT)) {
            Mark mark = Mark.read(encoded, map.clock().now());
            ShardJournal.of(shard).apply(written == null ? mark : mark.of(written));
            trim(shard);
        }
        if (news.get() != null && shard.owner() != null) {
            node.afterwards(wake);
        }
    }

    private @Nullable EventLog trim(Shard shard) {
        EventLog log = ShardJournal.logOf(shard);
        if (log != null) {
            used = true;
            long timeToLive = settings().timeToLive();
            log.trim(
                    shardCapacity(),
                    timeToLive == 0 ? Long.MIN_VALUE : map.clock().now() - timeToLive);
        }
        return log;
    }

    /** With no monitor held: drops what the settings in force no longer keep. */
    void trimAll() {
        if (used) {
            map.forEachShard(isOn() ? this::trim : ShardJournal::end);
        }
    }

    boolean hasExpiringEvents() {
        return used && settings().timeToLive() > 0;
    }

    @Override
    public boolean run(ShardOwner owner, Invocation invocation, MapCommand command) {
        if (!(command instanceof JournalCommand)) {
            return false;
        }
        checkOn();
        Result result = command instanceof JournalCommand.Fetch fetch ? fetch(owner, fetch) : locate(owner);
        invocation.reply(result, owner.shard().changedAt());
        return true;
    }

    private static Result locate(ShardOwner owner) {
        Shard shard = owner.shard();
        if (ShardJournal.logOf(shard) == null) {
            owner.append(ShardJournal.of(shard).start());
        }
        Out out = new Out();
        Objects.requireNonNull(ShardJournal.logOf(shard)).end().writeTo(out);
        return Result.yes(out.toBytes());
    }

    private Result fetch(ShardOwner owner, JournalCommand.Fetch fetch) {
        EventLog log = trim(owner.shard());
        if (log == null) {
            return JournalCommand.Fetch.HISTORY_LOST;
        }
        JournalGapException.Reason gap = log.gapAt(fetch.cursor());
        if (gap != null) {
            return gap == JournalGapException.Reason.FELL_BEHIND
                    ? JournalCommand.Fetch.FELL_BEHIND
                    : JournalCommand.Fetch.HISTORY_LOST;
        }
        long from = fetch.cursor().rewinds() ? log.head() : fetch.cursor().offset();
        long to = Math.min(log.end().offset(), from + fetch.limit());
        long now = owner.now();
        Out out = new Out(256).writeLong(from);
        for (long offset = from; offset < to && out.size() < FETCH_BYTES; offset++) {
            log.get(offset).writeTo(out.writeLong(log.runOf(offset)), now);
        }
        return Result.yes(out.toBytes());
    }

    /**
     * With no monitor held: answers a {@link BacklogQuery}. The answer only says where to fetch, so a wrong one costs a
     * reader time, and no event.
     */
    CompletableFuture<Bytes> backlogs(BacklogQuery query) {
        CompletableFuture<Bytes> next =
                query.waits() ? news.updateAndGet(known -> known != null ? known : new CompletableFuture<>()) : null;
        Out out = new Out();
        query.cursors().forEach((index, cursor) -> {
            int backlog = backlog(map.partitions()[index], cursor);
            if (backlog > 0) {
                out.writeInt(index).writeInt(backlog);
            }
        });
        return next != null && out.size() == 0 ? next : CompletableFuture.completedFuture(out.toBytes());
    }

    private int backlog(Partition partition, Cursor cursor) {
        synchronized (partition) {
            ShardOwner owner = map.ownerIn(partition);
            EventLog log = owner == null ? null : ShardJournal.logOf(owner.shard());
            if (log == null || log.gapAt(cursor) != null) {
                return UNKNOWN;
            }
            return (int) (log.end().offset() - (cursor.rewinds() ? log.head() : cursor.offset()));
        }
    }

    /** With no monitor held. */
    void wakeReaders() {
        CompletableFuture<Bytes> waiting = news.get() == null ? null : news.getAndSet(null);
        if (waiting != null) {
            waiting.complete(Bytes.EMPTY);
        }
    }
}
