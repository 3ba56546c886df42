package io.mapgrid.spring.actuate;

import io.mapgrid.Member;
import io.mapgrid.internal.definition.Disagreement;
import io.mapgrid.internal.definition.StoreDefinition;
import io.mapgrid.internal.map.Census;
import io.mapgrid.internal.map.GridMember;
import io.mapgrid.internal.map.MapFigures;
import io.mapgrid.internal.map.MemberFigures;
import io.mapgrid.internal.partition.Status;
import io.mapgrid.spi.Metric;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeSet;

/** The endpoint's answers. */
final class Descriptions {

    private Descriptions() {}

    static Map<String, Object> cluster(GridMember self, List<Census.Answer> answers) {
        List<MemberFigures> given = given(answers);
        Set<String> names = new TreeSet<>();
        given.forEach(figures -> names.addAll(figures.maps().keySet()));
        GridState state =
                given.stream().map(GridState::of).max(Comparator.naturalOrder()).orElse(GridState.STABLE);
        return new Fields()
                .with("name", self.config().cluster().name())
                .with("timestamp", Instant.now().toString())
                .with("state", state.name())
                .with("complete", given.size() == answers.size())
                .with("partitionCount", self.config().partitionCount())
                .with("partitions", partitions(together(given)))
                .with(
                        "members",
                        answers.stream()
                                .map(answer -> memberInFull(self, answer))
                                .toList())
                .with(
                        "maps",
                        names.stream()
                                .map(name -> summary(self, name, answers).toMap())
                                .toList())
                .with(
                        "disagreements",
                        self.census().disagreements().stream()
                                .map(Descriptions::disagreement)
                                .toList())
                .toMap();
    }

    private static Map<String, Object> disagreement(Disagreement disagreement) {
        return new Fields()
                .with("map", disagreement.map())
                .with("decidedBy", disagreement.decidedBy())
                .with(
                        "properties",
                        disagreement.differences().stream()
                                .map(Descriptions::difference)
                                .toList())
                .toMap();
    }

    private static Map<String, Object> difference(Disagreement.Difference difference) {
        List<Map<String, Object>> declared = new ArrayList<>();
        difference
                .declared()
                .forEach((value, members) -> declared.add(new Fields()
                        .with("value", value)
                        .with("members", List.copyOf(members))
                        .toMap()));
        return new Fields()
                .with("name", difference.property())
                .with("inForce", difference.inForce())
                .with("declared", declared)
                .toMap();
    }

    static Map<String, Object> map(GridMember self, String name, List<Census.Answer> answers) {
        List<MemberFigures> given = given(answers);
        List<Map<String, Object>> members = new ArrayList<>();
        for (Census.Answer answer : answers) {
            MemberFigures figures = answer.figures();
            members.add(member(self, answer)
                    .with("statistics", figures == null ? null : statistics(figures.map(name)))
                    .toMap());
        }
        List<Map<String, Object>> indexes = new ArrayList<>();
        sum(name, given)
                .indexes()
                .forEach((index, use) -> indexes.add(new Fields()
                        .with("name", index)
                        .with("entries", use.entries())
                        .with("queries", use.queries())
                        .toMap()));
        return summary(self, name, answers)
                .with("complete", given.size() == answers.size())
                .with("members", members)
                .with("indexes", indexes)
                .with(
                        "refusedKeys",
                        given.stream()
                                .flatMap(figures -> figures.refusedKeys().stream())
                                .sorted()
                                .limit(Census.KEYS_NAMED)
                                .toList())
                .with(
                        "settings",
                        EffectiveSettings.of(
                                self.config().map(name), self.census().definitionOf(name)))
                .toMap();
    }

    static Map<String, Object> partitions(Status status) {
        return new Fields()
                .with("owned", status.owned())
                .with("backup", status.backedUp())
                .with("migrating", status.migrating())
                .with("underReplicated", status.shortOfCopies())
                .with("lost", status.lost())
                .toMap();
    }

    /** Every member knows of a partition that is lost or on the move, so those counts are not added up. */
    private static Status together(List<MemberFigures> members) {
        return members.stream()
                .map(MemberFigures::partitions)
                .reduce(
                        new Status(0, 0, 0, 0, 0, 0, true),
                        (one, other) -> new Status(
                                other.term(),
                                one.owned() + other.owned(),
                                one.backedUp() + other.backedUp(),
                                Math.max(one.migrating(), other.migrating()),
                                one.shortOfCopies() + other.shortOfCopies(),
                                Math.max(one.lost(), other.lost()),
                                one.quorum() && other.quorum()));
    }

    private static Fields member(GridMember self, Census.Answer answer) {
        Member member = answer.member();
        return new Fields()
                .with("id", member.id().toString())
                .with("address", member.address())
                .with("local", isLocal(self, answer))
                .with("responding", answer.figures() != null);
    }

    private static Map<String, Object> memberInFull(GridMember self, Census.Answer answer) {
        Fields member = member(self, answer)
                .with("zone", answer.member().zone())
                .with("holdsData", answer.member().holdsData());
        MemberFigures figures = answer.figures();
        if (figures != null) {
            member.with("state", GridState.of(figures).name())
                    .with("partitions", partitions(figures.partitions()))
                    .with(
                            "heap",
                            new Fields().with("usedBytes", figures.heapUsed()).with("maxBytes", figures.heapMax()))
                    .with("statistics", statistics(MapFigures.sum(figures.maps().values())));
        }
        return member.toMap();
    }

    private static Fields summary(GridMember self, String name, List<Census.Answer> answers) {
        MapFigures cluster = sum(name, given(answers));
        MapFigures local = sum(
                name,
                given(answers.stream().filter(answer -> isLocal(self, answer)).toList()));
        StoreDefinition store = self.census().definitionOf(name).store();
        return new Fields()
                .with("name", name)
                .with("storeMode", store == null ? "NONE" : store.writeDelay() == 0 ? "WRITE_THROUGH" : "WRITE_BEHIND")
                .with("storeFailing", cluster.has(Metric.STORE_FAILING))
                .with("loading", cluster.has(Metric.LOADING))
                .with("tooFewMembers", cluster.has(Metric.TOO_FEW_MEMBERS))
                .with("local", statistics(local))
                .with("cluster", statistics(cluster));
    }

    private static Fields statistics(MapFigures map) {
        return new Fields()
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
                        new Fields()
                                .with("get", timed(map, Metric.GETS, Metric.GET_NANOS))
                                .with("put", timed(map, Metric.PUTS, Metric.PUT_NANOS))
                                .with("set", timed(map, Metric.SETS, Metric.SET_NANOS))
                                .with("remove", timed(map, Metric.REMOVES, Metric.REMOVE_NANOS))
                                .with("other", new Fields().with("count", map.get(Metric.OTHER_CALLS))))
                .with(
                        "events",
                        new Fields()
                                .with("delivered", map.get(Metric.EVENTS_DELIVERED))
                                .with("dropped", map.get(Metric.EVENTS_DROPPED)))
                .with(
                        "nearCache",
                        new Fields()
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
                                .with("keysLoaded", map.get(Metric.ROWS_LOADED))
                                .with("keysWritten", map.get(Metric.ROWS_WRITTEN)))
                .with(
                        "writeBehind",
                        new Fields()
                                .with("pending", map.get(Metric.PENDING_WRITES))
                                .with("ageMillis", map.get(Metric.OLDEST_PENDING_MILLIS))
                                .with("refused", map.get(Metric.REFUSED_KEYS)));
    }

    private static Fields timed(MapFigures map, Metric count, Metric nanos) {
        return new Fields().with("count", map.get(count)).with("totalTimeMillis", (double) map.get(nanos) / 1e6);
    }

    private static MapFigures sum(String name, List<MemberFigures> members) {
        return MapFigures.sum(members.stream().map(member -> member.map(name)).toList());
    }

    private static List<MemberFigures> given(List<Census.Answer> answers) {
        return answers.stream()
                .map(Census.Answer::figures)
                .filter(Objects::nonNull)
                .toList();
    }

    private static boolean isLocal(GridMember self, Census.Answer answer) {
        return answer.member().id().equals(self.localMember().id());
    }
}
