package io.mapgrid.spi;

import io.mapgrid.Grid;
import io.mapgrid.config.GridConfig;
import io.mapgrid.internal.member.GridMember;
import io.mapgrid.internal.names.ReservedMaps;
import io.mapgrid.internal.spi.GridSpiAdapter;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Consumer;

/** A member as an integration sees it. It is cheap to get, and needs no closing. */
public interface GridSpi {

    /**
     * Starts the name of a map in which an integration keeps its own state. Whatever the application has configured, such
     * a map has the default settings and no statistics, and evicts the least recently used of more than 100,000 entries on a
     * member. Follow the prefix with the name of your library.
     */
    String RESERVED_MAP_PREFIX = ReservedMaps.PREFIX;

    /**
     * The SPI of a member.
     *
     * @throws IllegalArgumentException unless {@link #supports} is true of the grid
     */
    static GridSpi of(Grid grid) {
        return GridSpiAdapter.of(grid);
    }

    /** Whether the grid is one that {@link Grid#start} returned, and not a wrapper, a proxy or a mock. */
    static boolean supports(Grid grid) {
        return GridSpiAdapter.supports(grid);
    }

    /**
     * Starts a member as {@link Grid#start} does, for a container that injects dependencies.
     *
     * @param injector is given each copy of an entry processor, an interceptor or a task before that is used on this
     *     member. It is called on many threads, perhaps before this method returns, and may block. If it throws, the copy is
     *     treated as one whose class this member lacks.
     */
    static Grid start(GridConfig config, Consumer<Object> injector) {
        return GridMember.start(config, Objects.requireNonNull(injector, "injector"));
    }

    /** The member itself. */
    Grid grid();

    /** What the member was started with. For a map's shared settings, see {@link #settingsOf}. */
    GridConfig config();

    /** Whether the member has begun to close, or has closed. */
    boolean isClosing();

    /**
     * Whether a member of release 0.1 is in the cluster now. A store that has since changed how it writes must then write
     * what that release can read.
     */
    boolean hasFirstReleaseMember();

    /**
     * Why the member cannot do its work just now, if it cannot: it is out of touch with its cluster, has stalled, or is
     * recovering from an error. It takes no lock, so ask it before {@link #statistics()}, which a stalled member may hold up.
     */
    Optional<String> problem();

    /** What the members hold and do. */
    GridStatistics statistics();

    /**
     * The settings that are in force for a map now. It asks no other member and creates no map, and is cheap enough to
     * call for each use of the map.
     */
    EffectiveMapSettings settingsOf(String map);

    /** The maps that the members declare differently now, as they may during a rolling deploy, in order of name. */
    List<SettingsConflict> settingsConflicts();

    /**
     * Has the member's transaction-aware maps follow these transactions, in place of any that were bound before. That
     * includes maps that are already in use, but not a {@link CacheMap}.
     */
    void bindTransactions(TransactionBinding binding);

    /** Shows the observer this member's calls to other members and to stores, in place of any that was set before. */
    void observeCalls(CallObserver observer);

    /**
     * Encodes an object as a map encodes a value, with the same allowed types and limits. An integration can so keep the
     * parts of one entry apart, and a member that lacks the class of one part still reads the others. An exception is encoded
     * as one that an entry processor throws: its class need not be allowed, and a field that is not allowed becomes null.
     *
     * @throws io.mapgrid.GridSerializationException if a map would refuse the value
     */
    byte[] serialize(Object value);

    /**
     * Decodes what {@link #serialize} returned on any member.
     *
     * @throws io.mapgrid.GridSerializationException if this member cannot read it, as when it lacks a class
     */
    Object deserialize(byte[] bytes);

    /**
     * Opens a map as {@link Grid#getMap} does, and so may wait for its initial load. It also tells the cluster that the
     * map is a cache: unless the map has a store, <b>it is emptied when a network split heals</b>, since either side may
     * have missed an eviction.
     */
    <K, V> CacheMap<K, V> openCache(String map);

    /**
     * The maps that any member has opened as caches, in order of name and without the reserved ones. It asks no other
     * member: each announces a cache when it first opens it.
     */
    List<String> cacheNames();
}
