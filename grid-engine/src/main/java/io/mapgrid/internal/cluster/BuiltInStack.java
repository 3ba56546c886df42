package io.mapgrid.internal.cluster;

import io.mapgrid.config.ClusterConfig;
import io.mapgrid.config.GridConfig;
import io.mapgrid.internal.codec.CompositeBytes;
import java.net.InetAddress;
import java.time.Duration;
import org.jgroups.Address;
import org.jgroups.JChannel;
import org.jgroups.Message;
import org.jgroups.protocols.FD_ALL3;
import org.jgroups.protocols.MERGE3;
import org.jgroups.protocols.VERIFY_SUSPECT2;
import org.jgroups.protocols.pbcast.GMS;
import org.jgroups.protocols.pbcast.STABLE;
import org.jgroups.stack.Protocol;

/** The protocols and their timings. It has no flow control, which would block: senders watch the backlog instead. */
record BuiltInStack(JChannel channel, TcpLinks links, ReliableUnicast unicast, Fragments fragments, Seeds seeds)
        implements Stack {

    /** The failure timeout is this many heartbeats long. */
    private static final int HEARTBEATS = 20;

    static Stack open(GridConfig config, ClusterThreads threads, Transport.Receiver receiver) throws Exception {
        ClusterConfig cluster = config.cluster();
        InetAddress bound = Addresses.toBind(cluster);
        InetAddress host = Addresses.toAdvertise(bound, cluster);
        Handshake handshake = new Handshake(cluster);
        Duration failureTimeout = cluster.failureTimeout();
        long heartbeat = Math.max(1, failureTimeout.toMillis() / HEARTBEATS);
        Fragments fragments = new Fragments(Math.max(8L * config.limits().valueSize(), 256L << 20));

        TcpLinks links =
                new TcpLinks(Addresses.listen(bound, cluster), host, handshake, failureTimeout, threads, receiver);
        Seeds seeds = null;
        try {
            seeds = Seeds.open(cluster, links.listening(), threads);
            ReliableUnicast unicast = new ReliableUnicast(links, fragments);
            JChannel channel = new JChannel(
                    links,
                    new Reachability(links, heartbeat, HEARTBEATS),
                    new SeedDiscovery(links, seeds, cluster.joinTimeout()),
                    new MERGE3().setMinInterval(500).setMaxInterval(1500),
                    heartbeats(heartbeat),
                    new VERIFY_SUSPECT2().setTimeout(heartbeat),
                    viewDelivery(links),
                    unicast,
                    new STABLE().setDesiredAverageGossip(5000),
                    membership(),
                    fragments);
            links.getDiagnosticsHandler().setEnabled(false);
            links.shortCutTo(unicast);
            return new BuiltInStack(channel, links, unicast, fragments, seeds);
        } catch (Exception e) {
            links.cut();
            links.getTimer().stop();
            if (seeds != null) {
                seeds.close(true);
            }
            throw e;
        }
    }

    /** FD_ALL3 counts its own checks and not the clock, so a member that wakes from a pause suspects nobody. */
    private static Protocol heartbeats(long interval) {
        FD_ALL3 heartbeats = new FD_ALL3();
        heartbeats.setInterval(interval);
        // Verifying a suspect takes the last interval or two.
        return heartbeats.setTimeout(interval * (HEARTBEATS - 1));
    }

    /** Views are the only messages to everybody. */
    private static Protocol viewDelivery(TcpLinks links) {
        return new ViewDelivery(links)
                .useMcastXmit(false)
                .setXmitInterval(100)
                .setXmitTableNumRows(4)
                .setResendLastSeqnoMaxTimes(20)
                .logDiscardMessages(false)
                .logNotFoundMessages(false);
    }

    private static Protocol membership() {
        return new ViewChanges()
                .printLocalAddress(false)
                .logViewWarnings(false)
                .useDeltaViews(false)
                .setJoinTimeout(2000)
                // Discovery keeps the deadline. Giving up here would start a second cluster beside a slow one.
                .setMaxJoinAttempts(0)
                .setViewAckCollectionTimeout(1000)
                .setMergeTimeout(3000);
    }

    /** The protocols in between would only pass it on. */
    @Override
    public void send(Message message) {
        (message.getLength() > Fragments.SIZE ? fragments : unicast).down(message);
    }

    @Override
    public void send(Address member, CompositeBytes payload) {
        if (payload.length() > Fragments.SIZE) {
            fragments.cut(member, payload).forEach(unicast::down);
        } else {
            unicast.down(new CompositePayloadMessage(member, payload));
        }
    }

    @Override
    public long backlog(Address member) {
        return unicast.backlog(member);
    }

    @Override
    public void close() {
        seeds.close(true);
        channel.close();
        links.cut();
    }

    @Override
    public void crash() {
        links.cut();
        GMS membership = channel.getProtocolStack().findProtocol(GMS.class);
        membership.setLeaveTimeout(1);
        seeds.close(false);
        channel.close();
    }
}
