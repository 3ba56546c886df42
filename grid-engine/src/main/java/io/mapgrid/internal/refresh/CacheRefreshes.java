package io.mapgrid.internal.refresh;

import io.mapgrid.config.LimitsConfig;
import io.mapgrid.internal.call.MapCalls;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.partition.Calls.Admission;
import io.mapgrid.internal.partition.Node;
import io.mapgrid.internal.shard.Lifetime;
import io.mapgrid.internal.shard.MapCommand.Write;
import io.mapgrid.internal.shard.PerMap;
import io.mapgrid.internal.shard.ShardedMap;
import io.mapgrid.internal.shard.WireEntry;
import io.mapgrid.internal.shard.WriteOption;
import io.mapgrid.internal.shard.WriteOptions;
import io.mapgrid.internal.shard.WriteOutcome;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ThreadLocalRandom;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Lets one caller in the cluster at a time refresh an entry of a cache.
 *
 * <p>The claims are entries of a reserved map, so they follow migrations and outlive owners. A caller reads the claim first
 * and the entry second, and then replaces the claim that it read. So no two callers win for one version. A claim stays until
 * it expires, also after a success: were it removed, a caller that had just read the old entry could win again.
 */
public final class CacheRefreshes {

    private static final Logger log = LoggerFactory.getLogger(CacheRefreshes.class);

    /** How often a member asks whether another's refresh is still running. */
    private static final long POLL_MILLIS = 100;

    /** No store is to get the value, should a deploy add one meanwhile. */
    private static final WriteOptions REPLACE = WriteOptions.of(WriteOption.MEMORY_ONLY, WriteOption.SKIP_LOCKED);

    private final ShardedMap map;
    private final MapCalls calls;
    private final ShardedMap claims;
    private final MapCalls claimCalls;
    private final Node node;
    private final long timeout;
    private final KeyPauses pauses = new KeyPauses();

    CacheRefreshes(ShardedMap map, ShardedMap claims, PerMap<MapCalls> calls, Node node, LimitsConfig limits) {
        this.map = map;
        this.calls = calls.of(map);
        this.claims = claims;
        this.claimCalls = calls.of(claims);
        this.node = node;
        this.timeout = limits.callTimeout().toMillis();
    }

    /** Completes with null if this caller is not to refresh the entry, also if that could not be found out. */
    public CompletableFuture<@Nullable Claimed> claim(Object keyObject) {
        Bytes key = calls.key(keyObject);
        if (map.refreshAfter() == 0
                || map.hasStore()
                || !pauses.tryPause(key, map.clock().now(), timeout)) {
            return CompletableFuture.completedFuture(null);
        }
        return CompletableFuture.completedFuture(key)
                .thenCompose(same -> EntryViews.read(claims, claimCalls, key))
                .<@Nullable Claimed>thenCompose(held -> EntryViews.read(map, calls, key)
                        .<@Nullable Claimed>thenCompose(entry -> decide(key, held, entry)))
                .exceptionally(failure -> {
                    log.debug("Could not claim a refresh in cache '{}'", map, failure);
                    pause(key, Backoff.after(1));
                    return null;
                });
    }

    private CompletableFuture<@Nullable Claimed> decide(
            Bytes key, @Nullable WireEntry held, @Nullable WireEntry entry) {
        if (entry == null || entry.updatedAgo() < map.refreshAfter()) {
            return notNow(key, entry == null ? 0 : map.refreshAfter() - entry.updatedAgo());
        }
        int failures = 0;
        if (held != null) {
            RefreshClaim last = RefreshClaim.of(node.codec().decodeValue(held.value()));
            if (last.version() == entry.version()) {
                failures = last.failures();
                long wait = !last.running()
                        ? Backoff.after(failures) - held.updatedAgo()
                        : node.term().contains(last.member()) ? POLL_MILLIS : 0;
                if (wait > 0) {
                    return notNow(key, wait);
                }
            }
        }
        RefreshClaim own =
                new RefreshClaim(node.self(), ThreadLocalRandom.current().nextLong(), entry.version(), failures, true);
        return replaceClaim(key, held == null ? null : held.value(), own, timeout)
                .<@Nullable Claimed>thenApply(won -> {
                    pause(key, POLL_MILLIS);
                    return won ? new Claimed(key, entry, own) : null;
                });
    }

    private CompletableFuture<@Nullable Claimed> notNow(Bytes key, long millis) {
        pause(key, millis);
        return CompletableFuture.completedFuture(null);
    }

    /** A value that is put meanwhile falls due no sooner than a whole {@code refresh-after} from now. */
    private void pause(Bytes key, long millis) {
        pauses.endAt(key, map.clock().now() + Math.min(millis, map.refreshAfter()));
    }

    private CompletableFuture<Boolean> replaceClaim(
            Bytes key, @Nullable Bytes expected, RefreshClaim next, long lasts) {
        WriteOptions options = expected == null ? WriteOptions.of(WriteOption.IF_ABSENT) : WriteOptions.NONE;
        return claimCalls.submit(
                new Write(
                        claims.id(),
                        key,
                        claimCalls.value(next.toArray()),
                        options,
                        expected,
                        new Lifetime(lasts, 0),
                        0),
                Admission.REFUSE,
                result -> !WriteOutcome.UNCHANGED.is(result));
    }

    /** The right to refresh one version of an entry. */
    public final class Claimed {

        private final Bytes key;
        private final WireEntry entry;
        private final RefreshClaim claim;

        private Claimed(Bytes key, WireEntry entry, RefreshClaim claim) {
            this.key = key;
            this.entry = entry;
            this.claim = claim;
        }

        /** Completes with whether the entry was still the same, and so was replaced. */
        public CompletableFuture<Boolean> complete(Object value, Lifetime lifetime) {
            Write write =
                    new Write(map.id(), key, calls.value(value), REPLACE, entry.value(), lifetime, 0, entry.version());
            return mayWrite()
                    .thenCompose(may -> may
                            ? calls.submit(write, Admission.REFUSE, WriteOutcome.WAS_PRESENT::is)
                            : CompletableFuture.completedFuture(false))
                    .thenCompose(replaced -> {
                        if (!replaced) {
                            // The entry may be the same and only locked, and then the claim would hold up the next try.
                            return fail().thenApply(done -> false);
                        }
                        pauses.end(key);
                        return CompletableFuture.completedFuture(true);
                    });
        }

        /** An owner of release 0.1 compares only the values, so the version is checked just before. */
        private CompletableFuture<Boolean> mayWrite() {
            return map.hasStore() || node.term().oldRelease().isEmpty()
                    ? CompletableFuture.completedFuture(!map.hasStore())
                    : EntryViews.read(map, calls, key)
                            .thenApply(now -> now != null && now.version() == entry.version());
        }

        /** Never fails: a claim that stays as it is expires. */
        public CompletableFuture<Void> fail() {
            RefreshClaim failed = claim.failed();
            // It outlasts the pause, so that the next failure counts as one in a row.
            long lasts = Backoff.after(failed.failures()) + Backoff.LONGEST;
            return CompletableFuture.completedFuture(key)
                    .thenCompose(same -> replaceClaim(key, claimCalls.value(claim.toArray()), failed, lasts))
                    .exceptionally(failure -> {
                        log.debug("Could not note a failed refresh in cache '{}'", map, failure);
                        return false;
                    })
                    .thenAccept(noted -> {});
        }
    }
}
