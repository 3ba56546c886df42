package io.mapgrid.internal.shard;

/** Watches a map's changes on their owner. Called under the partition's monitor, so it only queues. */
public interface ChangeObserver {

    void observe(ObservedChange change);
}
