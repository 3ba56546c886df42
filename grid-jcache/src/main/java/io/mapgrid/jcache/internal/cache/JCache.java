package io.mapgrid.jcache.internal.cache;

import static java.util.Objects.requireNonNull;

import io.mapgrid.GridMap;
import io.mapgrid.spi.CacheMap;
import io.mapgrid.spi.GridSpi;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.Iterator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import java.util.stream.Stream;
import java.util.stream.StreamSupport;
import javax.cache.Cache;
import javax.cache.CacheException;
import javax.cache.CacheManager;
import javax.cache.configuration.CacheEntryListenerConfiguration;
import javax.cache.configuration.Configuration;
import javax.cache.configuration.MutableConfiguration;
import javax.cache.integration.CompletionListener;
import javax.cache.processor.EntryProcessor;
import javax.cache.processor.EntryProcessorException;
import javax.cache.processor.EntryProcessorResult;
import org.jspecify.annotations.Nullable;

/** A cache on the map of its name. It checks the arguments, counts the reads, and leaves changes to {@link EntryUpdates}. */
final class JCache<K, V> implements Cache<K, V> {

    private final JCacheManager manager;
    private final String name;
    private final GridMap<K, V> map;
    private final MutableConfiguration<K, V> configuration;
    private final @Nullable UUID lastDestruction;
    private final Backend<K, V> backend;
    private final Expiry expiry;
    private final Listeners<K, V> listeners;
    private final Statistics statistics;
    private final Management management;
    private final EntryUpdates<K, V> updates;
    private final BulkUpdates<K, V> bulk;
    private final BackgroundLoads loads;
    private final AtomicBoolean closed = new AtomicBoolean();

    JCache(
            JCacheManager manager,
            GridSpi spi,
            String name,
            MutableConfiguration<K, V> configuration,
            @Nullable UUID lastDestruction) {
        CacheMap<K, V> calls = spi.openCache(name);
        this.manager = manager;
        this.name = name;
        this.map = calls.map();
        this.configuration = configuration;
        this.lastDestruction = lastDestruction;
        this.backend = new Backend<>(configuration);
        this.expiry = new Expiry(configuration.getExpiryPolicyFactory().create());
        this.listeners = new Listeners<>(this, map, spi);
        this.statistics = new Statistics(map);
        this.management = new Management(manager.getURI(), name, configuration, statistics);
        this.updates =
                new EntryUpdates<>(spi, calls, configuration.getValueType(), backend, expiry, listeners, statistics);
        this.bulk = new BulkUpdates<>(spi, map, updates, backend, expiry, statistics);
        this.loads = new BackgroundLoads(
                name, manager.loading(), spi.config().limits().callTimeout());
        try {
            listeners.open();
            List<CacheEntryListenerConfiguration<K, V>> declared = new ArrayList<>();
            configuration.getCacheEntryListenerConfigurations().forEach(declared::add);
            declared.forEach(configuration::removeCacheEntryListenerConfiguration);
            declared.forEach(listeners::register);
            management.enableManagement(configuration.isManagementEnabled());
            management.enableStatistics(configuration.isStatisticsEnabled());
        } catch (RuntimeException e) {
            close();
            throw e;
        }
    }

    @Override
    public @Nullable V get(K key) {
        check(key);
        return Failures.<@Nullable V>translated(() -> {
            long start = statistics.start();
            V read = map.get(key);
            V value = read == null ? null : updates.accessed(key, read);
            statistics.read(start, value != null);
            return value == null && backend.readsThrough()
                    ? updates.update(key, LockedEntry::getValue).value()
                    : value;
        });
    }

    @Override
    public Map<K, V> getAll(Set<? extends K> keys) {
        checkAll(keys);
        return Failures.translated(() -> {
            long start = statistics.start();
            Set<K> missing = new LinkedHashSet<>(keys);
            Map<K, V> found = new HashMap<>();
            map.getAll(missing).forEach((key, read) -> {
                V value = updates.accessed(key, read);
                if (value != null) {
                    found.put(key, value);
                    missing.remove(key);
                }
            });
            statistics.read(start, found.size(), missing.size());
            if (backend.readsThrough()) {
                found.putAll(bulk.load(missing, false));
            }
            return found;
        });
    }

    @Override
    public boolean containsKey(K key) {
        check(key);
        return Failures.translated(() -> map.containsKey(key));
    }

    @Override
    public void loadAll(Set<? extends K> keys, boolean replaceExistingValues, @Nullable CompletionListener listener) {
        checkAll(keys);
        List<K> wanted = backend.hasLoader() ? List.copyOf(keys) : List.of();
        loads.start(() -> Failures.run(() -> bulk.load(wanted, replaceExistingValues)), listener);
    }

    @Override
    public void put(K key, V value) {
        check(key, value);
        Failures.run(() -> updates.put(key, value));
    }

    @Override
    public @Nullable V getAndPut(K key, V value) {
        check(key, value);
        return readAndUpdate(key, entry -> entry.setValue(value)).old();
    }

    @Override
    public void putAll(Map<? extends K, ? extends V> entries) {
        requireOpen();
        requireNonNull(entries, "entries").forEach(this::check);
        Failures.run(() -> bulk.putAll(entries));
    }

    @Override
    public boolean putIfAbsent(K key, V value) {
        check(key, value);
        LockedEntry<K, V> done = readAndUpdate(key, entry -> {
            if (!entry.exists()) {
                entry.setValue(value);
            }
        });
        return done.old() == null;
    }

    @Override
    public boolean remove(K key) {
        check(key);
        return Failures.translated(() -> updates.remove(key) != null);
    }

    @Override
    public boolean remove(K key, V oldValue) {
        check(key);
        requireNonNull(oldValue, "oldValue");
        LockedEntry<K, V> done = readAndUpdate(key, entry -> {
            if (entry.holds(oldValue)) {
                entry.remove();
            }
        });
        return done.action() == LockedEntry.Action.REMOVE;
    }

    @Override
    public @Nullable V getAndRemove(K key) {
        check(key);
        long start = statistics.start();
        V old = Failures.<@Nullable V>translated(() -> updates.remove(key));
        statistics.read(start, old != null);
        return old;
    }

    @Override
    public boolean replace(K key, V oldValue, V newValue) {
        check(key, newValue);
        requireNonNull(oldValue, "oldValue");
        LockedEntry<K, V> done = readAndUpdate(key, entry -> {
            if (entry.holds(oldValue)) {
                entry.setValue(newValue);
            }
        });
        return done.action() == LockedEntry.Action.PUT;
    }

    @Override
    public boolean replace(K key, V value) {
        return getAndReplace(key, value) != null;
    }

    @Override
    public @Nullable V getAndReplace(K key, V value) {
        check(key, value);
        LockedEntry<K, V> done = readAndUpdate(key, entry -> {
            if (entry.exists()) {
                entry.setValue(value);
            }
        });
        return done.old();
    }

    @Override
    public void removeAll(Set<? extends K> keys) {
        checkAll(keys);
        Failures.run(() -> bulk.removeAll(keys.iterator()));
    }

    @Override
    public void removeAll() {
        requireOpen();
        Failures.run(() -> bulk.removeAll(StreamSupport.stream(map.spliterator(), false)
                .map(Map.Entry::getKey)
                .iterator()));
    }

    @Override
    public void clear() {
        requireOpen();
        Failures.run(map::evictAll);
    }

    @Override
    public <T> @Nullable T invoke(K key, EntryProcessor<K, V, T> processor, Object... arguments) {
        check(key);
        requireNonNull(processor, "processor");
        AtomicReference<@Nullable T> result = new AtomicReference<>();
        readAndUpdate(key, entry -> {
            try {
                result.set(processor.process(entry, arguments));
            } catch (Exception e) {
                throw asProcessorFailure(e);
            }
        });
        return result.get();
    }

    @Override
    public <T> Map<K, EntryProcessorResult<T>> invokeAll(
            Set<? extends K> keys, EntryProcessor<K, V, T> processor, Object... arguments) {
        checkAll(keys);
        requireNonNull(processor, "processor");
        Map<K, EntryProcessorResult<T>> results = new HashMap<>();
        for (K key : keys) {
            try {
                T result = invoke(key, processor, arguments);
                if (result != null) {
                    results.put(key, () -> result);
                }
            } catch (CacheException e) {
                results.put(key, () -> {
                    throw asProcessorFailure(e);
                });
            }
        }
        return results;
    }

    @Override
    public Iterator<Cache.Entry<K, V>> iterator() {
        requireOpen();
        return Failures.translated(() -> new EntryIterator<>(this, map.iterator(), updates, statistics));
    }

    @Override
    public void registerCacheEntryListener(CacheEntryListenerConfiguration<K, V> listener) {
        requireOpen();
        requireNonNull(listener, "listener");
        Failures.run(() -> listeners.register(listener));
    }

    @Override
    public void deregisterCacheEntryListener(CacheEntryListenerConfiguration<K, V> listener) {
        requireOpen();
        listeners.deregister(requireNonNull(listener, "listener"));
    }

    @Override
    public <C extends Configuration<K, V>> C getConfiguration(Class<C> type) {
        MutableConfiguration<K, V> copy = new MutableConfiguration<>(configuration)
                .setManagementEnabled(management.isManagementEnabled())
                .setStatisticsEnabled(management.isStatisticsEnabled());
        listeners.configurations().forEach(copy::addCacheEntryListenerConfiguration);
        return Unwrapping.as(type, copy);
    }

    @Override
    public String getName() {
        return name;
    }

    @Override
    public CacheManager getCacheManager() {
        return manager;
    }

    /** The entries stay, for the other members. */
    @Override
    public void close() {
        if (closed.compareAndSet(false, true)) {
            Stream.of(loads, management, listeners, backend, expiry).forEach(Failures::closeQuietly);
            manager.forget(this);
        }
    }

    @Override
    public boolean isClosed() {
        return closed.get();
    }

    @Override
    public <T> T unwrap(Class<T> type) {
        return Unwrapping.as(type, type == GridMap.class ? map : this);
    }

    Management management() {
        return management;
    }

    /** The id that {@link Destructions} had for this name when the cache was created. */
    @Nullable
    UUID lastDestruction() {
        return lastDestruction;
    }

    void requireTypes(Class<?> keyType, Class<?> valueType) {
        if (keyType != configuration.getKeyType() || valueType != configuration.getValueType()) {
            throw new ClassCastException("Cache '" + name + "' has the types " + management.getKeyType() + " and "
                    + management.getValueType() + ", not " + keyType.getName() + " and " + valueType.getName());
        }
    }

    private LockedEntry<K, V> readAndUpdate(K key, Consumer<LockedEntry<K, V>> operation) {
        long start = statistics.start();
        LockedEntry<K, V> done = Failures.translated(() -> updates.update(key, operation));
        statistics.read(start, done.old() != null);
        return done;
    }

    private static EntryProcessorException asProcessorFailure(Exception e) {
        return e instanceof EntryProcessorException typed ? typed : new EntryProcessorException(e);
    }

    private void checkAll(Set<? extends K> keys) {
        requireOpen();
        requireNonNull(keys, "keys").forEach(this::check);
    }

    private void check(K key, V value) {
        check(key);
        requireType("value", configuration.getValueType(), value);
    }

    private void check(K key) {
        requireOpen();
        requireType("key", configuration.getKeyType(), key);
    }

    private void requireType(String role, Class<?> type, Object object) {
        if (!type.isInstance(requireNonNull(object, role))) {
            throw new ClassCastException("A " + role + " of cache '" + name + "' must be a " + type.getName()
                    + ", but is a " + object.getClass().getName());
        }
    }

    private void requireOpen() {
        if (closed.get()) {
            throw new IllegalStateException("Cache '" + name + "' is closed, or was destroyed");
        }
    }
}
