package io.mapgrid.jcache.internal.hibernate;

import static java.util.Objects.requireNonNull;

import io.mapgrid.Grid;
import io.mapgrid.GridMap;
import io.mapgrid.Member;
import io.mapgrid.event.MembershipEvent;
import io.mapgrid.event.MembershipListener;
import io.mapgrid.spi.GridSpi;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Knows which roles each member invalidates when it writes. A role is an entity, a collection or a natural id in a region, or
 * the query cache.
 *
 * <p>During a rolling deploy some members may lack the cache, or one entity's annotation, and they write to the database
 * unannounced. A region is not used while such a member is present, and is emptied when it has left.
 */
public final class Participants implements MembershipListener, AutoCloseable {

    private static final Logger log = LoggerFactory.getLogger(Participants.class);

    /** Holds the roles of each member. An empty set stands for a member that has the cache and no session yet. */
    private static final String MAP = GridSpi.RESERVED_MAP_PREFIX + "hibernate.members";

    /** Is in every set that is complete, so that such a set is never empty. */
    private static final String STARTED = "";

    private static final long ASK_AGAIN_NANOS = TimeUnit.MILLISECONDS.toNanos(250);
    private static final long HOURS_KEPT_AFTER_LEAVING = 1;

    /** What a member was last known to have. */
    private static final class Peer {
        volatile Set<String> roles = Set.of();
        volatile long askAgainAt = System.nanoTime();
        final AtomicBoolean reported = new AtomicBoolean();
    }

    private record Watched(List<String> roles, Runnable empty) {}

    private final Grid grid;
    private final GridMap<UUID, Set<String>> declared;
    private final List<Watched> watched = new CopyOnWriteArrayList<>();
    private final UUID subscription;

    /** The other members, and those that have left and are not yet accounted for. */
    private final Map<UUID, Peer> peers = new ConcurrentHashMap<>();

    private volatile boolean announced;

    Participants(Grid grid) {
        this.grid = grid;
        this.declared = grid.getMap(MAP);
        announceStart(grid);
        this.subscription = grid.addMembershipListener(this);
        grid.members().forEach(this::track);
    }

    /** Says that this member will announce its roles before it writes, so that the others need not wait for that. */
    public static void announceStart(Grid grid) {
        grid.<UUID, Set<String>>getMap(MAP).putIfAbsent(grid.localMember().id(), new HashSet<>());
    }

    /** @param empty drops what the writes of a member without these roles may have outdated */
    void watch(List<String> roles, Runnable empty) {
        watched.add(new Watched(roles, empty));
        announced = false;
    }

    /** To be called before each session opens. */
    void announceOnce() {
        if (!announced) {
            announce();
            announced = true;
        }
    }

    private void announce() {
        declared.compute(grid.localMember().id(), (self, before) -> {
            Set<String> known = new HashSet<>(before != null ? before : Set.of());
            known.add(STARTED);
            watched.forEach(each -> known.addAll(each.roles()));
            return known;
        });
        declared.setTtl(grid.localMember().id(), 0, TimeUnit.HOURS);
    }

    /** Whether the entries of a region with these roles can be trusted now. */
    boolean allInvalidate(List<String> roles) {
        List<Member> members = grid.members();
        members.forEach(this::track);
        if (peers.size() >= members.size()) {
            settleDepartures();
        }
        for (Member member : members) {
            Peer peer = peers.get(member.id());
            if (peer != null && !peer.roles.containsAll(roles) && !asks(member, peer, roles)) {
                return false;
            }
        }
        return true;
    }

    private boolean asks(Member member, Peer peer, List<String> roles) {
        if (System.nanoTime() - peer.askAgainAt < 0) {
            return false;
        }
        if (invalidates(member.id(), peer, roles)) {
            return true;
        }
        peer.askAgainAt = System.nanoTime() + ASK_AGAIN_NANOS;
        if (peer.reported.compareAndSet(false, true)) {
            log.info(
                    "Member {} does not cache all of {}. The second-level cache passes over each region that a member does not"
                            + " invalidate, until that member has left",
                    member.address(),
                    roles);
        }
        return false;
    }

    private boolean invalidates(UUID member, Peer peer, List<String> roles) {
        Set<String> known = declared.get(member);
        if (known == null) {
            return false;
        }
        peer.roles = known;
        return known.isEmpty() || known.containsAll(roles);
    }

    private void track(Member member) {
        if (!peers.containsKey(member.id())
                && !member.id().equals(grid.localMember().id())) {
            peers.putIfAbsent(member.id(), new Peer());
        }
    }

    private synchronized void settleDepartures() {
        Set<UUID> gone = new HashSet<>(peers.keySet());
        grid.members().forEach(member -> gone.remove(member.id()));
        for (UUID member : gone) {
            Peer peer = requireNonNull(peers.get(member));
            for (Watched each : watched) {
                if (!peer.roles.containsAll(each.roles()) && !invalidates(member, peer, each.roles())) {
                    each.empty().run();
                }
            }
            declared.setTtl(member, HOURS_KEPT_AFTER_LEAVING, TimeUnit.HOURS);
            peers.remove(member);
        }
    }

    /** Announces again, since the entry may have been lost, or left to expire during a split. */
    @Override
    public void memberAdded(MembershipEvent event) {
        track(event.getMember());
        if (announced) {
            announce();
        }
    }

    @Override
    public void memberRemoved(MembershipEvent event) {
        settleDepartures();
    }

    @Override
    public void close() {
        grid.removeMembershipListener(subscription);
    }
}
