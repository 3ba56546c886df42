package io.mapgrid.spring.internal.hazelcast;

import java.util.List;
import java.util.Optional;

/** Where Hazelcast's settings belong, to explain one that is spelt right and stands in the wrong section. */
final class Sections {

    private record Section(String place, List<String> settings) {
        Section(String place, String settings) {
            this(place, List.of(settings.split("\\s+")));
        }
    }

    private static final List<Section> SECTIONS = List.of(
            new Section("'hazelcast'", """
                    advanced-network cluster-name group lite-member map native-memory network partition-group
                    persistence properties security serialization split-brain-protection"""),
            new Section("'network'", """
                    failure-detector interfaces join outbound-ports port public-address reuse-address
                    socket-interceptor ssl symmetric-encryption"""),
            new Section("'network.interfaces'", "interface"),
            new Section(
                    "'network.join'",
                    "auto-detection aws azure discovery-strategies eureka gcp kubernetes multicast tcp-ip"),
            new Section(
                    "'network.join.tcp-ip'", "connection-timeout-seconds member member-list members required-member"),
            new Section(
                    "'network.join.multicast'",
                    "multicast-group multicast-port multicast-time-to-live multicast-timeout-seconds trusted-interfaces"),
            new Section("a 'map'", """
                    async-backup-count attributes backup-count entry-listeners event-journal eviction in-memory-format
                    indexes map-store max-idle-seconds merge-policy metadata-policy near-cache partition-strategy
                    query-caches read-backup-data split-brain-protection-ref statistics-enabled time-to-live-seconds"""),
            new Section("a 'map'", "data-persistence hot-restart"),
            new Section("a map's 'data-persistence'", "fsync"),
            new Section("'persistence'", "backup-dir base-dir encryption-at-rest"),
            new Section("a map's 'eviction'", "comparator-class-name max-size-policy"),
            new Section("a map's 'indexes'", "index"),
            new Section(
                    "a map's 'map-store'",
                    "factory-class-name initial-mode write-batch-size write-coalescing write-delay-seconds"),
            new Section("a map's 'near-cache'", "cache-local-entries invalidate-on-change"),
            new Section("a map's 'query-caches'", "query-cache"),
            new Section("a 'split-brain-protection'", "minimum-cluster-size protect-on"));

    private Sections() {}

    static Optional<String> placeOf(ConfigNode setting) {
        return SECTIONS.stream()
                .filter(section -> section.settings().stream().anyMatch(setting::is))
                .map(Section::place)
                .findFirst();
    }
}
