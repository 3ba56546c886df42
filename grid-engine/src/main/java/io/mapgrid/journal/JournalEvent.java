package io.mapgrid.journal;

import io.mapgrid.event.EntryEventType;
import org.jspecify.annotations.Nullable;

/**
 * One change to one entry, as the journal has it. Key and values are decoded each time that they are asked for, so a
 * reader can pass over an event for which its member lacks a class.
 */
public interface JournalEvent<K, V> {

    /** What happened. A clear or an {@code evictAll} comes as one removal or eviction for each entry. */
    EntryEventType getEventType();

    /** The entry's key. */
    K getKey();

    /** The value that was in memory before the change, or null if there was none. */
    @Nullable
    V getOldValue();

    /** The value after the change, or null if the entry is gone. */
    @Nullable
    V getValue();

    /** The position from which a read goes on after this event, and after all that were read before it. */
    String getPosition();
}
