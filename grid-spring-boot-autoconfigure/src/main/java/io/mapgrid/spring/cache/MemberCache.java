package io.mapgrid.spring.cache;

import io.mapgrid.spi.GridSpi;
import io.mapgrid.spring.internal.cache.Lifetimes;
import io.mapgrid.spring.internal.cache.MapCache;
import java.util.function.Supplier;
import org.springframework.cache.interceptor.CacheErrorHandler;

/** A map of a member as a {@link GridCache}. */
final class MemberCache extends MapCache implements GridCache {

    MemberCache(
            String name,
            GridSpi member,
            boolean allowNullValues,
            Lifetimes lifetimes,
            Supplier<CacheErrorHandler> errorHandler) {
        super(name, member, allowNullValues, lifetimes, errorHandler);
    }
}
