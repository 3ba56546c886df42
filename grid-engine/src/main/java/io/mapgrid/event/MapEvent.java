package io.mapgrid.event;

import io.mapgrid.Member;

/** A change to a whole map: it was cleared, or all its entries were evicted. */
public final class MapEvent {

    private final String name;
    private final Member member;
    private final EntryEventType eventType;
    private final int numberOfEntriesAffected;

    /** Makes an event with which to test a listener. The grid makes the real ones. */
    public MapEvent(String name, Member member, EntryEventType eventType, int numberOfEntriesAffected) {
        this.name = name;
        this.member = member;
        this.eventType = eventType;
        this.numberOfEntriesAffected = numberOfEntriesAffected;
    }

    /** The map's name. */
    public String getName() {
        return name;
    }

    /** The member on which the event arose. */
    public Member getMember() {
        return member;
    }

    /** What happened. */
    public EntryEventType getEventType() {
        return eventType;
    }

    /** How many entries went. */
    public int getNumberOfEntriesAffected() {
        return numberOfEntriesAffected;
    }

    @Override
    public String toString() {
        return "MapEvent[" + eventType + " " + name + ": " + numberOfEntriesAffected + " entries]";
    }
}
