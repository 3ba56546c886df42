package io.mapgrid.internal.events;

import io.mapgrid.internal.names.ReservedMaps;
import io.mapgrid.internal.partition.Futures;
import io.mapgrid.internal.partition.Node;
import io.mapgrid.internal.shard.MapHooks;
import io.mapgrid.internal.shard.MapPart;
import io.mapgrid.internal.shard.ShardedMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/**
 * The listeners that this member's settings give one map. They are subscribed as the map is made, and announced to the other
 * members as soon as possible afterwards. After the map's destruction, those of a pattern are announced only once it is in
 * use again, so that the members can let go of it. Thread-safe.
 */
final class DeclaredListeners implements MapPart, MapHooks.CallListener {

    private final ShardedMap map;
    private final MapEvents events;
    private final Node node;
    private final boolean named;
    private final boolean any;
    private final AtomicReference<@Nullable CompletableFuture<Void>> announced = new AtomicReference<>();

    /** @param named whether the settings name this very map */
    DeclaredListeners(ShardedMap map, MapEvents events, Node node, boolean named) {
        this.map = map;
        this.events = events;
        this.node = node;
        this.named = named;
        this.any = !map.config().entryListeners().isEmpty() && !map.name().startsWith(ReservedMaps.PREFIX);
        if (any) {
            map.config().entryListeners().forEach(events::declare);
            map.hooks().add(this);
        }
    }

    /** Waits until the others know, or could not be told. Then {@link #check} tries again, and no call fails for it. */
    void awaitAnnounced() {
        if (any) {
            CompletableFuture<Void> known = announce();
            if (!known.isDone()) {
                Futures.join(known);
            }
        }
    }

    /** Does not wait. */
    void check() {
        if (any && (named || map.isInUse()) && !node.isOnProbation()) {
            announce();
        }
    }

    private CompletableFuture<Void> announce() {
        CompletableFuture<Void> known = announced.get();
        if (known != null) {
            return known;
        }
        CompletableFuture<Void> attempt = new CompletableFuture<>();
        known = announced.compareAndExchange(null, attempt);
        if (known != null) {
            return known;
        }
        events.announce().whenComplete((nothing, failure) -> {
            if (failure != null) {
                announced.compareAndSet(attempt, null);
            }
            attempt.complete(null);
        });
        return attempt;
    }

    @Override
    public void starting(boolean mayBlock) {
        if (mayBlock) {
            awaitAnnounced();
        } else {
            announce();
        }
    }

    @Override
    public void destroyed() {
        announced.set(null);
        check();
    }
}
