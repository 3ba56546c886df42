package io.mapgrid.internal.querycache;

import io.mapgrid.GridException;
import io.mapgrid.event.EntryEventType;
import io.mapgrid.event.MapListener;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.CompressedValues;
import io.mapgrid.internal.partition.Lifecycle;
import io.mapgrid.internal.partition.Node;
import io.mapgrid.internal.query.CachedEntries;
import io.mapgrid.internal.query.Candidate;
import io.mapgrid.internal.query.Condition;
import io.mapgrid.internal.query.Extractors;
import io.mapgrid.internal.query.Filter;
import io.mapgrid.internal.query.QueryRequest.Want;
import io.mapgrid.internal.query.QueryResponse;
import io.mapgrid.internal.shard.ObservedChange;
import io.mapgrid.internal.shard.ShardedMap;
import io.mapgrid.query.Predicate;
import java.util.HashSet;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Keeps a query cache level with its map. It follows every change, and reads the map afresh whenever it may have missed
 * one. A reading names the last change that it includes in each partition, so older notices that arrive after it are
 * skipped and no entry goes back in time.
 *
 * <p>This object's monitor is held through a whole reading, while notices wait in their mailbox.
 */
final class QueryCacheFeed implements QueryCacheSource.Follower {

    private record Listener(@Nullable Bytes key, QueryCacheSource.ListenerQueue queue) {}

    private static final Logger log = LoggerFactory.getLogger(QueryCacheFeed.class);

    private final ShardedMap map;
    private final QueryCacheSource source;
    private final Node node;
    private final Lifecycle lifecycle;
    private final String name;
    private final Condition condition;
    private final Filter filter;
    private final boolean includeValue;
    private final CachedEntries entries;
    private final Map<UUID, Listener> listeners = new ConcurrentHashMap<>();
    private final long[] readUpTo;
    private @Nullable UUID subscription;
    private boolean stopped;
    private boolean warned;

    QueryCacheFeed(
            ShardedMap map,
            String name,
            Condition condition,
            boolean includeValue,
            QueryCacheSource source,
            Node node,
            Lifecycle lifecycle) {
        this.source = source;
        this.node = node;
        this.lifecycle = lifecycle;

        this.map = map;
        this.name = name;
        this.condition = condition;
        this.filter = Filter.of(condition, map.extractors());
        this.includeValue = includeValue;
        this.entries = new CachedEntries(node.codec(), map.extractors(), map.partitions().length);
        this.readUpTo = new long[map.partitions().length];
    }

    /** Without values, each key maps to no bytes. */
    CachedEntries entries() {
        return entries;
    }

    Extractors extractors() {
        return map.extractors();
    }

    Condition condition() {
        return condition;
    }

    boolean includesValues() {
        return includeValue;
    }

    /** The first reading is strict, so that a mistake in the predicate reaches whoever made it. */
    synchronized void start(boolean populate) {
        subscription = source.follow(this);
        if (populate) {
            read(IntStream.range(0, readUpTo.length).toArray(), false);
        }
    }

    synchronized void stop() {
        stopped = true;
        if (subscription != null) {
            source.unfollow(subscription);
            subscription = null;
        }
        listeners.keySet().forEach(this::removeListener);
        entries.clear();
    }

    /** Says whether the cache is level with the map now. */
    synchronized boolean recover() {
        try {
            missed();
            return !stopped;
        } catch (GridException e) {
            log.warn("Query cache '{}' could not read map '{}'", name, map, e);
            return false;
        }
    }

    @Override
    public synchronized void missed() {
        if (!stopped && !lifecycle.isClosing()) {
            read(IntStream.range(0, readUpTo.length).toArray(), true);
        }
    }

    @Override
    public synchronized void changed(ObservedChange change) {
        Bytes key = change.key();
        if (stopped || change.sequence() <= readUpTo[change.partition()]) {
            return;
        }
        if (key != null) {
            Bytes value = change.value();
            set(key, value != null && matches(key, value) ? value : null, change.type(), change.caller());
        } else if (!entries.keysIn(change.partition()).isEmpty()) {
            // The shard was cleared, but for its locked keys.
            read(new int[] {change.partition()}, true);
        }
    }

    private void read(int[] partitions, boolean lenient) {
        Set<Bytes> unseen = new HashSet<>();
        for (int partition : partitions) {
            unseen.addAll(entries.keysIn(partition));
            readUpTo[partition] = 0;
        }
        long[] sequences = readUpTo.clone();
        UUID self = node.self();
        source.read(condition, partitions, includeValue ? Want.ENTRIES : Want.KEYS, lenient, found -> {
            found.forEach(findings -> findings.raise(sequences));
            QueryResponse.forEachItem(found, in -> {
                Bytes key = in.readBytes();
                unseen.remove(key);
                set(key, includeValue ? in.readBytes() : Bytes.EMPTY, null, self);
            });
        });
        unseen.forEach(key -> set(key, null, null, self));
        System.arraycopy(sequences, 0, readUpTo, 0, sequences.length);
    }

    private boolean matches(Bytes key, Bytes value) {
        try {
            return filter.test(new Candidate(node.codec(), key, value));
        } catch (RuntimeException e) {
            if (!warned) {
                warned = true;
                log.warn("Query cache '{}' of map '{}' leaves out entries that its predicate fails on", name, map, e);
            }
            return false;
        }
    }

    /** @param cause what happened in the map, or null if nothing did that its listeners would hear of */
    private void set(Bytes key, @Nullable Bytes value, @Nullable EntryEventType cause, UUID caller) {
        Bytes held = value == null || includeValue ? value : Bytes.EMPTY;
        Bytes old = entries.set(key, held);
        if (listeners.isEmpty() || (CompressedValues.same(old, held) && (held == null || cause == null))) {
            return;
        }
        boolean dropped = cause == EntryEventType.EVICTED || cause == EntryEventType.EXPIRED;
        EntryEventType type = held == null
                ? (dropped ? Objects.requireNonNull(cause) : EntryEventType.REMOVED)
                : (old == null ? EntryEventType.ADDED : EntryEventType.UPDATED);

        for (Listener listener : listeners.values()) {
            if (listener.key() == null || listener.key().equals(key)) {
                listener.queue().offer(type, key.compact(), old, entries.get(key), caller);
            }
        }
    }

    UUID addListener(
            MapListener listener, @Nullable Predicate<?, ?> predicate, @Nullable Bytes key, boolean withValues) {
        if (!includeValue
                && predicate != null
                && map.extractors().filter(predicate).readsValues()) {
            throw new IllegalArgumentException(
                    "Query cache '" + name + "' holds no values, so a listener's predicate can test only __key");
        }
        UUID id = UUID.randomUUID();

        listeners.put(id, new Listener(key, source.queueFor(listener, predicate, withValues && includeValue)));
        return id;
    }

    boolean removeListener(UUID id) {
        Listener listener = listeners.remove(id);
        if (listener != null) {
            listener.queue().close();
        }
        return listener != null;
    }
}
