package io.mapgrid.spring.internal.cache;

import io.mapgrid.EntryProcessor;
import io.mapgrid.Member;
import io.mapgrid.spi.CacheMap;
import io.mapgrid.spi.GridSpi;
import java.time.Duration;
import java.util.Map;
import java.util.Objects;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Lets one caller in the cluster at a time load a key, and keeps a load that an eviction has overtaken out of the cache.
 *
 * <p>A member's callers queue in memory, and the first of them claims the key in a reserved map, in the member's name. A
 * key lock would not do: it belongs to a thread, and the load of a future does not. A claim is taken over when its member
 * has left, or when another member has waited for it as long as a call may take.
 *
 * <p>An eviction revokes the claim first and drops the entry second; a load writes the entry first and releases its claim
 * second. So either the eviction comes after the write, or the release finds the claim revoked and takes the write back.
 * Neither waits for the other.
 */
final class Claims {

    private static final Logger log = LoggerFactory.getLogger(Claims.class);
    private static final long FIRST_PAUSE_MILLIS = 2;
    private static final long LONGEST_PAUSE_MILLIS = 50;

    /** @param token outlives a take-over, so that a load which is merely slow is still cached */
    private record Hold(UUID member, UUID token) {}

    /** The right to load one key. It must be released. */
    final class Claim {

        private final Object key;
        private final UUID token;
        private volatile boolean written;

        private Claim(Object key, UUID token) {
            this.key = key;
            this.token = token;
        }

        /** Whether what was loaded may go into the cache, since the key has not been evicted meanwhile. */
        CompletableFuture<Boolean> mayWrite() {
            return started(() -> holds.get(key)).thenApply(hold -> {
                boolean stands = isStill(hold);
                written = stands;
                return stands;
            });
        }

        /** Never fails: a claim that stays behind is taken over in the end. */
        CompletableFuture<?> release() {
            return giveUp(key).thenCompose(this::settle);
        }

        /** As {@link #release}, but a write is taken back by this thread, which may hold the key's lock. */
        void releaseHere() {
            settle(giveUp(key).join()).join();
        }

        private CompletableFuture<?> settle(@Nullable Hold hold) {
            CompletableFuture<Boolean> takenBack = written && !isStill(hold)
                    ? started(() -> takeBack.apply(key))
                    : CompletableFuture.completedFuture(false);
            return takenBack.handle((ignored, failure) -> {
                if (failure != null) {
                    log.warn("Cache '{}' may keep a result that was loaded before an eviction", name, failure);
                }
                return endAttempt(key);
            });
        }

        private boolean isStill(@Nullable Hold hold) {
            return hold != null && hold.token().equals(token);
        }
    }

    private final GridSpi member;
    private final String name;
    private final Function<Object, CompletableFuture<Boolean>> takeBack;
    private final CacheMap<Object, Hold> holds;
    private final Duration timeout;

    /** For each key that this member is loading or trying to, the end of that attempt. */
    private final Map<Object, CompletableFuture<@Nullable Void>> attempts = new ConcurrentHashMap<>();

    /** @param takeBack drops a key from the cache, without blocking */
    Claims(GridSpi member, String name, Function<Object, CompletableFuture<Boolean>> takeBack) {
        this.member = member;
        this.name = name;
        this.takeBack = takeBack;
        // The other side of a split may have evicted the key, so a merge must revoke every claim.
        this.holds = member.openCache(GridSpi.RESERVED_MAP_PREFIX + "loads." + name);
        this.timeout = member.config().limits().callTimeout();
    }

    /**
     * Completes with the claim, or with null when another caller on this member has had its turn, so that the cache is
     * worth another look.
     */
    CompletableFuture<@Nullable Claim> claim(Object key) {
        CompletableFuture<@Nullable Void> earlier = attempts.putIfAbsent(key, new CompletableFuture<>());
        if (earlier != null) {
            // Not on the releasing thread: a long queue of failing loads would otherwise nest on its stack.
            return earlier.<@Nullable Claim>thenApplyAsync(ended -> null);
        }
        CompletableFuture<@Nullable Claim> claimed = new CompletableFuture<>();
        take(key, null, System.nanoTime() + timeout.toNanos(), FIRST_PAUSE_MILLIS, claimed);
        return claimed;
    }

    /** Comes before the key is evicted. */
    void revoke(Object key) {
        holds.map().remove(key);
    }

    /** Comes before the cache is cleared. */
    void revokeAll() {
        holds.map().evictAll();
    }

    private void take(
            Object key, @Nullable UUID gone, long deadline, long pause, CompletableFuture<@Nullable Claim> claimed) {
        UUID self = member.grid().localMember().id();
        started(() -> holds.process(key, new Take(self, gone)))
                .thenAccept(hold -> {
                    UUID holder = Objects.requireNonNull(hold).member();
                    if (holder.equals(self)) {
                        claimed.complete(new Claim(key, hold.token()));
                        return;
                    }
                    boolean waitLonger = System.nanoTime() - deadline < 0
                            && member.grid().members().stream().map(Member::id).anyMatch(holder::equals);
                    long next = Math.min(2 * pause, LONGEST_PAUSE_MILLIS);
                    // Not on the JVM's one timer thread, since the caller's method may run next.
                    CompletableFuture.delayedExecutor(pause, TimeUnit.MILLISECONDS)
                            .execute(() -> take(key, waitLonger ? null : holder, deadline, next, claimed));
                })
                .whenComplete((done, failure) -> {
                    if (failure != null) {
                        giveUp(key).thenRun(() -> endAttempt(key));
                        claimed.completeExceptionally(failure);
                    }
                });
    }

    /** Completes with the hold as it was, or with null if that is unknown. */
    private CompletableFuture<@Nullable Hold> giveUp(Object key) {
        return started(() -> holds.process(
                        key, new Release(member.grid().localMember().id())))
                .exceptionally(failure -> {
                    log.debug("Could not release a claim in cache '{}'", name, failure);
                    return null;
                });
    }

    private boolean endAttempt(Object key) {
        CompletableFuture<@Nullable Void> attempt = attempts.remove(key);
        return attempt != null && attempt.complete(null);
    }

    private static <T extends @Nullable Object> CompletableFuture<T> started(Supplier<CompletableFuture<T>> call) {
        try {
            return call.get();
        } catch (RuntimeException e) {
            return CompletableFuture.failedFuture(e);
        }
    }

    /** Claims the key if it may, and returns the hold as it is afterwards. */
    private record Take(UUID member, @Nullable UUID gone) implements EntryProcessor<Object, Hold, Hold> {

        @Override
        public Hold process(Map.Entry<Object, Hold> entry) {
            Hold hold = entry.getValue();
            if (hold != null && !hold.member().equals(gone)) {
                return hold;
            }
            Hold taken = new Hold(member, hold == null ? UUID.randomUUID() : hold.token());
            entry.setValue(taken);
            return taken;
        }
    }

    /** Returns the hold as it was before. */
    private record Release(UUID member) implements EntryProcessor<Object, Hold, Hold> {

        @Override
        public @Nullable Hold process(Map.Entry<Object, Hold> entry) {
            Hold hold = entry.getValue();
            if (hold != null && hold.member().equals(member)) {
                entry.setValue(null);
            }
            return hold;
        }
    }
}
