package io.mapgrid.internal.spi;

import io.mapgrid.Member;
import io.mapgrid.internal.stats.MapMetrics;
import io.mapgrid.internal.stats.MemberMetrics;
import io.mapgrid.internal.stats.StatsCollector;
import io.mapgrid.spi.ClusterStatistics;
import io.mapgrid.spi.MapStatistics;
import io.mapgrid.spi.MemberStatistics;
import io.mapgrid.spi.PartitionStatistics;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/** The members' answers as {@link ClusterStatistics}. */
final class ClusterStatisticsAdapter implements ClusterStatistics {

    private final List<Member> members;
    private final Map<UUID, MemberMetrics> answered = new HashMap<>();

    ClusterStatisticsAdapter(List<StatsCollector.Answer> answers) {
        this.members = answers.stream().map(StatsCollector.Answer::member).toList();
        for (StatsCollector.Answer answer : answers) {
            MemberMetrics metrics = answer.metrics();
            if (metrics != null) {
                answered.put(answer.member().id(), metrics);
            }
        }
    }

    @Override
    public List<Member> members() {
        return members;
    }

    @Override
    public @Nullable MemberStatistics member(Member member) {
        MemberMetrics metrics = answered.get(member.id());
        return metrics == null ? null : new MemberStatisticsAdapter(metrics);
    }

    @Override
    public PartitionStatistics partitions() {
        return answered.values().stream()
                .map(member -> PartitionCounts.of(member.partitions()))
                .reduce(PartitionCounts.NONE, PartitionCounts::plus);
    }

    @Override
    public MapStatistics map(String name) {
        return new MapStatisticsAdapter(MapMetrics.sum(
                answered.values().stream().map(member -> member.map(name)).toList()));
    }
}
