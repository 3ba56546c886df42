package io.mapgrid.spring.cache;

import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** Gives each cached value a time to live of its own. Declare one as a bean, and it applies to every cache. */
@FunctionalInterface
public interface TimeToLiveFunction {

    /**
     * Called on the member that writes the value, for each put, load and refresh. It must not block.
     *
     * @param value null for a cached null
     * @return null for the cache's default, zero for ever, or a negative duration to have the entry expire at once
     */
    @Nullable
    Duration timeToLive(String cache, Object key, @Nullable Object value);
}
