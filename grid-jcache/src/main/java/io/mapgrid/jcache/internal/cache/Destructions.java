package io.mapgrid.jcache.internal.cache;

import io.mapgrid.Grid;
import io.mapgrid.GridMap;
import io.mapgrid.event.EntryAddedListener;
import io.mapgrid.event.EntryEvent;
import io.mapgrid.event.EntryUpdatedListener;
import io.mapgrid.spi.GridSpi;
import java.util.UUID;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Tells the managers of all members that a cache was destroyed, by an id for the last destruction of each name. */
final class Destructions implements AutoCloseable {

    private static final String MAP = GridSpi.RESERVED_MAP_PREFIX + "jcache.destroyed";
    private static final long HOURS_KEPT = 24;

    private final GridMap<String, UUID> ids;
    private final UUID subscription;

    Destructions(Grid grid, Consumer<String> listener) {
        this.ids = GridSpi.of(grid).<String, UUID>openCache(MAP).map();
        this.subscription = ids.addEntryListener(new Changes(listener), false);
    }

    void record(String cache) {
        ids.set(cache, UUID.randomUUID(), HOURS_KEPT, TimeUnit.HOURS);
    }

    @Nullable
    UUID last(String cache) {
        return ids.get(cache);
    }

    boolean happenedSince(String cache, @Nullable UUID known) {
        UUID last = last(cache);
        return last != null && !last.equals(known);
    }

    @Override
    public void close() {
        ids.removeEntryListener(subscription);
    }

    private record Changes(Consumer<String> listener)
            implements EntryAddedListener<String, UUID>, EntryUpdatedListener<String, UUID> {

        @Override
        public void entryAdded(EntryEvent<String, UUID> event) {
            listener.accept(event.getKey());
        }

        @Override
        public void entryUpdated(EntryEvent<String, UUID> event) {
            listener.accept(event.getKey());
        }
    }
}
