package io.mapgrid.spring.internal.hazelcast;

import io.mapgrid.event.MapListener;
import io.mapgrid.spring.internal.properties.HazelcastSpellings;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.springframework.util.ClassUtils;

/** The settings of one map section. */
final class MapTranslator {

    private final EvictionTranslator eviction;
    private final PropertiesTranslator tuning;
    private final TranslatedConfig out;

    MapTranslator(EvictionTranslator eviction, PropertiesTranslator tuning, TranslatedConfig out) {
        this.eviction = eviction;
        this.tuning = tuning;
        this.out = out;
    }

    void translate(String prefix, ConfigNode map) {
        numbers(prefix, map, "backup-count", "async-backup-count");
        flags(prefix, map, "read-backup-data", "statistics-enabled", HazelcastSpellings.PER_ENTRY_STATS);
        seconds(prefix, map, "time-to-live", "max-idle");
        map.child("in-memory-format")
                .ifPresent(
                        node -> out.set(prefix + "in-memory-format", node.oneOf("binary", "object", "native"), node));
        map.child("metadata-policy")
                .ifPresent(node -> out.set(prefix + "metadata-policy", node.oneOf("off", "create-on-update"), node));
        eviction.ofMap(prefix + "eviction.", map);
        map.child("merge-policy").ifPresent(node -> mergePolicy(prefix + "split-brain.merge-policy", node));
        map.child("near-cache").ifPresent(node -> nearCache(prefix + "near-cache.", node));
        out.enabled(map, "event-journal").ifPresent(node -> journal(prefix + "journal.", node));
        map.child("attributes").ifPresent(list -> attributes(prefix, list));
        map.child("partition-strategy").ifPresent(strategy -> PartitionStrategies.translate(strategy, out));
        map.child("partition-attributes").ifPresent(list -> PartitionStrategies.refuseAttributes(list, out));
        boolean indexed = indexes(prefix, map);
        map.child("entry-listeners").ifPresent(list -> listeners(prefix, list));
        map.child("query-caches")
                .ifPresent(caches -> caches.entries()
                        .forEach((name, cache) -> queryCache(prefix + "query-caches[" + name + "].", cache)));
        map.child("map-store")
                .filter(store -> store.enabled(true))
                .ifPresent(store -> store(prefix + "map-store.", store, indexed));

        out.refuseIfEnabled(map, "tiered-store", "MapGrid keeps every entry in memory. Use eviction and a map store.");
        map.child("wan-replication-ref")
                .ifPresent(wan -> out.refuse(
                        wan,
                        "cannot be imported: the other cluster would get no more changes. Replicate through a"
                                + " map store or a listener. Then remove it from the file."));
        out.finish(
                map,
                "cache-deserialized-values",
                "cache-value",
                "eviction-delay-seconds",
                "merkle-tree",
                "min-eviction-check-millis",
                "optimize-queries",
                "partition-lost-listeners",
                "storage-type",
                "user-code-namespace");
    }

    private void listeners(String prefix, ConfigNode list) {
        int count = 0;
        for (ConfigNode listener : list.items("entry-listener")) {
            Optional<ConfigNode> bean = listener.child("implementation");
            ConfigNode name = bean.orElseGet(() -> listener.hasText() ? listener : listener.required("class-name"));
            if (bean.isEmpty() && !isListener(name.text())) {
                out.ignore(listener, "its class is not on the class path, or is no io.mapgrid.event.MapListener");
                continue;
            }
            String key = prefix + "entry-listeners[" + count++ + "].";
            out.set(key + (bean.isPresent() ? "bean" : "class-name"), name.text(), name);
            flags(key, listener, "include-value", "local");
            out.finish(listener, "class-name");
        }
        out.finish(list);
    }

    /** An application may have left its listeners behind and kept its file. */
    private static boolean isListener(String className) {
        try {
            return MapListener.class.isAssignableFrom(ClassUtils.forName(className, null));
        } catch (ClassNotFoundException | LinkageError missing) {
            return false;
        }
    }

    private void mergePolicy(String key, ConfigNode policy) {
        Optional<ConfigNode> named = policy.hasText() ? Optional.of(policy) : policy.child("class-name");
        named.ifPresent(node -> {
            String name = node.text();
            // Version 3 has each policy twice, once with "Map" in its name.
            boolean builtIn = !name.contains(".") || name.matches("(?i)(hz|com\\.hazelcast)\\..*");
            String spelling = builtIn ? name.replace("MapMergePolicy", "MergePolicy") : name;
            String ours = HazelcastSpellings.value(key, spelling);
            if (builtIn && ours.equals(spelling)) {
                out.refuse(
                        node,
                        "is '" + name + "', which MapGrid lacks; another policy would keep other values after a split."
                                + " Choose PutIfAbsentMergePolicy, LatestUpdateMergePolicy, HigherHitsMergePolicy,"
                                + " PassThroughMergePolicy, DiscardMergePolicy or a class of your own.");
            } else {
                out.set(key, ours, node);
            }
        });
        out.finish(policy, "batch-size");
    }

    private void nearCache(String prefix, ConfigNode cache) {
        seconds(prefix, cache, "time-to-live", "max-idle");
        flags(prefix, cache, "invalidate-on-change");
        cache.child("in-memory-format").ifPresent(node -> {
            String format = node.oneOf("binary", "object", "native");
            if (format.equals("native")) {
                out.ignore(node, "a near cache is on the heap");
            } else {
                out.set(prefix + "in-memory-format", format, node);
            }
        });
        eviction.ofNearCache(prefix, cache);
        cache.all("name");
        out.finish(cache, "cache-local-entries", "serialize-keys", "local-update-policy", "preloader");
    }

    private void journal(String prefix, ConfigNode journal) {
        out.set(prefix + "enabled", true, journal);
        numbers(prefix, journal, "capacity");
        seconds(prefix, journal, "time-to-live");
        out.finish(journal);
    }

    /** A member's XML has the name as an element's text, Spring XML as an XML attribute, and YAML as a key. */
    private void attributes(String prefix, ConfigNode list) {
        for (ConfigNode attribute : list.children()) {
            String name = attribute.hasText()
                    ? attribute.text()
                    : attribute.isKey()
                            ? attribute.name()
                            : attribute.required("name").text();
            if (name.isEmpty() || name.contains("[") || name.contains("]")) {
                throw attribute.invalid("needs a name that is not empty and has no square brackets.");
            }
            ConfigNode extractor = attribute.required("extractor-class-name", "extractor");
            out.set(prefix + "attributes[" + name + "]", extractor.text(), extractor);
            out.finish(attribute);
        }
    }

    private boolean indexes(String prefix, ConfigNode owner) {
        List<ConfigNode> indexes = new ArrayList<>();
        owner.child("indexes").ifPresent(list -> {
            indexes.addAll(list.items("index"));
            out.finish(list);
        });
        for (int i = 0; i < indexes.size(); i++) {
            index(prefix + "indexes[" + i + "].", indexes.get(i));
        }
        return !indexes.isEmpty();
    }

    private void index(String prefix, ConfigNode index) {
        // The old form names its attribute directly and is a hash index unless ordered; the new one is sorted.
        Optional<ConfigNode> single = index.hasText() ? Optional.of(index) : index.child("attribute");
        List<String> attributes = new ArrayList<>();
        single.ifPresent(node -> attributes.addAll(List.of(node.text().split("\\s*,\\s*"))));
        index.child("attributes").ifPresent(list -> {
            list.items("attribute").forEach(node -> attributes.add(node.text()));
            out.finish(list);
        });
        if (attributes.isEmpty()) {
            out.refuse(index, "names no attribute.");
        }
        boolean ordered = index.child("ordered").map(ConfigNode::flag).orElse(single.isEmpty());
        String type = index.child("type")
                .map(node -> node.oneOf("sorted", "hash", "bitmap"))
                .orElse(ordered ? "sorted" : "hash");
        if (type.equals("bitmap")) {
            out.ignore(index.required("type"), "a hash index stands in for the bitmap");
        }
        out.set(prefix + "type", type.equals("sorted") ? "sorted" : "hash", index);
        for (int i = 0; i < attributes.size(); i++) {
            out.set(prefix + "attributes[" + i + "]", attributes.get(i), index);
        }
        text(prefix, index, "name");
        out.finish(index, "bitmap-index-options", "btree-index");
    }

    private void queryCache(String prefix, ConfigNode cache) {
        ConfigNode predicate = cache.required("predicate");
        boolean typed = predicate.hasText();
        boolean sql = typed
                ? predicate.required("type").oneOf("sql", "class-name").equals("sql")
                : predicate.child("sql").isPresent();
        ConfigNode value = typed ? predicate : predicate.required("sql", "class-name");
        out.set(prefix + (sql ? "predicate" : "predicate-class-name"), value.text(), value);
        out.finish(predicate);
        flags(prefix, cache, "include-value", "populate");
        indexes(prefix, cache);
        out.finish(
                cache,
                "batch-size",
                "buffer-size",
                "coalesce",
                "delay-seconds",
                "entry-listeners",
                "eviction",
                "in-memory-format",
                "serialize-keys");
    }

    private void store(String prefix, ConfigNode store, boolean indexed) {
        out.set(prefix + "enabled", true, store);
        text(prefix, store, "class-name");
        text(prefix, store, "factory-class-name");
        store.child("class-name")
                .filter(name -> name.text().matches("com\\.hazelcast\\.mapstore\\.GenericMap(Store|Loader)"))
                .ifPresent(generic -> out.refuse(
                        generic,
                        "cannot be imported: it needs Hazelcast's SQL engine. Set " + prefix + "jdbc or " + prefix
                                + "mongo. Then remove the class and its properties from the file."));
        store.child("implementation", "factory-implementation")
                .ifPresent(bean -> out.set(prefix + "bean", bean.text(), bean));
        seconds(prefix, store, "write-delay");
        flags(prefix, store, "write-coalescing");
        store.child("write-batch-size").ifPresent(node -> {
            // Below two, Hazelcast writes everything that is due in one call.
            int size = node.number();
            out.set(prefix + "write-batch-size", size < 2 ? Integer.MAX_VALUE : size, node);
        });
        store.child("initial-mode")
                .ifPresent(node -> out.set(prefix + "initial-mode", node.oneOf("lazy", "eager"), node));
        if (indexed) {
            // Hazelcast loads an indexed map eagerly, whatever its mode says.
            out.set(prefix + "initial-mode", "eager", store);
        }
        store.child("properties")
                .ifPresent(properties -> properties.entries().forEach((name, value) -> {
                    out.set(prefix + "properties[" + name + "]", value.text(), value);
                    out.finish(value);
                }));
        tuning.applyToStore(prefix);
        out.finish(store, "offload");
    }

    private void numbers(String prefix, ConfigNode section, String... names) {
        for (String name : names) {
            section.child(name).ifPresent(node -> out.set(prefix + name, node.number(), node));
        }
    }

    private void flags(String prefix, ConfigNode section, String... names) {
        for (String name : names) {
            section.child(name).ifPresent(node -> out.set(prefix + name, node.flag(), node));
        }
    }

    private void seconds(String prefix, ConfigNode section, String... names) {
        for (String name : names) {
            section.child(name + "-seconds").ifPresent(node -> out.set(prefix + name, node.number() + "s", node));
        }
    }

    private void text(String prefix, ConfigNode section, String name) {
        section.child(name).filter(ConfigNode::hasText).ifPresent(node -> out.set(prefix + name, node.text(), node));
    }
}
