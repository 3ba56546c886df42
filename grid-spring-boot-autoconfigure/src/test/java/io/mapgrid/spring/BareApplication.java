package io.mapgrid.spring;

import io.mapgrid.Grid;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.cache.Cache;
import org.springframework.cache.CacheManager;
import org.springframework.cache.annotation.EnableCaching;
import org.springframework.context.annotation.AnnotationConfigApplicationContext;
import org.springframework.core.NestedExceptionUtils;
import org.springframework.core.env.MapPropertySource;

/** Run in a class loader without any optional dependency. It reports what it cached, or why it could not start. */
public class BareApplication implements Callable<List<String>> {

    @EnableAutoConfiguration
    @EnableCaching
    static class Everything {}

    @Override
    public List<String> call() {
        return List.of(
                run("grid.enabled", "true"),
                run("grid.maps.a.map-store.jdbc.table", "a"),
                run("grid.maps.a.map-store.mongo.collection", "a"),
                run("grid.cache.transaction-aware", "true"));
    }

    private static String run(String key, String value) {
        try (AnnotationConfigApplicationContext context = new AnnotationConfigApplicationContext()) {
            context.getEnvironment().getPropertySources().addFirst(new MapPropertySource("test", Map.of(key, value)));
            context.register(Everything.class);
            context.refresh();
            Cache cache = context.getBean(CacheManager.class).getCache("a");
            cache.put("other", "value");
            cache.get("k", () -> "loaded");
            return context.getBean(Grid.class).<String, String>getMap("a").get("k");
        } catch (RuntimeException e) {
            return NestedExceptionUtils.getMostSpecificCause(e).toString();
        }
    }
}
