package io.mapgrid.jcache.internal.spring;

import static java.util.Objects.requireNonNull;

import io.mapgrid.Grid;
import io.mapgrid.jcache.internal.cache.ApplicationGrid;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.DisposableBean;
import org.springframework.beans.factory.SmartInitializingSingleton;
import org.springframework.beans.factory.config.BeanFactoryPostProcessor;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;

/** Tells the provider of the application's member before any bean can ask for a cache manager. */
final class ApplicationGridRegistrar implements BeanFactoryPostProcessor, SmartInitializingSingleton, DisposableBean {

    private @Nullable ApplicationGrid application;

    @Override
    public void postProcessBeanFactory(ConfigurableListableBeanFactory beans) {
        application =
                ApplicationGrid.register(() -> beans.getBean(Grid.class), requireNonNull(beans.getBeanClassLoader()));
    }

    @Override
    public void afterSingletonsInstantiated() {
        requireNonNull(application).started();
    }

    @Override
    public void destroy() {
        if (application != null) {
            application.close();
        }
    }
}
