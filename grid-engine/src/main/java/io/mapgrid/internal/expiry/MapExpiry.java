package io.mapgrid.internal.expiry;

import io.mapgrid.internal.call.MapCalls;
import io.mapgrid.internal.shard.Lifetime;
import io.mapgrid.internal.shard.ShardedMap;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;

/** The expiry of one whole map, on the caller's side. No method waits. */
public final class MapExpiry {

    private final ShardedMap map;
    private final MapCalls calls;
    private final MapExpiryService service;

    MapExpiry(ShardedMap map, MapCalls calls, MapExpiryService service) {
        this.map = map;
        this.calls = calls;
        this.service = service;
    }

    /** Milliseconds, or -1 if the map does not expire. */
    public CompletableFuture<Long> timeLeft() {
        return read().thenApply(settings -> ExpirySetting.latest(settings).timeLeft());
    }

    /** @param millis from now; 0 for at once */
    public CompletableFuture<Void> expireIn(long millis) {
        calls.prepare(false);
        long deadline = map.clock().now() + millis;
        return read().thenCompose(settings -> update(
                calls.allPartitions(),
                ExpirySetting.latest(settings)
                        .followedBy(Math.max(0, deadline - map.clock().now()))));
    }

    public CompletableFuture<Void> expireAt(Instant time) {
        Duration left = Duration.between(Instant.ofEpochMilli(map.clock().wallTime()), time);
        return expireIn(Math.max(0, Lifetime.millis(TimeUnit.MILLISECONDS.convert(left), TimeUnit.MILLISECONDS)));
    }

    /** Says whether there was a deadline. */
    public CompletableFuture<Boolean> cancel() {
        return read().thenCompose(settings -> settings.stream().allMatch(each -> each.timeLeft() == ExpirySetting.NEVER)
                ? CompletableFuture.completedFuture(false)
                : update(calls.allPartitions(), ExpirySetting.latest(settings).followedBy(ExpirySetting.NEVER))
                        .thenApply(nothing -> true));
    }

    /** Gives the latest setting to the shards that lack it: a partition was lost, or a member died while it was setting it. */
    CompletableFuture<Void> repair() {
        return read().thenCompose(settings -> {
            ExpirySetting latest = ExpirySetting.latest(settings);
            // A deadline that has passed would take along what was written after it.
            ExpirySetting spread =
                    latest.timeLeft() > 0 ? latest : new ExpirySetting(latest.stamp(), ExpirySetting.NEVER);
            return update(
                    IntStream.range(0, settings.size())
                            .filter(partition -> settings.get(partition).stamp() < latest.stamp())
                            .toArray(),
                    spread);
        });
    }

    private CompletableFuture<List<ExpirySetting>> read() {
        service.checkRelease(map);
        return calls.forUser(
                calls.startEach(calls.allPartitions(), partition -> new ExpiryCommand.Read(map.id())),
                () -> {},
                results -> calls.checked(results).stream()
                        .map(ExpiryCommand.Read::settingIn)
                        .toList());
    }

    private CompletableFuture<Void> update(int[] partitions, ExpirySetting setting) {
        return calls.forUser(
                        calls.startEach(partitions, partition -> new ExpiryCommand.Update(map.id(), setting)),
                        () -> {},
                        results -> calls.checked(results))
                .thenAccept(results -> {});
    }
}
