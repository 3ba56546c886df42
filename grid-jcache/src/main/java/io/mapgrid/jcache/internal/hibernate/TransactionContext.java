package io.mapgrid.jcache.internal.hibernate;

import java.util.HashMap;
import java.util.Map;
import org.hibernate.cache.spi.CacheTransactionSynchronization;
import org.hibernate.engine.spi.SharedSessionContractImplementor;

/** One session's reading of the clock, and the locks of its transaction. It is used by one thread at a time. */
final class TransactionContext implements CacheTransactionSynchronization {

    /** Is before every tick, so that a session that could not read the clock neither uses nor fills the cache. */
    private static final long UNKNOWN = 0;

    private final LogicalClock clock;
    private final Availability availability;
    private final Map<Guard, TransactionLocks> locks = new HashMap<>();
    private long startedAt;
    private boolean endRegistered;

    TransactionContext(LogicalClock clock, Availability availability) {
        this.clock = clock;
        this.availability = availability;
        transactionJoined();
    }

    static TransactionContext of(SharedSessionContractImplementor session) {
        return (TransactionContext) session.getCacheTransactionSynchronization();
    }

    /** @param empty drops all that readers may have cached, in case a lock on all keys turns out to have been lost */
    TransactionLocks locksIn(Guard guard, Runnable empty) {
        return locks.computeIfAbsent(guard, unused -> new TransactionLocks(guard, availability, empty));
    }

    /** For a stateless session, which does not say by itself that its transaction has ended. */
    void endWith(SharedSessionContractImplementor session) {
        if (!endRegistered) {
            endRegistered = true;
            session.getTransactionCompletionCallbacks()
                    .registerCallback((successful, same) -> transactionCompleted(successful));
        }
    }

    /** Whether the transaction has changed something that the guard covers. */
    boolean isWriting(Guard guard, long hash) {
        TransactionLocks held = locks.get(guard);
        return held != null && held.cover(hash);
    }

    @Override
    public long getCachingTimestamp() {
        return startedAt;
    }

    @Override
    public void transactionJoined() {
        startedAt = availability.optional(clock::read, UNKNOWN);
    }

    @Override
    public void transactionCompleting() {}

    /** Hibernate leaves locks behind when a flush fails between its steps. */
    @Override
    public void transactionCompleted(boolean successful) {
        locks.values().forEach(TransactionLocks::releaseAll);
        locks.clear();
        endRegistered = false;
    }
}
