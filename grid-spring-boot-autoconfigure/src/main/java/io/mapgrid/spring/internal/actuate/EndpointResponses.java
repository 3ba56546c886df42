package io.mapgrid.spring.internal.actuate;

import io.mapgrid.Member;
import io.mapgrid.RefusedWrite;
import io.mapgrid.spi.ClusterStatistics;
import io.mapgrid.spi.EffectiveMapSettings;
import io.mapgrid.spi.GridSpi;
import io.mapgrid.spi.MapStatistics;
import io.mapgrid.spi.MemberStatistics;
import io.mapgrid.spi.Metric;
import io.mapgrid.spi.PartitionStatistics;
import io.mapgrid.spi.PersistenceStatistics;
import io.mapgrid.spi.SettingsConflict;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/** The endpoint's answers. */
final class EndpointResponses {

    private static final int MAX_REFUSED_KEYS = 100;

    private EndpointResponses() {}

    static Map<String, Object> cluster(GridSpi self, ClusterStatistics answers) {
        List<MemberStatistics> given = given(answers);
        Set<String> names = new TreeSet<>();
        given.forEach(statistics -> names.addAll(statistics.maps().keySet()));
        String problem = self.problem().orElse(null);
        GridState state = problem != null
                ? GridState.UNAVAILABLE
                : given.stream()
                        .map(GridState::of)
                        .max(Comparator.naturalOrder())
                        .orElse(GridState.STABLE);
        return new ResponseFields()
                .with("name", self.config().cluster().name())
                .with("timestamp", Instant.now().toString())
                .with("state", state.name())
                .with("problem", problem)
                .with("complete", given.size() == answers.members().size())
                .with("partitionCount", self.config().partitionCount())
                .with("partitions", partitions(answers.partitions()))
                .with(
                        "members",
                        answers.members().stream()
                                .map(member -> memberInFull(self, member, answers.member(member)))
                                .toList())
                .with(
                        "maps",
                        names.stream()
                                .map(name -> summary(self, name, answers).toMap())
                                .toList())
                .with(
                        "disagreements",
                        self.settingsConflicts().stream()
                                .map(EndpointResponses::disagreement)
                                .toList())
                .toMap();
    }

    private static Map<String, Object> disagreement(SettingsConflict disagreement) {
        return new ResponseFields()
                .with("map", disagreement.map())
                .with("decidedBy", disagreement.decidedBy())
                .with(
                        "properties",
                        disagreement.differences().stream()
                                .map(EndpointResponses::difference)
                                .toList())
                .toMap();
    }

    private static Map<String, Object> difference(SettingsConflict.Difference difference) {
        List<Map<String, Object>> declared = new ArrayList<>();
        difference
                .declaredValues()
                .forEach((value, members) -> declared.add(new ResponseFields()
                        .with("value", value)
                        .with("members", List.copyOf(members))
                        .toMap()));
        return new ResponseFields()
                .with("name", difference.property())
                .with("effective", difference.effectiveValue())
                .with("declared", declared)
                .toMap();
    }

    static Map<String, Object> map(GridSpi self, String name, ClusterStatistics answers) {
        List<MemberStatistics> given = given(answers);
        List<Map<String, Object>> members = new ArrayList<>();
        for (Member member : answers.members()) {
            MemberStatistics statistics = answers.member(member);
            members.add(member(self, member, statistics)
                    .with("statistics", statistics == null ? null : statistics(statistics.map(name)))
                    .toMap());
        }
        List<Map<String, Object>> indexes = new ArrayList<>();
        answers.map(name)
                .indexes()
                .forEach((index, use) -> indexes.add(new ResponseFields()
                        .with("name", index)
                        .with("entries", use.getEntryCount())
                        .with("queries", use.getQueryCount())
                        .toMap()));
        return summary(self, name, answers)
                .with("complete", given.size() == answers.members().size())
                .with("members", members)
                .with("indexes", indexes)
                .with(
                        "refusedKeys",
                        given.stream()
                                .flatMap(statistics -> statistics.refusedKeys().stream())
                                .sorted()
                                .limit(MAX_REFUSED_KEYS)
                                .toList())
                .with("settings", MapSettingsResponse.of(self.config().map(name), self.settingsOf(name)))
                .toMap();
    }

    static Map<String, Object> partitions(PartitionStatistics status) {
        return new ResponseFields()
                .with("owned", status.owned())
                .with("backup", status.backups())
                .with("migrating", status.migrating())
                .with("underReplicated", status.underReplicated())
                .with("lost", status.lost())
                .with("waiting", status.waiting())
                .toMap();
    }

    static ResponseFields heap(MemberStatistics statistics) {
        return new ResponseFields()
                .with("usedBytes", statistics.heapUsedBytes())
                .with("maxBytes", statistics.heapMaxBytes())
                .with("liveBytes", statistics.heapLiveBytes())
                .with("limitBytes", statistics.heapLimitBytes())
                .with("full", statistics.isHeapFull());
    }

    static Map<String, Object> disk(PersistenceStatistics disk) {
        return new ResponseFields()
                .with("usedBytes", disk.usedBytes())
                .with("freeBytes", disk.freeBytes())
                .with("full", disk.isFull())
                .with(
                        "syncs",
                        new ResponseFields()
                                .with("count", disk.syncCount())
                                .with(
                                        "totalTimeMillis",
                                        (double) disk.syncTime().toNanos() / 1e6))
                .with("recoveredBytes", disk.recoveredBytes())
                .with("recoveryTimeMillis", disk.recoveryTime().toMillis())
                .with("awaitedMembers", disk.awaitedMembers())
                .with("mapsNotOnDisk", disk.mapsNotOnDisk())
                .toMap();
    }

    /** Without the store's reason, which may quote a value or a connection string. */
    static Map<String, Object> refusedWrites(String map, List<? extends RefusedWrite<?>> refused) {
        return new ResponseFields()
                .with("map", map)
                .with(
                        "refusedWrites",
                        refused.stream()
                                .map(write -> new ResponseFields()
                                        .with("id", write.id())
                                        .with("key", write.keyText())
                                        .with("removal", write.isRemoval())
                                        .with("ageMillis", write.age().toMillis())
                                        .toMap())
                                .toList())
                .toMap();
    }

    private static ResponseFields member(GridSpi self, Member member, @Nullable MemberStatistics statistics) {
        return new ResponseFields()
                .with("id", member.id().toString())
                .with("address", member.address())
                .with("local", member.id().equals(self.grid().localMember().id()))
                .with("responding", statistics != null);
    }

    private static Map<String, Object> memberInFull(
            GridSpi self, Member member, @Nullable MemberStatistics statistics) {
        ResponseFields fields =
                member(self, member, statistics).with("zone", member.zone()).with("holdsData", member.holdsData());
        if (statistics != null) {
            fields.with("state", GridState.of(statistics).name())
                    .with("partitions", partitions(statistics.partitions()))
                    .with("heap", heap(statistics))
                    .with(
                            "disk",
                            statistics
                                    .persistence()
                                    .map(EndpointResponses::disk)
                                    .orElse(null))
                    .with("statistics", statistics(statistics.total()));
        }
        return fields.toMap();
    }

    private static ResponseFields summary(GridSpi self, String name, ClusterStatistics answers) {
        MapStatistics cluster = answers.map(name);
        MapStatistics local = Objects.requireNonNull(answers.member(self.grid().localMember()))
                .map(name);
        EffectiveMapSettings settings = self.settingsOf(name);
        return new ResponseFields()
                .with("name", name)
                .with(
                        "storeMode",
                        !settings.hasStore()
                                ? "NONE"
                                : settings.writeDelay().isZero() ? "WRITE_THROUGH" : "WRITE_BEHIND")
                .with("storeFailing", cluster.get(Metric.STORE_FAILING) > 0)
                .with("loading", cluster.get(Metric.LOADING) > 0)
                .with("tooFewMembers", cluster.get(Metric.TOO_FEW_MEMBERS) > 0)
                .with("local", statistics(local))
                .with("cluster", statistics(cluster));
    }

    private static ResponseFields statistics(MapStatistics map) {
        return new ResponseFields()
                .with("ownedEntries", map.get(Metric.OWNED_ENTRIES))
                .with("backupEntries", map.get(Metric.BACKUP_ENTRIES))
                .with("ownedBytes", map.get(Metric.OWNED_BYTES))
                .with("backupBytes", map.get(Metric.BACKUP_BYTES))
                .with("nativeBytes", map.get(Metric.NATIVE_BYTES))
                .with("locks", map.get(Metric.LOCKS))
                .with("hits", map.get(Metric.HITS))
                .with("misses", map.get(Metric.MISSES))
                .with("evictions", map.get(Metric.EVICTIONS))
                .with("expirations", map.get(Metric.EXPIRATIONS))
                .with("queries", map.get(Metric.QUERIES))
                .with("indexedQueries", map.get(Metric.INDEXED_QUERIES))
                .with(
                        "calls",
                        new ResponseFields()
                                .with("get", timed(map, Metric.GETS, Metric.GET_NANOS))
                                .with("put", timed(map, Metric.PUTS, Metric.PUT_NANOS))
                                .with("set", timed(map, Metric.SETS, Metric.SET_NANOS))
                                .with("remove", timed(map, Metric.REMOVES, Metric.REMOVE_NANOS))
                                .with("other", new ResponseFields().with("count", map.get(Metric.OTHER_CALLS))))
                .with(
                        "events",
                        new ResponseFields()
                                .with("delivered", map.get(Metric.EVENTS_DELIVERED))
                                .with("dropped", map.get(Metric.EVENTS_DROPPED)))
                .with(
                        "nearCache",
                        new ResponseFields()
                                .with("entries", map.get(Metric.NEAR_CACHE_ENTRIES))
                                .with("hits", map.get(Metric.NEAR_CACHE_HITS))
                                .with("misses", map.get(Metric.NEAR_CACHE_MISSES))
                                .with("evictions", map.get(Metric.NEAR_CACHE_EVICTIONS))
                                .with("expirations", map.get(Metric.NEAR_CACHE_EXPIRATIONS))
                                .with("invalidations", map.get(Metric.NEAR_CACHE_INVALIDATIONS)))
                .with(
                        "store",
                        timed(map, Metric.STORE_CALLS, Metric.STORE_NANOS)
                                .with("failures", map.get(Metric.STORE_FAILURES))
                                .with("keysLoaded", map.get(Metric.KEYS_LOADED))
                                .with("keysWritten", map.get(Metric.KEYS_WRITTEN))
                                .with("hung", map.get(Metric.HUNG_STORE_CALLS))
                                .with("oldestCallMillis", map.get(Metric.OLDEST_STORE_CALL_MILLIS))
                                .with("waiting", map.get(Metric.WAITING_STORE_CALLS))
                                .with("rejected", map.get(Metric.REJECTED_STORE_CALLS)))
                .with(
                        "writeBehind",
                        new ResponseFields()
                                .with("pending", map.get(Metric.PENDING_WRITES))
                                .with("ageMillis", map.get(Metric.OLDEST_PENDING_MILLIS))
                                .with("refused", map.get(Metric.REFUSED_KEYS)))
                .with(
                        "heap",
                        new ResponseFields()
                                .with("refusals", map.get(Metric.HEAP_REFUSALS))
                                .with("evictions", map.get(Metric.HEAP_EVICTIONS)));
    }

    private static ResponseFields timed(MapStatistics map, Metric count, Metric nanos) {
        return new ResponseFields()
                .with("count", map.get(count))
                .with("totalTimeMillis", (double) map.get(nanos) / 1e6);
    }

    private static List<MemberStatistics> given(ClusterStatistics answers) {
        return answers.members().stream()
                .map(answers::member)
                .filter(Objects::nonNull)
                .toList();
    }
}
