package io.mapgrid.internal.cluster;

import java.util.List;
import java.util.UUID;

/**
 * Who this member believes to be in the cluster. Others may believe otherwise.
 *
 * @param id equal on all members that installed this same view, and on no other view
 * @param members the coordinator first
 */
public record View(String id, List<UUID> members) {

    public View {
        members = List.copyOf(members);
    }

    public UUID coordinator() {
        return members.get(0);
    }
}
