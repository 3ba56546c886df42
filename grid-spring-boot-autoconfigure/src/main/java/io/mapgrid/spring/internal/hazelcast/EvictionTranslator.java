package io.mapgrid.spring.internal.hazelcast;

import io.mapgrid.spring.internal.properties.HazelcastSpellings;
import java.util.Optional;

/** Size limits of maps and near caches: the {@code eviction} element, and the flat forms that came before it. */
final class EvictionTranslator {

    private static final String[] POLICIES = {"none", "lru", "lfu", "random"};

    private static final String[] SIZE_POLICIES = {
        "per-node",
        "per-partition",
        "used-heap-size",
        "used-heap-percentage",
        "free-heap-size",
        "free-heap-percentage",
        "used-native-memory-size",
        "used-native-memory-percentage",
        "free-native-memory-size",
        "free-native-memory-percentage",
        "cluster-wide-map-size",
        "partitions-wide-map-size",
        "map-size-per-jvm"
    };

    private final boolean version3;
    private final TranslatedConfig out;

    /** Versions 2 and 3 write the flat form alike but default it differently; only the schema tells them apart. */
    EvictionTranslator(boolean version3, TranslatedConfig out) {
        this.version3 = version3;
        this.out = out;
    }

    void ofMap(String prefix, ConfigNode map) {
        Optional<ConfigNode> element = map.child("eviction", "map-eviction");
        Optional<ConfigNode> flat = map.child("max-size");
        Optional<ConfigNode> policy = either(element, "eviction-policy", map.child("eviction-policy"));
        Optional<ConfigNode> comparator =
                either(element, "comparator-class-name", map.child("map-eviction-policy-class-name"));
        Optional<ConfigNode> size =
                either(element, "size", flat.map(node -> node.hasText() ? node : node.required("max-size")));
        Optional<ConfigNode> sizePolicy = either(
                element,
                "max-size-policy",
                flat.flatMap(node -> node.child("policy")).or(() -> map.child("max-size-policy")));
        Optional<ConfigNode> percentage = map.child("eviction-percentage");

        String order = policy.map(node -> node.oneOf(POLICIES)).orElse("none");
        int limit = size.map(ConfigNode::number).orElse(0);
        boolean version2 = !version3 && flat.filter(ConfigNode::hasText).isPresent();
        String measure = sizePolicy
                .map(node -> node.oneOf(SIZE_POLICIES))
                .orElse(version2 ? "cluster-wide-map-size" : "per-node");
        boolean limited = limit != 0 && limit != Integer.MAX_VALUE;

        if (comparator.isPresent()) {
            out.set(prefix + "comparator", comparator.get().text(), comparator.get());
        } else {
            policy.ifPresent(node -> out.set(prefix + "policy", order, node));
        }
        if (limited && order.equals("none") && comparator.isEmpty()) {
            out.ignore(size.orElseThrow(), "with no eviction policy, Hazelcast ignores the size too");
        } else if (limited) {
            ConfigNode from = size.orElseThrow();
            out.set(prefix + "size", limit, from);
            // The partitions-wide size is the total of all partitions, and so a limit for the cluster.
            String key = prefix + "max-size-policy";
            String ours = HazelcastSpellings.value(key, measure.replace("partitions-wide", "cluster-wide"));
            out.set(key, ours, sizePolicy.orElse(from));
            percentage.ifPresent(node -> out.set(prefix + "percentage", node.number(0, 100), node));
        }
        element.ifPresent(out::finish);
        flat.ifPresent(out::finish);
    }

    void ofNearCache(String prefix, ConfigNode cache) {
        Optional<ConfigNode> element = cache.child("eviction");
        Optional<ConfigNode> flatSize = cache.child("max-size");
        Optional<ConfigNode> flatPolicy = cache.child("eviction-policy");
        Optional<ConfigNode> size = either(element, "size", flatSize);
        Optional<ConfigNode> policy = either(element, "eviction-policy", flatPolicy);
        boolean flat = element.isEmpty() && (flatSize.isPresent() || flatPolicy.isPresent());

        Optional<ConfigNode> notEntries = element.flatMap(node -> node.child("max-size-policy"))
                .filter(node -> !ConfigNode.fold(node.text()).equals("entrycount"));
        notEntries.ifPresent(node -> out.ignore(node, "a near cache counts entries, and holds 10,000"));
        int limit = size.filter(node -> notEntries.isEmpty())
                .map(ConfigNode::number)
                .orElse(flat ? 0 : 10_000);
        String order = policy.map(node -> node.oneOf(POLICIES)).orElse(flat && !version3 ? "none" : "lru");

        out.set(prefix + "max-size", limit == 0 ? Integer.MAX_VALUE : limit, size.orElse(cache));
        out.set(prefix + "policy", order, policy.orElse(cache));
        element.ifPresent(node -> out.finish(node, "comparator-class-name"));
    }

    /** A setting of the {@code eviction} element or its flat form. Where both are given they must agree. */
    private static Optional<ConfigNode> either(Optional<ConfigNode> element, String name, Optional<ConfigNode> flat) {
        Optional<ConfigNode> nested = element.flatMap(node -> node.child(name));
        return nested.isPresent() && flat.isPresent()
                ? Optional.of(nested.get().with(flat.get()))
                : nested.or(() -> flat);
    }
}
