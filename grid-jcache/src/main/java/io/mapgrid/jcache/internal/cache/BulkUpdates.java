package io.mapgrid.jcache.internal.cache;

import static java.util.Objects.requireNonNull;

import io.mapgrid.GridException;
import io.mapgrid.GridMap;
import io.mapgrid.spi.GridSpi;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.function.Function;

/**
 * The operations on many keys. A loader or a writer is called once for a batch, with the locks of all the batch's keys held,
 * so that the cache and the system behind it see each key's changes in the same order.
 */
final class BulkUpdates<K, V> {

    private static final int BATCH = 1000;

    private final GridSpi spi;
    private final GridMap<K, V> map;
    private final EntryUpdates<K, V> updates;
    private final Backend<K, V> backend;
    private final Expiry expiry;
    private final Statistics statistics;

    BulkUpdates(
            GridSpi spi,
            GridMap<K, V> map,
            EntryUpdates<K, V> updates,
            Backend<K, V> backend,
            Expiry expiry,
            Statistics statistics) {
        this.spi = spi;
        this.map = map;
        this.updates = updates;
        this.backend = backend;
        this.expiry = expiry;
        this.statistics = statistics;
    }

    void putAll(Map<? extends K, ? extends V> entries) {
        Function<K, V> values = key -> requireNonNull(entries.get(key));
        if (backend.writesThrough()) {
            inLockedBatches(
                    entries.keySet().iterator(),
                    (keys, deliveries) -> writeThrough(
                            written -> backend.writeAll(keys, values, written),
                            key -> updates.updateInBatch(key, deliveries, entry -> entry.setValue(values.apply(key)))));
        } else if (expiry.isEternal() && !updates.isObserved()) {
            long start = statistics.start();
            map.setAll(entries);
            statistics.put(start, entries.size());
        } else {
            entries.forEach(updates::put);
        }
    }

    void removeAll(Iterator<? extends K> all) {
        if (backend.writesThrough()) {
            inLockedBatches(
                    all,
                    (keys, deliveries) -> writeThrough(
                            deleted -> backend.deleteAll(keys, deleted),
                            key -> updates.updateInBatch(key, deliveries, LockedEntry::remove)));
        } else {
            all.forEachRemaining(updates::remove);
        }
    }

    /** Returns the values that the keys have afterwards. */
    Map<K, V> load(Collection<? extends K> all, boolean replace) {
        Map<K, V> found = new HashMap<>();
        inLockedBatches(all.iterator(), (keys, deliveries) -> {
            List<K> wanted = new ArrayList<>();
            for (K key : keys) {
                V present = replace || !map.containsKey(key) ? null : map.get(key);
                if (present == null) {
                    wanted.add(key);
                } else {
                    found.put(key, present);
                }
            }
            Map<K, V> loaded = wanted.isEmpty() ? Map.of() : backend.loadAll(wanted);
            for (K key : wanted) {
                V value = loaded.get(key);
                if (value != null) {
                    updates.updateInBatch(key, deliveries, entry -> entry.setLoaded(value));
                    found.put(key, value);
                }
            }
        });
        return found;
    }

    /** Applies every change that the writer took, even if the cache refuses some of them. */
    private void writeThrough(Consumer<Consumer<K>> writer, Consumer<K> change) {
        List<RuntimeException> failures = new ArrayList<>();
        writer.accept(key -> {
            try {
                change.accept(key);
            } catch (RuntimeException e) {
                failures.add(e);
                updates.dropOutdated(key, e);
            }
        });
        if (!failures.isEmpty()) {
            throw failures.get(0);
        }
    }

    private void inLockedBatches(Iterator<? extends K> all, BiConsumer<List<K>, Deliveries> action) {
        while (all.hasNext()) {
            List<K> keys = new ArrayList<>();
            while (all.hasNext() && keys.size() < BATCH) {
                keys.add(all.next());
            }
            Deliveries deliveries = new Deliveries(spi);
            List<K> held = new ArrayList<>();
            try {
                lockAll(keys, held);
                action.accept(keys, deliveries);
            } finally {
                unlockAll(held);
            }
            deliveries.awaitAll();
        }
    }

    /** Waits for a lock only while it holds no other, since keys have no order on which all members agree. */
    private void lockAll(List<K> keys, List<K> held) {
        int awaited = 0;
        while (held.size() < keys.size()) {
            unlockAll(held);
            map.lock(keys.get(awaited));
            held.add(keys.get(awaited));
            for (int i = 0; i < keys.size(); i++) {
                if (i == awaited) {
                    continue;
                }
                if (!map.tryLock(keys.get(i))) {
                    awaited = i;
                    break;
                }
                held.add(keys.get(i));
            }
        }
    }

    private void unlockAll(List<K> held) {
        for (K key : held) {
            try {
                map.unlock(key);
            } catch (GridException | IllegalMonitorStateException e) {
                // The lock is gone, or the grid releases it once the key's owner is in reach.
            }
        }
        held.clear();
    }
}
