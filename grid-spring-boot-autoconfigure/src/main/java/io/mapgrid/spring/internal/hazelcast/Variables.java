package io.mapgrid.spring.internal.hazelcast;

import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.bind.Bindable;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.boot.context.properties.source.ConfigurationPropertyName;
import org.springframework.util.PropertyPlaceholderHelper;

/** The properties that Spring knows while it imports the file; Hazelcast's source, system properties, is among them. */
final class Variables {

    private static final PropertyPlaceholderHelper PLACEHOLDERS =
            new PropertyPlaceholderHelper("${", "}", ":", null, false);

    private final Binder binder;

    Variables(Binder binder) {
        this.binder = binder;
    }

    /** Replaces each variable in the text; throws {@link IllegalArgumentException} for one that has no value. */
    String expand(String text) {
        return PLACEHOLDERS.replacePlaceholders(text, this::get);
    }

    @Nullable
    String get(String name) {
        if (name.isBlank()) {
            return null;
        }
        // The binder knows canonical names only, and folds others: MY_PORT would be taken for "myport".
        if (!ConfigurationPropertyName.isValid(name)) {
            String exact = System.getProperty(name, System.getenv(name));
            if (exact != null) {
                return exact;
            }
        }
        return binder.bind(ConfigurationPropertyName.adapt(name, '.'), Bindable.of(String.class))
                .orElse(null);
    }

    int number(String key) {
        return binder.bind(key, Integer.class).get();
    }

    /** Whether the application gives any of these keys a value or a list of its own. */
    boolean setsAny(String... keys) {
        for (String key : keys) {
            if (binder.bind(key, Bindable.listOf(String.class)).orElse(List.of()).stream()
                    .anyMatch(value -> !value.isBlank())) {
                return true;
            }
        }
        return false;
    }
}
