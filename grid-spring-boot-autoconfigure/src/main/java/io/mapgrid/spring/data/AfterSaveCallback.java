package io.mapgrid.spring.data;

import org.springframework.data.mapping.callback.EntityCallback;

/** A bean that sees an entity after it has been saved. */
@FunctionalInterface
public interface AfterSaveCallback<T> extends EntityCallback<T> {

    /** Returns the entity for the caller. */
    T onAfterSave(T entity, String map);
}
