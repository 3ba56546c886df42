package io.mapgrid;

/** A copy of an entry and of what the grid knows about it. Times are milliseconds since the epoch, and stay the same from one view to the next unless the entry is used or moves to another member. */
public interface EntryView<K, V> {

    /** The entry's key. */
    K getKey();

    /** The entry's value. */
    V getValue();

    /** An estimate of the bytes that one copy of the entry takes. */
    long getCost();

    /** When the key was added. */
    long getCreationTime();

    /** When the entry expires unless it is used again, or {@link Long#MAX_VALUE} for never. */
    long getExpirationTime();

    /** How often the entry has been read on its owner. */
    long getHits();

    /** When the entry was last read or written. */
    long getLastAccessTime();

    /** When the map's store last took a value of this entry, or 0 if it has taken none. A load does not count. */
    long getLastStoredTime();

    /** When the entry was last written. */
    long getLastUpdateTime();

    /** A number that grows with each write to the entry. */
    long getVersion();

    /** The time to live in milliseconds, or {@link Long#MAX_VALUE} for none. */
    long getTtl();

    /** The longest idle time in milliseconds, or {@link Long#MAX_VALUE} for none. */
    long getMaxIdle();
}
