package io.mapgrid.internal.storage;

/**
 * A member's heap, in bytes.
 *
 * @param live an estimate
 * @param limit how much may be live
 * @param full whether it has been at that limit in the last few seconds
 */
public record HeapStatus(long live, long limit, boolean full) {}
