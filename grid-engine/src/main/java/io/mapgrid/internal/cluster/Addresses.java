package io.mapgrid.internal.cluster;

import io.mapgrid.GridConfigurationException;
import io.mapgrid.config.ClusterConfig;
import io.mapgrid.config.Discovery;
import java.io.IOException;
import java.net.Inet4Address;
import java.net.Inet6Address;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.NetworkInterface;
import java.net.SocketException;
import java.net.UnknownHostException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.regex.Pattern;
import org.jgroups.PhysicalAddress;
import org.jgroups.stack.IpAddress;

/** Where a member listens. */
final class Addresses {

    private static final String BIND_ADDRESS = "grid.cluster.bind-address";
    private static final int LAST_PORT = 65535;

    /** The bridges of container engines have private addresses that no other host can reach. */
    private static final Pattern BRIDGE = Pattern.compile("(docker|br-|veth|virbr|cni|podman).*");

    private Addresses() {}

    static InetAddress toBind(ClusterConfig cluster) throws SocketException {
        String configured = cluster.bindAddress();
        InetAddress address = configured == null ? byDefault(cluster) : ofThisHost(configured);
        requireProtection(address, cluster);
        return address;
    }

    static void requireProtection(InetAddress bound, ClusterConfig cluster) {
        boolean exposed = cluster.secret() == null && cluster.sslContext() == null && !cluster.insecure();
        if (exposed && !bound.isLoopbackAddress()) {
            throw new GridConfigurationException(
                    "grid.cluster.secret",
                    "a member that listens on " + bound.getHostAddress()
                            + " needs a secret, grid.cluster.ssl.bundle or grid.cluster.insecure=true");
        }
    }

    static InetAddress toAdvertise(InetAddress bound, ClusterConfig cluster) throws SocketException {
        return bound.isAnyLocalAddress() ? byDefault(cluster) : bound;
    }

    static TlsCarrier.Listener listen(InetAddress address, ClusterConfig cluster) throws IOException {
        int first = cluster.port();
        int last = first == 0 ? 0 : (int) Math.min((long) first + cluster.portCount() - 1, LAST_PORT);
        for (int port = first; ; port++) {
            TlsCarrier.Listener socket = new TlsCarrier.Listener();
            try {
                socket.bind(new InetSocketAddress(address, port), 256);
                return socket;
            } catch (IOException e) {
                socket.close();
                if (port >= last) {
                    String ports = first == last ? "port " + first : "any port from " + first + " to " + last;
                    throw new GridConfigurationException(
                            "grid.cluster.port",
                            "cannot listen on " + ports + " of " + address.getHostAddress() + " (" + e.getMessage()
                                    + "); choose another, or raise grid.cluster.port-count",
                            e);
                }
            }
        }
    }

    /** Reads {@code host}, {@code host:port}, {@code [ipv6]:port} or a bare IPv6 address, and looks nothing up. */
    static InetSocketAddress parse(String member, int defaultPort) {
        String text = member.strip();
        int colon = text.lastIndexOf(':');
        boolean hasPort = text.startsWith("[") ? colon > text.indexOf(']') : colon > 0 && colon == text.indexOf(':');
        return hasPort
                ? InetSocketAddress.createUnresolved(
                        text.substring(0, colon), Integer.parseInt(text.substring(colon + 1)))
                : InetSocketAddress.createUnresolved(text, defaultPort);
    }

    /** In the form that {@link #parse} reads. JGroups leaves out the brackets that set IPv6 apart from the port. */
    static String print(PhysicalAddress address) {
        return address instanceof IpAddress ip && ip.getIpAddress() instanceof Inet6Address host
                ? "[" + host.getHostAddress() + "]:" + ip.getPort()
                : address.printIpAddress();
    }

    /** Empty for a name that is unknown, as that of a member which has not started may be. */
    static List<InetAddress> resolve(String host) {
        try {
            return List.of(InetAddress.getAllByName(host));
        } catch (UnknownHostException e) {
            return List.of();
        }
    }

    private static InetAddress ofThisHost(String configured) throws SocketException {
        for (InetAddress address : resolve(configured)) {
            if (address.isAnyLocalAddress()
                    || address.isLoopbackAddress()
                    || NetworkInterface.getByInetAddress(address) != null) {
                return address;
            }
        }
        throw new GridConfigurationException(BIND_ADDRESS, "'" + configured + "' is not an address of this host");
    }

    private static InetAddress byDefault(ClusterConfig cluster) throws SocketException {
        List<InetAddress> listed = new ArrayList<>();
        boolean allLoopback = cluster.discovery() == Discovery.NONE;
        for (String member : cluster.members()) {
            List<InetAddress> found = resolve(parse(member, 0).getHostString());
            allLoopback &= !found.isEmpty() && found.stream().allMatch(InetAddress::isLoopbackAddress);
            listed.addAll(found);
        }
        if (allLoopback) {
            return listed.isEmpty() ? InetAddress.getLoopbackAddress() : listed.get(0);
        }
        List<NetworkInterface> interfaces = Collections.list(NetworkInterface.getNetworkInterfaces());
        interfaces.sort(Comparator.comparingInt(NetworkInterface::getIndex));
        List<InetAddress> own = new ArrayList<>();
        for (NetworkInterface each : interfaces) {
            if (each.isUp()) {
                boolean bridge = BRIDGE.matcher(each.getName()).matches();
                each.inetAddresses()
                        .filter(address -> !address.isLoopbackAddress() && !address.isLinkLocalAddress())
                        .filter(address -> !bridge || listed.contains(address))
                        .forEach(own::add);
            }
        }
        return own.stream()
                .min(Comparator.<InetAddress, Boolean>comparing(address -> !listed.contains(address))
                        .thenComparing(address -> !address.isSiteLocalAddress())
                        .thenComparing(address -> !(address instanceof Inet4Address)))
                .orElseThrow(() -> new GridConfigurationException(
                        BIND_ADDRESS, "this host has no address that other hosts could reach; set one"));
    }
}
