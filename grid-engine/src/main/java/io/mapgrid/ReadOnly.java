package io.mapgrid;

/**
 * Marks an {@link EntryProcessor} that changes nothing. It does not wait for a locked key, and its {@code setValue}
 * throws {@link UnsupportedOperationException}. If it is {@link Offloadable} too, writes to its key do not wait for it, and
 * it may run again when the key moves to another member meanwhile.
 */
public interface ReadOnly {}
