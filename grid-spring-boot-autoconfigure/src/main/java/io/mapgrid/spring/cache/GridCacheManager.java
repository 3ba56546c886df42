package io.mapgrid.spring.cache;

import io.mapgrid.Grid;
import io.mapgrid.GridConfigurationException;
import io.mapgrid.spi.GridSpi;
import io.mapgrid.spring.internal.cache.CacheableView;
import io.mapgrid.spring.internal.cache.Lifetimes;
import io.mapgrid.spring.internal.cache.MapCache;
import io.mapgrid.spring.internal.support.Mocks;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.Cache;
import org.springframework.cache.CacheManager;
import org.springframework.cache.interceptor.CacheErrorHandler;
import org.springframework.cache.interceptor.SimpleCacheErrorHandler;
import org.springframework.cache.transaction.TransactionAwareCacheDecorator;
import org.springframework.util.ClassUtils;

/**
 * Offers each map as the cache of the same name, with that map's settings. Each is a {@link GridCache}.
 *
 * <p>On a map with a store, a miss reads through and a put of a value writes through, while evicting and clearing drop
 * only what is in memory. The setters apply to caches that are first asked for afterwards, so call them from a
 * {@code CacheManagerCustomizer}.
 */
public final class GridCacheManager implements CacheManager {

    private static final boolean TRANSACTIONS = ClassUtils.isPresent(
            "org.springframework.transaction.support.TransactionSynchronization",
            GridCacheManager.class.getClassLoader());

    /** Null if the grid is a mock. */
    private final @Nullable GridSpi grid;

    private final Map<String, Cache> caches = new ConcurrentHashMap<>();
    private final List<Consumer<? super Cache>> observers = new ArrayList<>();
    private volatile List<String> fixedNames = List.of();
    private volatile boolean allowNullValues = true;
    private volatile boolean transactionAware;
    private volatile TimeToLiveFunction timeToLiveFunction = (cache, key, value) -> null;
    private volatile Duration nullTimeToLive = Duration.ZERO;
    private volatile int jitterPercentage;
    private volatile Supplier<CacheErrorHandler> errorHandler = SimpleCacheErrorHandler::new;

    /**
     * The caches of a member, which must be as {@link Grid#start} returned it, and no wrapper or proxy. With a test's mock
     * of a grid, each cache is a plain map of this manager's own.
     */
    public GridCacheManager(Grid grid) {
        if (!GridSpi.supports(grid) && !Mocks.isMock(grid)) {
            throw new IllegalArgumentException("Caches need the Grid that Grid.start returned, not a "
                    + grid.getClass().getName());
        }
        this.grid = GridSpi.supports(grid) ? GridSpi.of(grid) : null;
    }

    /** Offers these caches and no others. With none, which is the default, any name is a cache. */
    public void setCacheNames(Collection<String> names) {
        this.fixedNames = names.stream().distinct().toList();
    }

    /** Whether a null result is cached, which is the default. If not, putting one is an error. */
    public void setAllowNullValues(boolean allowNullValues) {
        this.allowNullValues = allowNullValues;
    }

    /**
     * Whether a put or an eviction inside a transaction waits for the commit. By default it does only in a cache whose
     * map is transaction-aware.
     */
    public void setTransactionAware(boolean transactionAware) {
        this.transactionAware = transactionAware;
    }

    /** Gives values a time to live of their own. By default each has its map's. */
    public void setTimeToLiveFunction(TimeToLiveFunction timeToLiveFunction) {
        this.timeToLiveFunction = Objects.requireNonNull(timeToLiveFunction, "timeToLiveFunction");
    }

    /**
     * How long a cached null lives, if that is less than its map's time to live. With zero, the default, it lives as long as
     * a value.
     *
     * @throws GridConfigurationException if it is negative
     */
    public void setNullTimeToLive(Duration nullTimeToLive) {
        if (nullTimeToLive.isNegative()) {
            throw new GridConfigurationException(
                    "grid.cache.null-time-to-live",
                    "grid.cache.null-time-to-live must not be negative, but is " + nullTimeToLive);
        }
        this.nullTimeToLive = nullTimeToLive;
    }

    /**
     * Shortens each entry's time to live by a random part of up to this percentage. It is 0 by default.
     *
     * @throws GridConfigurationException unless it is between 0 and 100
     */
    public void setJitterPercentage(int jitterPercentage) {
        if (jitterPercentage < 0 || jitterPercentage > 100) {
            throw new GridConfigurationException(
                    "grid.cache.jitter-percentage",
                    "grid.cache.jitter-percentage must be between 0 and 100, but is " + jitterPercentage);
        }
        this.jitterPercentage = jitterPercentage;
    }

    void setErrorHandler(Supplier<CacheErrorHandler> errorHandler) {
        this.errorHandler = errorHandler;
    }

    /** See {@link MapCache#writesUnderWay}. Makes no cache. */
    CompletableFuture<?> writesUnderWay(String name) {
        return plain(caches.get(name)) instanceof MapCache own ? own.writesUnderWay() : CompletableFuture.allOf();
    }

    /** The {@link CacheableView} of a cache, or the cache itself if it is not this manager's. */
    Cache forCacheable(Cache cache, Class<?> returnType) {
        if (!cache.equals(caches.get(cache.getName())) || !(plain(cache) instanceof MapCache own)) {
            return cache;
        }
        Cache view = new CacheableView(own, returnType);
        return cache instanceof MapCache ? view : Transactions.aware(view);
    }

    private @Nullable Cache plain(@Nullable Cache cache) {
        return cache == null || grid == null || cache instanceof MapCache ? cache : Transactions.target(cache);
    }

    /** Shows the observer each cache once: those in use now, and later each new one as it is made. */
    synchronized void observeCaches(Consumer<? super Cache> observer) {
        observers.add(observer);
        List.copyOf(caches.values()).forEach(observer);
    }

    @Override
    public @Nullable Cache getCache(String name) {
        Cache cache = caches.get(name);
        if (cache != null) {
            return cache;
        }
        return fixedNames.isEmpty() || fixedNames.contains(name) ? create(name) : null;
    }

    /** The names that were set, or else those of the caches that any member has used. */
    @Override
    public Collection<String> getCacheNames() {
        if (!fixedNames.isEmpty()) {
            return fixedNames;
        }
        Set<String> names = new TreeSet<>(caches.keySet());
        if (grid != null) {
            names.addAll(grid.cacheNames());
        }
        return List.copyOf(names);
    }

    private synchronized Cache create(String name) {
        Cache existing = caches.get(name);
        if (existing != null) {
            return existing;
        }
        TimeToLiveFunction function = timeToLiveFunction;
        Lifetimes lifetimes =
                new Lifetimes((key, value) -> function.timeToLive(name, key, value), nullTimeToLive, jitterPercentage);
        GridCache plain = grid != null
                ? new MemberCache(name, grid, allowNullValues, lifetimes, () -> errorHandler.get())
                : new MockCache(name, allowNullValues);
        boolean defers = transactionAware
                || (TRANSACTIONS && grid != null && grid.config().map(name).transactionAware());
        Cache cache = defers ? Transactions.aware(plain) : plain;
        caches.put(name, cache);
        observers.forEach(observer -> observer.accept(cache));
        return cache;
    }

    /** Loaded only when needed, since it takes spring-tx. */
    private static final class Transactions {

        static Cache aware(Cache cache) {
            return cache instanceof GridCache bulk
                    ? new TransactionAwareGridCache(bulk)
                    : new TransactionAwareCacheDecorator(cache);
        }

        static Cache target(Cache cache) {
            return cache instanceof TransactionAwareCacheDecorator decorator ? decorator.getTargetCache() : cache;
        }
    }
}
