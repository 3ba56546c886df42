package io.mapgrid.spring.session.internal;

import io.mapgrid.Grid;
import io.mapgrid.GridMap;
import io.mapgrid.query.IndexType;
import io.mapgrid.spi.GridSpi;
import java.util.Map;
import java.util.function.Supplier;
import org.springframework.util.function.SingletonSupplier;

/** The sessions' map. It is opened on first use, so that an application's context also starts with a mock of the grid. */
final class SessionMap {

    private final Grid grid;
    private final Supplier<GridMap<String, Map<String, Object>>> map;

    SessionMap(Grid grid, String name) {
        this.grid = grid;
        this.map = SingletonSupplier.of(() -> open(name));
    }

    private GridMap<String, Map<String, Object>> open(String name) {
        SessionMapSettings.check(spi().config().map(name));
        GridMap<String, Map<String, Object>> opened = grid.getMap(name);
        opened.addIndex(IndexType.HASH, StoredSession.PRINCIPAL);
        return opened;
    }

    boolean isAvailable() {
        return GridSpi.supports(grid);
    }

    GridSpi spi() {
        return GridSpi.of(grid);
    }

    GridMap<String, Map<String, Object>> get() {
        return map.get();
    }
}
