package io.mapgrid.spi;

import io.mapgrid.config.GridConfig;
import io.mapgrid.config.InMemoryFormat;
import io.mapgrid.query.IndexConfig;
import java.time.Duration;
import java.util.List;
import java.util.Map;

/**
 * A snapshot of those settings of a map on which all members act alike. During a rolling deploy they can differ from this
 * member's {@link GridConfig#map}, which remains the source of the others, such as the near cache.
 */
public interface EffectiveMapSettings {

    /** The time to live of an entry. Zero is for ever. */
    Duration timeToLive();

    /** How long an entry may go unused. Zero is for ever. */
    Duration maxIdle();

    /** The age from which a read has an entry refreshed. Zero is never. */
    Duration refreshAfter();

    /** How entries are held in memory. */
    InMemoryFormat inMemoryFormat();

    /** The indexes that the settings declare. */
    List<IndexConfig> indexes();

    /** Whether the map has a store or a loader, on this member or on another. */
    boolean hasStore();

    /** How long a change waits before it is stored. Zero for write-through, and without a store. */
    Duration writeDelay();

    /**
     * All these settings, for display, each by its property without {@code grid.maps.<name>.}, such as
     * {@code eviction.size}. A value is a number, a boolean, a {@link Duration}, an enum constant, the list of indexes, or
     * the name of a policy or class. A property without a value is absent, as are those of {@code map-store} without a
     * store. Nothing that says where a store connects to is included. A later release may add properties.
     */
    Map<String, Object> properties();
}
