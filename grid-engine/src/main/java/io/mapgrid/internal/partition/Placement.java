package io.mapgrid.internal.partition;

import io.mapgrid.Member;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.UUID;
import java.util.function.ToLongFunction;
import java.util.stream.IntStream;

/**
 * Spreads one lane's copies over the members that are to hold data: owners even to within one partition, backups as
 * evenly as zones allow, and as much as possible where it already is.
 */
final class Placement {

    private final List<Member> members;
    private final int size;
    private final int copies;
    private final boolean zoned;

    /** By partition, as indexes into {@link #members}: who has a copy, and who is to; the owner first. */
    private final List<List<Integer>> held = new ArrayList<>();

    private final List<List<Integer>> wanted = new ArrayList<>();
    private final int[] backups;

    /** How many partitions of one member another backs up: keeping it even spreads the load of a failover. */
    private final int[][] pairs;

    private Placement(List<Member> members, int copies, List<List<UUID>> holders) {
        this.members = members;
        this.size = members.size();
        this.copies = Math.min(copies, size);
        this.zoned = members.stream().map(Member::zone).distinct().count() > 1;
        this.backups = new int[size];
        this.pairs = new int[size][size];
        List<UUID> ids = members.stream().map(Member::id).toList();
        for (List<UUID> current : holders) {
            held.add(current.stream()
                    .map(ids::indexOf)
                    .filter(index -> index >= 0)
                    .toList());
            wanted.add(new ArrayList<>());
        }
    }

    /** For each partition, given who holds it, who should; the owner first in both. */
    static List<List<UUID>> of(List<Member> members, int copies, List<List<UUID>> holders) {
        Placement placement = new Placement(members, copies, holders);
        placement.placeOwners();
        placement.placeBackups();
        return placement.wanted.stream()
                .map(indexes ->
                        indexes.stream().map(index -> members.get(index).id()).toList())
                .toList();
    }

    private void placeOwners() {
        int[] owned = new int[size];
        held.stream().filter(holders -> !holders.isEmpty()).forEach(holders -> owned[holders.get(0)]++);
        int[] room = new int[size];
        List<Integer> fullestFirst = byLowest(member -> -owned[member]);
        for (int i = 0; i < size; i++) {
            room[fullestFirst.get(i)] = held.size() / size + (i < held.size() % size ? 1 : 0);
        }
        // First where an owner that has too many can hand over to a backup that has too few, which moves no data.
        for (int partition = 0; partition < held.size(); partition++) {
            List<Integer> holders = held.get(partition);
            for (int backup : holders) {
                if (wanted.get(partition).isEmpty()
                        && owned[holders.get(0)] > room[holders.get(0)]
                        && owned[backup] < room[backup]) {
                    owned[holders.get(0)]--;
                    owned[backup]++;
                    wanted.get(partition).add(backup);
                }
            }
        }
        wanted.stream().filter(chosen -> !chosen.isEmpty()).forEach(chosen -> room[chosen.get(0)]--);
        for (int partition = 0; partition < held.size(); partition++) {
            List<Integer> holders = held.get(partition);
            if (wanted.get(partition).isEmpty() && !holders.isEmpty() && room[holders.get(0)] > 0) {
                room[holders.get(0)]--;
                wanted.get(partition).add(holders.get(0));
            }
        }
        for (List<Integer> chosen : wanted) {
            if (chosen.isEmpty()) {
                int roomiest = byLowest(member -> -room[member]).get(0);
                room[roomiest]--;
                chosen.add(roomiest);
            }
        }
    }

    private void placeBackups() {
        for (int partition = 0; partition < held.size(); partition++) {
            List<Integer> chosen = wanted.get(partition);
            List<Integer> holders = new ArrayList<>(held.get(partition));
            // An owner that gives a partition away comes last, so that its backups stay what they are.
            Collections.rotate(holders, -1);
            for (int holder : holders) {
                if (chosen.size() < copies && fits(chosen, chosen.size(), holder)) {
                    addBackup(chosen, chosen.size(), holder);
                }
            }
        }
        for (List<Integer> chosen : wanted) {
            while (chosen.size() < copies) {
                int owner = chosen.get(0);
                addBackup(
                        chosen,
                        chosen.size(),
                        byLowest(member -> backups[member] * 4096L + pairs[owner][member]).stream()
                                .filter(member -> fits(chosen, chosen.size(), member))
                                .findFirst()
                                .orElseThrow());
            }
        }
        boolean moved = true;
        while (moved) {
            moved = evenOutOnce();
        }
    }

    /** Moves one backup from a member to one that has at least two fewer. */
    private boolean evenOutOnce() {
        List<Integer> emptiestFirst = byLowest(member -> backups[member]);
        for (int to : emptiestFirst) {
            for (int i = size - 1; backups[emptiestFirst.get(i)] > backups[to] + 1; i--) {
                if (move(emptiestFirst.get(i), to)) {
                    return true;
                }
            }
        }
        return false;
    }

    private boolean move(int from, int to) {
        List<Integer> best = null;
        int bestCost = Integer.MAX_VALUE;
        for (int partition = 0; partition < wanted.size(); partition++) {
            List<Integer> chosen = wanted.get(partition);
            int rank = chosen.indexOf(from);
            if (rank > 0 && fits(chosen, rank, to)) {
                List<Integer> holders = held.get(partition);
                int copying = (holders.contains(to) ? 0 : 1) + (holders.contains(from) ? 1 : 0);
                int cost = copying * 4096 + pairs[chosen.get(0)][to] - pairs[chosen.get(0)][from];
                if (cost < bestCost) {
                    best = chosen;
                    bestCost = cost;
                }
            }
        }
        if (best == null) {
            return false;
        }
        int rank = best.indexOf(from);
        best.remove(rank);
        backups[from]--;
        pairs[best.get(0)][from]--;
        addBackup(best, rank, to);
        return true;
    }

    /** The first backup lies in another zone than the owner, if there is another. */
    private boolean fits(List<Integer> chosen, int rank, int member) {
        boolean sameZone = Objects.equals(
                members.get(member).zone(), members.get(chosen.get(0)).zone());
        return !chosen.contains(member) && !(zoned && rank == 1 && sameZone);
    }

    private void addBackup(List<Integer> chosen, int rank, int member) {
        chosen.add(rank, member);
        backups[member]++;
        pairs[chosen.get(0)][member]++;
    }

    private List<Integer> byLowest(ToLongFunction<Integer> measure) {
        return IntStream.range(0, size)
                .boxed()
                .sorted(Comparator.comparingLong(measure))
                .toList();
    }
}
