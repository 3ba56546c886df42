package io.mapgrid.spring.data;

import org.springframework.data.mapping.callback.EntityCallback;

/** A bean that sees each entity that a repository has found. */
@FunctionalInterface
public interface AfterLoadCallback<T> extends EntityCallback<T> {

    /** Returns the entity for the caller. */
    T onAfterLoad(T entity, String map);
}
