package io.mapgrid.event;

import io.mapgrid.Member;
import org.jspecify.annotations.Nullable;

/** A change to one entry. Its values are null for a listener that was added without them. */
public final class EntryEvent<K, V> {

    private final String name;
    private final Member member;
    private final EntryEventType eventType;
    private final K key;
    private final @Nullable V oldValue;
    private final @Nullable V value;
    private final @Nullable V mergingValue;

    /**
     * Makes an event with which to test a listener. The grid makes the real ones.
     *
     * @param name the map's name
     * @param member the member that made the call
     * @param eventType what happened
     * @param key the entry's key
     * @param oldValue the value before the change
     * @param value the value after it
     * @param mergingValue null, except for {@link EntryEventType#MERGED}
     */
    public EntryEvent(
            String name,
            Member member,
            EntryEventType eventType,
            K key,
            @Nullable V oldValue,
            @Nullable V value,
            @Nullable V mergingValue) {
        this.name = name;
        this.member = member;
        this.eventType = eventType;
        this.key = key;
        this.oldValue = oldValue;
        this.value = value;
        this.mergingValue = mergingValue;
    }

    /** The map's name. */
    public String getName() {
        return name;
    }

    /** The member that made the call, or the key's owner for expiry and eviction by size. */
    public Member getMember() {
        return member;
    }

    /** What happened. */
    public EntryEventType getEventType() {
        return eventType;
    }

    /** The entry's key. */
    public K getKey() {
        return key;
    }

    /** The value before the change, or null if the map had none. */
    public @Nullable V getOldValue() {
        return oldValue;
    }

    /** The value after the change, or null if the entry is gone. */
    public @Nullable V getValue() {
        return value;
    }

    /** For a merge, the value that the smaller side of the split offered; otherwise null. */
    public @Nullable V getMergingValue() {
        return mergingValue;
    }

    @Override
    public String toString() {
        return "EntryEvent[" + eventType + " " + key + " in " + name + ": " + oldValue + " -> " + value + "]";
    }
}
