package io.mapgrid.internal.map;

import io.mapgrid.Member;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.In;
import io.mapgrid.internal.events.Arrivals;
import io.mapgrid.internal.events.Audience;
import io.mapgrid.internal.partition.Term;
import io.mapgrid.internal.partition.Workers;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;

/** The member's part in taking events to listeners. */
final class Events implements Feature {

    static final String KIND = "listeners";

    private static final long CHECK_EVERY = 250;

    private final GridMember member;

    /** Apart from the workers, so that listeners that block cannot hold up stores and processors. */
    private final Workers threads;

    private volatile List<Member> formerMembers = List.of();
    private List<Member> members = List.of();
    private long checkAt;

    Events(GridMember member) {
        this.member = member;
        this.threads = new Workers("listener", member.config().classLoader());
        member.watch(KIND, (map, item, value) -> map.events().interestChanged(item, value));
        member.node().peers().listen(Audience.NOTICE, (sender, body) -> {
            In in = new In(body);
            arrivalsOf(in).onNotice(sender, in);
        });
        member.node().peers().respond(Audience.COUNT, (sender, body) -> {
            In in = new In(body);
            arrivalsOf(in).onCount(sender, in);
            return CompletableFuture.completedFuture(Bytes.EMPTY);
        });
    }

    MapEvents forMap(MapContext map) {
        return new MapEvents(map, threads, this::memberWith);
    }

    @Override
    public void termStarted(Term term) {
        boolean someLeft = members.stream().anyMatch(known -> !term.contains(known.id()));
        if (someLeft) {
            formerMembers = members;
        }
        members = term.members();
        member.contexts().forEach(map -> map.events().termStarted(term, someLeft || term.merged()));
    }

    @Override
    public void tick(long now) {
        if (now >= checkAt) {
            checkAt = now + CHECK_EVERY;
            member.contexts().forEach(map -> map.events().check());
        }
    }

    @Override
    public void destroyed(MapContext map) {
        map.events().destroyed();
    }

    @Override
    public void close() {
        member.contexts().forEach(map -> map.events().close());
        threads.close();
    }

    private Arrivals arrivalsOf(In in) {
        return member.context(in.readBytes()).events().arrivals();
    }

    /** An event may outlive the member that caused it, and in the end only its id is known. */
    private Member memberWith(UUID id) {
        Member present = member.node().term().member(id);
        return present != null
                ? present
                : formerMembers.stream()
                        .filter(former -> former.id().equals(id))
                        .findAny()
                        .orElseGet(() -> new Member(id, "unknown", null, false));
    }
}
