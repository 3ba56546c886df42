package io.mapgrid.spring.internal.cache;

import io.mapgrid.EntryProcessor;
import io.mapgrid.Member;
import io.mapgrid.ReachedMaxSizeException;
import io.mapgrid.spi.CacheMap;
import io.mapgrid.spi.GridSpi;
import io.mapgrid.spring.internal.support.Futures;
import java.time.Duration;
import java.util.Map;
import java.util.Objects;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Lets one caller in the cluster at a time load a key, and keeps a load that an eviction has overtaken out of the cache.
 *
 * <p>A member's callers queue in memory, and the first of them claims the key in a reserved map, in the member's name. A
 * key lock would not do: it belongs to a thread, and the load of a future does not. A claim is taken over when its member
 * has left, or when another member has waited for it as long as a call may take. The member's own queue moves on when the
 * load has taken that long, when the claim is revoked, or soon after the load's caller has cancelled.
 *
 * <p>An eviction revokes the claim first and drops the entry second; a load writes the entry first and releases its claim
 * second. So either the eviction comes after the write, or the release finds the claim revoked and takes the write back.
 * Neither waits for the other.
 */
final class Claims {

    private static final Logger log = LoggerFactory.getLogger(Claims.class);
    private static final long FIRST_PAUSE_MILLIS = 2;
    private static final long LONGEST_PAUSE_MILLIS = 50;
    private static final long MILLIS_AFTER_CANCEL = 1000;

    /** @param token outlives a take-over, so that a load which is merely slow is still cached */
    private record Hold(UUID member, UUID token) {}

    /** The turn of one of this member's callers, from when it asks for the claim until the next may. */
    private final class Attempt {

        private final CompletableFuture<Boolean> end = new CompletableFuture<>();
        private final CompletableFuture<?> ended;
        private final CompletableFuture<Claim> claim = new CompletableFuture<>();
        private final AtomicBoolean watched = new AtomicBoolean();

        Attempt(Object key) {
            this.ended = end.thenRun(() -> attempts.remove(key, this));
        }

        void endAfter(long millis) {
            Delays.completeOnTimeout(end, true, millis);
        }

        /** Others are waiting, who should not wait for a load that will not be kept. */
        void watch() {
            if (!watched.getAndSet(true)) {
                claim.thenAccept(this::lookLater);
            }
        }

        private void lookLater(Claim held) {
            Delays.run(LONGEST_PAUSE_MILLIS, () -> look(held));
        }

        private void look(Claim held) {
            if (end.isDone() || held.releasing) {
                return;
            }
            Futures.started(() -> holds.get(held.key)).whenComplete((hold, failure) -> {
                if (failure == null && !held.isStill(hold) && !held.releasing) {
                    end.complete(true);
                } else {
                    lookLater(held);
                }
            });
        }
    }

    /** The right to load one key. It must be released. */
    final class Claim {

        private final Object key;
        private final UUID token;
        private final Attempt attempt;
        private volatile boolean written;
        private volatile boolean releasing;

        private Claim(Object key, UUID token, Attempt attempt) {
            this.key = key;
            this.token = token;
            this.attempt = attempt;
        }

        /** The load goes on, but its caller has given up on it, perhaps because it will never end. */
        void cancelled() {
            attempt.endAfter(MILLIS_AFTER_CANCEL);
        }

        /** Whether what was loaded may go into the cache, since the key has not been evicted meanwhile. */
        CompletableFuture<Boolean> mayWrite() {
            return Futures.started(() -> holds.get(key)).thenApply(hold -> {
                boolean stands = isStill(hold);
                written = stands;
                return stands;
            });
        }

        /** Never fails: a claim that stays behind is taken over in the end. */
        CompletableFuture<?> release() {
            Attempt own = ownAttempt();
            return lastHold(own).thenCompose(hold -> settle(hold, own));
        }

        /** As {@link #release}, but a write is taken back by this thread, which may hold the key's lock. */
        void releaseHere() {
            Attempt own = ownAttempt();
            settle(lastHold(own).join(), own).join();
        }

        /** The attempt under which to give the hold up, or null if a later load on this member has taken it over. */
        private @Nullable Attempt ownAttempt() {
            releasing = true;
            Attempt fresh = new Attempt(key);
            Attempt current = attempts.putIfAbsent(key, fresh);
            return current == null ? fresh : current.equals(attempt) ? attempt : null;
        }

        private CompletableFuture<@Nullable Hold> lastHold(@Nullable Attempt own) {
            return own != null
                    ? giveUp(key)
                    : Futures.started(() -> holds.get(key)).exceptionally(unknown -> null);
        }

        private CompletableFuture<?> settle(@Nullable Hold hold, @Nullable Attempt own) {
            CompletableFuture<Boolean> takenBack = written && !isStill(hold)
                    ? Futures.started(() -> takeBack.apply(key))
                    : CompletableFuture.completedFuture(false);
            return takenBack.handle((ignored, failure) -> {
                if (failure != null) {
                    log.warn("Cache '{}' may keep a result that was loaded before an eviction", name, failure);
                }
                return own != null && own.end.complete(true);
            });
        }

        private boolean isStill(@Nullable Hold hold) {
            return hold != null && hold.token().equals(token);
        }
    }

    /**
     * Tells a bulk load whether a key has been evicted since it began. It is a hold in the name of no member, or a share in
     * somebody's hold, so nobody waits for it. It must be released.
     */
    final class Watch {

        private final Object key;
        private final UUID holder;
        private final @Nullable UUID token;

        private Watch(Object key, UUID holder, @Nullable UUID token) {
            this.key = key;
            this.holder = holder;
            this.token = token;
        }

        CompletableFuture<Boolean> stands() {
            return isSame(() -> holds.get(key));
        }

        /** Completes with whether it still stood. */
        CompletableFuture<Boolean> release() {
            return isSame(() -> holds.process(key, new Release(holder)));
        }

        private CompletableFuture<Boolean> isSame(Supplier<CompletableFuture<@Nullable Hold>> call) {
            return Futures.started(call)
                    .handle((hold, failure) -> hold != null && hold.token().equals(token));
        }
    }

    private final GridSpi member;
    private final String name;
    private final Function<Object, CompletableFuture<Boolean>> takeBack;
    private final CacheMap<Object, Hold> holds;
    private final Duration timeout;

    /** For each key that this member is loading or trying to, that attempt. */
    private final Map<Object, Attempt> attempts = new ConcurrentHashMap<>();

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
     *
     * @param queued runs, perhaps often, if the caller has to wait for somebody's load
     */
    CompletableFuture<@Nullable Claim> claim(Object key, Runnable queued) {
        Attempt attempt = new Attempt(key);
        Attempt earlier = attempts.putIfAbsent(key, attempt);
        if (earlier != null) {
            queued.run();
            earlier.watch();
            // Not on the releasing thread: a long queue of failing loads would otherwise nest on its stack.
            return earlier.ended.<@Nullable Claim>thenApplyAsync(ended -> null);
        }
        take(key, null, System.nanoTime() + timeout.toNanos(), FIRST_PAUSE_MILLIS, attempt, queued);
        return attempt.claim.<@Nullable Claim>thenApply(claim -> claim);
    }

    /** Never fails: a watch that could not be set up does not stand. */
    CompletableFuture<Watch> watch(Object key) {
        UUID nobody = UUID.randomUUID();
        return Futures.started(() -> holds.process(key, new Take(nobody, null)))
                .handle((hold, failure) -> new Watch(key, nobody, hold == null ? null : hold.token()));
    }

    /** Comes before such keys are evicted. */
    void revokeIf(Predicate<Object> test) {
        holds.evictIf(test);
    }

    /** Comes before the key is evicted. */
    void revoke(Object key) {
        holds.map().remove(key);
    }

    /** As {@link #revoke}, without blocking. */
    CompletableFuture<Boolean> revokeAsync(Object key) {
        return holds.evict(key);
    }

    /** Comes before the cache is cleared. */
    void revokeAll() {
        holds.map().evictAll();
    }

    private void take(Object key, @Nullable UUID gone, long deadline, long pause, Attempt attempt, Runnable queued) {
        UUID self = member.grid().localMember().id();
        Futures.started(() -> holds.process(key, new Take(self, gone)))
                .thenAccept(hold -> {
                    UUID holder = Objects.requireNonNull(hold).member();
                    if (holder.equals(self)) {
                        grant(key, hold.token(), attempt);
                        return;
                    }
                    queued.run();
                    boolean waitLonger = System.nanoTime() - deadline < 0
                            && member.grid().members().stream().map(Member::id).anyMatch(holder::equals);
                    long next = Math.min(2 * pause, LONGEST_PAUSE_MILLIS);
                    Delays.run(pause, () -> take(key, waitLonger ? null : holder, deadline, next, attempt, queued));
                })
                .whenComplete((done, failure) -> {
                    if (failure != null && Futures.cause(failure) instanceof ReachedMaxSizeException) {
                        // There is no room even for a claim. No hold has this token, so the result will not be kept.
                        grant(key, UUID.randomUUID(), attempt);
                    } else if (failure != null) {
                        giveUp(key).thenRun(() -> attempt.end.complete(true));
                        attempt.claim.completeExceptionally(failure);
                    }
                });
    }

    private void grant(Object key, UUID token, Attempt attempt) {
        attempt.endAfter(timeout.toMillis());
        attempt.claim.complete(new Claim(key, token, attempt));
    }

    /** Completes with the hold as it was, or with null if that is unknown. */
    private CompletableFuture<@Nullable Hold> giveUp(Object key) {
        return Futures.started(() -> holds.process(
                        key, new Release(member.grid().localMember().id())))
                .exceptionally(failure -> {
                    log.debug("Could not release a claim in cache '{}'", name, failure);
                    return null;
                });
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
