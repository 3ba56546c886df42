package io.mapgrid.spi;

import io.mapgrid.Member;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A snapshot of the members' statistics. Totals cover the members that answered in time. */
public interface ClusterStatistics {

    /** The members that were asked, oldest first. The member that asked is among them, and always answers. */
    List<Member> members();

    /** What a member answered, or null if it did not answer in time. */
    @Nullable
    MemberStatistics member(Member member);

    /** The partitions of the whole cluster. One that is lost or migrating counts once, though every member reports it. */
    PartitionStatistics partitions();

    /** The totals of one map. Every metric is 0 if no member knows the map. */
    MapStatistics map(String name);
}
