package io.mapgrid.jcache.internal.cache;

import io.mapgrid.Grid;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The member of a running application, for those who ask the provider for a manager without naming one. */
public final class ApplicationGrid implements AutoCloseable {

    private static final List<ApplicationGrid> RUNNING = new CopyOnWriteArrayList<>();

    private final Supplier<Grid> grid;
    private final ClassLoader classLoader;
    private final Set<JCacheManager> managers = ConcurrentHashMap.newKeySet();
    private volatile @Nullable Thread starter = Thread.currentThread();

    private ApplicationGrid(Supplier<Grid> grid, ClassLoader classLoader) {
        this.grid = grid;
        this.classLoader = classLoader;
    }

    /** To be called on the thread that starts the application, before any of the application's code runs. */
    public static ApplicationGrid register(Supplier<Grid> grid, ClassLoader classLoader) {
        ApplicationGrid application = new ApplicationGrid(grid, classLoader);
        RUNNING.add(application);
        return application;
    }

    /** Of several applications in a JVM, as in tests, the one that this thread is starting, or else the newest. */
    public static @Nullable ApplicationGrid current() {
        ApplicationGrid newest = null;
        ApplicationGrid starting = null;
        for (ApplicationGrid application : RUNNING) {
            newest = application;
            if (Thread.currentThread().equals(application.starter)) {
                starting = application;
            }
        }
        return starting != null ? starting : newest;
    }

    public void started() {
        starter = null;
    }

    public Grid grid() {
        return grid.get();
    }

    public ClassLoader classLoader() {
        return classLoader;
    }

    public void closeOnExit(JCacheManager manager) {
        if (managers.add(manager)) {
            managers.removeIf(JCacheManager::isClosed);
        }
    }

    @Override
    public void close() {
        RUNNING.remove(this);
        managers.forEach(JCacheManager::close);
    }
}
