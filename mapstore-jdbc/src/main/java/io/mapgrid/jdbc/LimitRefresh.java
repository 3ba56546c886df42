package io.mapgrid.jdbc;

import java.sql.SQLException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Supplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Reads the columns' limits again when a value is refused, at most once a second. A migration may have widened a column
 * or added to an enum while this member runs.
 */
final class LimitRefresh {

    private static final Logger log = LoggerFactory.getLogger(LimitRefresh.class);
    private static final long PAUSE = TimeUnit.SECONDS.toNanos(1);

    private final Database database;
    private final RowMapping mapping;
    private final AtomicBoolean running = new AtomicBoolean();
    private volatile long due = System.nanoTime();

    LimitRefresh(Database database, RowMapping mapping) {
        this.database = database;
        this.mapping = mapping;
    }

    /** Runs a check, and once more with fresh limits if it refuses. */
    <T> T retrying(Supplier<T> check) {
        try {
            return check.get();
        } catch (UnfitValueException e) {
            refresh();
            return check.get();
        }
    }

    /** For a caller that must not block. */
    void inBackground() {
        if (isDue() && running.compareAndSet(false, true)) {
            Thread thread = new Thread(
                    () -> {
                        try {
                            refresh();
                        } finally {
                            running.set(false);
                        }
                    },
                    "mapgrid-jdbc-limits");
            thread.setDaemon(true);
            thread.start();
        }
    }

    private boolean isDue() {
        return System.nanoTime() - due >= 0;
    }

    private synchronized void refresh() {
        if (!isDue()) {
            return;
        }
        try {
            Table table = database.describe(mapping.table().name());
            mapping.bindings().forEach(binding -> binding.takeLimitsFrom(table));
        } catch (SQLException | RuntimeException e) {
            log.debug("Table {} keeps the limits that it had", mapping.table().name(), e);
        }
        due = System.nanoTime() + PAUSE;
    }
}
