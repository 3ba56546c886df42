package io.mapgrid.internal.store;

import io.mapgrid.internal.definition.DefinitionInForce;
import java.util.ArrayList;
import java.util.List;

/**
 * Where a pending write is to go now: to the stores that it was accepted for, and to those that the map has since got.
 *
 * @param partial whether it leaves out a store that no member has any more, as one that is in force takes the write
 */
record Destinations(List<Long> stores, boolean partial) {

    /** Stands for the store of a write that a member of release 0.1 accepted, if this cluster knows of none. */
    private static final long UNKNOWN = 0;

    /** Blocks until the map's store is open. */
    static Destinations of(List<Long> acceptedFor, MapStores stores) {
        DefinitionInForce definition = stores.definition();
        if (acceptedFor.equals(definition.storeIds())) {
            return new Destinations(acceptedFor.isEmpty() ? List.of(UNKNOWN) : acceptedFor, false);
        }
        List<Long> all = new ArrayList<>(acceptedFor);
        all.removeAll(definition.storeIds());
        List<Long> gone =
                all.stream().filter(id -> definition.providersOf(id).isEmpty()).toList();
        boolean partial = !gone.isEmpty() && takesWrites(definition, stores);
        if (partial) {
            all.removeAll(gone);
        }
        all.addAll(definition.storeIds());
        return new Destinations(all, partial);
    }

    private static boolean takesWrites(DefinitionInForce definition, MapStores stores) {
        try {
            return definition.storeIds().stream().anyMatch(stores::isWritable);
        } catch (RuntimeException reportedByTheWrite) {
            return false;
        }
    }
}
