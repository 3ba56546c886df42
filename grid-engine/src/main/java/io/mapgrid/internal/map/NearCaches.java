package io.mapgrid.internal.map;

import io.mapgrid.internal.nearcache.Invalidations;
import io.mapgrid.internal.nearcache.Subscriptions;

/** The member's part in keeping near caches fresh: its own, and those that others keep of what it owns. */
final class NearCaches implements Feature {

    private final Invalidations invalidations;
    private final Subscriptions subscriptions;

    NearCaches(GridMember member) {
        this.invalidations = new Invalidations(member.node(), member.config().partitionCount());
        this.subscriptions = new Subscriptions(member.node());
    }

    NearCaching forMap(MapContext map) {
        return new NearCaching(map, invalidations, subscriptions);
    }

    @Override
    public void tick(long now) {
        invalidations.tick(now);
        subscriptions.tick(now);
    }

    @Override
    public void close() {
        subscriptions.close();
    }
}
