package io.mapgrid.internal.cluster;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.mapgrid.GridConfigurationException;
import io.mapgrid.config.ClusterConfig;
import java.io.IOException;
import java.net.DatagramPacket;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.MulticastSocket;
import java.net.NetworkInterface;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import org.jgroups.stack.IpAddress;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Members call out their port to a multicast group, and answer a caller that is starting.
 *
 * <p>JGroups' MPING hands whatever arrives on its port to the stack, past the handshake. Here a datagram can do no more
 * than make a member dial the host that sent it.
 */
final class MulticastSeeds implements Seeds {

    private static final Logger log = LoggerFactory.getLogger(MulticastSeeds.class);
    private static final int MOST_ADDRESSES = 256;
    private static final long FORGET_NANOS = TimeUnit.SECONDS.toNanos(15);
    private static final long ANSWER_GAP_NANOS = TimeUnit.MILLISECONDS.toNanos(50);
    private static final int ASKS = 2;
    private static final int NAME = 3;
    private static final int CALLS = 3;
    private static final int CALL_GAP_MILLIS = 100;

    private final InetSocketAddress group;
    private final MulticastSocket listener;
    private final MulticastSocket caller;

    /** The port in two bytes, a byte that asks for answers, then the cluster's name. */
    private final byte[] call;

    private final Map<IpAddress, Long> heardAt = new ConcurrentHashMap<>();
    private volatile boolean starting = true;

    MulticastSeeds(ClusterConfig cluster, IpAddress self, ClusterThreads threads) throws IOException {
        byte[] name = ("MapGrid " + cluster.name()).getBytes(UTF_8);
        call = ByteBuffer.allocate(NAME + name.length)
                .putShort((short) self.getPort())
                .put((byte) 0)
                .put(name)
                .array();
        group = new InetSocketAddress(cluster.multicastAddress(), cluster.multicastPort());
        listener = new MulticastSocket(null);
        caller = new MulticastSocket(null);
        try {
            InetAddress host = self.getIpAddress();
            NetworkInterface network = NetworkInterface.getByInetAddress(host);
            // Bound to the group, the port takes no other traffic. Windows does not allow that.
            boolean windows = System.getProperty("os.name", "").startsWith("Windows");
            listener.bind(windows ? new InetSocketAddress(host, group.getPort()) : group);
            listener.joinGroup(group, network);
            caller.setReuseAddress(false);
            caller.bind(new InetSocketAddress(host, 0));
            caller.setNetworkInterface(network);
        } catch (IOException | IllegalArgumentException e) {
            listener.close();
            caller.close();
            throw new GridConfigurationException(setting(), "cannot join " + group + " from " + self + ": " + e, e);
        }
        threads.start("multicast-" + self, this::listen);
    }

    @Override
    public Collection<IpAddress> lookUp() throws IOException, InterruptedException {
        for (int i = 0; starting && i < CALLS; i++) {
            call(true);
            Thread.sleep(CALL_GAP_MILLIS);
        }
        starting = false;
        call(false);
        long now = System.nanoTime();
        heardAt.values().removeIf(then -> now - then > FORGET_NANOS);
        return List.copyOf(heardAt.keySet());
    }

    @Override
    public String setting() {
        return "grid.cluster.multicast-address";
    }

    @Override
    public void close(boolean withdraw) {
        listener.close();
        caller.close();
    }

    private void call(boolean asking) throws IOException {
        byte[] bytes = call.clone();
        bytes[ASKS] = (byte) (asking ? 1 : 0);
        caller.send(new DatagramPacket(bytes, bytes.length, group));
    }

    private void listen() {
        byte[] heard = new byte[call.length + 1];
        long answeredAt = System.nanoTime() - ANSWER_GAP_NANOS;
        while (!listener.isClosed()) {
            try {
                DatagramPacket packet = new DatagramPacket(heard, heard.length);
                listener.receive(packet);
                if (packet.getLength() != call.length
                        || !Arrays.equals(heard, NAME, call.length, call, NAME, call.length)) {
                    continue;
                }
                int port = Short.toUnsignedInt(ByteBuffer.wrap(heard).getShort());
                IpAddress address = new IpAddress(packet.getAddress(), port);
                long now = System.nanoTime();
                if (heardAt.size() < MOST_ADDRESSES || heardAt.containsKey(address)) {
                    heardAt.put(address, now);
                }
                if (heard[ASKS] != 0 && now - answeredAt >= ANSWER_GAP_NANOS) {
                    answeredAt = now;
                    call(false);
                }
            } catch (IOException e) {
                log.debug("Multicast discovery on {} failed", group, e);
            }
        }
    }
}
