package io.mapgrid.spring.internal.member;

import java.lang.reflect.Method;
import java.util.Objects;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.util.ClassUtils;
import org.springframework.util.ReflectionUtils;

/** Has the application create its tables before a store looks for them. */
public final class DatabaseInitialization {

    /** The name of the lazy bean that depends on every database initializer. */
    public static final String MIGRATED_BEAN = "gridSchemaMigrated";

    private static final String JPA = "jakarta.persistence.EntityManagerFactory";

    /** Exists once the database initializers have run. */
    public static final class Migrated {}

    private DatabaseInitialization() {}

    static void migrate(ConfigurableListableBeanFactory beans) {
        if (beans.containsLocalBean(MIGRATED_BEAN)) {
            beans.getBean(MIGRATED_BEAN);
        }
        // Boot does not count JPA's own schema generation as an initializer.
        if (ClassUtils.isPresent(JPA, beans.getBeanClassLoader())) {
            Class<?> type = ClassUtils.resolveClassName(JPA, beans.getBeanClassLoader());
            Method awaitBootstrap = Objects.requireNonNull(ReflectionUtils.findMethod(type, "getMetamodel"));
            for (String name : beans.getBeanNamesForType(type, false, false)) {
                ReflectionUtils.invokeMethod(awaitBootstrap, beans.getBean(name));
            }
        }
    }
}
