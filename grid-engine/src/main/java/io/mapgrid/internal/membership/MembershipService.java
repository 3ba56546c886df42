package io.mapgrid.internal.membership;

import io.mapgrid.Member;
import io.mapgrid.config.GridConfig;
import io.mapgrid.event.MembershipEvent;
import io.mapgrid.event.MembershipListener;
import io.mapgrid.internal.partition.Bulkhead;
import io.mapgrid.internal.partition.Node;
import io.mapgrid.internal.partition.Term;
import io.mapgrid.internal.partition.Workers;
import io.mapgrid.internal.shard.Feature;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Tells this member's listeners who has joined and left. */
public final class MembershipService implements Feature {

    private record Registration(MembershipListener listener, Bulkhead queue) {}

    private static final Logger log = LoggerFactory.getLogger(MembershipService.class);

    private final Workers threads;
    private final int queueSize;
    private final Map<UUID, Registration> registrations = new ConcurrentHashMap<>();

    /** As the events so far have left them. Used on the control thread. */
    private Set<Member> members = Set.of();

    public MembershipService(GridConfig config, Node node) {
        this.threads = new Workers("listener", config.classLoader(), node::notice);
        this.queueSize = config.limits().listenerQueueSize();
    }

    public UUID add(MembershipListener listener) {
        UUID id = UUID.randomUUID();
        registrations.put(id, new Registration(listener, threads.reserved(1)));
        return id;
    }

    public boolean remove(UUID id) {
        return registrations.remove(id) != null;
    }

    /** Removals come first, so that no event shows a restarted member beside its earlier run. */
    @Override
    public void termStarted(Term term) {
        List<Member> next = term.members();
        for (Member member : members) {
            if (!next.contains(member)) {
                announce(
                        member,
                        MembershipEvent.MEMBER_REMOVED,
                        members.stream().filter(other -> !other.equals(member)));
            }
        }
        for (Member member : next) {
            if (!members.contains(member)) {
                announce(
                        member,
                        MembershipEvent.MEMBER_ADDED,
                        next.stream().filter(other -> other.equals(member) || members.contains(other)));
            }
        }
    }

    private void announce(Member member, int type, Stream<Member> after) {
        MembershipEvent event = new MembershipEvent(member, type, new LinkedHashSet<>(after.toList()));
        members = event.getMembers();
        registrations.forEach((id, registration) -> {
            if (registration.queue().waiting() < queueSize) {
                registration.queue().execute(() -> deliver(id, registration.listener(), event));
            } else {
                log.warn("Dropped {} for a listener whose queue is full (grid.limits.listener-queue-size)", event);
            }
        });
    }

    private void deliver(UUID id, MembershipListener listener, MembershipEvent event) {
        if (!registrations.containsKey(id)) {
            return;
        }
        try {
            if (event.getEventType() == MembershipEvent.MEMBER_ADDED) {
                listener.memberAdded(event);
            } else {
                listener.memberRemoved(event);
            }
        } catch (Throwable thrown) {
            log.warn("A membership listener failed on {}", event, thrown);
        }
    }

    @Override
    public void tick(long now) {
        threads.tick();
    }

    @Override
    public void close() {
        registrations.clear();
        threads.close();
    }
}
