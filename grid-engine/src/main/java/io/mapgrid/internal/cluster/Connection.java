package io.mapgrid.internal.cluster;

import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.net.ConnectException;
import java.net.InetSocketAddress;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import org.jgroups.Address;
import org.jgroups.Message;
import org.jgroups.stack.IpAddress;
import org.jspecify.annotations.Nullable;

/**
 * One socket to a peer, and the thread that dials it, shakes hands and then reads and delivers until it closes.
 *
 * <p>No socket operation has a timeout, because one would put the socket into a mode in which the JDK spends three
 * system calls on a read. {@link TcpLinks} closes a connection that has been silent for too long instead.
 */
final class Connection {

    enum Phase {
        DIALING,
        SHAKING_HANDS,
        OPEN
    }

    private static final int SOCKET_BUFFER = 1024 * 1024;

    private final TcpLinks links;
    private final TlsCarrier socket;
    private final boolean dialed;
    private final Outflow outflow = new Outflow(this::close);
    private final AtomicBoolean closed = new AtomicBoolean();
    private final AtomicInteger silentTicks = new AtomicInteger();

    private volatile IpAddress address;
    private volatile Phase phase;
    private volatile @Nullable Address peerId;
    private volatile @Nullable Thread reader;
    private volatile @Nullable String unverified;

    /** Whether, since the last tick, a member's message has gone up through every protocol. */
    private volatile boolean heard;

    // Belong to the reader.
    private boolean moreInput;
    private boolean heldBack;

    private Connection(TcpLinks links, TlsCarrier socket, IpAddress address, boolean dialed) {
        this.links = links;
        this.socket = socket;
        this.address = address;
        this.dialed = dialed;
        this.phase = dialed ? Phase.DIALING : Phase.SHAKING_HANDS;
    }

    static Connection to(IpAddress address, TcpLinks links) {

        return new Connection(links, new TlsCarrier(), address, true);
    }

    static Connection accepted(TlsCarrier socket, TcpLinks links) {
        return new Connection(links, socket, new IpAddress(socket.getInetAddress(), socket.getPort()), false);
    }

    /** Where the peer listens; for an accepted connection that is not yet open, where it came from. */
    IpAddress address() {
        return address;
    }

    /** Null until the handshake is done. */
    @Nullable
    Address peerId() {
        return peerId;
    }

    /** Why the handshake with a member of an unknown cluster failed, if it did. Set before the connection closes. */
    @Nullable
    String unverified() {
        return unverified;
    }

    boolean dialed() {
        return dialed;
    }

    Phase phase() {
        return phase;
    }

    boolean isClosed() {
        return closed.get();
    }

    boolean isBusy() {
        return outflow.isBusy();
    }

    /** Counts one more tick, and returns how many have passed since the last sign of life. */
    int tick() {
        heard = false;
        return silentTicks.incrementAndGet();
    }

    void send(Message message, boolean urgent) {
        try {
            outflow.add(message, urgent);
            if (Thread.currentThread().equals(reader) && moreInput) {
                // The answers to messages that arrived together leave together.
                heldBack = true;
            } else {
                outflow.flush();
            }
        } catch (Error e) {
            // The queue may be torn, or the turn to write taken for good. What is lost is sent again on a new
            // connection.
            close(e);
        }
    }

    /** Never blocks. What is still queued is dropped. */
    void close(@Nullable Throwable cause) {
        if (closed.compareAndSet(false, true)) {
            release(cause);
        }
    }

    /** The work of {@link #close}, which can be repeated. */
    void release(@Nullable Throwable cause) {
        outflow.close();
        try {
            socket.close();
        } catch (IOException e) {
            // The socket is released all the same.
        }
        links.closed(this, cause);
    }

    /** The body of the reader thread. */
    void run(Handshake handshake, Address self, ClusterThreads threads) {
        reader = Thread.currentThread();
        try {
            socket.setTcpNoDelay(true);
            socket.setSendBufferSize(SOCKET_BUFFER);
            if (dialed) {
                dial();
            }
            Handshake.Peer peer = handshake.perform(socket, dialed, self, links.listening());
            if (peer.id().equals(self)) {
                throw new EOFException("this member's own address, by another name");
            }
            if (!dialed) {
                address = peer.address();
            }
            peerId = peer.id();
            phase = Phase.OPEN;
            links.admitted(this, peer);
            outflow.open(peer, socket.getSendBufferSize(), threads);
            read(peer.in(), peer.id(), self);
        } catch (Handshake.UnverifiedPeerException e) {
            unverified = e.getMessage();
            close(e);
        } catch (IOException | RuntimeException | Error e) {
            close(e);
        }
    }

    private void dial() throws IOException {
        InetSocketAddress target = new InetSocketAddress(address.getIpAddress(), address.getPort());
        socket.bind(new InetSocketAddress(links.boundHost(), 0));
        socket.connect(target);
        if (target.equals(socket.getLocalSocketAddress())) {
            throw new ConnectException("the port was free, and the socket connected to itself");
        }
        silentTicks.set(0);
        phase = Phase.SHAKING_HANDS;
    }

    private void read(InputStream in, Address peer, Address self) throws IOException {
        byte[] buffer = new byte[2 * Frames.MAX_LENGTH];
        int start = 0;
        int end = 0;
        while (true) {
            int length = end - start < Frames.PREFIX ? Frames.PREFIX : Frames.length(buffer, start);
            if (end - start >= length) {
                outflow.received(length, Frames.receipt(buffer, start));
                moreInput = end - start > length;
                if (length > Frames.PREFIX) {
                    deliver(Frames.read(buffer, start, length, peer, self));
                }
                start += length;
                continue;
            }
            moreInput = false;
            if (heldBack || outflow.owesReceipt()) {
                heldBack = false;
                outflow.flush();
            }
            System.arraycopy(buffer, start, buffer, 0, end - start);
            end -= start;
            start = 0;
            int count = in.read(buffer, end, buffer.length - end);
            if (count < 0) {
                throw new EOFException("closed by the peer");
            }
            end += count;
            silentTicks.lazySet(0);
        }
    }

    private void deliver(Message message) {
        boolean before = heard;
        if (!before) {
            heard = links.isInView(message.getSrc());
        }
        links.deliver(message, before);
    }
}
