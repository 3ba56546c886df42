package io.mapgrid.spring.internal.transaction;

import io.mapgrid.Grid;
import io.mapgrid.spi.TransactionBinding;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.springframework.transaction.TransactionExecution;
import org.springframework.transaction.TransactionStatus;
import org.springframework.transaction.reactive.TransactionContext;
import org.springframework.transaction.support.TransactionSynchronizationManager;

/** Finds one member's part in the calling thread's transaction. That part is a resource whose key is the member. */
final class SpringTransactionBinding implements TransactionBinding {

    private final Grid grid;

    SpringTransactionBinding(Grid grid) {
        this.grid = grid;
    }

    @Override
    public boolean isActive() {
        GridSynchronization current = current();
        return isSynchronized() && (current == null || !current.hasEnded());
    }

    @Override
    public @Nullable Participant participant() {
        GridSynchronization current = current();
        return current == null ? null : current.participant();
    }

    @Override
    public void enlist(Participant participant) {
        GridSynchronization current = current();
        (current != null ? current : GridSynchronization.register(grid, false)).enlist(participant);
    }

    @Override
    public boolean isActiveIn(Function<Object, @Nullable Object> context) {
        return context.apply(TransactionContext.class) instanceof TransactionContext transaction
                && transaction.isActualTransactionActive()
                && transaction.getSynchronizations() != null;
    }

    /** Joins a transaction whose manager will call {@link #prepare}. */
    void begin() {
        if (isSynchronized() && current() == null) {
            GridSynchronization.register(grid, true);
        }
    }

    void prepare(TransactionExecution transaction) {
        GridSynchronization current = current();
        if (current == null) {
            return;
        }
        // JPA's row locks are then always taken before the grid's, and its entity listeners have made their writes.
        if (current.participant() != null
                && !transaction.isReadOnly()
                && transaction instanceof TransactionStatus status) {
            status.flush();
        }
        current.prepare();
    }

    private @Nullable GridSynchronization current() {
        return (GridSynchronization) TransactionSynchronizationManager.getResource(grid);
    }

    private static boolean isSynchronized() {
        return TransactionSynchronizationManager.isActualTransactionActive()
                && TransactionSynchronizationManager.isSynchronizationActive();
    }
}
