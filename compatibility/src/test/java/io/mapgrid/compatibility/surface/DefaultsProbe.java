package io.mapgrid.compatibility.surface;

import io.mapgrid.Grid;
import io.mapgrid.compatibility.Build;
import io.mapgrid.config.GridConfig;
import io.mapgrid.jdbc.JdbcMapStore;
import io.mapgrid.mongo.MongoMapStore;
import io.mapgrid.query.Predicates;
import io.mapgrid.spring.GridAutoConfiguration;
import io.mapgrid.store.MapStoreAdapter;
import java.io.IOException;
import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.jar.JarEntry;
import java.util.jar.JarFile;
import org.springframework.util.ClassUtils;

/** The defaults of builders and annotations, and the constants that a compiler copies into users' classes. */
final class DefaultsProbe {

    private DefaultsProbe() {}

    static void observe(Map<String, String> seen) throws Exception {
        ConfigValues.of(GridConfig.defaults())
                .forEach((path, value) -> seen.put("default of the builder, " + path, value));
        GridConfig sections = GridConfig.builder()
                .map(
                        ConfigValues.MAP,
                        map -> map.nearCache(cache -> cache.enabled(true))
                                .mapStore(store -> store.implementation(new MapStoreAdapter<>()))
                                .queryCache("all", cache -> cache.predicate(Predicates.alwaysTrue())))
                .build();
        ConfigValues.of(sections)
                .forEach((path, value) -> seen.put("default of the builder with every section, " + path, value));
        storeBuilder(JdbcMapStore.builder(), seen);
        storeBuilder(MongoMapStore.builder(), seen);
        for (Class<?> anchor :
                List.of(Grid.class, JdbcMapStore.class, MongoMapStore.class, GridAutoConfiguration.class)) {
            for (Class<?> type : publicTypes(Build.location(anchor))) {
                declarations(type, seen);
            }
        }
    }

    /** These builders have no getters, so this reads the fields that are named like their methods. */
    private static void storeBuilder(Object builder, Map<String, String> seen) throws IllegalAccessException {
        for (Field field : builder.getClass().getDeclaredFields()) {
            if (ClassUtils.hasAtLeastOneMethodWithName(builder.getClass(), field.getName())) {
                field.setAccessible(true);
                seen.put(
                        "default of " + builder.getClass().getName() + "." + field.getName(),
                        ConfigValues.text(field.get(builder)));
            }
        }
    }

    private static void declarations(Class<?> type, Map<String, String> seen) throws IllegalAccessException {
        if (type.isAnnotation()) {
            for (Method element : type.getDeclaredMethods()) {
                if (element.getDefaultValue() != null) {
                    seen.put(
                            "annotation " + type.getName() + "." + element.getName(),
                            ConfigValues.text(element.getDefaultValue()));
                }
            }
        }
        for (Field field : type.getFields()) {
            if (Modifier.isStatic(field.getModifiers())
                    && (field.getType().isPrimitive() || field.getType() == String.class)) {
                seen.put("constant " + type.getName() + "." + field.getName(), ConfigValues.text(field.get(null)));
            }
        }
    }

    private static List<Class<?>> publicTypes(Path jar) throws IOException {
        try (JarFile file = new JarFile(jar.toFile())) {
            return file.stream()
                    .map(JarEntry::getName)
                    .filter(name -> name.endsWith(".class") && !name.contains("/internal/") && !name.contains("-"))
                    .map(name -> ClassUtils.convertResourcePathToClassName(name.substring(0, name.lastIndexOf('.'))))
                    .<Class<?>>map(name -> ClassUtils.resolveClassName(name, null))
                    .filter(type -> Modifier.isPublic(type.getModifiers()))
                    .toList();
        }
    }
}
