package io.mapgrid.jcache.internal.cache;

import io.mapgrid.GridMap;
import io.mapgrid.event.EntryAddedListener;
import io.mapgrid.event.EntryEvent;
import io.mapgrid.event.EntryExpiredListener;
import io.mapgrid.event.EntryLoadedListener;
import io.mapgrid.event.EntryMergedListener;
import io.mapgrid.event.EntryRemovedListener;
import io.mapgrid.event.EntryUpdatedListener;
import java.util.List;
import java.util.Objects;
import java.util.Queue;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.function.Consumer;
import javax.cache.Cache;
import javax.cache.configuration.CacheEntryListenerConfiguration;
import javax.cache.event.CacheEntryCreatedListener;
import javax.cache.event.CacheEntryEvent;
import javax.cache.event.CacheEntryEventFilter;
import javax.cache.event.CacheEntryExpiredListener;
import javax.cache.event.CacheEntryListener;
import javax.cache.event.CacheEntryRemovedListener;
import javax.cache.event.CacheEntryUpdatedListener;
import javax.cache.event.EventType;
import org.jspecify.annotations.Nullable;

/**
 * Passes a map's events to one JCache listener.
 *
 * <p>A synchronous listener gets its events by the same way as any other, which keeps each key's events in order. The
 * writer only waits for its event. Writers note what they expect while they hold the key's lock, so a member's oldest
 * expectation for a key belongs to the next event that this member causes for it.
 */
final class Subscription<K, V>
        implements EntryAddedListener<K, V>,
                EntryLoadedListener<K, V>,
                EntryUpdatedListener<K, V>,
                EntryMergedListener<K, V>,
                EntryRemovedListener<K, V>,
                EntryExpiredListener<K, V> {

    private static final ThreadLocal<@Nullable Boolean> INSIDE_LISTENER = new ThreadLocal<>();

    private record Expectation(UUID writer, Object key, CompletableFuture<Boolean> heard) {}

    private final Cache<K, V> cache;
    private final GridMap<K, V> map;
    private final CacheEntryListenerConfiguration<K, V> configuration;
    private final CacheEntryListener<K, V> listener;
    private final @Nullable CacheEntryEventFilter<? super K, ? super V> filter;
    private final Queue<Expectation> expected = new ConcurrentLinkedQueue<>();
    private final UUID id;
    private volatile boolean closed;

    @SuppressWarnings("unchecked") // A listener of supertypes takes these types too.
    Subscription(Cache<K, V> cache, GridMap<K, V> map, CacheEntryListenerConfiguration<K, V> configuration) {
        this.cache = cache;
        this.map = map;
        this.configuration = configuration;
        this.listener = (CacheEntryListener<K, V>)
                configuration.getCacheEntryListenerFactory().create();
        var filters = configuration.getCacheEntryEventFilterFactory();
        this.filter = filters == null ? null : filters.create();
        this.id = map.addEntryListener(this, true);
    }

    static boolean isInsideListener() {
        return INSIDE_LISTENER.get() != null;
    }

    CacheEntryListenerConfiguration<K, V> configuration() {
        return configuration;
    }

    boolean isSynchronous() {
        return configuration.isSynchronous();
    }

    /** Completes when the listener has had the event, with what the listener threw. Complete it with false to give up. */
    CompletableFuture<Boolean> expect(UUID writer, Object key) {
        Expectation expectation = new Expectation(writer, key, new CompletableFuture<>());
        expected.add(expectation);
        expectation.heard().whenComplete((heard, failure) -> expected.remove(expectation));
        if (closed) {
            expectation.heard().complete(false);
        }
        return expectation.heard();
    }

    @Override
    public void entryAdded(EntryEvent<K, V> event) {
        written(EventType.CREATED, event);
    }

    @Override
    public void entryUpdated(EntryEvent<K, V> event) {
        written(EventType.UPDATED, event);
    }

    @Override
    public void entryRemoved(EntryEvent<K, V> event) {
        written(EventType.REMOVED, event);
    }

    @Override
    public void entryLoaded(EntryEvent<K, V> event) {
        deliver(event.getOldValue() == null ? EventType.CREATED : EventType.UPDATED, event);
    }

    @Override
    public void entryMerged(EntryEvent<K, V> event) {
        entryLoaded(event);
    }

    @Override
    public void entryExpired(EntryEvent<K, V> event) {
        deliver(EventType.EXPIRED, event);
    }

    private void written(EventType type, EntryEvent<K, V> event) {
        CompletableFuture<Boolean> writer = writerOf(event);
        try {
            deliver(type, event);
        } catch (RuntimeException | Error e) {
            if (writer == null || !writer.completeExceptionally(e)) {
                throw e;
            }
        }
        if (writer != null) {
            writer.complete(true);
        }
    }

    private @Nullable CompletableFuture<Boolean> writerOf(EntryEvent<K, V> event) {
        for (Expectation expectation : expected) {
            if (expectation.writer().equals(event.getMember().id())
                    && Objects.deepEquals(expectation.key(), event.getKey())) {
                return expectation.heard();
            }
        }
        return null;
    }

    private synchronized void deliver(EventType type, EntryEvent<K, V> change) {
        if (closed) {
            return;
        }
        INSIDE_LISTENER.set(true);
        try {
            if (type == EventType.CREATED && listener instanceof CacheEntryCreatedListener<K, V> created) {
                ifWanted(type, change, created::onCreated);
            } else if (type == EventType.UPDATED && listener instanceof CacheEntryUpdatedListener<K, V> updated) {
                ifWanted(type, change, updated::onUpdated);
            } else if (type == EventType.REMOVED && listener instanceof CacheEntryRemovedListener<K, V> removed) {
                ifWanted(type, change, removed::onRemoved);
            } else if (type == EventType.EXPIRED && listener instanceof CacheEntryExpiredListener<K, V> expired) {
                ifWanted(type, change, expired::onExpired);
            }
        } finally {
            INSIDE_LISTENER.remove();
        }
    }

    private void ifWanted(
            EventType type, EntryEvent<K, V> change, Consumer<List<CacheEntryEvent<? extends K, ? extends V>>> method) {
        JCacheEvent<K, V> event = new JCacheEvent<>(cache, type, change);
        if (filter == null || filter.evaluate(event)) {
            method.accept(List.of(event));
        }
    }

    /** Waits for a call of the listener that is under way. */
    void close() {
        closed = true;
        Failures.closeQuietly((AutoCloseable) () -> map.removeEntryListener(id));
        synchronized (this) {
            Failures.closeQuietly(listener);
            Failures.closeQuietly(filter);
        }
        expected.forEach(expectation -> expectation.heard().complete(false));
    }
}
