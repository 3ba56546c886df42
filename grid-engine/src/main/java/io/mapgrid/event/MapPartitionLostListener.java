package io.mapgrid.event;

import java.util.EventListener;

/** Hears when more members fail at once than a map has backups, so that a partition has no copy left. */
@FunctionalInterface
public interface MapPartitionLostListener extends EventListener {

    /** Called for each partition that is lost. */
    void partitionLost(MapPartitionLostEvent event);
}
