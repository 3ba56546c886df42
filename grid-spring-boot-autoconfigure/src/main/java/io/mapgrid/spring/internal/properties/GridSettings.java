package io.mapgrid.spring.internal.properties;

import io.mapgrid.GridConfigurationException;
import java.time.Duration;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import org.springframework.boot.context.properties.bind.BindException;
import org.springframework.boot.context.properties.bind.Bindable;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.boot.context.properties.source.ConfigurationProperty;
import org.springframework.boot.context.properties.source.ConfigurationPropertyName;
import org.springframework.boot.context.properties.source.MapConfigurationPropertySource;
import org.springframework.core.NestedExceptionUtils;
import org.springframework.core.env.ConfigurableEnvironment;
import org.springframework.util.unit.DataSize;

/** The {@code grid.*} keys of an application, checked and bound, with a record of where each was set. */
public final class GridSettings {

    /** The map that all others inherit from. */
    public static final String DEFAULT_MAP = "default";

    private static final Pattern PLAIN_NAME =
            Pattern.compile("(?<=\\.maps|\\.executors|\\.query-caches)\\[([A-Za-z0-9-]+)]");

    private final Map<String, Setting> settings;
    private final GridProperties properties;
    private final Map<String, MapProperties> maps = new LinkedHashMap<>();

    /**
     * Reads the environment.
     *
     * @throws GridConfigurationException if a key is unknown or a value is not of its key's type
     */
    public GridSettings(ConfigurableEnvironment environment) {
        this(environment, key -> false);
    }

    /** @param ignored the canonical keys whose values are not read; their names are still checked */
    public GridSettings(ConfigurableEnvironment environment, Predicate<String> ignored) {
        SettingsReader reader = new SettingsReader(environment, ignored);
        this.settings = reader.settings();
        Binder binder = new Binder(new MapConfigurationPropertySource(values(reader.mapNames())));
        try {
            this.properties = binder.bindOrCreate("grid", GridProperties.class);
            // No record has this key, so it is bound only to refuse a value that is neither true nor false.
            settings.keySet().stream()
                    .filter(key -> key.endsWith("]." + HazelcastSpellings.PER_ENTRY_STATS))
                    .forEach(key -> binder.bind(ConfigurationPropertyName.adapt(key, '.'), Bindable.of(Boolean.class)));
        } catch (BindException e) {
            throw badValue(e);
        }
        // A map that is named without a key still counts: its name keeps patterns from applying to it.
        MapProperties bare = new Binder(List.of()).bindOrCreate("bare", MapProperties.class);
        Map<String, MapProperties> bound = properties.maps() != null ? properties.maps() : Map.of();
        reader.mapNames().forEach(name -> maps.put(name, bound.getOrDefault(name, bare)));
    }

    /** The key of a map's section, as errors show it. */
    public static String keyOf(String mapName) {
        return shown("grid.maps[" + mapName + "]");
    }

    /** The key of a query cache's section, as errors show it. */
    public static String keyOf(String mapName, String queryCacheName) {
        return shown("grid.maps[" + mapName + "].query-caches[" + queryCacheName + "]");
    }

    /** A canonical key without the brackets that it does not need. */
    static String shown(String canonical) {
        return PLAIN_NAME.matcher(canonical).replaceAll(".$1");
    }

    /** All that was set. */
    public GridProperties properties() {
        return properties;
    }

    /** The text of each value that was read. */
    public List<String> values() {
        return settings.values().stream().map(Setting::value).toList();
    }

    /** Every map and pattern that was named. */
    public Map<String, MapProperties> maps() {
        return maps;
    }

    /** The same refusal, saying where its key was set: under its own map, or else under the default one. */
    public GridConfigurationException located(GridConfigurationException refusal) {
        String key = refusal.getSetting();
        String inherited = key.replaceFirst("^grid\\.maps(\\[.*?]|\\.[^.]+)", keyOf(DEFAULT_MAP));
        String message = String.valueOf(refusal.getMessage());
        return under(key)
                .or(() -> under(inherited))
                .filter(setting -> !message.endsWith(setting.whereSet()))
                .map(setting -> {
                    String sentence = message.endsWith(".") || message.endsWith("?") ? message : message + ".";
                    GridConfigurationException located = new GridConfigurationException(
                            key, sentence + " " + setting.whereSet(), refusal.getCause());
                    located.setStackTrace(refusal.getStackTrace());
                    return located;
                })
                .orElse(refusal);
    }

    private Optional<Setting> under(String key) {
        return settings.entrySet().stream()
                .filter(entry -> {
                    String other = shown(entry.getKey());
                    return other.equals(key) || other.startsWith(key + ".") || other.startsWith(key + "[");
                })
                .map(Map.Entry::getValue)
                .findFirst();
    }

    private Map<String, String> values(Set<String> mapNames) {
        Map<String, String> values = new LinkedHashMap<>();
        settings.forEach((key, setting) -> {
            KeyForm form = setting.form();
            if (!setting.value().isEmpty()
                    || form.type() == List.class
                    || form.meaning().contains(KeyForm.REST)) {
                values.put(key, setting.value());
            } else if (form.type() == MapProperties.NearCache.class) {
                values.putIfAbsent(key + ".enabled", "true");
            }
        });
        for (String name : mapNames) {
            inherit(values, name, ".map-store.jdbc.");
            inherit(values, name, ".map-store.mongo.");
        }
        return values;
    }

    /** The engine applies the default map's settings, but to it a generic store is one value. */
    private void inherit(Map<String, String> values, String mapName, String section) {
        String own = "grid.maps[" + mapName + "]" + section;
        String base = "grid.maps[" + DEFAULT_MAP + "]" + section;
        if (values.keySet().stream().noneMatch(key -> key.startsWith(own))) {
            return;
        }
        Map.copyOf(values).forEach((key, value) -> {
            if (key.startsWith(base)) {
                String inherited = own + key.substring(base.length());
                if (under(shown(inherited.replaceFirst("\\[\\d+]$", ""))).isEmpty()) {
                    values.put(inherited, value);
                }
            }
        });
    }

    private GridConfigurationException badValue(BindException failure) {
        ConfigurationProperty property = failure.getProperty();
        ConfigurationPropertyName name = property != null ? property.getName() : failure.getName();
        for (Map.Entry<String, Setting> entry : settings.entrySet()) {
            Setting setting = entry.getValue();
            if (ConfigurationPropertyName.adapt(entry.getKey(), '.').equals(name)
                    && name.equals(failure.getName())
                    && setting.form().type() != String.class) {
                String key = shown(entry.getKey());
                return new GridConfigurationException(
                        key,
                        key + " is '" + setting.value() + "', which is not " + expectation(setting) + " "
                                + setting.whereSet());
            }
        }
        String key = shown(failure.getName().toString());
        return located(new GridConfigurationException(
                key,
                key + " cannot be read: "
                        + NestedExceptionUtils.getMostSpecificCause(failure).getMessage()));
    }

    private static String expectation(Setting setting) {
        Class<?> type = setting.form().type();
        if (type.isEnum()) {
            List<String> choices = Arrays.stream(type.getEnumConstants())
                    .map(constant -> Spelling.kebab(constant.toString()))
                    .toList();
            return "a valid choice." + Spelling.offer(setting.value(), choices);
        }
        return Map.<Class<?>, String>of(
                        Boolean.class, "true or false.",
                        Integer.class, "a whole number of at most " + Integer.MAX_VALUE + ", without separators.",
                        Duration.class, "a duration such as 500ms, 30s, 10m, 2h or 1d; a bare number is seconds.",
                        DataSize.class,
                                "a size such as 64KB, 32MB or 1GB: a whole number, and a unit in capitals. A bare number is bytes.")
                .getOrDefault(type, "a list of sections.");
    }
}
