package io.mapgrid.internal.cluster;

import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import org.jgroups.Address;
import org.jgroups.Event;
import org.jgroups.Message;
import org.jgroups.conf.ClassConfigurator;
import org.jgroups.protocols.UNICAST3;
import org.jgroups.protocols.UnicastHeader3;
import org.jgroups.protocols.pbcast.GMS;
import org.jgroups.util.AsciiString;
import org.jgroups.util.MessageBatch;
import org.jgroups.util.SeqnoList;
import org.jgroups.util.Table;
import org.jspecify.annotations.Nullable;

/**
 * UNICAST3, fitted to delivery on the reader thread and to peers that stop reading: it counts the bytes that each peer
 * has not acknowledged, repeats nothing into a link that is still full, and forgets what a departed member never took.
 */
final class ReliableUnicast extends UNICAST3 {

    private static final short ID = ClassConfigurator.getProtocolId(UNICAST3.class);
    private static final short MEMBERSHIP = ClassConfigurator.getProtocolId(GMS.class);

    /** Acknowledgements leave on a timer, and sooner once this many bytes wait for one. */
    private static final int ACKNOWLEDGE_BYTES = 512 * 1024;

    private final TcpLinks links;
    private final Fragments fragments;
    private final Map<Address, AtomicLong> unacknowledged = new ConcurrentHashMap<>();
    private final AtomicLong receivedSinceAcknowledging = new AtomicLong();

    ReliableUnicast(TcpLinks links, Fragments fragments) {
        this.links = links;
        this.fragments = fragments;
        setId(ID);
        enableStats(false);
        setXmitInterval(100);
        setSyncMinInterval(200);
        setXmitTableNumRows(16);
        logNotFoundMsgs(false);
        setMaxRetransmitTime(TimeUnit.SECONDS.toMillis(10));
        // What was received from a member is remembered long after it left: a paused one wakes and repeats itself.
        setConnExpiryTimeout(0);
        setConnCloseTimeout(TimeUnit.DAYS.toMillis(1));
    }

    static boolean isEngineData(Message message) {
        UnicastHeader3 header = message.getHeader(ID);
        return header != null && header.type() == UnicastHeader3.DATA && !message.isFlagSet(Message.Flag.OOB);
    }

    long backlog(Address member) {
        AtomicLong bytes = unacknowledged.get(member);
        return bytes == null ? 0 : Math.max(0, bytes.get());
    }

    @Override
    public @Nullable Object down(Message message) {
        Address destination = message.getDest();
        if (destination != null && !message.isFlagSet(Message.Flag.NO_RELIABILITY)) {
            if (message.getHeader(MEMBERSHIP) != null) {
                message.setFlag(Message.Flag.OOB);
            } else if (!message.isFlagSet(Message.Flag.OOB) && !destination.equals(local_addr)) {
                AtomicLong bytes = unacknowledged.get(destination);
                if (bytes == null) {
                    bytes = unacknowledged.computeIfAbsent(destination, member -> new AtomicLong());
                }
                bytes.addAndGet(message.getLength());
            }
        }
        return super.down(message);
    }

    @Override
    public @Nullable Object down(Event event) {
        List<Address> before = members;
        Object result = super.down(event);
        if (event.getType() == Event.VIEW_CHANGE) {
            // Only now, so that a message sent meanwhile is either forgotten here or set to expire.
            before.stream().filter(member -> !members.contains(member)).forEach(this::forget);
        }
        return result;
    }

    /** Called some time after the first message to an address that has not become a member since. */
    @Override
    public void expired(Address stranger) {
        if (!members.contains(stranger)) {
            forget(stranger);
            closeReceiveConnection(stranger);
        }
    }

    private void forget(Address member) {
        send_table.remove(member);
        unacknowledged.remove(member);
    }

    /** Only the membership protocol's messages are out of band, and handling them can wait for other members. */
    @Override
    protected void deliverMessage(Message message, Address sender, long seqno) {
        links.getThreadPool().execute(() -> super.deliverMessage(message, sender, seqno));
    }

    /** What comes in order is the engine's data, which the protocols in between would only pass on. */
    @Override
    protected void deliverBatch(MessageBatch batch) {
        try {
            for (Message message : batch) {
                (message.getHeader(MEMBERSHIP) == null ? fragments : up_prot).up(message);
            }
        } catch (RuntimeException | Error e) {
            ClusterThreads.report(e);
        }
        // The batch is reused, and would keep a large message alive until its slot is.
        batch.clear();
    }

    @Override
    protected void handleDataReceived(Address sender, long seqno, short connection, boolean first, Message message) {
        int length = message.getLength();
        ReceiverEntry before = first ? recv_table.get(sender) : null;
        if (before != null && before != getReceiverEntry(sender, seqno, true, connection, message.getDest())) {
            // The sender started afresh, so the rest of what it had begun will never come.
            fragments.clearFragmentsFor(sender);
        }
        super.handleDataReceived(sender, seqno, connection, first, message);
        if (receivedSinceAcknowledging.addAndGet(length) >= ACKNOWLEDGE_BYTES) {
            receivedSinceAcknowledging.set(0);
            sendPendingAcks();
        }
    }

    /** An error must not keep the turn to deliver, or nothing more would arrive from that member. */
    @Override
    protected void removeAndDeliver(Table<Message> window, Address sender, AsciiString cluster, int size) {
        try {
            super.removeAndDeliver(window, sender, cluster, size);
        } catch (Error e) {
            window.getAdders().set(0);
            throw e;
        }
    }

    @Override
    protected void handleAckReceived(Address sender, long seqno, short connection, int timestamp) {
        AtomicLong bytes = unacknowledged.get(sender);
        Table<Message> window = getSendWindow(sender);
        if (bytes == null || window == null) {
            super.handleAckReceived(sender, seqno, connection, timestamp);
            return;
        }
        // Two connections to one peer can each bring an acknowledgement.
        synchronized (window) {
            long low = window.getLow();
            long high = Math.min(seqno, window.getHighestReceived());
            long freed = 0;
            for (long next = low + 1; next <= high; next++) {
                Message message = window._get(next);
                freed += message != null && isEngineData(message) ? message.getLength() : 0;
            }
            super.handleAckReceived(sender, seqno, connection, timestamp);
            if (window.getLow() > low) {
                bytes.addAndGet(-freed);
            }
        }
    }

    @Override
    protected void retransmit(Message message) {
        if (!links.isBusy(message.getDest())) {
            super.retransmit(message);
        }
    }

    @Override
    protected void handleXmitRequest(Address sender, SeqnoList missing) {
        if (!links.isBusy(sender)) {
            super.handleXmitRequest(sender, missing);
        }
    }
}
