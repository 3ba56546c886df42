package io.mapgrid.spring.internal.hazelcast;

import java.util.Optional;

/** What a member and its maps keep on disk, under the names of version 5 and under the older ones. */
final class PersistenceTranslator {

    private static final String DIRECTORY = "grid.persistence.directory";
    private static final String SYNC_INTERVAL = "grid.persistence.sync-interval";

    private final Variables variables;
    private final TranslatedConfig out;

    PersistenceTranslator(Variables variables, TranslatedConfig out) {
        this.variables = variables;
        this.out = out;
    }

    void ofMember(ConfigNode root) {
        Optional<ConfigNode> current = out.enabled(root, "persistence");
        Optional<ConfigNode> older = out.enabled(root, "hot-restart-persistence");
        if (current.isPresent()) {
            member(current.get(), "persistence");
            older.ifPresent(section -> {
                refuseEncryption(section);
                out.ignore(section, "'persistence' takes its place");
            });
        } else {
            older.ifPresent(section -> member(section, "hot-restart"));
        }
    }

    private void member(ConfigNode section, String defaultDirectory) {
        Optional<ConfigNode> base = section.child("base-dir").filter(ConfigNode::hasText);
        ConfigNode from = base.orElse(section);
        if (variables.setsAny(DIRECTORY)) {
            out.ignore(from, "the application sets " + DIRECTORY);
        } else {
            String directory = base.map(ConfigNode::text).orElse(defaultDirectory);
            if (directory.isEmpty()) {
                // An empty property would turn persistence off.
                out.refuse(from, "is empty. Name a directory.");
            }
            out.set(DIRECTORY, directory, from);
            out.ignore(
                    from,
                    "only the path is used. Members cannot share the directory, and Hazelcast's files in it are not read");
        }
        refuseEncryption(section);
        out.finish(
                section,
                "auto-remove-stale-data",
                "backup-dir",
                "cluster-data-recovery-policy",
                "data-load-timeout-seconds",
                "parallelism",
                "rebalance-delay-seconds",
                "validation-timeout-seconds");
    }

    private void refuseEncryption(ConfigNode section) {
        out.refuseIfEnabled(
                section, "encryption-at-rest", "MapGrid does not encrypt its files. Put them on an encrypted volume.");
    }

    /** A persistent map without a directory is left for the member to refuse, since a later source may name one. */
    void ofMap(String prefix, ConfigNode map) {
        out.enabled(map, "data-persistence").ifPresent(section -> map(prefix, section));
        out.enabled(map, "hot-restart").ifPresent(section -> map(prefix, section));
    }

    private void map(String prefix, ConfigNode section) {
        out.set(prefix + "persistent", true, section);
        section.child("fsync").filter(ConfigNode::flag).ifPresent(fsync -> {
            if (variables.setsAny(SYNC_INTERVAL)) {
                out.ignore(fsync, "the application sets " + SYNC_INTERVAL);
            } else {
                out.set(SYNC_INTERVAL, "0s", fsync);
            }
        });
        out.finish(section);
    }
}
