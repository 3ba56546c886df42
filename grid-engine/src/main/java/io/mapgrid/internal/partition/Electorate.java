package io.mapgrid.internal.partition;

import io.mapgrid.internal.codec.In;
import io.mapgrid.internal.codec.Out;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.UUID;

/**
 * The members of a term that had a quorum, of whom the next such term needs a majority. Exactly half will do if it
 * has the oldest, as only one half can.
 *
 * @param confirmed whether all members of the term are known to have installed it, which retires earlier electorates
 */
record Electorate(long term, List<UUID> voters, boolean confirmed) {

    boolean isCarriedBy(Collection<UUID> present) {
        long votes = voters.stream().filter(present::contains).count();
        return 2 * votes > voters.size()
                || (votes > 0 && 2 * votes == voters.size() && present.contains(voters.get(0)));
    }

    /** Whether more than half of the voters are present, or exactly half that have never stopped. */
    boolean isCarriedBy(Collection<UUID> present, Collection<UUID> restarted) {
        long votes = voters.stream().filter(present::contains).count();
        return 2 * votes > voters.size()
                || (2 * votes == voters.size() && voters.stream().noneMatch(restarted::contains));
    }

    /** Those that still bind: the latest confirmed one, and later ones that may have been confirmed out of sight. */
    static List<Electorate> binding(Collection<Electorate> known) {
        long confirmed = known.stream()
                .filter(Electorate::confirmed)
                .mapToLong(Electorate::term)
                .max()
                .orElse(0);
        Map<Long, Electorate> byTerm = new TreeMap<>();
        for (Electorate electorate : known) {
            if (electorate.term >= confirmed) {
                byTerm.merge(electorate.term, electorate, (a, b) -> a.confirmed ? a : b);
            }
        }
        return List.copyOf(byTerm.values());
    }

    /** Those that still bind once all the members of that term are known to have installed it. */
    static List<Electorate> confirming(List<Electorate> known, long term) {
        return binding(known.stream()
                .map(each -> each.term == term ? new Electorate(term, each.voters, true) : each)
                .toList());
    }

    void writeTo(Out out) {
        out.writeLong(term).writeList(voters, Wire::writeUuid).writeBoolean(confirmed);
    }

    static Electorate read(In in) {
        return new Electorate(in.readLong(), in.readList(In::readUuid), in.readBoolean());
    }
}
