package io.mapgrid.internal.partition;

import io.mapgrid.Member;
import io.mapgrid.internal.codec.Bytes;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.ThreadLocalRandom;
import org.jspecify.annotations.Nullable;

/**
 * The membership that this member works in.
 *
 * @param number 0 before the first
 * @param members oldest first
 * @param leaving those that are handing over in order to stop
 * @param shrunk whether a member has gone without leaving in good order, or has given up its work after an error
 * @param merged whether it joins members that had been apart
 * @param lost the indexes of partitions that have no current copy in reach, or have just carried on without one, by lane
 * @param lanes those that the table has
 * @param oldRelease the members of release 0.1, which act on their own settings whatever is agreed
 * @param agreement see {@link Negotiation}; null from a coordinator of release 0.1
 */
public record Term(
        long number,
        List<Member> members,
        Set<UUID> leaving,
        boolean shrunk,
        boolean merged,
        Map<Lane, List<Integer>> lost,
        Set<Lane> lanes,
        Set<UUID> oldRelease,
        @Nullable Bytes agreement) {

    static final Term NONE = new Term(0, List.of(), Set.of(), false, false, Map.of(), Set.of(), Set.of(), null);

    private static final int NONCE_BITS = 20;

    /** A higher number, with a random part so that two sides of a split do not pick the same. */
    static long after(long number) {
        return (round(number) + 1) << NONCE_BITS | ThreadLocalRandom.current().nextInt(1 << NONCE_BITS);
    }

    static long round(long number) {
        return number >> NONCE_BITS;
    }

    static long firstOf(long round) {
        return round << NONCE_BITS;
    }

    public static long firstEpoch(long number) {
        return number << 1;
    }

    public static long ofEpoch(long epoch) {
        return epoch >> 1;
    }

    /** This term, with the news of one that never started. */
    Term including(Term unstarted) {
        Map<Lane, List<Integer>> allLost = new HashMap<>(unstarted.lost);
        allLost.putAll(lost);
        return new Term(
                number,
                members,
                leaving,
                shrunk || unstarted.shrunk,
                merged || unstarted.merged,
                allLost,
                lanes,
                oldRelease,
                agreement);
    }

    public @Nullable Member member(UUID id) {
        for (Member member : members) {
            if (member.id().equals(id)) {
                return member;
            }
        }
        return null;
    }

    public boolean contains(UUID id) {
        return member(id) != null;
    }

    /** Whether some member is there to take the data of one that stops. */
    public boolean hasHeir() {
        return members.stream().anyMatch(member -> member.holdsData() && !leaving.contains(member.id()));
    }
}
