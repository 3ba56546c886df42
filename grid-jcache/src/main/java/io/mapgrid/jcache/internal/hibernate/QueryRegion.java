package io.mapgrid.jcache.internal.hibernate;

import org.hibernate.cache.spi.QueryResultsRegion;
import org.hibernate.cache.spi.RegionFactory;
import org.hibernate.cache.spi.support.AbstractRegion;
import org.hibernate.engine.spi.SharedSessionContractImplementor;
import org.jspecify.annotations.Nullable;

/** A region of query results. Hibernate checks each hit against the {@link TableVersions}. */
final class QueryRegion extends AbstractRegion implements QueryResultsRegion {

    /** A query's key holds its SQL, which fixes the layout of its rows. */
    private static final long LAYOUT = 0;

    private final RegionStore store;
    private final EntrySerializer serializer;

    QueryRegion(String name, RegionFactory regions, RegionStore store, EntrySerializer serializer) {
        super(name, regions);
        this.store = store;
        this.serializer = serializer;
    }

    @Override
    public @Nullable Object getFromCache(Object query, SharedSessionContractImplementor session) {
        RegionKey key = keyOf(query);
        return key == null ? null : store.get(TransactionContext.of(session), key, LAYOUT);
    }

    @Override
    public void putIntoCache(Object query, Object result, SharedSessionContractImplementor session) {
        RegionKey key = keyOf(query);
        if (key != null) {
            store.put(TransactionContext.of(session), key, LAYOUT, result);
        }
    }

    /** Equal queries may get different keys, which costs a miss and no more, since results are never invalidated by key. */
    private @Nullable RegionKey keyOf(Object query) {
        byte[] bytes = serializer.write(getName(), query);
        return bytes == null ? null : RegionKey.of("query", null, EntrySerializer.digest(bytes));
    }

    @Override
    public void clear() {
        store.evictAll();
    }

    /** The entries stay, for the other members. */
    @Override
    public void destroy() {}
}
