package io.mapgrid.compatibility.rolling;

import io.mapgrid.Grid;
import io.mapgrid.config.GridConfig;
import java.io.Serializable;
import javax.sql.DataSource;

/** Code that a test has a member process run. It may use only the release's public API. */
@FunctionalInterface
interface Task<T> extends Serializable {

    T run(Grid grid) throws Exception;

    /** A task without a result. */
    @FunctionalInterface
    interface Action extends Serializable {
        void run(Grid grid) throws Exception;
    }

    /** Declares a member's maps, given the database that its stores are to use. */
    @FunctionalInterface
    interface Definitions extends Serializable {
        void declare(GridConfig.Builder config, DataSource database);
    }
}
