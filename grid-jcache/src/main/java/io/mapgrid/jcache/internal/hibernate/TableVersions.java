package io.mapgrid.jcache.internal.hibernate;

import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;
import org.hibernate.cache.spi.RegionFactory;
import org.hibernate.cache.spi.TimestampsRegion;
import org.hibernate.cache.spi.support.AbstractRegion;
import org.hibernate.engine.spi.SharedSessionContractImplementor;

/**
 * Hibernate's region of update timestamps, with a guard for each table in place of a timestamp. A single timestamp would
 * let the first of two writers to finish clear the mark of the other.
 */
final class TableVersions extends AbstractRegion implements TimestampsRegion {

    private final Function<String, Guard> newGuard;
    private final Availability availability;
    private final Map<String, Guard> guards = new ConcurrentHashMap<>();

    TableVersions(String name, RegionFactory regions, Function<String, Guard> newGuard, Availability availability) {
        super(name, regions);
        this.newGuard = newGuard;
        this.availability = availability;
    }

    /** Hibernate takes a result for outdated unless its transaction began after the value returned. */
    @Override
    public Object getFromCache(Object table, SharedSessionContractImplementor session) {
        return availability.optional(
                () -> {
                    Guard guard = guardOf(table);
                    return TransactionContext.of(session).isWriting(guard, GuardState.ALL_KEYS)
                            ? GuardState.LOCKED
                            : guard.lastWrite(GuardState.ALL_KEYS, null) - 1;
                },
                GuardState.LOCKED);
    }

    @Override
    public void putIntoCache(Object table, Object timestamp, SharedSessionContractImplementor session) {
        TransactionContext transaction = TransactionContext.of(session);
        if ((Long) timestamp == Regions.BEFORE_COMPLETION) {
            availability.required(() -> locksOf(transaction, table).lockAll());
            return;
        }
        availability.afterCompletion(() -> {
            Guard guard = guardOf(table);
            if (transaction.isWriting(guard, GuardState.ALL_KEYS)) {
                locksOf(transaction, table).releaseAll();
            } else {
                guard.written(null, GuardState.ALL_KEYS, guard.tick());
            }
        });
    }

    /** A table's guard has no entries to drop if a lock was lost. */
    private TransactionLocks locksOf(TransactionContext transaction, Object table) {
        return transaction.locksIn(guardOf(table), () -> {});
    }

    private Guard guardOf(Object table) {
        return guards.computeIfAbsent(table.toString(), newGuard);
    }

    /** Forgetting when the tables were written would make old results look current. */
    @Override
    public void clear() {}

    @Override
    public void destroy() {}
}
