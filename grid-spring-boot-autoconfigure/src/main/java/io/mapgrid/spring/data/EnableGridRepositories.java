package io.mapgrid.spring.data;

import io.mapgrid.spring.internal.data.GridRepositoriesRegistrar;
import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Inherited;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;
import org.springframework.context.annotation.ComponentScan;
import org.springframework.context.annotation.Import;

/**
 * Says where to look for repositories that extend {@link GridRepository} or hold a {@link GridEntity}. Without it, the
 * application's own packages are searched.
 */
@Documented
@Inherited
@Target(ElementType.TYPE)
@Retention(RetentionPolicy.RUNTIME)
@Import(GridRepositoriesRegistrar.class)
public @interface EnableGridRepositories {

    /** The same as {@link #basePackages()}. */
    String[] value() default {};

    /** The packages to search; by default that of the annotated class. */
    String[] basePackages() default {};

    /** Classes whose packages are to be searched. */
    Class<?>[] basePackageClasses() default {};

    /** Narrows the search to the interfaces that match. */
    ComponentScan.Filter[] includeFilters() default {};

    /** Leaves out the interfaces that match. */
    ComponentScan.Filter[] excludeFilters() default {};

    /** Whether interfaces inside other types are found too. */
    boolean considerNestedRepositories() default false;

    /** How the name of a class that implements a repository fragment ends. */
    String repositoryImplementationPostfix() default "Impl";
}
