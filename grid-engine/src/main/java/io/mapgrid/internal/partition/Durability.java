package io.mapgrid.internal.partition;

/** What the copies of a lane keep on disk. A constant's position is part of the lanes' numbers. */
public enum Durability {
    NONE,
    PENDING_WRITES,
    ENTRIES
}
