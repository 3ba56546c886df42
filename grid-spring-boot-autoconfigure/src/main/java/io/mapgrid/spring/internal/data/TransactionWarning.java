package io.mapgrid.spring.internal.data;

import io.mapgrid.Grid;
import io.mapgrid.spi.GridSpi;
import io.mapgrid.spring.internal.support.Text;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Supplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.transaction.support.TransactionSynchronizationManager;

/** Says once that a repository was written to inside a transaction that its map takes no part in. */
final class TransactionWarning {

    private static final Logger log = LoggerFactory.getLogger(TransactionWarning.class);

    private final Supplier<Grid> grid;
    private final String map;
    private final AtomicBoolean checked = new AtomicBoolean();

    TransactionWarning(Supplier<Grid> grid, String map) {
        this.grid = grid;
        this.map = map;
    }

    void beforeWrite() {
        if (!checked.get()
                && TransactionSynchronizationManager.isActualTransactionActive()
                && TransactionSynchronizationManager.isSynchronizationActive()
                && checked.compareAndSet(false, true)
                && !isTransactionAware(grid.get())) {
            log.warn(
                    "The repository of map '{}' was written to inside a transaction. The write is made at once, and a"
                            + " rollback will not undo it. To have it wait for the commit, set grid.maps.{}.transaction-aware",
                    Text.printable(map),
                    map.matches("[A-Za-z0-9-]+") ? map : "[" + Text.printable(map) + "]");
        }
    }

    private boolean isTransactionAware(Grid member) {
        return GridSpi.supports(member) && GridSpi.of(member).config().map(map).transactionAware();
    }
}
