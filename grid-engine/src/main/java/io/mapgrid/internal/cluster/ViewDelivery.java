package io.mapgrid.internal.cluster;

import org.jgroups.Address;
import org.jgroups.Message;
import org.jgroups.conf.ClassConfigurator;
import org.jgroups.protocols.pbcast.NAKACK2;
import org.jgroups.util.AsciiString;
import org.jgroups.util.Table;
import org.jspecify.annotations.Nullable;

/** NAKACK2, which carries the views. An error must not keep the turn to deliver, or no later view would arrive. */
final class ViewDelivery extends NAKACK2 {

    private final TcpLinks transport;

    ViewDelivery(TcpLinks transport) {
        this.transport = transport;
        setId(ClassConfigurator.getProtocolId(NAKACK2.class));
    }

    /** No protocol from here to the transport does anything with a message for one member. */
    @Override
    public @Nullable Object down(Message message) {
        return message.getDest() != null ? transport.down(message) : super.down(message);
    }

    @Override
    protected void removeAndDeliver(
            Table<Message> window, Address sender, boolean loopback, AsciiString cluster, int size) {
        try {
            super.removeAndDeliver(window, sender, loopback, cluster, size);
        } catch (Error e) {
            window.getAdders().set(0);
            throw e;
        }
    }
}
