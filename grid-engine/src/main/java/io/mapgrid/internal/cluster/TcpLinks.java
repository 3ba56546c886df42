package io.mapgrid.internal.cluster;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.mapgrid.internal.cluster.Connection.Phase;
import java.io.IOException;
import java.net.ConnectException;
import java.net.InetAddress;
import java.net.ProtocolException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jgroups.Address;
import org.jgroups.Event;
import org.jgroups.Message;
import org.jgroups.PhysicalAddress;
import org.jgroups.protocols.NoBundler;
import org.jgroups.protocols.TP;
import org.jgroups.protocols.pbcast.GMS;
import org.jgroups.stack.IpAddress;
import org.jgroups.stack.Protocol;
import org.jspecify.annotations.Nullable;

/**
 * The bottom of the stack: one listening port and a {@link Connection} to each peer. Sending never blocks, and messages
 * go up on the thread that read them.
 *
 * <p>It also notices a crash. When a member's connection closes it is dialed again, and if its host refuses, or another
 * process answers, the member is gone. No clock takes part, so a slow member is never taken for a dead one: its kernel
 * accepts for it. Silence is left to the heartbeats.
 *
 * <p>Time is counted in ticks of this member's own timer, so that a pause of this process ages no connection.
 */
final class TcpLinks extends TP {

    private static final int TICK_MILLIS = 250;
    private static final int DIAL_TICKS = 10;
    private static final int HANDSHAKE_TICKS = 40;
    private static final int FEWEST_STALL_TICKS = 20;
    private static final int REDIAL_MILLIS = 50;

    /** Each costs a thread. One more closes the oldest, so that silent callers cannot keep a member out. */
    private static final int MOST_STRANGERS = 64;

    private final TlsCarrier.Listener listener;
    private final IpAddress listening;
    private final Handshake handshake;
    private final ClusterThreads threads;
    private final long silenceTicks;
    private final StallDetector stalls;
    private final Complaints refusedByThem = new Complaints();
    private final Complaints refusedByUs = new Complaints();

    private final Set<Connection> connections = ConcurrentHashMap.newKeySet();
    private final Queue<Connection> strangers = new ConcurrentLinkedQueue<>();

    /** The connection on which each peer is written to. */
    private final Map<IpAddress, Connection> routes = new ConcurrentHashMap<>();

    private volatile Consumer<IpAddress> onRefusal = address -> {};
    private volatile @Nullable Protocol unicast;
    private volatile boolean cut;

    TcpLinks(
            TlsCarrier.Listener listener,
            InetAddress host,
            Handshake handshake,
            Duration silence,
            ClusterThreads threads,
            Transport.Receiver engine) {
        this.stalls = new StallDetector(engine, Math.max(FEWEST_STALL_TICKS, silence.toMillis() / TICK_MILLIS));
        this.listener = listener;
        this.listening = new IpAddress(host, listener.getLocalPort());
        this.handshake = handshake;
        this.threads = threads;
        this.silenceTicks = silence.toMillis() / TICK_MILLIS + HANDSHAKE_TICKS;
        setBindAddr(host);
        setThreadFactory(threads);
        setTimer(new ClusterTimer(threads, task -> thread_pool.execute(task)));
        useVirtualThreads(false);
        // Messages never reach the bundler, but other protocols ask it how large one may be.
        setBundler(new NoBundler().setMaxSize(Frames.MAX_LENGTH - 1024));
    }

    IpAddress listening() {
        return listening;
    }

    /** Tells of every address at which nobody listens. */
    void whenRefused(Consumer<IpAddress> observer) {
        onRefusal = observer;
    }

    /** Names the lowest protocol that does more with the engine's data than to take it as a sign of life. */
    void shortCutTo(Protocol protocol) {
        unicast = protocol;
    }

    InetAddress boundHost() {
        return listener.getInetAddress();
    }

    @Override
    public boolean supportsMulticasting() {
        return false;
    }

    @Override
    protected PhysicalAddress getPhysicalAddress() {
        return listening;
    }

    @Override
    public void sendUnicast(PhysicalAddress destination, byte[] data, int offset, int length) {
        throw new UnsupportedOperationException("Only a bundler sends bytes, and down(Message) uses none");
    }

    @Override
    protected void handleConnect() {
        threads.start("acceptor-" + listening, this::accept);
        timer.scheduleWithFixedDelay(this::tick, TICK_MILLIS, TICK_MILLIS, MILLISECONDS, true);
    }

    @Override
    public void stop() {
        cut();
        super.stop();
    }

    @Override
    public void destroy() {
        timer.stop();
        super.destroy();
    }

    /** Closes every socket. Nothing is sent or received afterwards. */
    void cut() {
        cut = true;
        try {
            listener.close();
        } catch (IOException e) {
            log.debug("closing %s failed: %s", listening, e);
        }
        connections.forEach(connection -> connection.close(null));
    }

    @Override
    public @Nullable Object down(Message message) {
        setSourceAddress(message);
        Address destination = message.getDest();
        if (destination == null) {
            for (Address member : members) {
                sendTo(member, message);
            }
            loopBack(message);
        } else if (destination.equals(local_addr) || destination.equals(listening)) {
            loopBack(message);
        } else {
            sendTo(destination, message);
        }
        return null;
    }

    @Override
    public @Nullable Object down(Event event) {
        org.jgroups.View before = view;
        Object result = super.down(event);
        // A coordinator announces a view to this layer before it installs it, so either event may be the first.
        if (before != null && (event.getType() == Event.VIEW_CHANGE || event.getType() == Event.TMP_VIEW)) {
            org.jgroups.View.leftMembers(before, view).forEach(this::retire);
        }
        return result;
    }

    /** The connection to the address, which is dialed if there is none. */
    Connection connectionTo(IpAddress address) {
        Connection known = routes.get(address);
        if (known != null) {
            return known;
        }
        Connection fresh = Connection.to(address, this);
        known = routes.putIfAbsent(address, fresh);
        if (known != null) {
            return known;
        }
        start(fresh);
        return fresh;
    }

    /** Whether so much is on its way to the member that a message which seems lost may only be late. */
    boolean isBusy(Address member) {
        Connection connection = routeTo(member);
        return connection != null && connection.isBusy();
    }

    /** @param heard whether the protocols that watch for silence have lately had a message of the same sender's */
    void deliver(Message message, boolean heard) {
        Protocol shortCut = unicast;
        if (heard && shortCut != null && ReliableUnicast.isEngineData(message)) {
            passUp(message, shortCut);
        } else if (message.getDest() == null && message.isFlagSet(Message.Flag.OOB)) {
            thread_pool.execute(() -> passUp(message, up_prot));
        } else {
            passUp(message, up_prot);
        }
    }

    boolean isInView(Address peer) {
        org.jgroups.View current = view;
        return current != null && current.containsMember(peer);
    }

    void admitted(Connection connection, Handshake.Peer peer) {
        strangers.remove(connection);
        addPhysicalAddressToCache(peer.id(), peer.address());
        IpAddress address = connection.address();
        if (connection.dialed()) {
            suspectAllAt(address, peer.id());
            return;
        }
        // When both ends dial at once, both settle on the connection from the lower address. The other is still read.
        routes.merge(
                address, connection, (old, fresh) -> old.dialed() && listening.compareTo(address) < 0 ? old : fresh);
        if (connection.isClosed()) {
            routes.remove(address, connection);
        }
    }

    void closed(Connection connection, @Nullable Throwable cause) {
        IpAddress address = connection.address();
        connections.remove(connection);
        strangers.remove(connection);
        boolean wasRoute = routes.remove(address, connection);
        if (cut) {
            return;
        }
        report(connection, cause);
        if (cause instanceof ConnectException) {
            onRefusal.accept(address);
            suspectAllAt(address, null);
        }
        if (wasRoute && !membersAt(address).isEmpty()) {
            int delay =
                    connection.phase() == Phase.OPEN ? 0 : cause instanceof ProtocolException ? 1000 : REDIAL_MILLIS;
            timer.schedule(() -> redial(address), delay, MILLISECONDS, true);
        }
    }

    private void redial(IpAddress address) {
        if (!membersAt(address).isEmpty()) {
            connectionTo(address);
        }
    }

    private void report(Connection connection, @Nullable Throwable cause) {
        IpAddress address = connection.address();
        if (cause == null || (cause instanceof IOException && !(cause instanceof ProtocolException))) {
            log.debug("%s: connection to %s closed: %s", listening, address, cause);
            return;
        }
        String reason = cause instanceof ProtocolException ? cause.getMessage() : cause.toString();
        if (connection.phase() == Phase.OPEN) {
            refusedByUs.warn(address, "Dropped the connection to " + address + ": " + reason);
        } else if (connection.dialed()) {
            refusedByThem.warn(address, "This member (" + listening + ") cannot join " + address + ": " + reason);
        } else {
            refusedByUs.warn(address.getIpAddress(), "Refused a connection from " + address + ": " + reason);
        }
    }

    private void sendTo(Address destination, Message message) {
        if (cut || stalls.isStalled() || destination.equals(local_addr)) {
            return;
        }
        Address address = destination instanceof IpAddress ? destination : getPhysicalAddressFromCache(destination);
        if (address != null) {
            connectionTo((IpAddress) address).send(message, !ReliableUnicast.isEngineData(message));
        } else if (who_has_cache.addIfAbsentOrExpired(destination)) {
            // The layers above send again, and by then discovery has the address.
            thread_pool.execute(() ->
                    fetchResponsesFromDiscoveryProtocol(List.of(destination)).done());
        }
    }

    private void loopBack(Message message) {
        if (!message.isFlagSet(Message.TransientFlag.DONT_LOOPBACK)) {
            thread_pool.execute(() -> passUp(message, up_prot));
        }
    }

    private void passUp(Message message, Protocol to) {
        try {
            to.up(message);
        } catch (RuntimeException e) {
            refusedByUs.warn(e.getClass(), "Dropped a message from " + message.getSrc() + ": " + e);
        }
    }

    private @Nullable Connection routeTo(Address member) {
        return getPhysicalAddressFromCache(member) instanceof IpAddress address ? routes.get(address) : null;
    }

    /** Frees what is queued for a member that left, once the answer to its goodbye has had time to reach it. */
    private void retire(Address member) {
        Connection connection = routeTo(member);
        if (connection != null && membersAt(connection.address()).isEmpty()) {
            timer.schedule(() -> connection.close(null), 2 * TICK_MILLIS, MILLISECONDS, true);
        }
    }

    private List<Address> membersAt(IpAddress address) {
        org.jgroups.View current = view;
        return current == null
                ? List.of()
                : current.getMembers().stream()
                        .filter(member -> address.equals(getPhysicalAddressFromCache(member)))
                        .toList();
    }

    private void suspectAllAt(IpAddress address, @Nullable Address occupant) {
        List<Address> gone = membersAt(address).stream()
                .filter(member -> !member.equals(occupant))
                .toList();
        if (!gone.isEmpty()) {
            expel(gone);
        }
    }

    /** Goes straight to the membership protocol, for members of whom a further check would tell nothing new. */
    void expel(List<Address> gone) {
        GMS membership = stack.findProtocol(GMS.class);
        thread_pool.execute(() -> membership.up(new Event(Event.SUSPECT, gone)));
    }

    private void accept() {
        while (!listener.isClosed()) {
            try {
                acceptOne();
            } catch (RuntimeException | Error e) {
                ClusterThreads.report(e);
                LockSupport.parkNanos(MILLISECONDS.toNanos(TICK_MILLIS));
            }
        }
    }

    private void acceptOne() {
        try {
            Connection connection = Connection.accepted(listener.accept(), this);
            Connection oldest = strangers.size() < MOST_STRANGERS ? null : strangers.poll();
            if (oldest != null) {
                oldest.close(null);
            }
            strangers.add(connection);
            start(connection);
        } catch (IOException e) {
            if (!listener.isClosed()) {
                refusedByUs.warn(listening, "Could not accept a connection on " + listening + ": " + e);
                LockSupport.parkNanos(MILLISECONDS.toNanos(TICK_MILLIS));
            }
        }
    }

    private void start(Connection connection) {
        try {
            connections.add(connection);
            Address self = local_addr;
            if (cut || self == null) {
                connection.close(null);
                return;
            }
            threads.start("reader-" + connection.address(), () -> connection.run(handshake, self, threads));
        } catch (OutOfMemoryError noMoreThreads) {
            connection.close(noMoreThreads);
        }
    }

    private void tick() {
        stalls.check();
        releaseClosed();
        closeSilent();
        suspectReplaced();
    }

    /** An error may have broken off the closing of a connection. */
    private void releaseClosed() {
        Stream.concat(connections.stream(), routes.values().stream())
                .filter(Connection::isClosed)
                .forEach(connection -> connection.release(null));
    }

    /** A process that restarted may have called first. Repeated, because a view change drops pending suspicions. */
    private void suspectReplaced() {
        for (Address member : members) {
            Connection route = routeTo(member);
            Address occupant = route == null ? null : route.peerId();
            if (route != null && occupant != null && !occupant.equals(member)) {
                suspectAllAt(route.address(), occupant);
            }
        }
    }

    private void closeSilent() {
        for (Connection connection : connections) {
            long limit = switch (connection.phase()) {
                case DIALING -> DIAL_TICKS;
                case SHAKING_HANDS -> HANDSHAKE_TICKS;
                case OPEN -> silenceTicks;
            };
            if (connection.tick() > limit) {
                connection.close(null);
            }
        }
    }
}
