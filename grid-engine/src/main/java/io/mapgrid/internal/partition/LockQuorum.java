package io.mapgrid.internal.partition;

import io.mapgrid.internal.codec.In;
import io.mapgrid.internal.codec.Out;
import java.util.ArrayList;
import java.util.List;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * Who may grant named locks, as a member reports it or as a term settles it.
 *
 * @param inUse whether the member, or any member of the term, has used a lock
 * @param founders how few members may found the first electorate
 */
record LockQuorum(List<Electorate> electorates, boolean inUse, int founders) {

    /** From release 0.1. */
    static final LockQuorum NONE = new LockQuorum(List.of(), false, 1);

    /** @param voters those of the members that are to decide the next term's majority */
    static LockQuorum draft(
            long term, List<LockQuorum> reported, List<UUID> members, List<UUID> voters, boolean acceptLoss) {
        int founders = reported.stream().mapToInt(LockQuorum::founders).max().orElse(1);
        List<Electorate> electorates = new ArrayList<>(Electorate.binding(
                reported.stream().flatMap(each -> each.electorates.stream()).toList()));
        boolean carried =
                !electorates.isEmpty() && electorates.stream().allMatch(electorate -> electorate.isCarriedBy(members));
        if (carried || ((electorates.isEmpty() || acceptLoss) && members.size() >= founders)) {
            electorates.add(new Electorate(term, voters, false));
        }
        return new LockQuorum(electorates, reported.stream().anyMatch(LockQuorum::inUse), founders);
    }

    /** Null if that term has no majority for locks. */
    @Nullable
    Electorate electorateOf(long term) {
        return electorates.stream()
                .filter(each -> each.term() == term)
                .findAny()
                .orElse(null);
    }

    void writeTo(Out out) {
        int section = out.beginSection();
        out.writeList(electorates, Electorate::writeTo).writeBoolean(inUse).writeInt(founders);
        out.endSection(section);
    }

    static LockQuorum readIfPresent(In from) {
        if (!from.hasMore()) {
            return NONE;
        }
        In in = from.readSection();
        return new LockQuorum(in.readList(Electorate::read), in.readBoolean(), in.readInt());
    }
}
