package io.mapgrid.spring.internal.cache;

import io.mapgrid.EntryProcessor;
import io.mapgrid.Member;
import io.mapgrid.config.GridConfig;
import io.mapgrid.internal.map.GridMember;
import io.mapgrid.internal.map.MapFront;
import java.time.Duration;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Lets one caller in the cluster at a time load a key.
 *
 * <p>A member's callers queue in memory, and the first of them claims the key in a reserved map, in the member's name. A
 * key lock would not do: it belongs to a thread, and the load of a future does not. A claim is taken over when its member
 * has left, or when another member has waited for it as long as a call may take.
 */
final class Claims {

    private static final Logger log = LoggerFactory.getLogger(Claims.class);
    private static final long FIRST_PAUSE_MILLIS = 2;
    private static final long LONGEST_PAUSE_MILLIS = 50;

    private final GridMember grid;
    private final MapFront<Object, UUID> holders;
    private final Duration patience;

    /** For each key that this member is loading or trying to, the end of that attempt. */
    private final Map<Object, CompletableFuture<@Nullable Void>> attempts = new ConcurrentHashMap<>();

    Claims(GridMember grid, String cacheName) {
        this.grid = grid;
        this.holders = grid.getMap(GridConfig.RESERVED_PREFIX + "loads." + cacheName);
        this.patience = grid.config().limits().callTimeout();
    }

    /**
     * Completes with true when the caller may load, and must then {@link #release}; or with false when another caller on
     * this member has had its turn, so that the cache is worth another look.
     */
    CompletableFuture<Boolean> claim(Object key) {
        CompletableFuture<@Nullable Void> earlier = attempts.putIfAbsent(key, new CompletableFuture<>());
        if (earlier != null) {
            // Not on the releasing thread: a long queue of failing loads would otherwise nest on its stack.
            return earlier.thenApplyAsync(ended -> false);
        }
        CompletableFuture<Boolean> claimed = new CompletableFuture<>();
        take(key, null, System.nanoTime() + patience.toNanos(), FIRST_PAUSE_MILLIS, claimed);
        return claimed;
    }

    private void take(Object key, @Nullable UUID gone, long deadline, long pause, CompletableFuture<Boolean> claimed) {
        submit(key, new Take(grid.localMember().id(), gone))
                .thenAccept(holder -> {
                    if (holder == null) {
                        claimed.complete(true);
                        return;
                    }
                    boolean waitLonger = System.nanoTime() - deadline < 0
                            && grid.members().stream().map(Member::id).anyMatch(holder::equals);
                    long next = Math.min(2 * pause, LONGEST_PAUSE_MILLIS);
                    CompletableFuture.delayedExecutor(pause, TimeUnit.MILLISECONDS, Runnable::run)
                            .execute(() -> take(key, waitLonger ? null : holder, deadline, next, claimed));
                })
                .whenComplete((done, failure) -> {
                    if (failure != null) {
                        release(key);
                        claimed.completeExceptionally(failure);
                    }
                });
    }

    /** Never fails: a claim that stays behind is taken over in the end. */
    CompletableFuture<?> release(Object key) {
        return submit(key, new Release(grid.localMember().id())).handle((ignored, failure) -> {
            if (failure != null) {
                log.debug("Could not release a claim in map '{}'", holders.getName(), failure);
            }
            CompletableFuture<@Nullable Void> attempt = attempts.remove(key);
            return attempt != null && attempt.complete(null);
        });
    }

    private CompletableFuture<@Nullable UUID> submit(Object key, EntryProcessor<Object, UUID, UUID> change) {
        try {
            return holders.nonBlocking().process(key, change);
        } catch (RuntimeException e) {
            return CompletableFuture.failedFuture(e);
        }
    }

    /** Claims the key and returns null, or returns the member that holds it. */
    private record Take(UUID member, @Nullable UUID gone) implements EntryProcessor<Object, UUID, UUID> {

        @Override
        public @Nullable UUID process(Map.Entry<Object, UUID> claim) {
            UUID holder = claim.getValue();
            if (holder != null && !holder.equals(member) && !holder.equals(gone)) {
                return holder;
            }
            claim.setValue(member);
            return null;
        }
    }

    private record Release(UUID member) implements EntryProcessor<Object, UUID, UUID> {

        @Override
        public @Nullable UUID process(Map.Entry<Object, UUID> claim) {
            if (member.equals(claim.getValue())) {
                claim.setValue(null);
            }
            return null;
        }
    }
}
