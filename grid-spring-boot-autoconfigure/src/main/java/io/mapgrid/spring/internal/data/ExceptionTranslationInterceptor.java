package io.mapgrid.spring.internal.data;

import io.mapgrid.GridException;
import io.mapgrid.spring.internal.support.DataAccessExceptions;
import org.aopalliance.intercept.MethodInterceptor;
import org.aopalliance.intercept.MethodInvocation;
import org.jspecify.annotations.Nullable;

/** Gives a repository's callers Spring's exceptions for the grid's. */
final class ExceptionTranslationInterceptor implements MethodInterceptor {

    @Override
    public @Nullable Object invoke(MethodInvocation call) throws Throwable {
        try {
            return call.proceed();
        } catch (GridException e) {
            throw DataAccessExceptions.translate(e);
        }
    }
}
