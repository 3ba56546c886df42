package io.mapgrid.internal.events;

import io.mapgrid.internal.codec.Bytes;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * One listener or follower of a map on this member.
 *
 * @param key null for every key
 * @param local whether it hears only of the entries that this member owns
 */
public record Subscription(
        UUID id, @Nullable Bytes key, Interest interest, boolean local, Mailbox<ChangeNotice> mailbox) {

    /** Whether it keeps a copy of the map, and is no user's listener. */
    public boolean follows() {
        return interest.equals(Interest.EVERY_CHANGE);
    }

    void offer(ChangeNotice notice, boolean ownedHere) {
        if (interest.wants(notice.type()) && (ownedHere || !local || notice.key() == null)) {
            ChangeNotice kept = notice.keptFor(interest);
            mailbox.offer(kept, kept.weight());
        }
    }
}
