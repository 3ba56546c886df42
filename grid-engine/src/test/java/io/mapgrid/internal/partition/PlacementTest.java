package io.mapgrid.internal.partition;

import static org.assertj.core.api.Assertions.assertThat;

import io.mapgrid.Member;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.UUID;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class PlacementTest {

    private static final int PARTITIONS = 271;

    @ParameterizedTest
    @ValueSource(ints = {1, 2, 3, 7})
    void staysEvenAndMovesLittleAsMembersComeAndGo(int copies) {
        Random random = new Random(copies);
        List<Member> members = new ArrayList<>(List.of(member(null)));
        List<List<UUID>> places = Placement.of(members, copies, Collections.nCopies(PARTITIONS, List.of()));
        for (int step = 0; step < 30; step++) {
            int before = members.size();
            if (before > 2 && random.nextInt(3) == 0) {
                members.remove(random.nextInt(before));
            } else {
                members.add(member(null));
            }
            List<List<UUID>> held = places;
            List<List<UUID>> next = Placement.of(members, copies, held);

            int kept = Math.min(copies, members.size());
            assertThat(next)
                    .allSatisfy(holders -> assertThat(holders).hasSize(kept).doesNotHaveDuplicates());
            assertThat(spread(members, next, holders -> holders.subList(0, 1))).isLessThanOrEqualTo(1);
            assertThat(spread(members, next, holders -> holders.subList(1, kept)))
                    .isLessThanOrEqualTo(1);
            long copied = IntStream.range(0, PARTITIONS)
                    .mapToLong(i -> next.get(i).stream()
                            .filter(id -> !held.get(i).contains(id))
                            .count())
                    .sum();
            long oneShare = (long) PARTITIONS * kept / Math.max(before, members.size());
            assertThat(copied)
                    .as("step %d, %d to %d members", step, before, members.size())
                    .isLessThanOrEqualTo(oneShare * 5 / 4 + 4);
            assertThat(Placement.of(members, copies, next)).isEqualTo(next);
            places = next;
        }
    }

    @Test
    void firstBackupLiesInAnotherZone() {
        List<Member> members =
                Stream.of("a", "a", "a", "b", "c").map(PlacementTest::member).toList();
        Map<UUID, String> zones = members.stream().collect(Collectors.toMap(Member::id, Member::zone));

        List<List<UUID>> places = Placement.of(
                members,
                3,
                Collections.nCopies(
                        PARTITIONS, List.of(members.get(0).id(), members.get(1).id())));

        assertThat(places)
                .allSatisfy(holders -> assertThat(zones.get(holders.get(1))).isNotEqualTo(zones.get(holders.get(0))));
    }

    private static long spread(List<Member> members, List<List<UUID>> places, UnaryOperator<List<UUID>> part) {
        var counts = members.stream()
                .mapToLong(member -> places.stream()
                        .filter(holders -> part.apply(holders).contains(member.id()))
                        .count())
                .summaryStatistics();
        return counts.getMax() - counts.getMin();
    }

    private static Member member(String zone) {
        return new Member(UUID.randomUUID(), "somewhere", zone, true);
    }
}
