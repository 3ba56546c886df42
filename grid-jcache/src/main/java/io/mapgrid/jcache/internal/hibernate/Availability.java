package io.mapgrid.jcache.internal.hibernate;

import io.mapgrid.GridException;
import io.mapgrid.spi.GridSpi;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Supplier;
import javax.cache.CacheException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Decides what a failure of the grid means for the transaction that meets it. */
final class Availability {

    private static final Logger log = LoggerFactory.getLogger(Availability.class);

    private final GridSpi spi;
    private final AtomicBoolean warnedOfLateWrites = new AtomicBoolean();

    Availability(GridSpi spi) {
        this.spi = spi;
    }

    /** For reading and filling the cache. If that fails, the database answers. */
    <T> T optional(Supplier<T> call, T otherwise) {
        try {
            return spi.isClosing() ? otherwise : call.get();
        } catch (GridException | CacheException | org.hibernate.cache.CacheException e) {
            log.debug("The second-level cache is passed over", e);
            return otherwise;
        }
    }

    /**
     * For invalidating before a commit, which must not go ahead if this fails. The exception is a member that is stopping:
     * a map's store may be writing its last pending changes through Hibernate, and those matter more.
     */
    void required(Runnable invalidation) {
        announce(() -> invalidate(invalidation));
    }

    /** As {@link #required}, for a call that every release can serve. */
    void announce(Runnable call) {
        try {
            call.run();
        } catch (GridException | CacheException e) {
            if (!spi.isClosing()) {
                throw new org.hibernate.cache.CacheException(
                        "Cannot invalidate the second-level cache: " + e.getMessage(), e);
            }
            if (spi.grid().members().size() > 1 && !warnedOfLateWrites.getAndSet(true)) {
                log.warn(
                        "This member writes to the database after it began to stop, and could not tell the second-level"
                                + " cache. Members that keep running may read the old data",
                        e);
            }
        }
    }

    /** For releasing a lock after a commit. If that fails, the lock keeps the key out of the cache until it times out. */
    void afterCompletion(Runnable release) {
        try {
            invalidate(release);
        } catch (GridException | CacheException e) {
            if (!spi.isClosing()) {
                log.warn("Could not release a lock of the second-level cache", e);
            }
        }
    }

    /** Release 0.1 cannot run a guard's processors. No region is in use beside it, and all are emptied when it leaves. */
    private void invalidate(Runnable invalidation) {
        if (!spi.hasFirstReleaseMember()) {
            invalidation.run();
        }
    }
}
