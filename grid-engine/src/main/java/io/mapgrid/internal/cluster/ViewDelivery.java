package io.mapgrid.internal.cluster;

import org.jgroups.Address;
import org.jgroups.Message;
import org.jgroups.conf.ClassConfigurator;
import org.jgroups.protocols.pbcast.NAKACK2;
import org.jgroups.util.AsciiString;
import org.jgroups.util.Table;

/** NAKACK2, which carries the views. An error must not keep the turn to deliver, or no later view would arrive. */
final class ViewDelivery extends NAKACK2 {

    ViewDelivery() {
        setId(ClassConfigurator.getProtocolId(NAKACK2.class));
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
