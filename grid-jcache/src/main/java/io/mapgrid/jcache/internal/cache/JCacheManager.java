package io.mapgrid.jcache.internal.cache;

import static java.util.Objects.requireNonNull;

import io.mapgrid.Grid;
import io.mapgrid.config.GridConfig;
import io.mapgrid.spi.GridSpi;
import java.net.URI;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executor;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import javax.cache.Cache;
import javax.cache.CacheException;
import javax.cache.CacheManager;
import javax.cache.configuration.CompleteConfiguration;
import javax.cache.configuration.Configuration;
import javax.cache.configuration.MutableConfiguration;
import javax.cache.spi.CachingProvider;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The caches that one member has created. */
public final class JCacheManager implements CacheManager {

    private static final Logger log = LoggerFactory.getLogger(JCacheManager.class);
    private static final String ALLOWED_PACKAGES = "grid.serialization.allowed-packages";
    private static final int LOADING_THREADS = 8;

    private final CachingProvider provider;
    private final URI uri;
    private final ClassLoader classLoader;
    private final Properties properties = new Properties();
    private final boolean ownsGrid;
    private final Consumer<JCacheManager> onClose;
    private final ThreadPoolExecutor loading;
    private final Map<String, JCache<?, ?>> caches = new ConcurrentHashMap<>();

    /** Includes the caches that are closed, whose entries are still there to be destroyed. */
    private final Set<String> created = ConcurrentHashMap.newKeySet();

    private @Nullable Grid grid;
    private volatile @Nullable Destructions destructions;
    private volatile boolean closed;

    /** @param grid null to start a member of its own at the first use */
    public JCacheManager(
            CachingProvider provider,
            URI uri,
            ClassLoader classLoader,
            Properties properties,
            @Nullable Grid grid,
            Consumer<JCacheManager> onClose) {
        this.provider = provider;
        this.uri = uri;
        this.classLoader = classLoader;
        this.properties.putAll(properties);
        this.grid = grid;
        this.ownsGrid = grid == null;
        this.onClose = onClose;
        this.loading = new ThreadPoolExecutor(
                LOADING_THREADS,
                LOADING_THREADS,
                10,
                TimeUnit.SECONDS,
                new LinkedBlockingQueue<>(),
                this::newLoadingThread);
        loading.allowCoreThreadTimeOut(true);
    }

    @Override
    public <K, V, C extends Configuration<K, V>> Cache<K, V> createCache(String name, C configuration) {
        requireOpen();
        requireNonNull(name, "name");
        MutableConfiguration<K, V> copy = copyOf(requireNonNull(configuration, "configuration"));
        if (!copy.isStoreByValue()) {
            throw new UnsupportedOperationException("Cache '" + name
                    + "' cannot store by reference, since the grid holds copies. Leave storeByValue on");
        }
        return Failures.translated(() -> {
            closeIfDestroyed(name);
            return create(name, copy);
        });
    }

    private synchronized <K, V> Cache<K, V> create(String name, MutableConfiguration<K, V> configuration) {
        requireOpen();
        if (caches.containsKey(name)) {
            throw new CacheException("This cache manager already has a cache named '" + name + "'");
        }
        if (destructions == null) {
            destructions = new Destructions(grid(), this::closeIfDestroyed);
        }
        JCache<K, V> cache = new JCache<>(this, GridSpi.of(grid()), name, configuration, destructions.last(name));
        caches.put(name, cache);
        created.add(name);
        return cache;
    }

    @Override
    public <K, V> @Nullable Cache<K, V> getCache(String name, Class<K> keyType, Class<V> valueType) {
        requireOpen();
        requireNonNull(keyType, "keyType");
        requireNonNull(valueType, "valueType");
        JCache<K, V> cache = getCache(name);
        if (cache != null) {
            cache.requireTypes(keyType, valueType);
        }
        return cache;
    }

    @Override
    @SuppressWarnings("unchecked") // The cache's types are the caller's word.
    public <K, V> @Nullable JCache<K, V> getCache(String name) {
        requireOpen();
        requireNonNull(name, "name");
        Failures.run(() -> closeIfDestroyed(name));
        return (JCache<K, V>) caches.get(name);
    }

    @Override
    public Iterable<String> getCacheNames() {
        requireOpen();
        return Collections.unmodifiableSet(new TreeSet<>(caches.keySet()));
    }

    @Override
    public void destroyCache(String name) {
        requireOpen();
        requireNonNull(name, "name");
        Failures.run(() -> {
            closeIfDestroyed(name);
            if (!created.contains(name)) {
                return;
            }
            JCache<?, ?> cache = caches.get(name);
            if (cache != null) {
                cache.close();
            }
            // In this order, so that a member that creates the cache anew does not lose its listeners to this call.
            grid().getMap(name).destroy();
            requireNonNull(destructions).record(name);
            created.remove(name);
        });
    }

    private void closeIfDestroyed(String name) {
        JCache<?, ?> cache = caches.get(name);
        if (cache != null && requireNonNull(destructions).happenedSince(name, cache.lastDestruction())) {
            created.remove(name);
            cache.close();
        }
    }

    @Override
    public void enableManagement(String name, boolean enabled) {
        JCache<?, ?> cache = getCache(name);
        if (cache != null) {
            cache.management().enableManagement(enabled);
        }
    }

    @Override
    public void enableStatistics(String name, boolean enabled) {
        JCache<?, ?> cache = getCache(name);
        if (cache != null) {
            cache.management().enableStatistics(enabled);
        }
    }

    @Override
    public void close() {
        Grid used;
        synchronized (this) {
            if (closed) {
                return;
            }
            closed = true;
            used = grid;
        }
        onClose.accept(this);
        loading.shutdown();
        caches.values().forEach(JCache::close);
        Failures.closeQuietly(destructions);
        if (ownsGrid && used != null) {
            used.close();
        }
    }

    @Override
    public boolean isClosed() {
        return closed;
    }

    @Override
    public <T> T unwrap(Class<T> type) {
        return type == Grid.class ? type.cast(grid()) : Unwrapping.as(type, this);
    }

    @Override
    public CachingProvider getCachingProvider() {
        return provider;
    }

    @Override
    public URI getURI() {
        return uri;
    }

    @Override
    public ClassLoader getClassLoader() {
        return classLoader;
    }

    @Override
    public Properties getProperties() {
        return properties;
    }

    Executor loading() {
        return loading;
    }

    void forget(JCache<?, ?> cache) {
        caches.remove(cache.getName(), cache);
    }

    private synchronized Grid grid() {
        if (grid == null) {
            requireOpen();
            log.warn(
                    "The JCache manager {} was given no Grid, so it starts a member that is alone. Its caches are not shared"
                            + " with any other process",
                    uri);
            String listed = properties.getProperty(ALLOWED_PACKAGES, System.getProperty(ALLOWED_PACKAGES, ""));
            List<String> packages = Arrays.stream(listed.split(","))
                    .map(String::strip)
                    .filter(entry -> !entry.isEmpty())
                    .toList();
            grid = Grid.start(GridConfig.builder()
                    .classLoader(classLoader)
                    .serialization(types -> types.allowedPackages(packages))
                    .build());
        }
        return grid;
    }

    private Thread newLoadingThread(Runnable work) {
        Thread thread = new Thread(work, "mapgrid-jcache-loader");
        thread.setDaemon(true);
        thread.setContextClassLoader(classLoader);
        return thread;
    }

    private void requireOpen() {
        if (closed) {
            throw new IllegalStateException("The cache manager " + uri + " is closed");
        }
    }

    private static <K, V> MutableConfiguration<K, V> copyOf(Configuration<K, V> configuration) {
        return configuration instanceof CompleteConfiguration<K, V> complete
                ? new MutableConfiguration<>(complete)
                : new MutableConfiguration<K, V>()
                        .setTypes(configuration.getKeyType(), configuration.getValueType())
                        .setStoreByValue(configuration.isStoreByValue());
    }
}
