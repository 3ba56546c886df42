package io.mapgrid.spi;

import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Tells a member of a framework's transactions, so that its {@linkplain io.mapgrid.config.MapConfig#transactionAware
 * transaction-aware} maps can defer their writes. An integration implements it for {@link GridSpi#bindTransactions}.
 */
public interface TransactionBinding {

    /** Whether the calling thread is in a transaction that has neither committed nor rolled back. */
    boolean isActive();

    /** What was enlisted in the calling thread's transaction, or null if nothing was or none is active. */
    @Nullable
    Participant participant();

    /** Adds the member to the calling thread's active transaction. It is called at most once for each transaction. */
    void enlist(Participant participant);

    /**
     * Whether a reactive subscriber is in a transaction. Its writes cannot be deferred, and are refused.
     *
     * @param context looks up a key in the subscriber's context
     */
    default boolean isActiveIn(Function<Object, @Nullable Object> context) {
        return false;
    }

    /**
     * The writes that one transaction has deferred, which {@code toString} names. Call it on the transaction's thread,
     * and end with either {@link #commit} or {@link #rollback}. Only the grid implements this interface.
     */
    interface Participant {

        /** Marks the writes so far, for {@link #rollbackTo}. The mark before any write is 0. */
        int savepoint();

        /** Discards the writes that came after a mark. */
        void rollbackTo(int savepoint);

        /**
         * Locks the written keys, and checks that the entries on which a conditional write relied are unchanged. From
         * then on, each further write does so at once. Calling it again is harmless.
         *
         * @throws java.util.ConcurrentModificationException if such an entry has changed
         * @throws io.mapgrid.GridException if a key cannot be locked
         */
        void prepare();

        /**
         * Makes the prepared writes, and releases the locks.
         *
         * @throws io.mapgrid.GridException naming the keys, if some writes failed; the others were made
         */
        void commit();

        /** Discards the writes, and releases the locks. */
        void rollback();
    }
}
