package io.mapgrid.spring.test;

import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Inherited;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;
import org.springframework.boot.autoconfigure.ImportAutoConfiguration;

/**
 * Brings the grid, with its caches and repositories, into a test slice such as {@code @WebMvcTest}. On any test, its
 * attributes say what the grid is like. In a slice, a map does without a store whose bean or database is not there.
 */
@Documented
@Inherited
@Target(ElementType.TYPE)
@Retention(RetentionPolicy.RUNTIME)
@ImportAutoConfiguration
public @interface AutoConfigureGrid {

    /**
     * How many members the cluster has. The context has one; the others run in the same JVM, with the same maps and store
     * beans, and meet it on loopback. {@link GridTestCluster} lists them all.
     */
    int members() default 1;

    /**
     * Whether every map and cache is emptied after each test method. Pending changes are written first, entries are unlocked,
     * and no row is deleted from a store.
     */
    boolean clearMaps() default false;

    /** Whether the application's cluster settings are ignored. Without that, the test joins the members that they name. */
    boolean isolated() default true;
}
