package io.mapgrid.spring.internal.cache;

import io.mapgrid.GridSerializationException;
import io.mapgrid.spi.CacheMap.Hit;
import io.mapgrid.spi.CacheRefresh;
import io.mapgrid.spi.GridSpi;
import io.mapgrid.spring.internal.support.Futures;
import java.util.Collection;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.springframework.util.function.SingletonSupplier;

/**
 * Reads many keys, and has one call of a loader supply those that are missing or that this caller is to refresh.
 *
 * <p>It waits for no other caller's load, since two that each held some keys could wait for each other. It keeps an eviction
 * in force as {@link Claims} describes. Every call starts on the caller's thread, which may hold a key's lock.
 */
final class BulkLoads {

    private static final int MOST_AT_A_TIME = 256;

    private final GridSpi member;
    private final String name;
    private final Loads.Source cache;
    private final SingletonSupplier<CacheEntries> entries;
    private final SingletonSupplier<Claims> claims;
    private final Refreshes refreshes;
    private final CacheCounters counters;

    BulkLoads(
            GridSpi member,
            String name,
            Loads.Source cache,
            SingletonSupplier<CacheEntries> entries,
            SingletonSupplier<Claims> claims,
            Refreshes refreshes,
            CacheCounters counters) {
        this.member = member;
        this.name = name;
        this.cache = cache;
        this.entries = entries;
        this.claims = claims;
        this.refreshes = refreshes;
        this.counters = counters;
    }

    @SuppressWarnings("unchecked") // The cache's types are the user's word.
    <K, V> Map<K, V> getAll(Set<K> keys, Function<? super Set<K>, ? extends Map<K, V>> loader, boolean keepsNulls) {
        Map<K, Hit<Object>> found = read(keys);
        Map<K, CacheRefresh<Object>> claimed = forEach(
                found.keySet().stream()
                        .filter(key -> Objects.requireNonNull(found.get(key)).mayNeedRefresh())
                        .toList(),
                refreshes::claimAsync);
        List<K> missing = keys.stream().filter(key -> !found.containsKey(key)).toList();
        Set<K> wanted = new LinkedHashSet<>(keys);
        wanted.removeIf(key -> found.containsKey(key) && !claimed.containsKey(key));

        Map<K, V> loaded = wanted.isEmpty() ? null : load(wanted, missing, found, claimed, loader, keepsNulls);
        Map<K, V> values = new LinkedHashMap<>();
        for (K key : keys) {
            V value = loaded != null && wanted.contains(key)
                    ? loaded.get(key)
                    : (V) cache.hit(Objects.requireNonNull(found.get(key)));
            if (value != null) {
                values.put(key, value);
            }
        }
        return values;
    }

    private <K> Map<K, Hit<Object>> read(Set<K> keys) {
        CacheEntries opened = entries.obtain();
        if (!opened.hasStore() && !member.settingsOf(name).refreshAfter().isZero()) {
            return forEach(keys, cache::readAsync);
        }
        Map<Object, Object> values;
        try {
            values = opened.map().getAll(new HashSet<Object>(keys));
        } catch (GridSerializationException e) {
            // One by one, an entry that cannot be read is only a miss.
            return forEach(keys, cache::readAsync);
        }
        Map<K, Hit<Object>> found = opened.hasStore()
                ? forEach(keys.stream().filter(key -> !values.containsKey(key)).toList(), opened::cachedNull)
                : new HashMap<>();
        for (K key : keys) {
            Object value = values.get(key);
            if (value != null) {
                found.put(key, new Hit<>(value, false));
            }
        }
        return found;
    }

    /** Null if the loader has failed and every key has an old value. */
    private <K, V> @Nullable Map<K, V> load(
            Set<K> wanted,
            List<K> missing,
            Map<K, Hit<Object>> found,
            Map<K, CacheRefresh<Object>> claimed,
            Function<? super Set<K>, ? extends Map<K, V>> loader,
            boolean keepsNulls) {
        Map<K, Claims.Watch> watches = this.<K, Claims.Watch>forEach(
                missing, key -> claims.obtain().watch(key).<Claims.@Nullable Watch>thenApply(watch -> watch));
        Set<K> written = new HashSet<>();
        try {
            Map<K, V> loaded;
            try {
                loaded = Objects.requireNonNull(
                        loader.apply(Collections.unmodifiableSet(wanted)),
                        "The loader of cache '" + name + "' returned null, and no map");
                checkKeyTypes(wanted, loaded);
            } catch (RuntimeException | Error e) {
                runAll(claimed.keySet(), key -> refreshes.failed(Objects.requireNonNull(claimed.get(key)), e));
                if (missing.isEmpty() && e instanceof RuntimeException) {
                    return null;
                }
                counters.misses.add(missing.size());
                throw e;
            }
            counters.misses.add(wanted.size());
            Predicate<K> isKept = key -> keepsNulls || loaded.get(key) != null;
            runAll(
                    claimed.keySet(),
                    key -> isKept.test(key)
                            ? refreshes.keepOrReport(Objects.requireNonNull(claimed.get(key)), key, loaded.get(key))
                            : refreshes.drop(
                                    Objects.requireNonNull(claimed.get(key)),
                                    key,
                                    Objects.requireNonNull(found.get(key))));
            written.addAll(passing(
                    missing.stream().filter(isKept).toList(),
                    key -> Objects.requireNonNull(watches.get(key)).stands()));
            runAll(written, key -> fill(key, loaded.get(key)));
            return loaded;
        } finally {
            written.removeAll(passing(
                    missing, key -> Objects.requireNonNull(watches.get(key)).release()));
            runAll(written, entries.obtain()::evictAsync);
        }
    }

    /** Keys of another type, such as Integer for Long, would have every key that was asked for cached as absent. */
    private void checkKeyTypes(Set<?> wanted, Map<?, ?> loaded) {
        if (loaded.isEmpty() || wanted.stream().anyMatch(loaded::containsKey)) {
            return;
        }
        Set<Class<?>> asked = wanted.stream().<Class<?>>map(Object::getClass).collect(Collectors.toSet());
        Object given = loaded.keySet().iterator().next();
        if (given != null && !asked.contains(given.getClass())) {
            throw new IllegalStateException("The loader of cache '" + name + "' returned keys of " + given.getClass()
                    + ", and was asked for keys of " + asked);
        }
    }

    private CompletableFuture<?> fill(Object key, @Nullable Object value) {
        CacheEntries opened = entries.obtain();
        return Futures.started(() -> {
                    if (!opened.holdsLock(key)) {
                        return opened.fillAsync(key, cache.toStored(value)).thenRun(() -> {});
                    }
                    opened.fill(key, cache.toStored(value));
                    return CompletableFuture.allOf();
                })
                .thenRun(counters.puts::increment)
                .exceptionallyCompose(failure -> {
                    if (Futures.cause(failure) instanceof RuntimeException cause) {
                        cache.writeFailed(cause, key, value);
                        return CompletableFuture.allOf();
                    }
                    return CompletableFuture.failedFuture(failure);
                });
    }

    private <K> Set<K> passing(Collection<K> keys, Function<K, CompletableFuture<Boolean>> test) {
        return this.<K, Boolean>forEach(
                        keys, key -> test.apply(key).<@Nullable Boolean>thenApply(passes -> passes ? true : null))
                .keySet();
    }

    private <K> void runAll(Collection<K> keys, Function<K, CompletableFuture<?>> call) {
        passing(keys, key -> call.apply(key).thenApply(done -> false));
    }

    /** Makes the calls some at a time, and returns the results that are not null. It throws only once those begun have ended. */
    private <K, R> Map<K, R> forEach(Collection<K> keys, Function<K, CompletableFuture<@Nullable R>> call) {
        int most = Math.max(1, Math.min(MOST_AT_A_TIME, member.config().limits().callsInFlight() / 4));
        Map<K, R> results = new HashMap<>();
        for (Iterator<K> left = keys.iterator(); left.hasNext(); ) {
            Map<K, CompletableFuture<@Nullable R>> begun = new HashMap<>();
            while (left.hasNext() && begun.size() < most) {
                K key = left.next();
                begun.put(key, Futures.<@Nullable R>started(() -> call.apply(key)));
            }
            Futures.join(CompletableFuture.allOf(begun.values().toArray(CompletableFuture<?>[]::new)));
            begun.forEach((key, ended) -> {
                R result = ended.join();
                if (result != null) {
                    results.put(key, result);
                }
            });
        }
        return results;
    }
}
