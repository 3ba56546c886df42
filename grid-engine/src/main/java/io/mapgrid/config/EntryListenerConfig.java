package io.mapgrid.config;

import io.mapgrid.event.MapListener;
import java.util.Objects;

/**
 * A listener that a member adds to a map by itself. It lasts as long as the member, also if the map is destroyed.
 *
 * @param listener implements one or more of the sub-interfaces of {@link MapListener}
 * @param includeValue whether events carry values as well as keys
 * @param local whether it hears only of the keys that its member owns. If every member declares it, each change of an
 *     entry is then heard once in the cluster, and otherwise once on each member.
 */
public record EntryListenerConfig(MapListener listener, boolean includeValue, boolean local) {

    /** Refuses a null listener. */
    public EntryListenerConfig {
        Objects.requireNonNull(listener, "listener");
    }
}
