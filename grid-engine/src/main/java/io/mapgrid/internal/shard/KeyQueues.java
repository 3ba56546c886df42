package io.mapgrid.internal.shard;

import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.partition.Invocation;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;

/**
 * Lets a shard's keys take their commands one at a time. A command that leaves the partition's monitor, for a store or
 * a user's function, claims its key first; those that come meanwhile, or that meet a lock, wait here without a thread.
 */
public final class KeyQueues {

    private final ShardOwner owner;

    /** Each with the {@link System#nanoTime()} of its claim, the oldest first. */
    private final Map<Bytes, Long> claimed = new LinkedHashMap<>();

    private final Map<Bytes, Deque<Invocation>> waiting = new HashMap<>();

    KeyQueues(ShardOwner owner) {
        this.owner = owner;
    }

    public boolean isIdle() {
        return claimed.isEmpty();
    }

    /** Whether a key has been in use for so long that holding up other calls until it is free would be in vain. */
    public boolean hasLongClaim() {
        return !claimed.isEmpty()
                && System.nanoTime() - claimed.values().iterator().next() > Shard.STUCK_NANOS;
    }

    public boolean isClaimed(Bytes key) {
        return !claimed.isEmpty() && claimed.containsKey(key);
    }

    Set<Bytes> claimedKeys() {
        return claimed.keySet();
    }

    public void claim(Bytes key) {
        claimed.putIfAbsent(key, System.nanoTime());
    }

    /** Ends the claim, runs what the claimant does next, and then runs those that wait. */
    public void release(Bytes key, Runnable next) {
        claimed.remove(key);
        try {
            next.run();
        } finally {
            wake(key);
        }
    }

    /** Whether the key is free. If not, the invocation will be run again when it is. */
    public boolean isFree(Invocation invocation, Bytes key) {
        if (!isClaimed(key)) {
            return true;
        }
        await(invocation, key, false);
        return false;
    }

    public void await(Invocation invocation, Bytes key, boolean forLock) {
        invocation.suspend(forLock ? owner::wakeAt : null);
        waiting.computeIfAbsent(key, unused -> new ArrayDeque<>(2)).add(invocation);
    }

    /** Runs the key's waiting invocations again, in order, until one claims it. */
    public void wake(Bytes key) {
        Deque<Invocation> queue = waiting.isEmpty() ? null : waiting.remove(key);
        if (queue == null) {
            return;
        }
        while (!queue.isEmpty() && !isClaimed(key)) {
            owner.rerun(queue.remove());
        }
        if (!queue.isEmpty()) {
            Deque<Invocation> earlier = waiting.put(key, queue);
            if (earlier != null) {
                earlier.descendingIterator().forEachRemaining(queue::addFirst);
            }
        }
    }

    /** Takes those that match from the invocations that wait for the key. The caller must answer them. */
    List<Invocation> withdraw(Bytes key, Predicate<Invocation> test) {
        Deque<Invocation> queue = waiting.get(key);
        if (queue == null) {
            return List.of();
        }
        List<Invocation> withdrawn = queue.stream().filter(test).toList();
        queue.removeAll(withdrawn);
        if (queue.isEmpty()) {
            waiting.remove(key);
        }
        return withdrawn;
    }

    /** Has every waiting invocation look again at its lock and its patience. */
    void wakeAll() {
        if (!waiting.isEmpty()) {
            List.copyOf(waiting.keySet()).forEach(this::wake);
        }
    }

    public boolean hasWaiting() {
        return !waiting.isEmpty();
    }

    void rejectAll() {
        waiting.values().forEach(queue -> queue.forEach(Invocation::reject));
        waiting.clear();
    }
}
