package io.mapgrid.spring.internal.hazelcast;

import java.util.List;
import java.util.Optional;
import org.springframework.util.unit.DataSize;

/** The top level of a file, apart from its maps and its network. Runs last, as it accounts for what is left over. */
final class MemberTranslator {

    /** Hazelcast 2 and 3 used it when none was given, so it protects nothing. */
    private static final String WELL_KNOWN_PASSWORD = "dev-pass";

    private static final int DEFAULT_POOL_SIZE = 16;
    private static final List<String> UNITS = List.of("bytes", "kilobytes", "megabytes", "gigabytes");

    /** Other data structures and services, and tuning that no map's data or safety depends on. */
    private static final String[] HARMLESS = """
            atomic-long atomic-reference cache cardinality-estimator config-replacers count-down-latch cp-subsystem
            crdt-replication data-connection durable-executor-service dynamic-configuration event-journal
            external-data-store flake-id-generator instance-name instance-tracking integrity-checker
            jet jobtracker license-key list listeners local-device management-center member-attributes merge-policies
            merkle-tree metrics multimap pn-counter queue reliable-topic replicatedmap rest ringbuffer
            scheduled-executor-service semaphore serialization services set spring-aware sql topic tpc
            user-code-deployment user-code-namespaces vector-collection wan-replication
            """.strip().split("\\s+");

    private final Variables variables;
    private final TranslatedConfig out;

    MemberTranslator(Variables variables, TranslatedConfig out) {
        this.variables = variables;
        this.out = out;
    }

    void translate(ConfigNode root) {
        root.child("group").ifPresent(this::group);
        root.child("cluster-name").ifPresent(this::clusterName);
        out.enabled(root, "lite-member").ifPresent(lite -> out.set("grid.cluster.holds-data", false, lite));
        out.enabled(root, "native-memory").ifPresent(this::nativeMemory);
        out.enabled(root, "partition-group").ifPresent(this::partitionGroup);
        root.all("executor-service").forEach(this::executors);
        out.refuseIfEnabled(
                root,
                "security",
                "MapGrid has no realms or permissions, so its checks would be gone. Admit members with"
                        + " grid.cluster.secret or grid.cluster.ssl.bundle.");
        out.refuseIfEnabled(root, "auditlog", "MapGrid keeps no audit log. Audit in the application.");
        root.all("import", "schema-location", "no-namespace-schema-location", "id");
        out.finish(root, HARMLESS);
    }

    private void clusterName(ConfigNode name) {
        if (name.text().isEmpty()) {
            out.refuse(name, "is empty. Name the cluster, or remove the setting.");
        }
        out.set("grid.cluster.name", name.text(), name);
    }

    private void group(ConfigNode group) {
        group.child("name").ifPresent(this::clusterName);
        group.child("password").filter(ConfigNode::hasText).ifPresent(password -> {
            if (variables.setsAny("grid.cluster.secret", "grid.cluster.ssl.bundle")) {
                out.ignore(password, "the application's own secret or SSL bundle admits members");
            } else if (password.text().equals(WELL_KNOWN_PASSWORD)) {
                out.ignore(password, "Hazelcast's default password is no secret");
            } else {
                out.set("grid.cluster.secret", password.text(), password);
            }
        });
        out.finish(group);
    }

    /** Versions 1 and 2 allow a section without a name, which tunes pools that MapGrid does not have. */
    private void executors(ConfigNode node) {
        if (node.isKey()) {
            node.children().forEach(section -> executor(section.name(), section));
        } else {
            node.child("name")
                    .ifPresentOrElse(name -> executor(name.text(), node), () -> out.ignore(node, "it has no name"));
        }
    }

    /** Sets both keys, since a section does not inherit from the default one. */
    private void executor(String name, ConfigNode section) {
        if (!name.matches("[^*\\[\\]]+")) {
            out.ignore(section, "grid.executors takes only exact names");
            return;
        }
        String prefix = "grid.executors[" + name + "].";
        int threads = section.child("pool-size", "max-pool-size")
                .map(ConfigNode::number)
                .orElse(0);
        int capacity = section.child("queue-capacity").map(ConfigNode::number).orElse(0);
        out.set(prefix + "pool-size", threads == 0 ? DEFAULT_POOL_SIZE : threads, section);
        out.set(prefix + "queue-capacity", capacity == 0 ? Integer.MAX_VALUE : capacity, section);
        out.finish(
                section,
                "statistics-enabled",
                "split-brain-protection-ref",
                "quorum-ref",
                "user-code-namespace",
                "core-pool-size",
                "keep-alive-seconds");
    }

    private void nativeMemory(ConfigNode memory) {
        Optional<ConfigNode> capacity = memory.child("capacity", "size");
        long bytes = capacity.map(this::bytes).orElse(DataSize.ofMegabytes(512).toBytes());
        out.set("grid.native-memory-size", bytes + "B", capacity.orElse(memory));
        out.finish(
                memory,
                "allocator-type",
                "min-block-size",
                "page-size",
                "metadata-space-percentage",
                "persistent-memory",
                "persistent-memory-directory");
    }

    private long bytes(ConfigNode capacity) {
        String unit = capacity.child("unit")
                .map(node -> node.oneOf(UNITS.toArray(String[]::new)))
                .orElse("megabytes");
        long bytes = (long) capacity.required("value").number(1, Integer.MAX_VALUE) << (10 * UNITS.indexOf(unit));
        out.finish(capacity);
        return bytes;
    }

    private void partitionGroup(ConfigNode group) {
        String type = group.child("group-type").map(ConfigNode::text).orElse("PER_MEMBER");
        if (ConfigNode.fold(type).equals("permember")) {
            return;
        }
        if (variables.setsAny("grid.cluster.zone")) {
            out.ignore(group, "grid.cluster.zone keeps the copies apart");
        } else {
            out.refuse(
                    group,
                    "cannot be imported: an entry and its backups could be lost together. Set grid.cluster.zone on"
                            + " each member to its host, rack or zone.");
        }
    }
}
