package io.mapgrid.spring.data;

import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/**
 * Gives a repository method its condition, in the syntax of {@link io.mapgrid.query.Predicates#sql}. The method's
 * arguments are bound to {@code ?1} or {@code :name}, so they are never read as part of the query.
 */
@Documented
@Target(ElementType.METHOD)
@Retention(RetentionPolicy.RUNTIME)
public @interface Query {

    /** The condition. */
    String value();

    /** Whether the method returns how many entities match. */
    boolean count() default false;

    /** Whether the method returns if any entity matches. */
    boolean exists() default false;

    /** Whether the method deletes the entities that match. */
    boolean delete() default false;
}
