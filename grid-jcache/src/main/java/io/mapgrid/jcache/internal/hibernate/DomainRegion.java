package io.mapgrid.jcache.internal.hibernate;

import java.util.HashMap;
import java.util.Map;
import org.hibernate.cache.cfg.spi.DomainDataCachingConfig;
import org.hibernate.cache.cfg.spi.DomainDataRegionConfig;
import org.hibernate.cache.spi.DomainDataRegion;
import org.hibernate.cache.spi.RegionFactory;
import org.hibernate.cache.spi.access.CollectionDataAccess;
import org.hibernate.cache.spi.access.EntityDataAccess;
import org.hibernate.cache.spi.access.NaturalIdDataAccess;
import org.hibernate.cache.spi.support.AbstractRegion;
import org.hibernate.engine.spi.SessionFactoryImplementor;
import org.hibernate.metamodel.model.domain.NavigableRole;

/** A region of entities, collections and natural ids. */
final class DomainRegion extends AbstractRegion implements DomainDataRegion {

    private final RegionStore store;
    private final Map<NavigableRole, EntityDataAccess> entities = new HashMap<>();
    private final Map<NavigableRole, NaturalIdDataAccess> naturalIds = new HashMap<>();
    private final Map<NavigableRole, CollectionDataAccess> collections = new HashMap<>();

    DomainRegion(
            DomainDataRegionConfig config,
            RegionFactory regions,
            RegionStore store,
            SessionFactoryImplementor factory) {
        super(config.getRegionName(), regions);
        this.store = store;
        for (DomainDataCachingConfig data : config.getEntityCaching()) {
            NavigableRole role = data.getNavigableRole();
            entities.put(
                    role,
                    new EntityAccess(
                            this, store, data.getAccessType(), () -> Layouts.ofEntity(factory, role.getFullPath())));
        }
        for (DomainDataCachingConfig data : config.getNaturalIdCaching()) {
            NavigableRole role = data.getNavigableRole();
            naturalIds.put(
                    role,
                    new NaturalIdAccess(
                            this, store, data.getAccessType(), () -> Layouts.ofNaturalId(factory, role.getFullPath())));
        }
        for (DomainDataCachingConfig data : config.getCollectionCaching()) {
            NavigableRole role = data.getNavigableRole();
            collections.put(
                    role,
                    new CollectionAccess(
                            this,
                            store,
                            data.getAccessType(),
                            () -> Layouts.ofCollection(factory, role.getFullPath())));
        }
    }

    @Override
    public EntityDataAccess getEntityDataAccess(NavigableRole role) {
        return find(entities, role);
    }

    @Override
    public NaturalIdDataAccess getNaturalIdDataAccess(NavigableRole role) {
        return find(naturalIds, role);
    }

    @Override
    public CollectionDataAccess getCollectionDataAccess(NavigableRole role) {
        return find(collections, role);
    }

    @Override
    public void clear() {
        store.evictAll();
    }

    /** The entries stay, for the other members. */
    @Override
    public void destroy() {}

    private <T> T find(Map<NavigableRole, T> accesses, NavigableRole role) {
        T access = accesses.get(role);
        if (access == null) {
            throw new IllegalArgumentException("Region '" + getName() + "' does not cache " + role.getFullPath());
        }
        return access;
    }
}
