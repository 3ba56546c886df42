package io.mapgrid.event;

import io.mapgrid.Member;

/** Every copy that a map had of one partition is gone, and its entries with it. */
public final class MapPartitionLostEvent {

    private final String name;
    private final Member member;
    private final int partitionId;

    /** Makes an event with which to test a listener. The grid makes the real ones. */
    public MapPartitionLostEvent(String name, Member member, int partitionId) {
        this.name = name;
        this.member = member;
        this.partitionId = partitionId;
    }

    /** The map's name. */
    public String getName() {
        return name;
    }

    /** The member on which the event arose. */
    public Member getMember() {
        return member;
    }

    /** The partition that was lost. */
    public int getPartitionId() {
        return partitionId;
    }

    @Override
    public String toString() {
        return "MapPartitionLostEvent[partition " + partitionId + " of " + name + "]";
    }
}
