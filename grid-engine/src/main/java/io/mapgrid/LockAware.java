package io.mapgrid;

/**
 * Implemented by the entry that an {@link EntryProcessor} receives. A processor of many keys does not wait for locks,
 * and can cast its entry to this to leave locked ones alone.
 */
public interface LockAware {

    /** Whether any thread holds the lock of the entry's key. */
    Boolean isLocked();
}
