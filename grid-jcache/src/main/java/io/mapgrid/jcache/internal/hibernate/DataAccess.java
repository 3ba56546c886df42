package io.mapgrid.jcache.internal.hibernate;

import java.util.function.LongSupplier;
import org.hibernate.cache.spi.DomainDataRegion;
import org.hibernate.cache.spi.access.AccessType;
import org.hibernate.cache.spi.access.CachedDomainDataAccess;
import org.hibernate.cache.spi.access.SoftLock;
import org.hibernate.engine.spi.SharedSessionContractImplementor;
import org.jspecify.annotations.Nullable;

/** What the caching of entities, collections and natural ids has in common. Every access type gets the same protocol. */
abstract class DataAccess implements CachedDomainDataAccess {

    final RegionStore store;

    private final DomainDataRegion region;
    private final AccessType accessType;
    private final LongSupplier layouts;
    private volatile @Nullable Long layout;

    /** @param layouts is asked at the first use, since regions are built before the mappings */
    DataAccess(DomainDataRegion region, RegionStore store, AccessType accessType, LongSupplier layouts) {
        this.region = region;
        this.store = store;
        this.accessType = accessType;
        this.layouts = layouts;
    }

    final long layout() {
        Long known = layout;
        if (known == null) {
            known = layouts.getAsLong();
            layout = known;
        }
        return known;
    }

    @Override
    public DomainDataRegion getRegion() {
        return region;
    }

    @Override
    public AccessType getAccessType() {
        return accessType;
    }

    @Override
    public @Nullable Object get(SharedSessionContractImplementor session, Object key) {
        return store.get(TransactionContext.of(session), (RegionKey) key, layout());
    }

    @Override
    public boolean contains(Object key) {
        return store.contains((RegionKey) key, layout());
    }

    @Override
    public boolean putFromLoad(
            SharedSessionContractImplementor session, Object key, Object value, @Nullable Object version) {
        return store.put(TransactionContext.of(session), (RegionKey) key, layout(), value);
    }

    @Override
    public boolean putFromLoad(
            SharedSessionContractImplementor session,
            Object key,
            Object value,
            @Nullable Object version,
            boolean minimal) {
        return !(minimal && contains(key)) && putFromLoad(session, key, value, version);
    }

    @Override
    public SoftLock lockItem(SharedSessionContractImplementor session, Object key, @Nullable Object version) {
        return store.lock(TransactionContext.of(session), (RegionKey) key);
    }

    @Override
    public void unlockItem(SharedSessionContractImplementor session, Object key, @Nullable SoftLock lock) {
        store.unlock(TransactionContext.of(session), (RegionKey) key, lock);
    }

    @Override
    public void remove(SharedSessionContractImplementor session, Object key) {
        store.remove((RegionKey) key);
    }

    @Override
    public SoftLock lockRegion() {
        return store.lockRegion();
    }

    /** Hibernate calls this only after {@link #lockRegion}, which has emptied the region. */
    @Override
    public void removeAll(SharedSessionContractImplementor session) {}

    @Override
    public void unlockRegion(@Nullable SoftLock lock) {
        store.unlockRegion(lock);
    }

    @Override
    public void evict(Object key) {
        store.evict((RegionKey) key);
    }

    @Override
    public void evictAll() {
        store.evictAll();
    }
}
