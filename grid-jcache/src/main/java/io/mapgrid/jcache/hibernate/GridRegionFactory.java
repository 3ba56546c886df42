package io.mapgrid.jcache.hibernate;

import static java.util.Objects.requireNonNull;

import io.mapgrid.Grid;
import io.mapgrid.jcache.GridCachingProvider;
import io.mapgrid.jcache.internal.hibernate.Regions;
import java.util.Map;
import org.hibernate.boot.spi.SessionFactoryOptions;
import org.hibernate.cache.CacheException;
import org.hibernate.cache.cfg.spi.DomainDataRegionBuildingContext;
import org.hibernate.cache.cfg.spi.DomainDataRegionConfig;
import org.hibernate.cache.spi.CacheTransactionSynchronization;
import org.hibernate.cache.spi.DomainDataRegion;
import org.hibernate.cache.spi.QueryResultsRegion;
import org.hibernate.cache.spi.RegionFactory;
import org.hibernate.cache.spi.TimestampsRegion;
import org.hibernate.cache.spi.access.AccessType;
import org.hibernate.cache.spi.support.RegionNameQualifier;
import org.hibernate.engine.spi.SessionFactoryImplementor;
import org.hibernate.engine.spi.SharedSessionContractImplementor;
import org.jspecify.annotations.Nullable;

/**
 * A second-level cache that all members share. Once a transaction's commit has returned, no later transaction on any
 * member reads from the cache what that transaction replaced. Each region is the map of the same name.
 *
 * <p>With Spring Boot, set {@code hibernate.cache.region.factory_class} to {@code mapgrid}. Without it, set that to this
 * class, and {@link GridCachingProvider#GRID} to the member.
 */
@SuppressWarnings("serial") // Hibernate declares its services Serializable, and never serializes them.
public final class GridRegionFactory implements RegionFactory {

    private volatile @Nullable SessionFactoryOptions options;
    private volatile @Nullable Regions regions;

    /** Hibernate calls this. */
    public GridRegionFactory() {}

    @Override
    public void start(SessionFactoryOptions options, Map<String, Object> settings) {
        if (!(settings.get(GridCachingProvider.GRID) instanceof Grid grid)) {
            throw new CacheException(
                    "MapGrid's second-level cache needs the Grid as the Hibernate setting " + GridCachingProvider.GRID);
        }
        this.options = options;
        this.regions = new Regions(this, grid);
    }

    @Override
    public void stop() {
        Regions started = regions;
        if (started != null) {
            started.close();
        }
    }

    @Override
    public boolean isMinimalPutsEnabledByDefault() {
        return true;
    }

    @Override
    public AccessType getDefaultAccessType() {
        return AccessType.READ_WRITE;
    }

    @Override
    public String qualify(String regionName) {
        return RegionNameQualifier.INSTANCE.qualify(regionName, requireNonNull(options));
    }

    @Override
    public CacheTransactionSynchronization createTransactionContext(SharedSessionContractImplementor session) {
        return regions().newTransactionContext(session.getFactory());
    }

    /** The cache reads no clock of this JVM. It only tells this value from the one with {@link #getTimeout} added. */
    @Override
    public long nextTimestamp() {
        return Regions.AFTER_COMPLETION;
    }

    @Override
    public long getTimeout() {
        return Regions.BEFORE_COMPLETION - Regions.AFTER_COMPLETION;
    }

    @Override
    public DomainDataRegion buildDomainDataRegion(
            DomainDataRegionConfig config, DomainDataRegionBuildingContext context) {
        return regions().domainData(config, context.getSessionFactory());
    }

    @Override
    public QueryResultsRegion buildQueryResultsRegion(String regionName, SessionFactoryImplementor sessionFactory) {
        return regions().queryResults(regionName);
    }

    @Override
    public TimestampsRegion buildTimestampsRegion(String regionName, SessionFactoryImplementor sessionFactory) {
        return regions().timestamps(regionName);
    }

    private Regions regions() {
        return requireNonNull(regions, "The region factory has not been started");
    }
}
