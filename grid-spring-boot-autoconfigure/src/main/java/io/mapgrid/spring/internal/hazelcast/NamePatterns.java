package io.mapgrid.spring.internal.hazelcast;

import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/**
 * Sections by name or pattern, looked up as Hazelcast does: the exact name, else the pattern with the most fixed
 * characters, else {@code default}.
 *
 * <p>Hazelcast's {@code default} is a fallback and ours is a base, so it is kept here as {@code *}, the pattern that
 * every other beats. Thus a named section inherits nothing from it.
 */
final class NamePatterns {

    private static final String ANY = "*";

    private final Map<String, ConfigNode> sections = new LinkedHashMap<>();

    NamePatterns(Map<String, ConfigNode> declared, TranslatedConfig out) {
        declared.forEach((name, section) -> {
            if (name.indexOf('*') != name.lastIndexOf('*')) {
                throw section.invalid("has more than one * in its name, which Hazelcast does not match either.");
            }
            if (!name.equals("default")) {
                sections.put(name, section);
            } else if (declared.containsKey(ANY)) {
                out.ignore(section, "the section named * matches every map first");
            } else {
                sections.put(ANY, section);
            }
        });
    }

    /** The section that applies to a name, or to the names of a pattern that nothing more specific matches. */
    Optional<ConfigNode> find(String name) {
        return Optional.ofNullable(sections.get(name))
                .or(() -> sections.keySet().stream()
                        .filter(pattern -> covers(pattern, name))
                        .max(Comparator.comparingInt(String::length))
                        .map(sections::get));
    }

    /**
     * The names and patterns that tell apart every pairing of a section here with one there. Where patterns on both
     * sides overlap, as {@code a*} and {@code *z} do, that takes each start with each ending.
     */
    Set<String> crossedWith(NamePatterns other) {
        Set<String> names = new LinkedHashSet<>(sections.keySet());
        names.addAll(other.sections.keySet());
        if (other.sections.keySet().stream().anyMatch(name -> name.contains(ANY) && !name.equals(ANY))) {
            var patterns = names.stream().filter(name -> name.contains(ANY)).toList();
            for (String first : patterns) {
                for (String second : patterns) {
                    names.add(start(first) + ANY + ending(second));
                }
            }
        }
        return names;
    }

    private static boolean covers(String pattern, String name) {
        return pattern.contains(ANY) && name.startsWith(start(pattern)) && name.endsWith(ending(pattern));
    }

    private static String start(String pattern) {
        return pattern.substring(0, pattern.indexOf('*'));
    }

    private static String ending(String pattern) {
        return pattern.substring(pattern.indexOf('*') + 1);
    }
}
