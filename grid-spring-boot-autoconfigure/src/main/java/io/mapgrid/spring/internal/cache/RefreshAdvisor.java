package io.mapgrid.spring.internal.cache;

import java.lang.reflect.Method;
import java.util.Collection;
import java.util.concurrent.CompletableFuture;
import org.aopalliance.intercept.MethodInterceptor;
import org.aopalliance.intercept.MethodInvocation;
import org.jspecify.annotations.Nullable;
import org.springframework.aop.support.StaticMethodMatcherPointcutAdvisor;
import org.springframework.cache.interceptor.CacheOperation;
import org.springframework.cache.interceptor.CacheOperationSource;
import org.springframework.cache.interceptor.CacheableOperation;
import org.springframework.core.Ordered;
import org.springframework.core.ReactiveAdapter;
import org.springframework.core.ReactiveAdapterRegistry;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/**
 * Tells a {@link CacheableView} how the call of its method has ended. Without {@code sync}, Spring says nothing to a cache of
 * a method that fails, so a refresh could not pause and be tried again.
 */
@SuppressWarnings("serial")
public final class RefreshAdvisor extends StaticMethodMatcherPointcutAdvisor {

    /** One call of a method. */
    private static final class Call {

        /** Null unless somebody has asked for it. */
        @Nullable
        CompletableFuture<Boolean> end;
    }

    private static final ThreadLocal<@Nullable Call> CURRENT = new ThreadLocal<>();

    private final transient CacheOperationSource operations;

    public RefreshAdvisor(CacheOperationSource operations) {
        this.operations = operations;
        setAdvice((MethodInterceptor) RefreshAdvisor::invoke);
        setClassFilter(operations::isCandidateClass);
        setOrder(Ordered.HIGHEST_PRECEDENCE + 3);
    }

    /**
     * Completes as the call that this thread is in does, or as its future or publisher. Without this advisor, as under
     * AspectJ's weaving, it never completes.
     */
    static CompletableFuture<Boolean> endOfCall() {
        Call call = CURRENT.get();
        if (call == null) {
            return new CompletableFuture<>();
        }
        if (call.end == null) {
            call.end = new CompletableFuture<>();
        }
        return call.end;
    }

    @Override
    public boolean matches(Method method, Class<?> targetClass) {
        Collection<CacheOperation> declared = operations.getCacheOperations(method, targetClass);
        return declared != null
                && declared.stream()
                        .anyMatch(
                                operation -> operation instanceof CacheableOperation cacheable && !cacheable.isSync());
    }

    private static @Nullable Object invoke(MethodInvocation invocation) throws Throwable {
        Call outer = CURRENT.get();
        Call call = new Call();
        CURRENT.set(call);
        try {
            Object result = invocation.proceed();
            return call.end == null ? result : follow(result, call.end);
        } catch (Throwable thrown) {
            if (call.end != null) {
                call.end.completeExceptionally(thrown);
            }
            throw thrown;
        } finally {
            CURRENT.set(outer);
        }
    }

    private static @Nullable Object follow(@Nullable Object result, CompletableFuture<Boolean> end) {
        if (result instanceof CompletableFuture<?> future) {
            future.handle(
                    (value, failure) -> failure == null ? end.complete(true) : end.completeExceptionally(failure));
            return result;
        }
        Object followed = result != null && Threads.REACTOR ? Publishers.follow(result, end) : null;
        if (followed == null) {
            end.complete(true);
        }
        return followed != null ? followed : result;
    }

    /** Loaded only if Reactor is present. */
    private static final class Publishers {

        /** Null if the result is no publisher. */
        static @Nullable Object follow(Object result, CompletableFuture<Boolean> end) {
            ReactiveAdapter adapter =
                    ReactiveAdapterRegistry.getSharedInstance().getAdapter(result.getClass());
            if (adapter == null) {
                return null;
            }
            return adapter.fromPublisher(
                    adapter.isMultiValue()
                            ? Flux.from(adapter.toPublisher(result))
                                    .doOnError(end::completeExceptionally)
                                    .doFinally(signal -> end.complete(true))
                            : Mono.from(adapter.toPublisher(result))
                                    .doOnError(end::completeExceptionally)
                                    .doFinally(signal -> end.complete(true)));
        }
    }
}
