package io.mapgrid.internal.cluster;

import io.mapgrid.ClusterJoinException;
import io.mapgrid.GridException;
import io.mapgrid.config.GridConfig;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.CompositeBytes;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.LockSupport;
import org.jgroups.Address;
import org.jgroups.BytesMessage;
import org.jgroups.JChannel;
import org.jgroups.Message;
import org.jgroups.PhysicalAddress;
import org.jgroups.ViewId;
import org.jgroups.util.MessageBatch;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The transport on a JGroups channel: translates ids, views and messages, and owns the channel's life. */
final class ChannelTransport implements Transport {

    private static final Logger log = LoggerFactory.getLogger(ChannelTransport.class);
    private static final long DRAIN_NANOS = TimeUnit.SECONDS.toNanos(1);

    private final GridConfig config;
    private final UUID self = UUID.randomUUID();
    private final ClusterThreads threads = new ClusterThreads();
    private final AtomicBoolean closed = new AtomicBoolean();

    private volatile @Nullable Stack stack;
    private volatile String address = "unbound";
    private volatile List<UUID> members = List.of();
    private volatile boolean delivering = true;

    private ChannelTransport(GridConfig config) {
        this.config = config;
    }

    /** Returns the interface, so that a caller that never comes here never loads JGroups. */
    static Transport of(GridConfig config) {
        return new ChannelTransport(config);
    }

    @Override
    public UUID self() {
        return self;
    }

    @Override
    public String address() {
        return address;
    }

    @Override
    public void connect(Receiver receiver) {
        QuietLog.install();
        try {
            String file = config.cluster().stack();
            Stack opened =
                    file == null ? BuiltInStack.open(config, threads, receiver) : UserStack.open(file, config, threads);
            stack = opened;
            JChannel channel = opened.channel();
            channel.name(self.toString().substring(0, 8));
            channel.addAddressGenerator(() -> addressOf(self));
            channel.setReceiver(new Delivery(channel, receiver));
            channel.connect(config.cluster().name());
        } catch (Exception e) {
            close();
            for (Throwable cause = e; cause != null; cause = cause.getCause()) {
                if (cause instanceof GridException explained) {
                    throw explained;
                }
            }
            throw new ClusterJoinException(
                    "Could not join cluster '" + config.cluster().name() + "': " + e, e);
        }
    }

    @Override
    public void send(UUID member, Bytes message) {
        Stack open = stack;
        if (open != null) {
            open.send(new BytesMessage(addressOf(member), message.array(), message.offset(), message.length()));
        }
    }

    @Override
    public void send(UUID member, CompositeBytes message) {
        Stack open = stack;
        if (open != null) {
            open.send(addressOf(member), message);
        }
    }

    @Override
    public long backlog(UUID member) {
        Stack open = stack;
        return open == null ? 0 : open.backlog(addressOf(member));
    }

    @Override
    public void close() {
        if (closed.compareAndSet(false, true)) {
            // An interrupt that is pending would cut the goodbye short.
            boolean interrupted = Thread.interrupted();
            drain();
            Stack open = detach();
            if (open != null) {
                open.close();
            }
            threads.awaitEnd();
            if (interrupted) {
                Thread.currentThread().interrupt();
            }
        }
    }

    void crash() {
        if (closed.compareAndSet(false, true)) {
            Stack open = detach();
            if (open != null) {
                open.crash();
            }
            threads.awaitEnd();
        }
    }

    /** For tests that look inside. Null unless connected. */
    @Nullable
    Stack stack() {
        return stack;
    }

    private @Nullable Stack detach() {
        Stack open = stack;
        stack = null;
        delivering = false;
        return open;
    }

    private void drain() {
        long start = System.nanoTime();
        while (members.stream().anyMatch(member -> backlog(member) > 0) && System.nanoTime() - start < DRAIN_NANOS) {
            LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(2));
        }
    }

    private static Address addressOf(UUID id) {
        return new org.jgroups.util.UUID(id.getMostSignificantBits(), id.getLeastSignificantBits());
    }

    private static UUID idOf(Address address) {
        org.jgroups.util.UUID id = (org.jgroups.util.UUID) address;
        return new UUID(id.getMostSignificantBits(), id.getLeastSignificantBits());
    }

    private final class Delivery implements org.jgroups.Receiver {

        private final JChannel channel;
        private final Receiver receiver;

        Delivery(JChannel channel, Receiver receiver) {
            this.channel = channel;
            this.receiver = receiver;
        }

        @Override
        public void receive(MessageBatch batch) {
            for (Message message : batch) {
                receive(message);
            }
            // The batch is reused, and would keep a large message alive until its slot is.
            batch.clear();
        }

        @Override
        public void receive(Message message) {
            if (!delivering || message.getDest() == null) {
                return;
            }
            int length = message.getLength();
            Bytes bytes = length == 0 ? Bytes.EMPTY : Bytes.of(message.getArray(), message.getOffset(), length);
            try {
                receiver.receive(idOf(message.getSrc()), bytes);
            } catch (RuntimeException | Error e) {
                log.error("A message of {} bytes from {} could not be handled", length, message.getSrc(), e);
            }
        }

        /** JGroups calls this under its view lock, and only with a view whose number is higher than the last. */
        @Override
        public void viewAccepted(org.jgroups.View view) {
            if (!delivering) {
                return;
            }
            PhysicalAddress bound = channel.getProtocolStack().getTransport().localPhysicalAddress();
            if (bound != null) {
                address = Addresses.print(bound);
            }
            List<UUID> ids =
                    view.getMembers().stream().map(ChannelTransport::idOf).toList();
            members = ids;
            // Two merges at once can choose the same creator and number for different members.
            ViewId id = view.getViewId();
            String name = idOf(id.getCreator()) + ":" + id.getId() + ":" + Integer.toHexString(ids.hashCode());
            receiver.viewChanged(new View(name, ids));
        }
    }
}
