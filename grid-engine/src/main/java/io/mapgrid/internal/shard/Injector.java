package io.mapgrid.internal.shard;

import io.mapgrid.Grid;
import io.mapgrid.GridAware;
import io.mapgrid.GridSerializationException;
import io.mapgrid.internal.codec.UnreadableException;
import java.util.function.Consumer;

/** Gives a decoded processor, interceptor or task what it needs of this member. That runs users' code, and may block. */
public final class Injector {

    private final Grid grid;
    private final Consumer<Object> container;

    /** @param container injects what the application's container has */
    public Injector(Grid grid, Consumer<Object> container) {
        this.grid = grid;
        this.container = container;
    }

    /** @throws UnreadableException if the container fails, as that of a member which is older or is stopping may */
    public <T> T inject(T copy) {
        try {
            container.accept(copy);
        } catch (RuntimeException e) {
            throw new UnreadableException(new GridSerializationException(
                    "Cannot inject what a " + copy.getClass().getName() + " needs: " + e.getMessage(), e));
        }
        if (copy instanceof GridAware aware) {
            aware.setGrid(grid);
        }
        return copy;
    }
}
