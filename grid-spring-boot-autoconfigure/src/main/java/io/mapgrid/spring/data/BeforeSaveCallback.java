package io.mapgrid.spring.data;

import org.springframework.data.mapping.callback.EntityCallback;

/** A bean that sees an entity before it is saved: after auditing, and before it gets an id or a new version. */
@FunctionalInterface
public interface BeforeSaveCallback<T> extends EntityCallback<T> {

    /** Returns the entity to save. */
    T onBeforeSave(T entity, String map);
}
