package io.mapgrid;

/**
 * Marks an {@link EntryProcessor} that changes nothing. It does not wait for a locked key, and its {@code setValue}
 * throws {@link UnsupportedOperationException}.
 */
public interface ReadOnly {}
