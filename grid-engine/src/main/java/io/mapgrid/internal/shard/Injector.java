package io.mapgrid.internal.shard;

import io.mapgrid.Grid;
import io.mapgrid.GridAware;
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

    public <T> T inject(T copy) {
        container.accept(copy);
        if (copy instanceof GridAware aware) {
            aware.setGrid(grid);
        }
        return copy;
    }
}
