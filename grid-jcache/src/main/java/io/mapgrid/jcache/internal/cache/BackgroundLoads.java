package io.mapgrid.jcache.internal.cache;

import java.time.Duration;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.ReadWriteLock;
import java.util.concurrent.locks.ReentrantReadWriteLock;
import javax.cache.integration.CacheLoaderException;
import javax.cache.integration.CompletionListener;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Runs one cache's calls of {@code loadAll}, and keeps its loader from being closed under them. */
final class BackgroundLoads implements AutoCloseable {

    private static final Logger log = LoggerFactory.getLogger(BackgroundLoads.class);

    private final String cache;
    private final Executor executor;
    private final Duration patience;
    private final ReadWriteLock running = new ReentrantReadWriteLock();
    private volatile boolean closed;

    BackgroundLoads(String cache, Executor executor, Duration patience) {
        this.cache = cache;
        this.executor = executor;
        this.patience = patience;
    }

    void start(Runnable load, @Nullable CompletionListener listener) {
        executor.execute(() -> {
            try {
                runUnlessClosed(load);
            } catch (RuntimeException | Error e) {
                if (listener == null) {
                    log.warn("loadAll of cache '{}' failed", cache, e);
                } else {
                    listener.onException(e instanceof Exception typed ? typed : new CacheLoaderException(e));
                }
                return;
            }
            if (listener != null) {
                listener.onCompletion();
            }
        });
    }

    private void runUnlessClosed(Runnable load) {
        running.readLock().lock();
        try {
            if (closed) {
                throw new IllegalStateException("Cache '" + cache + "' was closed before the load began");
            }
            load.run();
        } finally {
            running.readLock().unlock();
        }
    }

    @Override
    public void close() {
        closed = true;
        try {
            if (running.writeLock().tryLock(patience.toMillis(), TimeUnit.MILLISECONDS)) {
                running.writeLock().unlock();
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }
}
