package io.mapgrid.jcache;

import io.mapgrid.Grid;
import io.mapgrid.jcache.internal.cache.ApplicationGrid;
import io.mapgrid.jcache.internal.cache.JCacheManager;
import java.net.URI;
import java.util.Map;
import java.util.Properties;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Predicate;
import javax.cache.CacheException;
import javax.cache.CacheManager;
import javax.cache.Caching;
import javax.cache.configuration.OptionalFeature;
import javax.cache.spi.CachingProvider;
import org.jspecify.annotations.Nullable;

/**
 * The JCache provider. Each cache is the map of the same name, with that map's settings.
 *
 * <p>A cache manager uses the member that is given as the property {@link #GRID}. Without that property it uses the
 * {@link Grid} bean of the Spring Boot application. If there is none either, the manager starts a member that is alone,
 * and stops it when the manager is closed.
 */
public final class GridCachingProvider implements CachingProvider {

    /**
     * The property whose value is the {@link Grid} to use, among the properties of a cache manager or the settings of
     * Hibernate. Closing the manager leaves that member running.
     */
    public static final String GRID = "mapgrid.grid";

    private static final URI DEFAULT_URI = URI.create("mapgrid:default");

    private record Scope(
            URI uri, ClassLoader loader, @Nullable Grid grid) {}

    private final Map<Scope, JCacheManager> managers = new ConcurrentHashMap<>();

    /** Applications get the provider from {@link Caching}, which calls this. */
    public GridCachingProvider() {}

    @Override
    public CacheManager getCacheManager(
            @Nullable URI uri, @Nullable ClassLoader classLoader, @Nullable Properties properties) {
        Properties given = properties != null ? properties : getDefaultProperties();
        Grid grid = gridIn(given);
        ApplicationGrid application = grid == null ? ApplicationGrid.current() : null;
        Scope scope = application != null
                ? new Scope(orDefault(uri), application.classLoader(), application.grid())
                : new Scope(orDefault(uri), orDefault(classLoader), grid);
        JCacheManager manager = managers.compute(
                scope,
                (key, known) -> known != null && !known.isClosed()
                        ? known
                        : new JCacheManager(
                                this,
                                key.uri(),
                                key.loader(),
                                given,
                                key.grid(),
                                closed -> managers.remove(key, closed)));
        if (application != null) {
            application.closeOnExit(manager);
        }
        return manager;
    }

    @Override
    public CacheManager getCacheManager(@Nullable URI uri, @Nullable ClassLoader classLoader) {
        return getCacheManager(uri, classLoader, null);
    }

    @Override
    public CacheManager getCacheManager() {
        return getCacheManager(null, null, null);
    }

    @Override
    public ClassLoader getDefaultClassLoader() {
        return getClass().getClassLoader();
    }

    @Override
    public URI getDefaultURI() {
        return DEFAULT_URI;
    }

    @Override
    public Properties getDefaultProperties() {
        return new Properties();
    }

    @Override
    public void close() {
        closeWhere(scope -> true);
    }

    @Override
    public void close(@Nullable ClassLoader classLoader) {
        closeWhere(scope -> scope.loader().equals(orDefault(classLoader)));
    }

    @Override
    public void close(@Nullable URI uri, @Nullable ClassLoader classLoader) {
        closeWhere(scope -> scope.uri().equals(orDefault(uri)) && scope.loader().equals(orDefault(classLoader)));
    }

    /** No optional feature is supported: the only one is storing by reference, and the grid holds copies. */
    @Override
    public boolean isSupported(OptionalFeature optionalFeature) {
        return false;
    }

    private void closeWhere(Predicate<Scope> condition) {
        managers.forEach((scope, manager) -> {
            if (condition.test(scope)) {
                manager.close();
            }
        });
    }

    private static @Nullable Grid gridIn(Properties properties) {
        Object value = properties.get(GRID);
        if (value != null && !(value instanceof Grid)) {
            throw new CacheException("The property " + GRID + " must be an io.mapgrid.Grid, but is a "
                    + value.getClass().getName());
        }
        return (Grid) value;
    }

    private static URI orDefault(@Nullable URI uri) {
        return uri != null ? uri : DEFAULT_URI;
    }

    private ClassLoader orDefault(@Nullable ClassLoader loader) {
        return loader != null ? loader : getDefaultClassLoader();
    }
}
