package io.mapgrid.spring.internal.member;

import io.mapgrid.spring.internal.properties.StoreProperties;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.beans.factory.BeanFactoryUtils;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.util.ClassUtils;

/** Decides which stores a slice test does without: those whose bean, data source or client is not in the slice. */
final class SliceStores {

    private static final Logger log = LoggerFactory.getLogger(SliceStores.class);

    private SliceStores() {}

    static boolean isLeftOut(String mapName, StoreProperties store, ConfigurableListableBeanFactory beans) {
        Isolation isolation = Isolation.of(beans);
        if (isolation == null || isolation.purpose() != Isolation.Purpose.SLICE_TEST || isInSlice(store, beans)) {
            return false;
        }
        log.info("Map '{}' has no store in this test slice, which lacks the store's bean or database", mapName);
        return true;
    }

    /** A database that a store would reach by its own address is in no slice. */
    private static boolean isInSlice(StoreProperties store, ConfigurableListableBeanFactory beans) {
        StoreProperties.Jdbc jdbc = store.jdbc();
        if (jdbc != null) {
            return jdbc.url() == null && has(beans, jdbc.dataSource(), "javax.sql.DataSource");
        }
        StoreProperties.Mongo mongo = store.mongo();
        if (mongo != null) {
            return mongo.uri() == null && has(beans, mongo.client(), "com.mongodb.client.MongoClient");
        }
        return store.bean() == null || beans.containsBean(store.bean());
    }

    private static boolean has(ConfigurableListableBeanFactory beans, @Nullable String name, String type) {
        if (name != null) {
            return beans.containsBean(name);
        }
        ClassLoader loader = beans.getBeanClassLoader();
        return ClassUtils.isPresent(type, loader)
                && BeanFactoryUtils.beanNamesForTypeIncludingAncestors(
                                        beans, ClassUtils.resolveClassName(type, loader), true, false)
                                .length
                        > 0;
    }
}
