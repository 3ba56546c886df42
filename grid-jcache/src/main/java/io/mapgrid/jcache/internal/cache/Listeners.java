package io.mapgrid.jcache.internal.cache;

import io.mapgrid.GridMap;
import io.mapgrid.spi.GridSpi;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Stream;
import javax.cache.Cache;
import javax.cache.configuration.CacheEntryListenerConfiguration;

/** The listeners that this member has registered with one cache, and the way to wait for those of all members. */
final class Listeners<K, V> implements AutoCloseable {

    private final Cache<K, V> cache;
    private final GridMap<K, V> map;
    private final UUID self;
    private final RemoteListeners remote;
    private final List<Subscription<K, V>> subscriptions = new CopyOnWriteArrayList<>();

    Listeners(Cache<K, V> cache, GridMap<K, V> map, GridSpi spi) {
        this.cache = cache;
        this.map = map;
        this.self = spi.grid().localMember().id();
        this.remote = new RemoteListeners(spi, map.getName(), this);
    }

    void open() {
        remote.open();
    }

    synchronized void register(CacheEntryListenerConfiguration<K, V> configuration) {
        if (configurations().contains(configuration)) {
            throw new IllegalArgumentException(
                    "That listener configuration is already registered with cache '" + map.getName() + "'");
        }
        subscriptions.add(new Subscription<>(cache, map, configuration));
        if (configuration.isSynchronous()) {
            remote.publish();
        }
    }

    void deregister(CacheEntryListenerConfiguration<K, V> configuration) {
        for (Subscription<K, V> subscription : List.copyOf(subscriptions)) {
            if (subscription.configuration().equals(configuration) && subscriptions.remove(subscription)) {
                subscription.close();
                if (subscription.isSynchronous()) {
                    Failures.closeQuietly((AutoCloseable) remote::publish);
                }
            }
        }
    }

    List<CacheEntryListenerConfiguration<K, V>> configurations() {
        return subscriptions.stream().map(Subscription::configuration).toList();
    }

    /** On this member. */
    boolean hasSynchronous() {
        return !subscriptions.isEmpty() && subscriptions.stream().anyMatch(Subscription::isSynchronous);
    }

    /** On any member. */
    boolean anySynchronous() {
        return hasSynchronous() || remote.exist();
    }

    /** To be called under the key's lock, just before a change. A listener's own changes cannot wait for listeners. */
    List<CompletableFuture<Boolean>> expect(K key) {
        if (!anySynchronous() || Subscription.isInsideListener()) {
            return List.of();
        }
        return Stream.concat(remote.expect(key).stream(), expectFrom(self, key).stream())
                .toList();
    }

    List<CompletableFuture<Boolean>> expectFrom(UUID writer, Object key) {
        return subscriptions.stream()
                .filter(Subscription::isSynchronous)
                .map(subscription -> subscription.expect(writer, key))
                .toList();
    }

    @Override
    public void close() {
        configurations().forEach(this::deregister);
        remote.close();
    }
}
