package io.mapgrid.spring.internal.data;

import io.mapgrid.CallTimeoutException;
import io.mapgrid.GridException;
import io.mapgrid.GridSerializationException;
import io.mapgrid.LockLostException;
import io.mapgrid.QueryException;
import io.mapgrid.QueryResultSizeExceededException;
import io.mapgrid.ReachedMaxSizeException;
import io.mapgrid.SplitBrainProtectionException;
import org.aopalliance.intercept.MethodInterceptor;
import org.aopalliance.intercept.MethodInvocation;
import org.jspecify.annotations.Nullable;
import org.springframework.dao.DataAccessException;
import org.springframework.dao.DataAccessResourceFailureException;
import org.springframework.dao.InvalidDataAccessApiUsageException;
import org.springframework.dao.PessimisticLockingFailureException;
import org.springframework.dao.QueryTimeoutException;
import org.springframework.dao.TransientDataAccessResourceException;

/** Gives a repository's callers Spring's exceptions for the grid's. */
final class ExceptionTranslationInterceptor implements MethodInterceptor {

    @Override
    public @Nullable Object invoke(MethodInvocation call) throws Throwable {
        try {
            return call.proceed();
        } catch (GridException e) {
            throw translate(e);
        }
    }

    private static DataAccessException translate(GridException e) {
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
