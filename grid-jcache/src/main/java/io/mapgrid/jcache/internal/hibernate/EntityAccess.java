package io.mapgrid.jcache.internal.hibernate;

import java.util.function.LongSupplier;
import org.hibernate.cache.internal.DefaultCacheKeysFactory;
import org.hibernate.cache.spi.DomainDataRegion;
import org.hibernate.cache.spi.access.AccessType;
import org.hibernate.cache.spi.access.EntityDataAccess;
import org.hibernate.cache.spi.access.SoftLock;
import org.hibernate.engine.spi.SessionFactoryImplementor;
import org.hibernate.engine.spi.SharedSessionContractImplementor;
import org.hibernate.persister.entity.EntityPersister;
import org.jspecify.annotations.Nullable;

/** Caches entities. An insert or an update reaches the cache only after its commit. */
final class EntityAccess extends DataAccess implements EntityDataAccess {

    EntityAccess(DomainDataRegion region, RegionStore store, AccessType accessType, LongSupplier layouts) {
        super(region, store, accessType, layouts);
    }

    @Override
    public Object generateCacheKey(
            Object id, EntityPersister persister, SessionFactoryImplementor factory, @Nullable String tenant) {
        Object standard = DefaultCacheKeysFactory.staticCreateEntityKey(id, persister, factory, tenant);
        return RegionKey.of(persister.getRootEntityName(), tenant, DefaultCacheKeysFactory.staticGetEntityId(standard));
    }

    @Override
    public Object getCacheKeyId(Object key) {
        return ((RegionKey) key).id();
    }

    @Override
    public boolean insert(
            SharedSessionContractImplementor session, Object key, Object value, @Nullable Object version) {
        return false;
    }

    @Override
    public boolean afterInsert(
            SharedSessionContractImplementor session, Object key, Object value, @Nullable Object version) {
        return putFromLoad(session, key, value, version);
    }

    @Override
    public boolean update(
            SharedSessionContractImplementor session,
            Object key,
            Object value,
            @Nullable Object version,
            @Nullable Object previousVersion) {
        if (getAccessType() == AccessType.READ_ONLY) {
            throw new UnsupportedOperationException("An entity of region '"
                    + getRegion().getName() + "' is cached as READ_ONLY, and cannot be updated");
        }
        return false;
    }

    @Override
    public boolean afterUpdate(
            SharedSessionContractImplementor session,
            Object key,
            Object value,
            @Nullable Object version,
            @Nullable Object previousVersion,
            @Nullable SoftLock lock) {
        return store.unlockAndPut(TransactionContext.of(session), (RegionKey) key, lock, layout(), value);
    }
}
