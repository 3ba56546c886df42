package io.mapgrid.internal.map;

/** Watches a map's changes on their owner. Called under the partition's monitor, so it only queues. */
interface ChangeObserver {

    void observe(ObservedChange change);
}
