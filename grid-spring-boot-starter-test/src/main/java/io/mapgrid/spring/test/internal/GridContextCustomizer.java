package io.mapgrid.spring.test.internal;

import io.mapgrid.spring.internal.member.Isolation;
import io.mapgrid.spring.test.GridTestCluster;
import org.springframework.beans.factory.BeanFactoryUtils;
import org.springframework.beans.factory.ListableBeanFactory;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.beans.factory.support.BeanDefinitionRegistry;
import org.springframework.beans.factory.support.RootBeanDefinition;
import org.springframework.cache.CacheManager;
import org.springframework.cache.interceptor.CacheAspectSupport;
import org.springframework.cache.support.NoOpCacheManager;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.test.context.ContextCustomizer;
import org.springframework.test.context.MergedContextConfiguration;

/** Isolates a test context's member. Tests share a context only if their customizers are equal. */
record GridContextCustomizer(int members, boolean isolated, boolean annotated, boolean slice)
        implements ContextCustomizer {

    @Override
    public void customizeContext(ConfigurableApplicationContext context, MergedContextConfiguration test) {
        ConfigurableListableBeanFactory beans = context.getBeanFactory();
        LoopbackCluster cluster = new LoopbackCluster(context, members);
        if (isolated) {
            beans.registerSingleton(
                    Isolation.class.getName(),
                    new Isolation(
                            members > 1 ? cluster::configureFirst : null,
                            slice ? Isolation.Purpose.SLICE_TEST : Isolation.Purpose.TEST));
        }
        if (annotated) {
            beans.registerSingleton(GridTestCluster.class.getName(), (GridTestCluster) cluster::members);
            beans.addBeanPostProcessor(cluster);
            context.addApplicationListener(cluster);
        }
        if (slice) {
            context.addBeanFactoryPostProcessor(GridContextCustomizer::turnCachingOff);
        }
    }

    /** A slice gets {@code @EnableCaching} from the main class, and would not start without a manager. */
    private static void turnCachingOff(ConfigurableListableBeanFactory beans) {
        if (has(beans, CacheAspectSupport.class)
                && !has(beans, CacheManager.class)
                && beans instanceof BeanDefinitionRegistry registry) {
            RootBeanDefinition manager = new RootBeanDefinition(NoOpCacheManager.class);
            // A mock that the test adds later is preferred.
            manager.setFallback(true);
            registry.registerBeanDefinition(NoOpCacheManager.class.getName(), manager);
        }
    }

    private static boolean has(ListableBeanFactory beans, Class<?> type) {
        return BeanFactoryUtils.beanNamesForTypeIncludingAncestors(beans, type, true, false).length > 0;
    }
}
