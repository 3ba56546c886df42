package io.mapgrid.internal.map;

import io.mapgrid.internal.partition.Term;
import io.mapgrid.internal.query.Inquiry;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/** The member's part in answering queries. */
final class Queries implements Feature {

    static final String TOPIC = "query";

    /** The maps that have indexes or a store, which are all that need a tick. */
    private final Set<MapQueries> tended = ConcurrentHashMap.newKeySet();

    private final GridMember member;
    private volatile long lastLoss;
    private int mapsSeen;
    private long idleCheckAt;

    Queries(GridMember member) {
        this.member = member;
        this.idleCheckAt = member.node().clock().now() + ScanCache.IDLE_SPAN;
        member.scatter().respond(TOPIC, (shards, question) -> new Answering(shards, Inquiry.read(question)).run());
        member.watch(MapIndexes.KIND, (map, name, value) -> {
            map.queries().indexes().registered(name, value);
            tended.add(map.queries());
        });
        member.watch(
                Coverage.KIND, (map, item, value) -> map.queries().coverage().registered(value));
    }

    MapQueries forMap(MapContext map) {
        return new MapQueries(map);
    }

    /** The number of the last term in which partitions were lost, once the maps have begun to load them again. */
    long lastLoss() {
        return lastLoss;
    }

    /** Whether partitions have been lost since {@link #lastLoss} gave that, even in a term that is only starting. */
    boolean hasLostSince(long loss) {
        Term term = member.node().term();
        return (term.lost().isEmpty() ? lastLoss : term.number()) != loss;
    }

    @Override
    public void termStarted(Term term) {
        // Any map may have got a store or an index.
        mapsSeen = -1;
        if (!term.lost().isEmpty()) {
            lastLoss = term.number();
        }
    }

    @Override
    public void tick(long now) {
        int maps = member.contexts().size();
        if (maps != mapsSeen) {
            mapsSeen = maps;
            for (MapContext map : member.contexts()) {
                if (map.hasStore() || !map.queries().indexes().definitions().isEmpty()) {
                    tended.add(map.queries());
                }
            }
        }
        if (now >= idleCheckAt) {
            idleCheckAt = now + ScanCache.IDLE_SPAN;
            member.contexts().forEach(map -> map.queries().scans().dropUnused());
        }
        for (MapQueries queries : tended) {
            queries.indexes().tick(now);
            queries.coverage().tick();
        }
    }

    @Override
    public void destroyed(MapContext map) {
        map.queries().coverage().forget();
        map.queries().caches().destroyAll();
    }
}
