package io.mapgrid.spring.internal.actuate;

import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.springframework.boot.context.properties.bind.Bindable;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.core.env.Environment;

/** Tells from Spring Boot's {@code management.metrics.distribution} properties which meters are to have percentiles. */
public final class Distributions implements Predicate<String> {

    private static final String PREFIX = "management.metrics.distribution.";

    private final Map<String, Boolean> histograms;
    private final Map<String, String[]> percentiles;
    private final Map<String, String[]> objectives;

    public Distributions(Environment environment) {
        Binder binder = Binder.get(environment);
        this.histograms = binder.bind(PREFIX + "percentiles-histogram", Bindable.mapOf(String.class, Boolean.class))
                .orElseGet(Map::of);
        this.percentiles = binder.bind(PREFIX + "percentiles", Bindable.mapOf(String.class, String[].class))
                .orElseGet(Map::of);
        this.objectives = binder.bind(PREFIX + "slo", Bindable.mapOf(String.class, String[].class))
                .orElseGet(Map::of);
    }

    @Override
    public boolean test(String meter) {
        return lookUp(histograms, meter).orElse(false)
                || Stream.of(percentiles, objectives)
                        .anyMatch(values -> lookUp(values, meter)
                                .filter(found -> found.length > 0)
                                .isPresent());
    }

    /** The longest start of the name wins, and then {@code all}. */
    private static <T> Optional<T> lookUp(Map<String, T> values, String meter) {
        for (String name = meter; !name.isEmpty(); name = name.substring(0, Math.max(0, name.lastIndexOf('.')))) {
            if (values.containsKey(name)) {
                return Optional.of(values.get(name));
            }
        }
        return Optional.ofNullable(values.get("all"));
    }
}
