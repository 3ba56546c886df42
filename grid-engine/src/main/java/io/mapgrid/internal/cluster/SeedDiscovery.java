package io.mapgrid.internal.cluster;

import io.mapgrid.ClusterJoinException;
import java.time.Duration;
import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jgroups.Address;
import org.jgroups.BytesMessage;
import org.jgroups.Event;
import org.jgroups.Message;
import org.jgroups.PhysicalAddress;
import org.jgroups.conf.ClassConfigurator;
import org.jgroups.protocols.Discovery;
import org.jgroups.protocols.PingData;
import org.jgroups.protocols.PingHeader;
import org.jgroups.protocols.TCPPING;
import org.jgroups.stack.IpAddress;
import org.jgroups.util.NameCache;
import org.jgroups.util.Responses;
import org.jspecify.annotations.Nullable;

/**
 * JGroups' discovery exchange, sent to the addresses that {@link Seeds} suggest and to those of former members.
 *
 * <p>A starting member asks until a coordinator is named. It founds the cluster when every address has refused or has
 * answered as another starting member with a higher id, so the first member need not sit out a timeout. Members listen
 * before they ask, so of two that start together one reaches the other, and then both know of both. A founder answers
 * nobody between its decision and its first view, so no latecomer with a lower id takes it for one that will yield.
 *
 * <p>It does not found while a member at one of the addresses cannot be authenticated. That is most likely its own
 * cluster, and a second one beside it would serve other data and write to the same stores.
 */
final class SeedDiscovery extends Discovery {

    private static final long ROUND_MILLIS = 50;
    private static final long LOOK_UP_NANOS = TimeUnit.SECONDS.toNanos(3);
    private static final long EAGER_LOOK_UP_NANOS = TimeUnit.MILLISECONDS.toNanos(250);

    /** How long a starting member waits for a source or a peer that neither answers nor refuses. */
    private static final long SILENCE_NANOS = TimeUnit.SECONDS.toNanos(5);

    private static final int MOST_REMEMBERED = 256;

    private final TcpLinks links;
    private final Seeds seeds;
    private final Duration joinTimeout;
    private final long createdAt = System.nanoTime();
    private final Complaints complaints = new Complaints();

    private final AtomicBoolean lookingUp = new AtomicBoolean();
    private volatile long lookedUpAt = createdAt - LOOK_UP_NANOS;
    private volatile @Nullable Collection<IpAddress> suggested;

    /** Addresses of members past and present, and when each was last in a view. The way back after a split. */
    private final Map<IpAddress, Long> remembered = new ConcurrentHashMap<>();

    private final Object election = new Object();
    private boolean founding;

    /** The latest failure to authenticate a member, while it keeps this one from founding. */
    private @Nullable String unverified;

    /** The membership protocol adds later outcomes to this one, and would go on asking a coordinator that died. */
    private @Nullable Responses firstOutcome;

    SeedDiscovery(TcpLinks links, Seeds seeds, Duration joinTimeout) {
        this.links = links;
        this.seeds = seeds;
        this.joinTimeout = joinTimeout;
        setId(ClassConfigurator.getProtocolId(TCPPING.class));
        links.whenRefused(remembered::remove);
    }

    /** Makes the coordinator tell joiners and members each other's addresses. */
    @Override
    public boolean isDynamic() {
        return false;
    }

    @Override
    public @Nullable Object down(Event event) {
        if (event.getType() == Event.FIND_INITIAL_MBRS) {
            Responses outcome =
                    new Responses(false).addResponse(findCoordinator(), true).done();
            if (firstOutcome == null) {
                firstOutcome = outcome;
            } else {
                firstOutcome.clear().done();
            }
            return outcome;
        }
        Object result = super.down(event);
        if (event.getType() == Event.VIEW_CHANGE) {
            rememberMembers();
        }
        return result;
    }

    /** The merge protocol calls this every second or two. */
    @Override
    protected void findMembers(@Nullable List<Address> wanted, boolean initial, Responses responses) {
        lookUpIfOlderThan(LOOK_UP_NANOS);
        rememberMembers();
        candidates().forEach(address -> ask(address, wanted, false));
        // Answers reach the address cache and the merge protocol by themselves.
        responses.done();
    }

    @Override
    protected @Nullable Object handle(PingHeader header, Message message) {
        if (header.type() != PingHeader.GET_MBRS_REQ) {
            return super.handle(header, message);
        }
        if (is_server) {
            Address coordinator = current_coord;
            PhysicalAddress at = links.getPhysicalAddressFromCache(coordinator);
            if (header.initialDiscovery() && !is_coord && at != null) {
                // The coordinator need not be among the starting member's seeds.
                sendDiscoveryResponse(coordinator, at, NameCache.get(coordinator), message.getSrc(), true);
            }
            return super.handle(header, message);
        }
        synchronized (election) {
            return founding ? null : super.handle(header, message);
        }
    }

    /** Null when this member is to found the cluster. */
    private @Nullable PingData findCoordinator() {
        while (true) {
            Responses answers = new Responses(true);
            addResponse(answers);
            try {
                PingData coordinator = hearOut(answers);
                if (coordinator != null || founding) {
                    return coordinator;
                }
            } finally {
                answers.done();
            }
        }
    }

    /** Asks until a coordinator is named, or this member may found, or it has yielded to another for long enough. */
    private @Nullable PingData hearOut(Responses answers) {
        Map<IpAddress, Connection> asked = new HashMap<>();
        long start = System.nanoTime();
        while (true) {
            failIfLate();
            Collection<IpAddress> known = suggested;
            boolean noAddressYet = known == null || known.isEmpty();
            lookUpIfOlderThan(noAddressYet ? EAGER_LOOK_UP_NANOS : LOOK_UP_NANOS);
            long waited = System.nanoTime() - createdAt;
            boolean complete = !noAddressYet
                    || waited
                            > (known == null ? SILENCE_NANOS : seeds.patience().toNanos());

            Set<IpAddress> targets = candidates();
            answers.forEach(answer -> targets.add((IpAddress) answer.getPhysicalAddr()));
            for (IpAddress target : targets) {
                Connection connection = asked.computeIfAbsent(target, links::connectionTo);
                if (!connection.isClosed()) {
                    ask(target, null, true);
                }
            }
            answers.waitFor(asked.isEmpty() ? 5 : ROUND_MILLIS);

            synchronized (election) {
                boolean first = true;
                Set<Address> answered = new LinkedHashSet<>();
                for (PingData answer : answers) {
                    if (answer.isCoord()) {
                        return answer;
                    }
                    answered.add(answer.getPhysicalAddr());
                    first &= !answer.isServer() && local_addr.compareTo(answer.getAddress()) <= 0;
                }
                boolean heardAll = asked.entrySet().stream()
                        .allMatch(each -> each.getValue().isClosed() || answered.contains(each.getKey()));
                boolean longEnough = System.nanoTime() - start > SILENCE_NANOS;
                // Looked at after heardAll, so that a connection which counted as closed has its reason.
                String failure = firstUnverified(asked);
                if (failure != null || heardAll || longEnough) {
                    unverified = failure;
                }
                founding = first && complete && failure == null && (heardAll || longEnough);
                if (founding || longEnough || answers.isDone()) {
                    return null;
                }
            }
        }
    }

    private static @Nullable String firstUnverified(Map<IpAddress, Connection> asked) {
        for (Map.Entry<IpAddress, Connection> each : asked.entrySet()) {
            String reason = each.getValue().unverified();
            if (reason != null) {
                return "It cannot join the member at " + Addresses.print(each.getKey()) + ": " + reason;
            }
        }
        return null;
    }

    private void failIfLate() {
        if (Thread.currentThread().isInterrupted()) {
            throw new ClusterJoinException("Interrupted while joining cluster '" + cluster_name + "'");
        }
        if (System.nanoTime() - createdAt > joinTimeout.toNanos()) {
            throw new ClusterJoinException(
                    "No coordinator of cluster '" + cluster_name + "' admitted this member within "
                            + joinTimeout.toMillis() + " ms (grid.cluster.join-timeout); it asked " + candidates()
                            + (unverified == null
                                    ? ""
                                    : ". " + unverified
                                            + ". If that member belongs to another cluster, it must not be found through "
                                            + seeds.setting()));
        }
    }

    private void ask(IpAddress address, @Nullable List<Address> wanted, boolean initial) {
        PingData self = new PingData(local_addr, is_server, NameCache.get(local_addr), links.listening());
        PingHeader header = new PingHeader(PingHeader.GET_MBRS_REQ)
                .clusterName(cluster_name)
                .initialDiscovery(initial);
        down_prot.down(new BytesMessage(address, marshal(self.mbrs(wanted))).putHeader(id, header));
    }

    private Set<IpAddress> candidates() {
        Set<IpAddress> all = new LinkedHashSet<>(remembered.keySet());
        Collection<IpAddress> known = suggested;
        if (known != null) {
            all.addAll(known);
        }
        all.remove(links.listening());
        return all;
    }

    private void rememberMembers() {
        org.jgroups.View current = view;
        if (current == null) {
            return;
        }
        for (Address member : current.getMembers()) {
            if (links.getPhysicalAddressFromCache(member) instanceof IpAddress address) {
                remembered.put(address, System.nanoTime() - createdAt);
            }
        }
        remembered.entrySet().stream()
                .sorted(Map.Entry.<IpAddress, Long>comparingByValue().reversed())
                .skip(MOST_REMEMBERED)
                .forEach(oldest -> remembered.remove(oldest.getKey()));
    }

    /** On another thread, so that a slow database or DNS server delays neither a merge nor the timer. */
    private void lookUpIfOlderThan(long nanos) {
        if (System.nanoTime() - lookedUpAt >= nanos
                && lookingUp.compareAndSet(false, true)
                && !links.getThreadPool().execute(this::lookUp)) {
            lookingUp.set(false);
        }
    }

    private void lookUp() {
        try {
            suggested = seeds.lookUp();
        } catch (Exception e) {
            if (!is_leaving) {
                complaints.warn(seeds.setting(), "Could not look up the members (" + seeds.setting() + "): " + e);
            }
        } finally {
            lookedUpAt = System.nanoTime();
            lookingUp.set(false);
        }
    }
}
