package io.mapgrid.spring.internal.hazelcast;

import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import org.springframework.boot.origin.Origin;
import org.springframework.core.io.DescriptiveResource;

/** The {@code hazelcast.*} properties. As in Hazelcast, those in the file win over system properties. */
final class PropertiesTranslator {

    private static final String EVERY_MAP = "grid.maps.default.";

    private final Map<String, ConfigNode> inFile = new LinkedHashMap<>();
    private final Map<String, ConfigNode> untranslated = new LinkedHashMap<>();
    private final Variables variables;
    private final TranslatedConfig out;

    PropertiesTranslator(ConfigNode root, Variables variables, TranslatedConfig out) {
        this.variables = variables;
        this.out = out;
        root.child("properties")
                .ifPresent(all -> all.entries()
                        .forEach((name, node) -> inFile.merge(ConfigNode.fold(name), node, ConfigNode::with)));
        untranslated.putAll(inFile);
    }

    /** Adds the properties that concern stores to a map that has one. */
    void applyToStore(String prefix) {
        get("hazelcast.initial.min.cluster.size")
                .ifPresent(size -> out.set(prefix + "initial-minimum-cluster-size", Math.max(1, size.number()), size));
        count("hazelcast.map.load.chunk.size", prefix + "load-batch-size");
    }

    /** Translates the other properties, and lists those that nothing has used. */
    void translate() {
        count("hazelcast.partition.count", "grid.partition-count");
        count("hazelcast.map.write.behind.queue.capacity", "grid.limits.pending-writes");
        count("hazelcast.map.eviction.batch.size", EVERY_MAP + "eviction.batch-size");
        count("hazelcast.map.eviction.sample.count", EVERY_MAP + "eviction.sample-count");
        get("hazelcast.map.entry.filtering.natural.event.types")
                .ifPresent(natural -> out.set(EVERY_MAP + "natural-event-types", natural.flag(), natural));
        get("hazelcast.query.result.size.limit").ifPresent(limit -> {
            int entries = limit.number(-1, Integer.MAX_VALUE);
            out.set("grid.limits.query-result-size", entries == -1 ? Integer.MAX_VALUE : entries, limit);
        });
        get("hazelcast.query.max.local.partition.limit.for.precheck")
                .ifPresent(node -> out.ignore(node, "the result size limit needs no pre-check"));
        get("hazelcast.partitioning.strategy.class")
                .ifPresent(strategy -> PartitionStrategies.translate(strategy, out));
        untranslated.values().forEach(node -> out.ignore(node, "nothing here uses this property"));
    }

    private void count(String property, String key) {
        get(property).ifPresent(node -> out.set(key, node.number(1, Integer.MAX_VALUE), node));
    }

    private Optional<ConfigNode> get(String property) {
        untranslated.remove(ConfigNode.fold(property));
        return Optional.ofNullable(inFile.get(ConfigNode.fold(property)))
                .or(() -> Optional.ofNullable(variables.get(property)).map(value -> outsideTheFile(property, value)));
    }

    private ConfigNode outsideTheFile(String property, String value) {
        SourceFile source = new SourceFile(new DescriptiveResource(property), false, variables);
        Origin origin = new PropertyOrigin(property);
        ConfigNode node =
                new ConfigNode(source, null, "", origin).addChild(property.substring("hazelcast.".length()), origin);
        node.addText(value);
        return node;
    }

    private record PropertyOrigin(String property) implements Origin {
        @Override
        public String toString() {
            return "the system or application property " + property;
        }
    }
}
