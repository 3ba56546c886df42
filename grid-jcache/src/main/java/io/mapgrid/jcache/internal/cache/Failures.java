package io.mapgrid.jcache.internal.cache;

import io.mapgrid.GridClosedException;
import io.mapgrid.GridException;
import java.util.function.Supplier;
import javax.cache.CacheException;
import javax.cache.event.CacheEntryListenerException;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Gives failures the types that JCache asks for. */
final class Failures {

    private static final Logger log = LoggerFactory.getLogger(Failures.class);

    private Failures() {}

    static <T extends @Nullable Object> T translated(Supplier<T> call) {
        try {
            return call.get();
        } catch (GridException e) {
            throw new CacheException(e.getMessage(), e);
        }
    }

    static void run(Runnable call) {
        try {
            call.run();
        } catch (GridException e) {
            throw new CacheException(e.getMessage(), e);
        }
    }

    static CacheEntryListenerException ofListener(@Nullable Throwable thrown) {
        return thrown instanceof CacheEntryListenerException typed ? typed : new CacheEntryListenerException(thrown);
    }

    /** Closes the object if it can be closed. JCache has a failure to close ignored. */
    static void closeQuietly(@Nullable Object resource) {
        try {
            if (resource instanceof AutoCloseable closeable) {
                closeable.close();
            }
        } catch (GridClosedException e) {
            log.trace("The member stopped first, and took its listeners along", e);
        } catch (Exception e) {
            log.warn("Could not close {}", resource, e);
        }
    }
}
