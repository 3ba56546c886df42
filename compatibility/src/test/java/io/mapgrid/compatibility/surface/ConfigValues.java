package io.mapgrid.compatibility.surface;

import io.mapgrid.MergePolicy;
import io.mapgrid.config.GridConfig;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.time.Duration;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.IntStream;
import org.springframework.util.ClassUtils;
import org.springframework.util.ObjectUtils;
import org.springframework.util.ReflectionUtils;

/** Every value that the public getters of a {@link GridConfig} lead to, by path. */
final class ConfigValues {

    /** The map whose settings are read. */
    static final String MAP = "sample";

    private ConfigValues() {}

    static Map<String, String> of(GridConfig config) {
        Map<String, String> values = new TreeMap<>();
        collect("config", config, values);
        collect("map", config.map(MAP), values);
        return values;
    }

    private static void collect(String path, Object value, Map<String, String> values) {
        if (value instanceof List<?> list) {
            values.put(path + ".size", String.valueOf(list.size()));
            IntStream.range(0, list.size()).forEach(i -> collect(path + "[" + i + "]", list.get(i), values));
        } else if (value instanceof Map<?, ?> map) {
            values.put(path + ".size", String.valueOf(map.size()));
            map.forEach((key, element) -> collect(path + "[" + key + "]", element, values));
        } else if (value != null && value.getClass().getSimpleName().endsWith("Config")) {
            for (Method getter : value.getClass().getMethods()) {
                if (getter.getParameterCount() == 0
                        && getter.getReturnType() != value.getClass()
                        && !Modifier.isStatic(getter.getModifiers())
                        && !ClassUtils.hasMethod(Object.class, getter.getName())) {
                    collect(path + "." + getter.getName(), ReflectionUtils.invokeMethod(getter, value), values);
                }
            }
        } else {
            values.put(path, text(value));
        }
    }

    /** Leaves out the text of objects whose class is not public API. */
    static String text(Object value) {
        boolean plain = value == null
                || value instanceof String
                || value instanceof Number
                || value instanceof Boolean
                || value instanceof Enum
                || value instanceof Duration
                || value instanceof Class
                || value instanceof Collection
                || value instanceof Map
                || value instanceof MergePolicy
                || value.getClass().isArray();
        return plain ? ObjectUtils.nullSafeToString(value) : "an object";
    }
}
