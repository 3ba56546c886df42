package io.mapgrid.spring.internal.hazelcast;

import java.util.Map;
import java.util.Optional;

/** Pairs each map with its lock section and its split-brain rules, which Hazelcast keeps in sections of their own. */
final class MapSections {

    private static final String[] RULE_REFERENCE = {"split-brain-protection-ref", "quorum-ref"};

    private final NamePatterns maps;
    private final NamePatterns locks;
    private final Map<String, ConfigNode> rules;
    private final MapTranslator settings;
    private final PersistenceTranslator persistence;
    private final TranslatedConfig out;

    MapSections(ConfigNode root, PropertiesTranslator tuning, PersistenceTranslator persistence, TranslatedConfig out) {
        this.maps = new NamePatterns(root.sections("map"), out);
        this.locks = new NamePatterns(root.sections("lock"), out);
        this.rules = root.sections("split-brain-protection", "quorum");
        boolean version3 = root.all("schema-location").stream()
                .anyMatch(schema -> schema.rawText().matches("(?s).*hazelcast-(config|spring)-3\\..*"));
        this.settings = new MapTranslator(new EvictionTranslator(version3, out), tuning, out);
        this.persistence = persistence;
        this.out = out;
    }

    void translate() {
        for (String name : maps.crossedWith(locks)) {
            String prefix = "grid.maps[" + name + "].";
            int before = out.properties().size();
            Optional<ConfigNode> map = maps.find(name);
            map.ifPresent(section -> {
                section.child(RULE_REFERENCE).ifPresent(reference -> protect(prefix + "split-brain.", reference));
                persistence.ofMap(prefix, section);
                settings.translate(prefix, section);
            });
            locks.find(name).ifPresent(lock -> protectLocks(prefix + "split-brain.", lock));
            if (out.properties().size() == before) {
                // A section that sets nothing still keeps its maps from a wider pattern, so it must exist.
                map.ifPresent(section -> out.set(prefix + "statistics-enabled", true, section));
            }
        }
    }

    private void protect(String prefix, ConfigNode reference) {
        rule(reference).ifPresent(rule -> {
            out.set(prefix + "minimum-cluster-size", rule.size(), rule.from());
            out.set(prefix + "protect-on", rule.protectOn(), rule.from());
        });
    }

    private void protectLocks(String prefix, ConfigNode lock) {
        lock.child(RULE_REFERENCE)
                .ifPresent(reference -> rule(reference)
                        .ifPresentOrElse(
                                rule -> out.set(prefix + "lock-minimum-cluster-size", rule.size(), rule.from()),
                                () -> out.set(prefix + "lock-minimum-cluster-size", 0, reference)));
        out.finish(lock);
    }

    private Optional<Rule> rule(ConfigNode reference) {
        ConfigNode rule = rules.get(reference.text());
        if (rule == null) {
            throw reference.invalid("names the split-brain protection '" + reference.text()
                    + "', which is not defined. Defined are: " + rules.keySet() + ".");
        }
        if (!rule.enabled(false)) {
            out.ignore(rule, "it is not enabled, so it protects nothing");
            return Optional.empty();
        }
        rule.child("function-class-name", "quorum-function-class-name")
                .ifPresent(function -> out.refuse(
                        function,
                        "cannot be imported: MapGrid decides by the number of members alone, and might take writes"
                                + " that the function refuses. Remove it if minimum-cluster-size is enough."));
        Optional<ConfigNode> size = rule.child("minimum-cluster-size", "quorum-size");
        String protectOn = rule.child("protect-on", "quorum-type")
                .map(node -> node.oneOf("read", "write", "read-write"))
                .orElse("read-write");
        out.finish(
                rule,
                "listeners",
                "quorum-listeners",
                "probabilistic-split-brain-protection",
                "recently-active-split-brain-protection",
                "probabilistic-quorum",
                "recently-active-quorum");
        return Optional.of(new Rule(size.map(ConfigNode::number).orElse(2), protectOn, size.orElse(rule)));
    }

    private record Rule(int size, String protectOn, ConfigNode from) {}
}
