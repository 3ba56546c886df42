package io.mapgrid.spring.test.internal;

import io.mapgrid.Grid;
import io.mapgrid.GridMap;
import io.mapgrid.spi.GridSpi;
import io.mapgrid.spring.cache.GridCacheManager;
import io.mapgrid.spring.test.AutoConfigureGrid;
import io.mapgrid.spring.test.GridTestCluster;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;
import org.springframework.context.ApplicationContext;
import org.springframework.test.context.TestContext;
import org.springframework.test.context.TestContextAnnotationUtils;
import org.springframework.test.context.support.AbstractTestExecutionListener;

/** Empties the maps after each test method, if {@link AutoConfigureGrid#clearMaps} says so. */
final class ClearMapsListener extends AbstractTestExecutionListener {

    /** Below the transactional listener's, so that the test's transaction has ended. */
    private static final int ORDER = 3900;

    @Override
    public int getOrder() {
        return ORDER;
    }

    @Override
    public void afterTestMethod(TestContext test) {
        AutoConfigureGrid settings =
                TestContextAnnotationUtils.findMergedAnnotation(test.getTestClass(), AutoConfigureGrid.class);
        if (settings == null || !settings.clearMaps() || !test.hasApplicationContext()) {
            return;
        }
        ApplicationContext context = test.getApplicationContext();
        if (context.getBeanProvider(Grid.class).getIfUnique() == null) {
            return;
        }
        List<GridSpi> members = context.getBean(GridTestCluster.class).members().stream()
                .filter(GridSpi::supports)
                .map(GridSpi::of)
                .filter(member -> !member.isClosing())
                .toList();
        // On each member, since each has a near cache of its own.
        List<GridMap<Object, Object>> maps = members.stream()
                .flatMap(member -> member.statistics().local().maps().keySet().stream()
                        .map(name -> member.grid().<Object, Object>getMap(name)))
                .toList();
        try {
            maps.forEach(GridMap::flush);
        } finally {
            maps.forEach(map -> dropEntries(map, key -> unlockOwn(map, key)));
            maps.forEach(map -> dropEntries(map, map::forceUnlock));
            // Cached nulls and loads under way are kept apart from the maps.
            context.getBeanProvider(GridCacheManager.class).forEach(GridCacheManager::resetCaches);
        }
    }

    private static void dropEntries(GridMap<Object, Object> map, Consumer<Object> unlock) {
        map.evictAll();
        if (map.isEmpty()) {
            return;
        }
        // That question may have started the initial load.
        map.evictAll();
        Set<Object> locked = map.keySet();
        if (!locked.isEmpty()) {
            locked.forEach(unlock);
            map.evictAll();
        }
    }

    /** If this thread's lock were forced open, the next test's write to the key would be told that it is lost. */
    private static void unlockOwn(GridMap<Object, Object> map, Object key) {
        try {
            while (map.isLocked(key)) {
                map.unlock(key);
            }
        } catch (IllegalMonitorStateException ignored) {
            // It is another thread's, or was taken through another member.
        }
    }
}
