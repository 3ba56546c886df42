package io.mapgrid.spring.internal.properties;

import io.mapgrid.GridConfigurationException;
import io.mapgrid.spring.internal.properties.KeyForms.Match;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.source.ConfigurationPropertySources;
import org.springframework.boot.env.PropertySourceInfo;
import org.springframework.boot.origin.Origin;
import org.springframework.boot.origin.OriginLookup;
import org.springframework.core.env.CompositePropertySource;
import org.springframework.core.env.ConfigurableEnvironment;
import org.springframework.core.env.EnumerablePropertySource;
import org.springframework.core.env.PropertySource;
import org.springframework.core.env.SystemEnvironmentPropertySource;

/** Goes through the property sources in their order and finds the value that wins for each canonical key. */
final class SettingsReader {

    private record Found(PropertySource<?> source, String name, WrittenKey key, Match match) {}

    /** Boot reads a properties file as ISO 8859-1 whatever it is, and the member would start with no settings. */
    private static final String GRID_IN_UTF_16 = "g\0r\0i\0d\0.";

    private final ConfigurableEnvironment environment;
    private final List<Found> found = new ArrayList<>();
    private final Set<String> mapNames = new LinkedHashSet<>();
    private final Map<String, Setting> settings = new LinkedHashMap<>();
    private final Map<String, PropertySource<?>> winners = new HashMap<>();

    SettingsReader(ConfigurableEnvironment environment, Predicate<String> ignored) {
        this.environment = environment;
        environment.getPropertySources().forEach(this::find);
        // Files spell a map's name exactly, so they go first, and a variable can then refer to it loosely.
        found.stream().filter(one -> !one.key().variable()).forEach(one -> declare(one.match()));
        for (Found one : found) {
            Match match = one.key().variable() ? withDeclaredName(one) : one.match();
            declare(match);
            if (!ignored.test(match.canonical())) {
                take(one, match);
            }
        }
    }

    Map<String, Setting> settings() {
        return settings;
    }

    Set<String> mapNames() {
        return mapNames;
    }

    private void find(PropertySource<?> source) {
        if (source instanceof CompositePropertySource composite) {
            composite.getPropertySources().forEach(this::find);
            return;
        }
        if (ConfigurationPropertySources.isAttachedConfigurationPropertySource(source)) {
            return;
        }
        List<String> names = source instanceof EnumerablePropertySource<?> enumerable
                ? List.of(enumerable.getPropertyNames())
                : KeyForms.fixedKeys().stream().filter(source::containsProperty).toList();
        for (String name : names) {
            if (name.contains(GRID_IN_UTF_16)) {
                throw new GridConfigurationException(
                        "grid",
                        "grid settings cannot be read from " + origin(source, name) + ": the file is in UTF-16."
                                + " Save it as ISO 8859-1, or use YAML.");
            }
            WrittenKey key = parse(source, name);
            if (key == null) {
                continue;
            }
            Match match = KeyForms.match(key).orElse(null);
            if (match != null) {
                found.add(new Found(source, name, key, match));
            } else if (!key.variable() || KeyForms.isMeantAsSetting(key)) {
                throw unknown(source, name, key);
            }
        }
    }

    private static @Nullable WrittenKey parse(PropertySource<?> source, String name) {
        String prefix = source instanceof PropertySourceInfo info ? info.getPrefix() : null;
        if (prefix != null && !name.regionMatches(true, 0, prefix + "_", 0, prefix.length() + 1)) {
            return null;
        }
        return WrittenKey.parse(
                prefix == null ? name : name.substring(prefix.length() + 1),
                source instanceof SystemEnvironmentPropertySource);
    }

    private void declare(Match match) {
        String name = match.mapName();
        if (name != null) {
            mapNames.add(name);
        }
    }

    private Match withDeclaredName(Found variable) {
        String name = variable.match().mapName();
        if (name == null) {
            return variable.match();
        }
        List<String> declared = mapNames.stream()
                .filter(other -> !other.contains("*") && Spelling.distance(name, other) == 0)
                .toList();
        if (declared.size() > 1 && !declared.contains(name)) {
            throw refusal(variable, "could mean any of the maps " + declared + "; set it as a property instead.");
        }
        if (declared.isEmpty() && KeyForms.endsInMistypedSection(name)) {
            throw unknown(variable.source(), variable.name(), variable.key());
        }
        return declared.size() == 1 ? variable.match().withMapName(declared.get(0)) : variable.match();
    }

    private void take(Found one, Match match) {
        String key = match.canonical();
        String list = match.form().list(match.filled());
        PropertySource<?> winner = winners.computeIfAbsent(list != null ? list : key, unused -> one.source());
        if (!winner.equals(one.source())) {
            return;
        }
        String value = valueOf(one, key);
        if (match.form().isSection() && !value.isEmpty()) {
            throw refusal(one, "is a section and takes no value of its own. " + KeyForms.advice(one.key()));
        }
        Setting setting = new Setting(match.form(), one.key().text(), value, origin(one.source(), one.name()));
        Setting rival = settings.putIfAbsent(key, setting);
        if (rival != null && !rival.value().equals(value)) {
            throw refusal(one, "means the same as '" + rival.written() + "', which has another value; keep one.");
        }
    }

    private String valueOf(Found one, String key) {
        Object raw = one.source().getProperty(one.name());
        String text;
        if (raw instanceof Collection<?> elements) {
            text = elements.stream().map(String::valueOf).collect(Collectors.joining(","));
        } else {
            text = raw == null || (raw instanceof Map<?, ?> map && map.isEmpty()) ? "" : raw.toString();
        }
        try {
            text = environment.resolveRequiredPlaceholders(text);
        } catch (IllegalArgumentException e) {
            // Boot would keep the placeholder's own text, and so make "${GRID_SECRET}" the secret.
            throw refusal(one, "holds a ${...} placeholder that nothing sets.");
        }
        boolean verbatim = key.endsWith(".secret")
                || key.endsWith(".password")
                || one.match().form().meaning().contains("properties");
        return verbatim ? text : HazelcastSpellings.value(key, text.replaceAll("^[\\h\\v]+|[\\h\\v]+$", ""));
    }

    private static GridConfigurationException unknown(PropertySource<?> source, String name, WrittenKey key) {
        return new GridConfigurationException(
                key.text(),
                key.text() + " is not a setting. " + KeyForms.advice(key) + " It was set in " + origin(source, name)
                        + ".");
    }

    private static GridConfigurationException refusal(Found one, String problem) {
        String key = one.key().text();
        return new GridConfigurationException(
                key, key + " " + problem + " It was set in " + origin(one.source(), one.name()) + ".");
    }

    private static String origin(PropertySource<?> source, String name) {
        Origin origin = OriginLookup.getOrigin(source, name);
        return origin != null ? origin.toString() : "the property source '" + source.getName() + "'";
    }
}
