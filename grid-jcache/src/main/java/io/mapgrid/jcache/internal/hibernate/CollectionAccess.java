package io.mapgrid.jcache.internal.hibernate;

import java.util.function.LongSupplier;
import org.hibernate.cache.internal.DefaultCacheKeysFactory;
import org.hibernate.cache.spi.DomainDataRegion;
import org.hibernate.cache.spi.access.AccessType;
import org.hibernate.cache.spi.access.CollectionDataAccess;
import org.hibernate.engine.spi.SessionFactoryImplementor;
import org.hibernate.persister.collection.CollectionPersister;
import org.jspecify.annotations.Nullable;

/** Caches collections, which Hibernate only ever loads and invalidates. */
final class CollectionAccess extends DataAccess implements CollectionDataAccess {

    CollectionAccess(DomainDataRegion region, RegionStore store, AccessType accessType, LongSupplier layouts) {
        super(region, store, accessType, layouts);
    }

    @Override
    public Object generateCacheKey(
            Object id, CollectionPersister persister, SessionFactoryImplementor factory, @Nullable String tenant) {
        Object standard = DefaultCacheKeysFactory.staticCreateCollectionKey(id, persister, factory, tenant);
        return RegionKey.of(persister.getRole(), tenant, DefaultCacheKeysFactory.staticGetCollectionId(standard));
    }

    @Override
    public Object getCacheKeyId(Object key) {
        return ((RegionKey) key).id();
    }
}
