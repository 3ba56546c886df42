package io.mapgrid.internal.shard;

import java.util.UUID;

/**
 * A key's lock. Re-entry is counted by the holder's member.
 *
 * @param holder that member's number for this acquisition; negative if {@code compute} or its kin made it
 * @param token the sequence number of the change that granted it
 * @param expiresAt on this member's clock
 */
record KeyLock(UUID member, long holder, long token, long expiresAt) {

    /** Whether it is held for as long as a function such as {@code compute} runs, and not by a call of {@code lock}. */
    boolean isOfAFunction() {
        return holder < 0;
    }

    boolean isHeldBy(UUID caller, long callersHolder) {
        return holder == callersHolder && member.equals(caller);
    }
}
