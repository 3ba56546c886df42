package io.mapgrid.jcache.internal.hibernate;

import java.util.function.LongSupplier;
import org.hibernate.cache.internal.DefaultCacheKeysFactory;
import org.hibernate.cache.spi.DomainDataRegion;
import org.hibernate.cache.spi.access.AccessType;
import org.hibernate.cache.spi.access.NaturalIdDataAccess;
import org.hibernate.cache.spi.access.SoftLock;
import org.hibernate.engine.spi.SharedSessionContractImplementor;
import org.hibernate.persister.entity.EntityPersister;
import org.jspecify.annotations.Nullable;

/** Caches the identifier that belongs to a natural id. */
final class NaturalIdAccess extends DataAccess implements NaturalIdDataAccess {

    NaturalIdAccess(DomainDataRegion region, RegionStore store, AccessType accessType, LongSupplier layouts) {
        super(region, store, accessType, layouts);
    }

    @Override
    public Object generateCacheKey(Object values, EntityPersister persister, SharedSessionContractImplementor session) {
        Object standard = DefaultCacheKeysFactory.staticCreateNaturalIdKey(values, persister, session);
        return RegionKey.of(
                persister.getRootEntityName() + "##NaturalId",
                session.getTenantIdentifier(),
                DefaultCacheKeysFactory.staticGetNaturalIdValues(standard));
    }

    @Override
    public Object getNaturalIdValues(Object key) {
        return ((RegionKey) key).id();
    }

    @Override
    public boolean insert(SharedSessionContractImplementor session, Object key, Object value) {
        return false;
    }

    /** Hibernate takes no lock when it deletes a natural id, so the entry may still name the row that had it before. */
    @Override
    public boolean afterInsert(SharedSessionContractImplementor session, Object key, Object value) {
        evict(key);
        return false;
    }

    @Override
    public boolean update(SharedSessionContractImplementor session, Object key, Object value) {
        return false;
    }

    @Override
    public boolean afterUpdate(
            SharedSessionContractImplementor session, Object key, Object value, @Nullable SoftLock lock) {
        return store.unlockAndPut(TransactionContext.of(session), (RegionKey) key, lock, layout(), value);
    }
}
