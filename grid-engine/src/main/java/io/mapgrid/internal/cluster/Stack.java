package io.mapgrid.internal.cluster;

import io.mapgrid.internal.codec.CompositeBytes;
import org.jgroups.Address;
import org.jgroups.BytesMessage;
import org.jgroups.JChannel;
import org.jgroups.Message;

/** A JGroups channel that is ready to connect, and the way to send through it without waiting. */
interface Stack {

    JChannel channel();

    /** Never blocks. */
    void send(Message message);

    /** Never blocks. */
    default void send(Address member, CompositeBytes payload) {
        send(new BytesMessage(member, payload.joined().array()));
    }

    long backlog(Address member);

    /** Leaves the cluster and frees everything. */
    void close();

    /** Frees everything and tells nobody. */
    void crash();
}
