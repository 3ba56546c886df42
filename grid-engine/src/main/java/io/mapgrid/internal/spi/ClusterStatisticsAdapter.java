package io.mapgrid.internal.spi;

import io.mapgrid.Member;
import io.mapgrid.internal.map.Census;
import io.mapgrid.internal.map.MapFigures;
import io.mapgrid.internal.map.MemberFigures;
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
    private final Map<UUID, MemberFigures> answered = new HashMap<>();

    ClusterStatisticsAdapter(List<Census.Answer> answers) {
        this.members = answers.stream().map(Census.Answer::member).toList();
        for (Census.Answer answer : answers) {
            MemberFigures figures = answer.figures();
            if (figures != null) {
                answered.put(answer.member().id(), figures);
            }
        }
    }

    @Override
    public List<Member> members() {
        return members;
    }

    @Override
    public @Nullable MemberStatistics member(Member member) {
        MemberFigures figures = answered.get(member.id());
        return figures == null ? null : new MemberStatisticsAdapter(figures);
    }

    @Override
    public PartitionStatistics partitions() {
        return answered.values().stream()
                .map(member -> PartitionCounts.of(member.partitions()))
                .reduce(PartitionCounts.NONE, PartitionCounts::plus);
    }

    @Override
    public MapStatistics map(String name) {
        return new MapStatisticsAdapter(MapFigures.sum(
                answered.values().stream().map(member -> member.map(name)).toList()));
    }
}
