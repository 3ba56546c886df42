package io.mapgrid.internal.journal;

import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.In;
import io.mapgrid.internal.codec.Out;
import io.mapgrid.internal.partition.Change;
import io.mapgrid.internal.shard.Shard;
import io.mapgrid.internal.shard.ShardState;
import io.mapgrid.internal.shard.ShardedMap;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.ThreadLocalRandom;
import org.jspecify.annotations.Nullable;

/** A shard's log, if it has one, and how that is written and copied. Under the partition's monitor. */
final class ShardJournal implements ShardState {

    private static final int SEGMENT_BYTES = 32 * 1024;

    /** Short enough for a position to have hundreds, and long enough never to meet an equal one. */
    private static final long RUNS = 1L << 41;

    /** Begins the names under which a snapshot asks for segments, and sets them apart from entries' keys. */
    private static final Bytes SEGMENT = new Out().writeUuid(UUID.randomUUID()).toBytes();

    private final ShardedMap map;
    private @Nullable EventLog log;

    /** What this owner writes this log under, or 0 until it has. */
    private long run;

    private ShardJournal(ShardedMap map) {
        this.map = map;
    }

    static ShardJournal of(Shard shard) {
        ShardJournal known = shard.state(ShardJournal.class);
        return known != null ? known : shard.attach(new ShardJournal(shard.map()));
    }

    static @Nullable EventLog logOf(Shard shard) {
        ShardJournal known = shard.state(ShardJournal.class);
        return known == null ? null : known.log;
    }

    static void end(Shard shard) {
        ShardJournal known = shard.state(ShardJournal.class);
        if (known != null) {
            known.log = null;
            known.run = 0;
        }
    }

    /** On the owner. */
    Bytes mark(int skipped, List<Event> events) {
        return new Mark(log == null ? new Cursor(0, 0, false) : log.end(), run(), skipped, events).toBytes();
    }

    /** On the owner: the change that gives the shard an empty log. */
    Segment start() {
        return new Segment(map.id(), List.of(new EventLog.Run(run(), 0)), 0, 0, Bytes.EMPTY);
    }

    private long run() {
        if (run == 0) {
            run = ThreadLocalRandom.current().nextLong(1, RUNS);
        }
        return run;
    }

    void apply(Mark mark) {
        if (log != null && log.contains(mark.run(), mark.end())) {
            return;
        }
        // A copy that is being filled gets the earlier events later.
        if (log == null || !log.end().equals(mark.after())) {
            long start = mark.after().offset();
            log = new EventLog(List.of(new EventLog.Run(mark.run(), start)), start);
        }
        log.append(mark);
    }

    void apply(Segment segment, long now) {
        List<Event> events = new ArrayList<>();
        for (In in = new In(segment.events()); in.hasMore(); ) {
            events.add(Event.read(in, now));
        }
        EventLog empty = new EventLog(segment.runs(), segment.end());
        if (log == null || !log.end().equals(empty.end())) {
            log = empty;
        }
        log.setRuns(segment.runs());
        log.prepend(segment.start(), events);
    }

    /** The newest segment comes first, since a copy adds each to the front of what it has. */
    @Override
    public Set<Bytes> replicatedKeys() {
        if (log == null) {
            return Set.of();
        }
        Set<Bytes> names = new LinkedHashSet<>();
        long from = log.end().offset();
        do {
            long to = from;
            for (long size = 0; from > log.head() && size < SEGMENT_BYTES; ) {
                size += log.get(--from).size();
            }
            names.add(
                    new Out().writeBytes(SEGMENT).writeLong(from).writeLong(to).toBytes());
        } while (from > log.head());
        return names;
    }

    @Override
    public void addChangesOf(Bytes key, List<Change> into) {
        int prefix = 1 + SEGMENT.length();
        if (log == null
                || key.length() <= prefix
                || !Bytes.of(key.array(), key.offset() + 1, SEGMENT.length()).equals(SEGMENT)) {
            return;
        }
        In in = new In(Bytes.of(key.array(), key.offset() + prefix, key.length() - prefix));
        long from = Math.max(in.readLong(), log.head());
        long to = Math.min(in.readLong(), log.end().offset());
        long now = map.clock().now();
        Out events = new Out();
        for (long offset = from; offset < to; offset++) {
            log.get(offset).writeTo(events, now);
        }
        into.add(new Segment(map.id(), log.runs(), log.end().offset(), from, events.toBytes()));
    }

    @Override
    public boolean holdsData() {
        return log != null;
    }

    @Override
    public void ownerEnded(boolean partitionStays) {
        run = 0;
    }
}
