package io.mapgrid.internal.partition;

import io.mapgrid.internal.codec.In;
import io.mapgrid.internal.codec.Out;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.function.Function;

/**
 * What a member knows of who has its cluster's durable partitions. It names members by their directories, and is itself kept on
 * disk, so it outlasts the processes. Only a term in which durable lanes may run changes it.
 *
 * @param term the latest such term, or 0
 * @param voters those of whom the next such term needs a quorum
 * @param guardedTerm as {@code term}, for guarded lanes, which run in fewer terms
 * @param seen the directories that have been in the cluster
 * @param horizon stands for when those that {@code seen} lacks were last seen
 */
record ClusterRecord(
        long term,
        List<Electorate> voters,
        long guardedTerm,
        List<Electorate> guardedVoters,
        Map<UUID, Sighting> seen,
        long horizon,
        Map<Integer, Custody> custodies) {

    /** What a directory's copies have from after this term, they got apart from the cluster. */
    record Sighting(long term, String address) {}

    /**
     * The latest term in which a partition ran, and who had its copies when that began.
     *
     * @param floor the earliest term in which one of those copies was last complete
     * @param created whether it began empty in that term
     * @param restoredIn the latest term in which it went on from a copy that was read from disk, or 0
     */
    record Custody(long term, List<UUID> holders, long floor, boolean created, long restoredIn) {}

    static final ClusterRecord NONE = new ClusterRecord(0, List.of(), 0, List.of(), Map.of(), 0, Map.of());

    long lastSeen(UUID directory) {
        Sighting sighting = seen.get(directory);
        return sighting == null ? horizon : sighting.term();
    }

    String addressOf(UUID directory) {
        Sighting sighting = seen.get(directory);
        return sighting == null ? directory.toString() : sighting.address();
    }

    boolean isOfSameClusterAs(ClusterRecord other) {
        return !Collections.disjoint(seen.keySet(), other.seen.keySet());
    }

    /** Every member has recorded {@link #term}, so no earlier voters bind, and no copy that diverged can come back. */
    ClusterRecord confirmed() {
        Map<UUID, Sighting> now = new HashMap<>(seen);
        voters.stream()
                .filter(electorate -> electorate.term() == term)
                .flatMap(electorate -> electorate.voters().stream())
                .forEach(voter -> now.put(voter, new Sighting(term, addressOf(voter))));
        return new ClusterRecord(
                term,
                Electorate.confirming(voters, term),
                guardedTerm,
                Electorate.confirming(guardedVoters, term),
                now,
                horizon,
                custodies);
    }

    void writeTo(Out out) {
        int section = out.beginSection();
        out.writeLong(term).writeList(voters, Electorate::writeTo);
        out.writeLong(guardedTerm).writeList(guardedVoters, Electorate::writeTo);
        out.writeList(
                seen.entrySet(),
                (entry, to) -> to.writeUuid(entry.getKey())
                        .writeLong(entry.getValue().term())
                        .writeString(entry.getValue().address()));
        out.writeLong(horizon).writeList(custodies.entrySet(), (entry, to) -> {
            Custody custody = entry.getValue();
            to.writeInt(entry.getKey()).writeLong(custody.term()).writeList(custody.holders(), Wire::writeUuid);
            to.writeLong(custody.floor()).writeBoolean(custody.created()).writeLong(custody.restoredIn());
        });
        out.endSection(section);
    }

    static ClusterRecord read(In from) {
        In in = from.readSection();
        return new ClusterRecord(
                in.readLong(),
                in.readList(Electorate::read),
                in.readLong(),
                in.readList(Electorate::read),
                readMap(in, In::readUuid, item -> new Sighting(item.readLong(), item.readString())),
                in.readLong(),
                readMap(
                        in,
                        In::readInt,
                        item -> new Custody(
                                item.readLong(),
                                item.readList(In::readUuid),
                                item.readLong(),
                                item.readBoolean(),
                                item.readLong())));
    }

    private static <K, V> Map<K, V> readMap(In in, Function<In, K> key, Function<In, V> value) {
        Map<K, V> map = new HashMap<>();
        in.readList(item -> Map.entry(key.apply(item), value.apply(item)))
                .forEach(entry -> map.put(entry.getKey(), entry.getValue()));
        return map;
    }
}
