package io.mapgrid.spring.hazelcast;

import io.mapgrid.spring.internal.properties.HazelcastSpellings;
import java.util.Optional;

/** Size limits of maps and near caches: the {@code eviction} element, and the flat forms that came before it. */
final class EvictionSettings {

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
    private final Translation out;

    /** Versions 2 and 3 write the flat form alike but default it differently; only the schema tells them apart. */
    EvictionSettings(boolean version3, Translation out) {
        this.version3 = version3;
        this.out = out;
    }

    void ofMap(String prefix, Node map) {
        Optional<Node> element = map.child("eviction", "map-eviction");
        Optional<Node> flat = map.child("max-size");
        Optional<Node> policy = either(element, "eviction-policy", map.child("eviction-policy"));
        Optional<Node> comparator =
                either(element, "comparator-class-name", map.child("map-eviction-policy-class-name"));
        Optional<Node> size =
                either(element, "size", flat.map(node -> node.hasText() ? node : node.required("max-size")));
        Optional<Node> sizePolicy = either(
                element,
                "max-size-policy",
                flat.flatMap(node -> node.child("policy")).or(() -> map.child("max-size-policy")));
        Optional<Node> percentage = map.child("eviction-percentage");

        String order = policy.map(node -> node.oneOf(POLICIES)).orElse("none");
        int limit = size.map(Node::number).orElse(0);
        boolean version2 = !version3 && flat.filter(Node::hasText).isPresent();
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
            Node from = size.orElseThrow();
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

    void ofNearCache(String prefix, Node cache) {
        Optional<Node> element = cache.child("eviction");
        Optional<Node> flatSize = cache.child("max-size");
        Optional<Node> flatPolicy = cache.child("eviction-policy");
        Optional<Node> size = either(element, "size", flatSize);
        Optional<Node> policy = either(element, "eviction-policy", flatPolicy);
        boolean flat = element.isEmpty() && (flatSize.isPresent() || flatPolicy.isPresent());

        Optional<Node> notEntries = element.flatMap(node -> node.child("max-size-policy"))
                .filter(node -> !Node.fold(node.text()).equals("entrycount"));
        notEntries.ifPresent(node -> out.ignore(node, "a near cache counts entries, and holds 10,000"));
        int limit = size.filter(node -> notEntries.isEmpty()).map(Node::number).orElse(flat ? 0 : 10_000);
        String order = policy.map(node -> node.oneOf(POLICIES)).orElse(flat && !version3 ? "none" : "lru");

        out.set(prefix + "max-size", limit == 0 ? Integer.MAX_VALUE : limit, size.orElse(cache));
        out.set(prefix + "policy", order, policy.orElse(cache));
        element.ifPresent(node -> out.finish(node, "comparator-class-name"));
    }

    /** A setting of the {@code eviction} element or its flat form. Where both are given they must agree. */
    private static Optional<Node> either(Optional<Node> element, String name, Optional<Node> flat) {
        Optional<Node> nested = element.flatMap(node -> node.child(name));
        return nested.isPresent() && flat.isPresent()
                ? Optional.of(nested.get().with(flat.get()))
                : nested.or(() -> flat);
    }
}
