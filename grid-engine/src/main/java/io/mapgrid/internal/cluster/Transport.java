package io.mapgrid.internal.cluster;

import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.CompositeBytes;
import java.util.UUID;

/** Membership and messages: all that the engine asks of a network. */
public interface Transport {

    /** Receives on the transport's own threads, so it never blocks and never runs users' code. */
    interface Receiver {

        /** One at a time and in order for each sender. The receiver may keep the bytes: they are not reused. */
        void receive(UUID sender, Bytes message);

        /** One at a time, each newer than the last. The first may come before {@link #connect} returns. */
        void viewChanged(View view);

        /** Changes all the time while the receiver works. If it stands still for the failure timeout, the member falls silent until it changes. */
        default long progress() {
            return System.nanoTime();
        }

        /** The member has just fallen silent, so that the others expel it. */
        default void stalled() {}
    }

    /** This member's id, new for every start and known before {@link #connect}. */
    UUID self();

    /** Where others reach this member, for people to read. Known by the time of the first view. */
    String address();

    /** Joins the cluster, or forms one. */
    void connect(Receiver receiver);

    /**
     * Sends to another member, on the calling thread where that is safe. Never blocks and never throws, so it may be
     * called from a {@link Receiver}. Messages to one member arrive in order and at most once; some may be lost when
     * the link breaks. The bytes belong to the transport from here on.
     */
    void send(UUID member, Bytes message);

    /** As {@link #send(UUID, Bytes)}. The receiver gets the parts as one range. */
    default void send(UUID member, CompositeBytes message) {
        send(member, message.joined());
    }

    /** Bytes sent to the member that it has not yet taken. Senders use it to hold back what would pile up. */
    long backlog(UUID member);

    /** Gives what was sent a short while to leave, then leaves the cluster and frees sockets and threads. */
    void close();
}
