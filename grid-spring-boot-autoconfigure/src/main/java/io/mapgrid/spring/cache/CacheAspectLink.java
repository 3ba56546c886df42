package io.mapgrid.spring.cache;

import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import org.springframework.beans.factory.ListableBeanFactory;
import org.springframework.beans.factory.SmartInitializingSingleton;
import org.springframework.cache.Cache;
import org.springframework.cache.CacheManager;
import org.springframework.cache.interceptor.CacheAspectSupport;
import org.springframework.cache.interceptor.CacheOperationInvocationContext;
import org.springframework.cache.interceptor.CacheResolver;
import org.springframework.cache.interceptor.CacheableOperation;

/** Joins each {@link GridCacheManager} bean, the application's own included, to Spring's caching annotations. */
final class CacheAspectLink implements SmartInitializingSingleton {

    private final ListableBeanFactory beans;
    private volatile List<GridCacheManager> managers = List.of();

    CacheAspectLink(ListableBeanFactory beans) {
        this.beans = beans;
    }

    @Override
    public void afterSingletonsInstantiated() {
        managers = beans.getBeanProvider(CacheManager.class).stream()
                .filter(GridCacheManager.class::isInstance)
                .map(GridCacheManager.class::cast)
                .toList();
        if (!managers.isEmpty()) {
            beans.getBeanProvider(CacheAspectSupport.class).ifUnique(this::link);
        }
    }

    private void link(CacheAspectSupport aspect) {
        managers.forEach(manager -> manager.setErrorHandler(aspect::getErrorHandler));
        if (aspect.getCacheResolver() == null) {
            // Its turn has not come yet. This gives it the resolver of the default manager.
            aspect.afterSingletonsInstantiated();
        }
        CacheResolver resolver = Objects.requireNonNull(aspect.getCacheResolver());
        aspect.setCacheResolver(call -> resolve(resolver, call));
    }

    /** Only a resolver is told which annotation a cache is for. */
    private Collection<? extends Cache> resolve(CacheResolver resolver, CacheOperationInvocationContext<?> call) {
        Collection<? extends Cache> resolved = resolver.resolveCaches(call);
        if (!(call.getOperation() instanceof CacheableOperation)) {
            return resolved;
        }
        List<Cache> views = new ArrayList<>(resolved);
        for (GridCacheManager manager : managers) {
            views.replaceAll(
                    cache -> manager.forCacheable(cache, call.getMethod().getReturnType()));
        }
        return views;
    }

    CompletableFuture<?> writesUnderWay(String cache) {
        return CompletableFuture.allOf(
                managers.stream().map(manager -> manager.writesUnderWay(cache)).toArray(CompletableFuture<?>[]::new));
    }
}
