package io.mapgrid.internal.refresh;

import io.mapgrid.config.GridConfig;
import io.mapgrid.config.MapConfig;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Reports the maps whose entries expire before they fall due. It is no error, since an entry may have a lifetime of its own. */
public final class RefreshAfterWarning {

    private static final Logger log = LoggerFactory.getLogger(RefreshAfterWarning.class);

    private RefreshAfterWarning() {}

    /** Names each such map or pattern that the member declares. */
    public static void log(GridConfig config) {
        for (String name : config.declaredMaps()) {
            MapConfig map = config.map(name);
            if (!map.timeToLive().isZero() && map.refreshAfter().compareTo(map.timeToLive()) >= 0) {
                log.warn(
                        "Map '{}' has a refresh-after of {}, which is not shorter than its time-to-live of {}. Its entries"
                                + " expire before they are refreshed, unless they have a longer lifetime of their own. Lower"
                                + " refresh-after, or set it to 0",
                        name,
                        map.refreshAfter(),
                        map.timeToLive());
            }
        }
    }
}
