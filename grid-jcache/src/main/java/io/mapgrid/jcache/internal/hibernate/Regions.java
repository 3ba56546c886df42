package io.mapgrid.jcache.internal.hibernate;

import io.mapgrid.Grid;
import io.mapgrid.GridConfigurationException;
import io.mapgrid.config.MapConfig;
import io.mapgrid.jcache.GridCachingProvider;
import io.mapgrid.jcache.internal.hibernate.RegionStore.Item;
import io.mapgrid.spi.GridSpi;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;
import java.util.stream.Stream;
import javax.cache.Cache;
import javax.cache.CacheManager;
import javax.cache.configuration.MutableConfiguration;
import org.hibernate.cache.cfg.spi.DomainDataCachingConfig;
import org.hibernate.cache.cfg.spi.DomainDataRegionConfig;
import org.hibernate.cache.spi.CacheTransactionSynchronization;
import org.hibernate.cache.spi.DomainDataRegion;
import org.hibernate.cache.spi.QueryResultsRegion;
import org.hibernate.cache.spi.RegionFactory;
import org.hibernate.cache.spi.TimestampsRegion;
import org.hibernate.engine.spi.SessionFactoryImplementor;

/** Makes the regions of one session factory, on a cache manager of their own. */
public final class Regions implements AutoCloseable {

    /** The timestamp that Hibernate is led to give a table when a transaction that wrote it has ended. */
    public static final long AFTER_COMPLETION = 0;

    /** The timestamp that Hibernate is led to give a table when a transaction has written it. */
    public static final long BEFORE_COMPLETION = 1;

    private final RegionFactory factory;
    private final GridSpi spi;
    private final CacheManager caches;
    private final LogicalClock clock;
    private final Availability availability;
    private final EntrySerializer serializer;
    private final Participants participants;
    private final Map<String, Guard> guards = new ConcurrentHashMap<>();
    private volatile boolean listening;

    public Regions(RegionFactory factory, Grid grid) {
        Properties properties = new Properties();
        properties.put(GridCachingProvider.GRID, grid);
        this.factory = factory;
        this.spi = GridSpi.of(grid);
        this.caches =
                new GridCachingProvider().getCacheManager(null, spi.config().classLoader(), properties);
        this.clock = new LogicalClock(spi);
        this.availability = new Availability(spi);
        this.serializer = new EntrySerializer(spi.config());
        this.participants = new Participants(grid);
    }

    public CacheTransactionSynchronization newTransactionContext(SessionFactoryImplementor sessionFactory) {
        if (!listening) {
            listen(sessionFactory);
        }
        availability.announce(participants::announceOnce);
        return new TransactionContext(clock, availability);
    }

    /** Regions are built before the factory can take listeners, so this waits for the first session. */
    private synchronized void listen(SessionFactoryImplementor sessionFactory) {
        if (!listening) {
            StatelessWrites.listenTo(sessionFactory);
            listening = true;
        }
    }

    public DomainDataRegion domainData(DomainDataRegionConfig config, SessionFactoryImplementor sessionFactory) {
        String name = factory.qualify(config.getRegionName());
        List<String> roles = Stream.of(
                        config.getEntityCaching().stream().map(data -> roleIn(name, "entity", data)),
                        config.getNaturalIdCaching().stream().map(data -> roleIn(name, "natural id", data)),
                        config.getCollectionCaching().stream().map(data -> roleIn(name, "collection", data)))
                .flatMap(Function.identity())
                .toList();
        return new DomainRegion(config, factory, store(name, roles), sessionFactory);
    }

    /** Regions can be shared, so a member that has the region need not invalidate everything that is in it. */
    private static String roleIn(String region, String kind, DomainDataCachingConfig data) {
        return kind + " " + data.getNavigableRole().getFullPath() + " in region " + region;
    }

    public QueryResultsRegion queryResults(String regionName) {
        String tables = factory.qualify(RegionFactory.DEFAULT_UPDATE_TIMESTAMPS_REGION_UNQUALIFIED_NAME);
        RegionStore store = store(factory.qualify(regionName), List.of("queries by " + tables));
        return new QueryRegion(regionName, factory, store, serializer);
    }

    public TimestampsRegion timestamps(String regionName) {
        String prefix = factory.qualify(regionName) + "/";
        return new TableVersions(regionName, factory, table -> guard(prefix + table), availability);
    }

    private synchronized RegionStore store(String name, List<String> roles) {
        requireSuitable(spi.config().map(name), name);
        Cache<Object, Item> cache = caches.getCache(name);
        if (cache == null) {
            cache = caches.createCache(name, new MutableConfiguration<>());
        }
        RegionStore store =
                new RegionStore(cache, guard(name), serializer, availability, () -> participants.allInvalidate(roles));
        participants.watch(roles, store::evictAll);
        return store;
    }

    private Guard guard(String name) {
        return guards.computeIfAbsent(name, unused -> new Guard(name, spi, clock, Guard.LOCK_TIMEOUT));
    }

    private static void requireSuitable(MapConfig map, String name) {
        refuseIf(map.nearCache() != null, name, "near-cache", "a near cache hears of a change only after the commit");
        refuseIf(map.readBackupData(), name, "read-backup-data", "a backup can be behind its owner");
        refuseIf(map.asyncBackupCount() > 0, name, "async-backup-count", "a crash could bring back a removed entry");
        refuseIf(map.persistent(), name, "persistent", "a restart could bring back a removed entry");
        refuseIf(map.mapStore() != null, name, "map-store", "a store would bring back evicted entries");
    }

    private static void refuseIf(boolean condition, String map, String property, String reason) {
        if (condition) {
            throw new GridConfigurationException(
                    "grid.maps.[" + map + "]." + property,
                    "must be off for a region of Hibernate's second-level cache, since " + reason);
        }
    }

    @Override
    public void close() {
        caches.close();
        participants.close();
    }
}
