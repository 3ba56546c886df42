package io.mapgrid.spring.internal.support;

import io.mapgrid.CallTimeoutException;
import io.mapgrid.GridException;
import io.mapgrid.GridSerializationException;
import io.mapgrid.LockLostException;
import io.mapgrid.QueryException;
import io.mapgrid.QueryResultSizeExceededException;
import io.mapgrid.ReachedMaxSizeException;
import io.mapgrid.SplitBrainProtectionException;
import org.springframework.dao.DataAccessException;
import org.springframework.dao.DataAccessResourceFailureException;
import org.springframework.dao.InvalidDataAccessApiUsageException;
import org.springframework.dao.PessimisticLockingFailureException;
import org.springframework.dao.QueryTimeoutException;
import org.springframework.dao.TransientDataAccessResourceException;

/** Spring's exceptions for the grid's. It takes spring-tx. */
public final class DataAccessExceptions {

    private DataAccessExceptions() {}

    /** The nearest of Spring's exceptions, with the grid's as its cause. */
    public static DataAccessException translate(GridException e) {
        String message = String.valueOf(e.getMessage());
        if (e instanceof CallTimeoutException) {
            return new QueryTimeoutException(message, e);
        }
        if (e instanceof SplitBrainProtectionException || e instanceof ReachedMaxSizeException) {
            return new TransientDataAccessResourceException(message, e);
        }
        if (e instanceof LockLostException) {
            return new PessimisticLockingFailureException(message, e);
        }
        if (e instanceof QueryException
                || e instanceof QueryResultSizeExceededException
                || e instanceof GridSerializationException) {
            return new InvalidDataAccessApiUsageException(message, e);
        }
        // Not transient: where the outcome is unknown, a blind retry could do a thing twice.
        return new DataAccessResourceFailureException(message, e);
    }
}
