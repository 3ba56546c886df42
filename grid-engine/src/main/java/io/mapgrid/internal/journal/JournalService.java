package io.mapgrid.internal.journal;

import io.mapgrid.internal.call.MapCalls;
import io.mapgrid.internal.codec.In;
import io.mapgrid.internal.partition.Lifecycle;
import io.mapgrid.internal.partition.Node;
import io.mapgrid.internal.partition.Term;
import io.mapgrid.internal.shard.Feature;
import io.mapgrid.internal.shard.MapDirectory;
import io.mapgrid.internal.shard.MapWire;
import io.mapgrid.internal.shard.PerMap;
import io.mapgrid.internal.shard.ShardedMap;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;

/** The member's part in its maps' journals. */
public final class JournalService implements Feature {

    /** How often expired events are dropped, and waiting readers are told to ask again. */
    private static final long REVIEW = 1000;

    private final Node node;
    private final PerMap<MapJournal> journals;
    private final PerMap<MapCalls> calls;
    private final Lifecycle lifecycle;
    private final AtomicBoolean trimming = new AtomicBoolean();
    private volatile boolean besideOldRelease;
    private long reviewAt;

    public JournalService(Node node, MapDirectory maps, MapWire wire, PerMap<MapCalls> calls, Lifecycle lifecycle) {
        this.node = node;
        this.calls = calls;
        this.lifecycle = lifecycle;
        this.journals = maps.attach(map -> map.hooks().add(new MapJournal(map, node, this)));
        JournalCommand.addReaders(wire);
        wire.addChange(Segment.KIND, Segment::read);
        node.peers().respond(BacklogQuery.TOPIC, (sender, body) -> {
            BacklogQuery query = BacklogQuery.read(new In(body));
            return journals.of(query.map()).backlogs(query);
        });
    }

    public <K, V> JournalReader<K, V> readerOf(ShardedMap map) {
        return new JournalReader<>(map, journals.of(map), calls.of(map), node, lifecycle);
    }

    boolean isBesideOldRelease() {
        return besideOldRelease;
    }

    /** Before the partitions run, so that no snapshot takes a log to a member of release 0.1. */
    @Override
    public void termAgreed(Term term) {
        besideOldRelease = !term.oldRelease().isEmpty();
        journals.all().forEach(MapJournal::trimAll);
    }

    @Override
    public void termStarted(Term term) {
        journals.all().forEach(MapJournal::wakeReaders);
    }

    @Override
    public void tick(long now) {
        if (now < reviewAt) {
            return;
        }
        reviewAt = now + REVIEW;
        journals.all().forEach(MapJournal::wakeReaders);
        List<MapJournal> expiring =
                journals.all().filter(MapJournal::hasExpiringEvents).toList();
        if (!expiring.isEmpty() && trimming.compareAndSet(false, true)) {
            try {
                node.workers().execute(() -> trim(expiring));
            } catch (RuntimeException | Error notStarted) {
                trimming.set(false);
                throw notStarted;
            }
        }
    }

    private void trim(List<MapJournal> expiring) {
        try {
            expiring.forEach(MapJournal::trimAll);
        } finally {
            trimming.set(false);
        }
    }
}
