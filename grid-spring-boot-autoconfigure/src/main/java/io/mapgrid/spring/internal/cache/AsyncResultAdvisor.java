package io.mapgrid.spring.internal.cache;

import io.mapgrid.spring.internal.support.Futures;
import java.lang.reflect.Method;
import java.util.Collection;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.stream.Stream;
import org.aopalliance.intercept.MethodInterceptor;
import org.aopalliance.intercept.MethodInvocation;
import org.jspecify.annotations.Nullable;
import org.springframework.aop.support.AopUtils;
import org.springframework.aop.support.StaticMethodMatcherPointcutAdvisor;
import org.springframework.cache.interceptor.CacheOperation;
import org.springframework.cache.interceptor.CacheOperationInvoker.ThrowableWrapper;
import org.springframework.cache.interceptor.CacheOperationSource;
import org.springframework.cache.interceptor.CacheableOperation;
import org.springframework.core.KotlinDetector;
import org.springframework.core.Ordered;
import org.springframework.core.ReactiveAdapter;
import org.springframework.core.ReactiveAdapterRegistry;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

/**
 * Holds back the end of a caching method's future or publisher until its {@link DeferredWrites} are done, so that whoever
 * learns of that end finds them on every member. Spring's {@code Cache} gives a write no way to say that it is under way.
 *
 * <p>It lies around Spring's own advice, which writes just before it passes the last signal on, and on the same thread.
 */
@SuppressWarnings("serial")
public final class AsyncResultAdvisor extends StaticMethodMatcherPointcutAdvisor {

    private final transient CacheOperationSource operations;
    private final transient Function<String, CompletableFuture<?>> writesUnderWay;

    /** @param writesUnderWay gives {@link MapCache#writesUnderWay} for a cache's name */
    public AsyncResultAdvisor(CacheOperationSource operations, Function<String, CompletableFuture<?>> writesUnderWay) {
        this.operations = operations;
        this.writesUnderWay = writesUnderWay;
        setAdvice((MethodInterceptor) this::invoke);
        setClassFilter(operations::isCandidateClass);
        setOrder(Ordered.HIGHEST_PRECEDENCE + 2);
    }

    @Override
    public boolean matches(Method method, Class<?> targetClass) {
        boolean async = method.getReturnType() == CompletableFuture.class
                || (Threads.REACTOR && Publishers.areReturnedBy(method));
        return async && operations.hasCacheOperations(method, targetClass);
    }

    private @Nullable Object invoke(MethodInvocation invocation) throws Throwable {
        CompletableFuture<?> ofOthers = DeferredWrites.takeStarted();
        try {
            Object result = invocation.proceed();
            CompletableFuture<?> early = DeferredWrites.takeStarted();
            if (result instanceof CompletableFuture<?> future) {
                return holdBack(future, early, invocation);
            }
            return result != null && Threads.REACTOR ? Publishers.holdBack(result, early) : result;
        } finally {
            DeferredWrites.noteStarted(ofOthers);
        }
    }

    private <T> CompletableFuture<T> holdBack(
            CompletableFuture<T> result, CompletableFuture<?> early, MethodInvocation invocation) {
        Thread caller = Thread.currentThread();
        return result.handle((value, failure) -> {
                    // If the future ended before this stage was added, there is no telling which thread wrote.
                    CompletableFuture<?> late = Thread.currentThread().equals(caller)
                            ? changesBy(invocation)
                            : DeferredWrites.takeStarted();
                    return CallerContext.resume(CompletableFuture.allOf(early, late))
                            .thenCompose(written ->
                                    failure == null ? result : CompletableFuture.<T>failedFuture(asThrown(failure)));
                })
                .thenCompose(Function.identity());
    }

    private CompletableFuture<?> changesBy(MethodInvocation invocation) {
        Class<?> target = AopUtils.getTargetClass(Objects.requireNonNull(invocation.getThis()));
        Collection<CacheOperation> declared =
                Objects.requireNonNullElse(operations.getCacheOperations(invocation.getMethod(), target), List.of());
        Stream<CompletableFuture<?>> changes = declared.stream()
                .filter(operation -> !(operation instanceof CacheableOperation))
                .flatMap(operation -> operation.getCacheNames().stream())
                .map(writesUnderWay);
        return CompletableFuture.allOf(
                Stream.concat(Stream.of(DeferredWrites.takeStarted()), changes).toArray(CompletableFuture<?>[]::new));
    }

    /** Spring leaves its own wrapper around what a method throws, if it ran after a lookup that gave a future. */
    private static Throwable asThrown(Throwable failure) {
        return Futures.cause(failure) instanceof ThrowableWrapper wrapper ? wrapper.getOriginal() : failure;
    }

    /** Loaded only if Reactor is present. */
    private static final class Publishers {

        static boolean areReturnedBy(Method method) {
            return KotlinDetector.isSuspendingFunction(method)
                    || ReactiveAdapterRegistry.getSharedInstance().getAdapter(method.getReturnType()) != null;
        }

        static Object holdBack(Object result, CompletableFuture<?> early) {
            ReactiveAdapter adapter =
                    ReactiveAdapterRegistry.getSharedInstance().getAdapter(result.getClass());
            if (adapter == null) {
                return result;
            }
            return adapter.fromPublisher(
                    adapter.isMultiValue()
                            ? holdBack(Flux.from(adapter.toPublisher(result)), early)
                            : holdBack(Mono.from(adapter.toPublisher(result)), early));
        }

        private static Mono<Object> holdBack(Mono<Object> result, CompletableFuture<?> early) {
            return result.onErrorMap(AsyncResultAdvisor::asThrown)
                    .materialize()
                    .flatMap(last -> after(CompletableFuture.allOf(early, DeferredWrites.takeStarted()))
                            .thenReturn(last))
                    .dematerialize();
        }

        private static Flux<Object> holdBack(Flux<Object> result, CompletableFuture<?> early) {
            return Flux.defer(() -> {
                CompletableFuture<CompletableFuture<?>> late = new CompletableFuture<>();
                return Flux.concatDelayError(
                        result.onErrorMap(AsyncResultAdvisor::asThrown)
                                .doOnTerminate(() -> late.complete(DeferredWrites.takeStarted())),
                        Mono.defer(() -> after(CompletableFuture.allOf(early, late.getNow(early)))));
            });
        }

        private static Mono<Object> after(CompletableFuture<?> writes) {
            return writes.isDone()
                    ? Mono.empty()
                    : Mono.fromFuture(writes, true)
                            .publishOn(Schedulers.parallel())
                            .then(Mono.empty());
        }
    }
}
