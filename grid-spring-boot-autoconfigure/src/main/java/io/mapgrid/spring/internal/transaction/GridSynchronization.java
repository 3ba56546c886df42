package io.mapgrid.spring.internal.transaction;

import io.mapgrid.CallTimeoutException;
import io.mapgrid.Grid;
import io.mapgrid.GridException;
import io.mapgrid.spi.TransactionBinding.Participant;
import io.mapgrid.spring.internal.support.DataAccessExceptions;
import java.util.ConcurrentModificationException;
import java.util.IdentityHashMap;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.dao.CannotAcquireLockException;
import org.springframework.dao.OptimisticLockingFailureException;
import org.springframework.transaction.HeuristicCompletionException;
import org.springframework.transaction.support.TransactionSynchronization;
import org.springframework.transaction.support.TransactionSynchronizationManager;

/** One member's part in one transaction. It comes first, so that other synchronizations find the writes made. */
final class GridSynchronization implements TransactionSynchronization {

    private static final Logger log = LoggerFactory.getLogger(GridSynchronization.class);

    private final Grid grid;
    private final boolean preparedByListener;
    private final IdentityHashMap<Object, Integer> savepoints = new IdentityHashMap<>(2);
    private @Nullable Participant participant;
    private @Nullable RuntimeException failure;
    private boolean prepared;
    private boolean ended;

    private GridSynchronization(Grid grid, boolean preparedByListener) {
        this.grid = grid;
        this.preparedByListener = preparedByListener;
    }

    static GridSynchronization register(Grid grid, boolean preparedByListener) {
        GridSynchronization synchronization = new GridSynchronization(grid, preparedByListener);
        TransactionSynchronizationManager.registerSynchronization(synchronization);
        synchronization.resume();
        return synchronization;
    }

    @Nullable
    Participant participant() {
        return participant;
    }

    boolean hasEnded() {
        return ended;
    }

    void enlist(Participant writes) {
        participant = writes;
        if (prepared) {
            writes.prepare();
        }
    }

    void prepare() {
        try {
            if (participant != null) {
                participant.prepare();
            }
            prepared = true;
        } catch (ConcurrentModificationException e) {
            throw new OptimisticLockingFailureException(String.valueOf(e.getMessage()), e);
        } catch (CallTimeoutException e) {
            throw new CannotAcquireLockException(String.valueOf(e.getMessage()), e);
        } catch (GridException e) {
            throw DataAccessExceptions.translate(e);
        }
    }

    @Override
    public int getOrder() {
        return HIGHEST_PRECEDENCE;
    }

    @Override
    public void suspend() {
        TransactionSynchronizationManager.unbindResource(grid);
    }

    @Override
    public void resume() {
        TransactionSynchronizationManager.bindResource(grid, this);
    }

    @Override
    public void savepoint(Object savepoint) {
        if (participant != null) {
            savepoints.put(savepoint, participant.savepoint());
        }
    }

    /** A savepoint that is not known here is older than the first write. */
    @Override
    public void savepointRollback(Object savepoint) {
        if (participant != null) {
            participant.rollbackTo(savepoints.getOrDefault(savepoint, 0));
        }
    }

    @Override
    public void beforeCommit(boolean readOnly) {
        if (!preparedByListener) {
            prepare();
        }
    }

    /** An exception from {@link #afterCommit} would skip the other synchronizations, so the last one throws it. */
    @Override
    public void beforeCompletion() {
        TransactionSynchronizationManager.registerSynchronization(new TransactionSynchronization() {
            @Override
            public void afterCommit() {
                if (failure != null) {
                    throw new HeuristicCompletionException(HeuristicCompletionException.STATE_MIXED, failure);
                }
            }
        });
    }

    @Override
    public void afterCommit() {
        Participant writes = end();
        if (writes == null) {
            return;
        }
        try {
            prepareLate(writes);
            writes.commit();
        } catch (RuntimeException e) {
            log.error("{}", e.getMessage(), e);
            failure = e;
        }
    }

    /** For a synchronization that was registered too late to have a {@code beforeCommit}. */
    private static void prepareLate(Participant writes) {
        try {
            writes.prepare();
        } catch (RuntimeException e) {
            String message = "The transaction has committed, but its writes to the grid were discarded: " + writes;
            writes.rollback();
            throw new GridException(message, e);
        }
    }

    @Override
    public void afterCompletion(int status) {
        TransactionSynchronizationManager.unbindResourceIfPossible(grid);
        if (status == STATUS_COMMITTED) {
            afterCommit();
            return;
        }
        Participant writes = end();
        if (writes != null) {
            if (status == STATUS_UNKNOWN && prepared && writes.savepoint() > 0) {
                log.error(
                        "A commit failed, and the database may or may not have made it. Its writes to the grid were"
                                + " discarded: {}",
                        writes);
            }
            writes.rollback();
        }
    }

    /** From here on, this thread's writes are made at once. */
    private @Nullable Participant end() {
        Participant writes = participant;
        participant = null;
        ended = true;
        return writes;
    }
}
