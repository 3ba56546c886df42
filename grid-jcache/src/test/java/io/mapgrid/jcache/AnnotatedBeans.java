package io.mapgrid.jcache;

import javax.cache.CacheManager;
import javax.cache.annotation.BeanProvider;
import javax.cache.configuration.MutableConfiguration;
import manager.CacheNameOnEachMethodBlogManagerImpl;
import manager.ClassLevelCacheConfigBlogManagerImpl;
import manager.UsingDefaultCacheNameBlogManagerImpl;
import org.springframework.cache.annotation.EnableCaching;
import org.springframework.cache.jcache.JCacheCache;
import org.springframework.cache.jcache.JCacheCacheManager;
import org.springframework.context.annotation.AnnotationConfigApplicationContext;
import org.springframework.context.annotation.Bean;

/** Gives the TCK its annotated beans, with Spring to interpret the annotations and this provider's caches behind them. */
public final class AnnotatedBeans implements BeanProvider {

    private static AnnotationConfigApplicationContext context;

    @Override
    public <T> T getBeanByType(Class<T> type) {
        if (context == null) {
            context = new AnnotationConfigApplicationContext(
                    Caches.class,
                    CacheNameOnEachMethodBlogManagerImpl.class,
                    ClassLevelCacheConfigBlogManagerImpl.class,
                    UsingDefaultCacheNameBlogManagerImpl.class);
        }
        return context.getBean(type);
    }

    static void close() {
        if (context != null) {
            context.close();
        }
    }

    @EnableCaching(proxyTargetClass = true)
    static class Caches {

        @Bean
        CacheManager jCacheManager() {
            return new GridCachingProvider().getCacheManager();
        }

        @Bean
        JCacheCacheManager cacheManager(CacheManager manager) {
            return new JCacheCacheManager(manager) {
                @Override
                protected JCacheCache getMissingCache(String name) {
                    return new JCacheCache(manager.createCache(name, new MutableConfiguration<>()));
                }
            };
        }
    }
}
