package io.mapgrid.internal.cluster;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.mapgrid.GridConfigurationException;
import io.mapgrid.config.ClusterConfig;
import java.io.ByteArrayOutputStream;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.InetAddress;
import java.net.ProtocolException;
import java.net.Socket;
import java.util.Arrays;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLSocket;
import org.jgroups.Address;
import org.jgroups.stack.IpAddress;
import org.jgroups.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * Decides whether the other end of a new socket belongs to this cluster.
 *
 * <ol>
 *   <li>Both ends name their wire version and protection in the clear. This only serves to explain a refusal: neither
 *       end changes its own protection for what the other says.
 *   <li>If there is protection, mutual TLS.
 *   <li>Both ends give their cluster's name, their id and the address that they listen on.
 * </ol>
 *
 * A refusal is a {@link ProtocolException} whose message says which setting to mend.
 */
final class Handshake {

    /** An admitted peer and the streams to it. */
    record Peer(Address id, IpAddress address, InputStream in, OutputStream out) {}

    /** The peer is a MapGrid member, and the handshake failed before it could say of which cluster. */
    static final class UnverifiedPeerException extends ProtocolException {
        private static final long serialVersionUID = 1L;

        UnverifiedPeerException(String reason) {
            super(reason);
        }
    }

    private enum Protection {
        NONE("neither a secret nor TLS"),
        SECRET("a shared secret (grid.cluster.secret)"),
        CERTIFICATE("TLS certificates (grid.cluster.ssl.bundle)");

        private final String description;

        Protection(String description) {
            this.description = description;
        }
    }

    private static final byte[] MAGIC = {'M', 'G', 'R', 'D'};
    private static final int WIRE_VERSION = 1;

    private final String clusterName;
    private final Protection protection;
    private final @Nullable SSLContext tls;

    Handshake(ClusterConfig cluster) {
        clusterName = cluster.name();
        tls = tlsOf(cluster);
        protection = tls == null
                ? Protection.NONE
                : cluster.sslContext() != null ? Protection.CERTIFICATE : Protection.SECRET;
    }

    static @Nullable SSLContext tlsOf(ClusterConfig cluster) {
        String secret = cluster.secret();
        if (secret == null) {
            return cluster.sslContext();
        }
        if (cluster.sslContext() != null) {
            throw new GridConfigurationException(
                    "grid.cluster.secret", "has no effect beside grid.cluster.ssl.bundle; keep one of them");
        }
        return SecretIdentity.derive(secret, cluster.name());
    }

    Peer perform(TlsCarrier socket, boolean dialed, Address self, IpAddress listening) throws IOException {
        // An acceptor says nothing to a caller that does not speak this protocol.
        if (dialed) {
            writePreamble(socket);
        }
        DataInputStream clear = new DataInputStream(socket.getInputStream());
        byte[] magic = new byte[MAGIC.length];
        clear.readFully(magic);
        if (!Arrays.equals(magic, MAGIC)) {
            throw new ProtocolException("it does not speak MapGrid's protocol");
        }
        int version = clear.readUnsignedByte();
        int theirs = clear.readUnsignedByte();
        if (!dialed) {
            writePreamble(socket);
        }
        if (version != WIRE_VERSION || theirs >= Protection.values().length) {
            throw new UnverifiedPeerException(
                    "its wire version is " + version + " and this member's is " + WIRE_VERSION);
        }
        if (theirs != protection.ordinal()) {
            throw new UnverifiedPeerException("it uses " + Protection.values()[theirs].description
                    + " and this member uses " + protection.description);
        }
        if (tls == null) {
            return introduce(socket, dialed, self, listening);
        }
        try {
            socket.startBuffering();
            Peer peer = introduce(encrypt(tls, socket, dialed), dialed, self, listening);
            return new Peer(peer.id(), peer.address(), peer.in(), socket.inWholeWrites(peer.out()));
        } catch (ProtocolException e) {
            throw e;
        } catch (IOException e) {
            if (socket.isClosed()) {
                throw e;
            }
            String likelyCause = protection == Protection.SECRET
                    ? "grid.cluster.secret and grid.cluster.name must be the same on all members"
                    : "each member must trust the others' certificates (grid.cluster.ssl.bundle)";
            throw new UnverifiedPeerException("authentication failed: " + likelyCause + " (" + e + ")");
        }
    }

    private void writePreamble(Socket socket) throws IOException {
        byte[] preamble = Arrays.copyOf(MAGIC, MAGIC.length + 2);
        preamble[MAGIC.length] = WIRE_VERSION;
        preamble[MAGIC.length + 1] = (byte) protection.ordinal();
        socket.getOutputStream().write(preamble);
    }

    /**
     * Layered on the plain socket, which can then be closed without waiting for a peer to take TLS's goodbye. The context
     * is asked for its factory each time, since its keys and trust may have been replaced.
     */
    private static Socket encrypt(SSLContext tls, Socket plain, boolean dialed) throws IOException {
        String host = plain.getInetAddress().getHostAddress();
        SSLSocket socket = (SSLSocket) tls.getSocketFactory().createSocket(plain, host, plain.getPort(), false);
        socket.setUseClientMode(dialed);
        socket.setNeedClientAuth(!dialed);
        socket.startHandshake();
        return socket;
    }

    private Peer introduce(Socket socket, boolean dialed, Address self, IpAddress listening) throws IOException {
        // The dialer listens first: under TLS 1.3 only a read tells it that its certificate was refused.
        if (!dialed) {
            writeIntroduction(socket, (UUID) self, listening);
        }
        DataInputStream in = new DataInputStream(socket.getInputStream());
        byte[] name = new byte[in.readUnsignedShort()];
        in.readFully(name);
        Address id = new UUID(in.readLong(), in.readLong());
        byte[] host = new byte[in.readUnsignedByte()];
        in.readFully(host);
        IpAddress address = new IpAddress(InetAddress.getByAddress(host), in.readUnsignedShort());
        if (dialed) {
            writeIntroduction(socket, (UUID) self, listening);
        }
        if (!Arrays.equals(name, clusterName.getBytes(UTF_8))) {
            throw new ProtocolException(
                    "it belongs to cluster '" + new String(name, 0, Math.min(name.length, 100), UTF_8)
                            + "' and this member to '" + clusterName + "' (grid.cluster.name)");
        }
        return new Peer(id, address, socket.getInputStream(), socket.getOutputStream());
    }

    private void writeIntroduction(Socket socket, UUID self, IpAddress listening) throws IOException {
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        DataOutputStream out = new DataOutputStream(bytes);
        byte[] name = clusterName.getBytes(UTF_8);
        out.writeShort(name.length);
        out.write(name);
        out.writeLong(self.getMostSignificantBits());
        out.writeLong(self.getLeastSignificantBits());
        byte[] host = listening.getIpAddress().getAddress();
        out.writeByte(host.length);
        out.write(host);
        out.writeShort(listening.getPort());
        bytes.writeTo(socket.getOutputStream());
    }
}
