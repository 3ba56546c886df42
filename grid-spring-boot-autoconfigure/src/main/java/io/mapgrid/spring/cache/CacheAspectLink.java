package io.mapgrid.spring.cache;

import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.springframework.beans.factory.ListableBeanFactory;
import org.springframework.beans.factory.SmartInitializingSingleton;
import org.springframework.cache.CacheManager;
import org.springframework.cache.interceptor.CacheAspectSupport;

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
        beans.getBeanProvider(CacheAspectSupport.class)
                .ifUnique(aspect -> managers.forEach(manager -> manager.setErrorHandler(aspect::getErrorHandler)));
    }

    CompletableFuture<?> writesUnderWay(String cache) {
        return CompletableFuture.allOf(
                managers.stream().map(manager -> manager.writesUnderWay(cache)).toArray(CompletableFuture<?>[]::new));
    }
}
