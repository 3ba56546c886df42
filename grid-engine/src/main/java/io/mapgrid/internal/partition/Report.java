package io.mapgrid.internal.partition;

import io.mapgrid.Member;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.In;
import io.mapgrid.internal.codec.Out;
import java.util.List;
import java.util.Objects;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * All that a member knows and holds, taken while it is frozen.
 *
 * @param term the last that it installed, or 0
 * @param lastMembers the members of that term
 * @param declaredLanes those that its configuration names
 * @param servedLanes those that had owners in that term
 * @param smallestQuorum the lowest minimum cluster size that it configures, or 0
 * @param holdOff how long members outside the view may still hold a lease that it granted or heard of
 * @param proposal see {@link Proposal#content()}
 */
record Report(
        Member member,
        boolean leaving,
        long term,
        List<UUID> lastMembers,
        List<Lane> declaredLanes,
        List<Lane> servedLanes,
        int smallestQuorum,
        List<Electorate> electorates,
        long holdOff,
        List<Holding> holdings,
        List<Custody> custodies,
        List<Registry.Item> registry,
        @Nullable Bytes proposal,
        LockQuorum locks,
        DiskReport disk) {

    /** A complete copy; see {@link Copy} for the fields. */
    record Holding(int partition, long term, History history, long sequence, long logStart, boolean owner) {

        boolean isBlank() {
            return history.runs().size() == 1 && history.last().after() == sequence;
        }

        long forkWith(Holding other) {
            return History.fork(history, sequence, other.history, other.sequence);
        }

        void writeTo(Out out) {
            history.writeTo(out.writeInt(partition).writeLong(term));
            out.writeLong(sequence).writeLong(logStart).writeBoolean(owner);
        }

        static Holding read(In in) {
            return new Holding(
                    in.readInt(), in.readLong(), History.read(in), in.readLong(), in.readLong(), in.readBoolean());
        }
    }

    /** The latest term in which a guarded partition ran, and who had its copies when that term began. */
    record Custody(int partition, long term, List<UUID> holders) {

        void writeTo(Out out) {
            out.writeInt(partition).writeLong(term).writeList(holders, Wire::writeUuid);
        }

        static Custody read(In in) {
            return new Custody(in.readInt(), in.readLong(), in.readList(In::readUuid));
        }
    }

    /** How many of the reports come from the same term as this one. */
    int sideAmong(List<Report> reports) {
        return (int) reports.stream().filter(other -> other.term == term).count();
    }

    /** The member as the holder of durable copies: its directory, which outlasts its process. */
    UUID holder() {
        return Objects.requireNonNullElse(disk.directory(), member.id());
    }

    Bytes encode() {
        Out out = new Out(4096);
        writeMember(member, out);
        out.writeBoolean(leaving).writeLong(term).writeList(lastMembers, Wire::writeUuid);
        out.writeList(declaredLanes, Report::writeLane).writeList(servedLanes, Report::writeLane);
        out.writeInt(smallestQuorum).writeList(electorates, Electorate::writeTo).writeLong(holdOff);
        out.writeList(holdings, Holding::writeTo).writeList(custodies, Custody::writeTo);
        locks.writeTo(out.writeList(registry, Registry.Item::writeTo).writeBytes(proposal));
        disk.writeTo(out);
        return out.toBytes();
    }

    static Report decode(Bytes bytes) {
        In in = new In(bytes);
        return new Report(
                readMember(in),
                in.readBoolean(),
                in.readLong(),
                in.readList(In::readUuid),
                in.readList(Report::readLane),
                in.readList(Report::readLane),
                in.readInt(),
                in.readList(Electorate::read),
                in.readLong(),
                in.readList(Holding::read),
                in.readList(Custody::read),
                in.readList(Registry.Item::read),
                in.hasMore() ? in.readNullableBytes() : null,
                LockQuorum.readIfPresent(in),
                in.hasMore() ? DiskReport.read(in) : DiskReport.NONE);
    }

    static void writeMember(Member member, Out out) {
        int section = out.beginSection();
        out.writeUuid(member.id()).writeString(member.address());
        out.writeString(Objects.requireNonNullElse(member.zone(), "")).writeBoolean(member.holdsData());
        out.endSection(section);
    }

    static Member readMember(In from) {
        In in = from.readSection();
        UUID id = in.readUuid();
        String address = in.readString();
        String zone = in.readString();
        return new Member(id, address, zone.isEmpty() ? null : zone, in.readBoolean());
    }

    static void writeLane(Lane lane, Out out) {
        out.writeByte(lane.id());
    }

    static Lane readLane(In in) {
        return Lane.withId(in.readByte());
    }

    /** A term has one report of each member. */
    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof Report report && member.id().equals(report.member.id());
    }

    @Override
    public int hashCode() {
        return member.id().hashCode();
    }
}
