package io.mapgrid.internal.partition;

import io.mapgrid.Member;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.UUID;
import java.util.function.Predicate;

/**
 * Places one term's lanes. Those that differ only in what they keep on disk are placed alike, so that a key has one owner in all
 * maps with the same backups and protection. The first of them to be placed decides.
 */
final class LanePlacements {
    private record Family(Lane inMemory, List<Member> members) {}

    private final int partitionCount;
    private final Map<Family, List<List<UUID>>> placed = new HashMap<>();

    LanePlacements(int partitionCount) {
        this.partitionCount = partitionCount;
    }

    /** A lane that has copies comes before a new one. After a restart those on disk have the data, so the others follow them. */
    static List<Lane> inOrder(Set<Lane> lanes, Predicate<Lane> hasCopies) {
        return lanes.stream()
                .sorted(Comparator.comparing((Lane lane) -> hasCopies.test(lane))
                        .thenComparing(Lane::durability)
                        .reversed())
                .toList();
    }

    /** See {@link Placement#of}. A lane of which only some partitions run is placed by itself. */
    List<List<UUID>> of(Lane lane, List<Member> members, List<List<UUID>> holders) {
        return holders.size() < partitionCount
                ? Placement.of(members, lane.copies(), holders)
                : placed.computeIfAbsent(
                        new Family(lane.with(Durability.NONE), members),
                        unused -> Placement.of(members, lane.copies(), holders));
    }
}
