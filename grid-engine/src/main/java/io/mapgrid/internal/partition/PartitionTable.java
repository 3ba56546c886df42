package io.mapgrid.internal.partition;

import io.mapgrid.Member;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.In;
import io.mapgrid.internal.codec.Out;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.UUID;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * How a term begins.
 *
 * @param quorum whether guarded lanes may run in it
 * @param holdOff how long they must first wait for the leases of absent members to end
 * @param agreement null from a coordinator of release 0.1
 * @param acceptsLoss whether it gives up what is out of reach. Release 0.1 does not say, and any of its terms counts
 */
record PartitionTable(
        long term,
        List<Member> members,
        List<UUID> leaving,
        boolean merged,
        boolean quorum,
        List<Electorate> electorates,
        long holdOff,
        List<Assignment> assignments,
        List<Report.Custody> custodies,
        List<Registry.Item> registry,
        @Nullable Bytes agreement,
        LockQuorum locks,
        DiskTerm disk,
        boolean acceptsLoss) {

    /**
     * Who has a partition now, and who is to have it.
     *
     * @param created whether every copy is dropped, and the owner, if there is one, starts it empty
     * @param lost whether changes went with copies that are out of reach
     * @param backups copies that the owner can bring level from its log, and their sequence numbers
     * @param diverged copies with changes of their own to merge, and the last sequence number that they share
     * @param target the owner first
     */
    record Assignment(
            int partition,
            Route.State state,
            @Nullable UUID owner,
            boolean created,
            boolean lost,
            Map<UUID, Long> backups,
            Map<UUID, Long> diverged,
            List<UUID> target) {

        static Assignment idle(int partition, Route.State state, @Nullable UUID reader) {
            return new Assignment(partition, state, reader, false, false, Map.of(), Map.of(), List.of());
        }

        /** The owner first. */
        List<UUID> holders() {
            List<UUID> holders = new ArrayList<>();
            if (owner != null) {
                holders.add(owner);
            }
            holders.addAll(backups.keySet());
            return holders;
        }

        Assignment withLoss(boolean changesLost) {
            return new Assignment(partition, state, owner, created, changesLost, backups, diverged, target);
        }

        /** A partition that starts empty starts where it is wanted. */
        Assignment toward(List<UUID> wanted) {
            return new Assignment(
                    partition, state, created ? wanted.get(0) : owner, created, lost, backups, diverged, wanted);
        }

        void writeTo(Out out) {
            out.writeInt(partition)
                    .writeEnum(state)
                    .writeList(owner == null ? List.of() : List.of(owner), Wire::writeUuid);
            out.writeBoolean(created).writeBoolean(lost);
            writePositions(backups, out);
            writePositions(diverged, out);
            out.writeList(target, Wire::writeUuid);
        }

        static Assignment read(In in) {
            int partition = in.readInt();
            Route.State state = in.readEnum(Route.State.values());
            List<UUID> owner = in.readList(In::readUuid);
            return new Assignment(
                    partition,
                    state,
                    owner.isEmpty() ? null : owner.get(0),
                    in.readBoolean(),
                    in.readBoolean(),
                    readPositions(in),
                    readPositions(in),
                    in.readList(In::readUuid));
        }

        private static void writePositions(Map<UUID, Long> positions, Out out) {
            out.writeList(
                    positions.entrySet(),
                    (entry, to) -> to.writeUuid(entry.getKey()).writeLong(entry.getValue()));
        }

        private static Map<UUID, Long> readPositions(In in) {
            Map<UUID, Long> positions = new LinkedHashMap<>();
            for (Map.Entry<UUID, Long> entry : in.readList(from -> Map.entry(from.readUuid(), from.readLong()))) {
                positions.put(entry.getKey(), entry.getValue());
            }
            return positions;
        }
    }

    /** @param recovered whether a member has given up its work after an error */
    Term toTerm(Term previous, boolean recovered) {
        Map<Lane, List<Integer>> lost = new HashMap<>();
        for (Assignment assignment : assignments) {
            if (assignment.lost()) {
                lost.computeIfAbsent(Lane.ofPartition(assignment.partition()), lane -> new ArrayList<>())
                        .add(Lane.indexOf(assignment.partition()));
            }
        }
        boolean shrunk = recovered
                || previous.members().stream()
                        .anyMatch(member ->
                                !members.contains(member) && !previous.leaving().contains(member.id()));
        Set<Lane> lanes = assignments.stream()
                .map(assignment -> Lane.ofPartition(assignment.partition()))
                .collect(Collectors.toUnmodifiableSet());
        return new Term(
                term,
                List.copyOf(members),
                Set.copyOf(leaving),
                shrunk,
                merged,
                lost,
                lanes,
                Releases.ofOldRelease(members, registry),
                agreement);
    }

    void writeTo(Out out) {
        out.writeLong(term).writeList(members, Report::writeMember).writeList(leaving, Wire::writeUuid);
        out.writeBoolean(merged)
                .writeBoolean(quorum)
                .writeList(electorates, Electorate::writeTo)
                .writeLong(holdOff);
        out.writeList(assignments, Assignment::writeTo).writeList(custodies, Report.Custody::writeTo);
        out.writeList(registry, Registry.Item::writeTo).writeBytes(agreement);
        locks.writeTo(out);
        disk.writeTo(out);
        out.writeBoolean(acceptsLoss);
    }

    static PartitionTable read(In in) {
        return new PartitionTable(
                in.readLong(),
                in.readList(Report::readMember),
                in.readList(In::readUuid),
                in.readBoolean(),
                in.readBoolean(),
                in.readList(Electorate::read),
                in.readLong(),
                in.readList(Assignment::read),
                in.readList(Report.Custody::read),
                in.readList(Registry.Item::read),
                in.hasMore() ? in.readNullableBytes() : null,
                LockQuorum.readIfPresent(in),
                in.hasMore() ? DiskTerm.read(in) : DiskTerm.NONE,
                !in.hasMore() || in.readBoolean());
    }
}
