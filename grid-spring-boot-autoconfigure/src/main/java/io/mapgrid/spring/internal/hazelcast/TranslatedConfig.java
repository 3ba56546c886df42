package io.mapgrid.spring.internal.hazelcast;

import io.mapgrid.GridConfigurationException;
import io.mapgrid.spring.internal.properties.Spelling;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.springframework.boot.origin.Origin;
import org.springframework.boot.origin.OriginTrackedValue;

/** What a Hazelcast file comes to: {@code grid.*} properties, and the settings that were left out. */
final class TranslatedConfig {

    private final Map<String, Object> properties = new LinkedHashMap<>();
    private final Set<String> ignored = new LinkedHashSet<>();
    private final Map<String, String> refused = new LinkedHashMap<>();

    private TranslatedConfig() {}

    /** Throws one exception that lists every setting which cannot be left out. */
    static TranslatedConfig of(ConfigNode root, Variables variables) {
        TranslatedConfig out = new TranslatedConfig();
        PropertiesTranslator tuning = new PropertiesTranslator(root, variables, out);
        new NetworkTranslator(variables, out).translate(root);
        PersistenceTranslator persistence = new PersistenceTranslator(variables, out);
        persistence.ofMember(root);
        new MapSections(root, tuning, persistence, out).translate();
        new MemberTranslator(variables, out).translate(root);
        tuning.translate();
        if (!out.refused.isEmpty()) {
            throw new GridConfigurationException(
                    out.refused.keySet().iterator().next(), String.join(System.lineSeparator(), out.refused.values()));
        }
        return out;
    }

    Map<String, Object> properties() {
        return properties;
    }

    Collection<String> ignored() {
        return ignored;
    }

    void set(String key, Object value, ConfigNode from) {
        set(key, value, from.origin());
    }

    void set(String key, Object value, Origin origin) {
        properties.put(key, OriginTrackedValue.of(value.toString(), origin));
    }

    void ignore(ConfigNode node, String reason) {
        ignored.add(node.describe() + ": " + reason);
    }

    /** Stops start-up, once the rest of the file has been looked at too. */
    void refuse(ConfigNode node, String problem) {
        refused.putIfAbsent(node.path(), node.describe() + " " + problem);
    }

    /** Refuses a feature that is off unless the file enables it. */
    void refuseIfEnabled(ConfigNode parent, String name, String consequence) {
        enabled(parent, name)
                .ifPresent(
                        node -> refuse(node, "cannot be imported: " + consequence + " Then remove it from the file."));
    }

    /** The section, if the file enables it. One that does not say is off, as in Hazelcast, and is listed. */
    Optional<ConfigNode> enabled(ConfigNode parent, String name) {
        Optional<ConfigNode> section = parent.child(name);
        section.filter(node ->
                        node.child("enabled").isEmpty() && !node.children().isEmpty())
                .ifPresent(node -> ignore(node, "it is not enabled"));
        return section.filter(node -> node.enabled(false));
    }

    /**
     * Accounts for the children that were not asked for. Those named here are safe to leave out. Any other is refused,
     * as Hazelcast's schema would refuse it: it may be a misspelt store or backup count.
     */
    void finish(ConfigNode section, String... harmless) {
        if (section.hasUnreadText()) {
            refuse(section, "holds a value where settings are expected.");
        }
        for (ConfigNode child : section.children()) {
            if (section.asked().stream().anyMatch(child::is)) {
                continue;
            }
            if (List.of(harmless).stream().noneMatch(child::is)) {
                List<String> known = new ArrayList<>(section.asked());
                known.addAll(List.of(harmless));
                refuse(
                        child,
                        Sections.placeOf(child)
                                .map(place -> "is in the wrong section. It belongs directly in " + place + ".")
                                .orElseGet(() -> "is not a Hazelcast setting that MapGrid knows."
                                        + suggestion(child.name(), known)));
            } else if (child.all("enabled").stream().noneMatch(TranslatedConfig::isFalse)) {
                ignored.add(child.describe());
            }
        }
    }

    private static boolean isFalse(ConfigNode flag) {
        return flag.rawText().equalsIgnoreCase("false");
    }

    private static String suggestion(String name, List<String> known) {
        List<String> choices =
                known.stream().filter(choice -> !choice.equals(ConfigNode.ITEM)).toList();
        return Spelling.nearest(name, choices)
                .map(choice -> " The nearest is '" + choice + "'.")
                .orElse("");
    }
}
