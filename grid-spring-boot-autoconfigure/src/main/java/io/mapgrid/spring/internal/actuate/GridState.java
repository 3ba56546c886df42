package io.mapgrid.spring.internal.actuate;

import io.mapgrid.spi.MemberStatistics;
import io.mapgrid.spi.Metric;
import io.mapgrid.spi.PersistenceStatistics;
import java.util.Arrays;
import java.util.List;
import java.util.Map;

/** The worst that a member sees, from harmless to grave. The names appear in health details and in the endpoint. */
enum GridState {
    STABLE,
    REBALANCING,
    NOT_ON_DISK,
    UNDER_REPLICATED,
    STORE_FAILING,
    HEAP_FULL,
    DISK_FULL,
    STORE_HUNG,
    AWAITING_MEMBERS,
    NO_QUORUM,
    PARTITIONS_LOST,

    /** Only the member itself can tell, and not from its statistics. */
    UNAVAILABLE;

    static GridState of(MemberStatistics member) {
        // Without a majority, partitions that seem lost may be alive on the other side.
        if (!member.partitions().hasQuorum()) {
            return NO_QUORUM;
        }
        if (member.partitions().lost() > 0) {
            return PARTITIONS_LOST;
        }
        if (!hasQuorum(member)) {
            return NO_QUORUM;
        }
        if (member.partitions().waiting() > 0) {
            return AWAITING_MEMBERS;
        }
        if (!mapsWith(member, Metric.HUNG_STORE_CALLS).isEmpty()) {
            return STORE_HUNG;
        }
        if (member.persistence().filter(PersistenceStatistics::isFull).isPresent()) {
            return DISK_FULL;
        }
        if (member.isHeapFull()) {
            return HEAP_FULL;
        }
        if (!failingStores(member).isEmpty()) {
            return STORE_FAILING;
        }
        if (member.partitions().underReplicated() > 0) {
            return UNDER_REPLICATED;
        }
        if (member.persistence().filter(disk -> !disk.mapsNotOnDisk().isEmpty()).isPresent()) {
            return NOT_ON_DISK;
        }
        return member.partitions().migrating() > 0 ? REBALANCING : STABLE;
    }

    static boolean hasQuorum(MemberStatistics member) {
        return member.partitions().hasQuorum()
                && mapsWith(member, Metric.TOO_FEW_MEMBERS).isEmpty();
    }

    static List<String> failingStores(MemberStatistics member) {
        return mapsWith(member, Metric.STORE_FAILING, Metric.REFUSED_KEYS);
    }

    static List<String> mapsWith(MemberStatistics member, Metric... anyOf) {
        return member.maps().entrySet().stream()
                .filter(map ->
                        Arrays.stream(anyOf).anyMatch(metric -> map.getValue().get(metric) > 0))
                .map(Map.Entry::getKey)
                .toList();
    }
}
