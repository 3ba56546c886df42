package io.mapgrid.internal.cluster;

import io.mapgrid.config.ClusterConfig;
import java.net.Inet6Address;
import java.net.InetAddress;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Hashtable;
import java.util.List;
import java.util.Objects;
import javax.naming.Context;
import javax.naming.NamingException;
import javax.naming.directory.Attribute;
import javax.naming.directory.DirContext;
import javax.naming.directory.InitialDirContext;
import org.jgroups.stack.IpAddress;

/**
 * The addresses of one name, such as a headless service's, each with the cluster's port.
 *
 * <p>A full name is put to the DNS server itself, because the JVM would keep an early, incomplete answer for half a
 * minute. The JVM's resolver comes second, for it knows the search domains and the hosts file.
 */
final class DnsSeeds implements Seeds {

    private static final String SCHEME = "dns://";

    private final String server;
    private final String name;
    private final String recordType;
    private final int port;

    DnsSeeds(ClusterConfig cluster, IpAddress self) {
        String configured = Objects.requireNonNull(cluster.dnsName());
        int slash = configured.startsWith(SCHEME) ? configured.indexOf('/', SCHEME.length()) : -1;
        server = slash < 0 ? SCHEME : configured.substring(0, slash);
        name = configured.substring(slash + 1);
        recordType = self.getIpAddress() instanceof Inet6Address ? "AAAA" : "A";
        port = cluster.port() == 0 ? self.getPort() : cluster.port();
    }

    @Override
    public Collection<IpAddress> lookUp() throws NamingException {
        List<InetAddress> hosts = server.equals(SCHEME) ? askThisHostsServers() : ask();
        return hosts.stream().map(host -> new IpAddress(host, port)).toList();
    }

    private List<InetAddress> askThisHostsServers() throws NamingException {
        try {
            List<InetAddress> hosts = name.contains(".") ? ask() : List.of();
            return hosts.isEmpty() ? Addresses.resolve(name) : hosts;
        } catch (NamingException e) {
            List<InetAddress> hosts = Addresses.resolve(name);
            if (hosts.isEmpty()) {
                throw e;
            }
            return hosts;
        }
    }

    @SuppressWarnings({"JdkObsolete", "BanJNDI"}) // JNDI takes a Hashtable, and reads no object from a DNS record.
    private List<InetAddress> ask() throws NamingException {
        Hashtable<String, String> environment = new Hashtable<>();
        environment.put(Context.INITIAL_CONTEXT_FACTORY, "com.sun.jndi.dns.DnsContextFactory");
        environment.put(Context.PROVIDER_URL, server);
        environment.put("com.sun.jndi.dns.timeout.retries", "2");
        DirContext dns = new InitialDirContext(environment);
        try {
            Attribute records =
                    dns.getAttributes(name, new String[] {recordType}).get(recordType);
            List<InetAddress> hosts = new ArrayList<>();
            for (int i = 0; records != null && i < records.size(); i++) {
                hosts.addAll(Addresses.resolve(records.get(i).toString()));
            }
            return hosts;
        } finally {
            dns.close();
        }
    }

    @Override
    public String setting() {
        return "grid.cluster.dns-name";
    }

    /** The name should have this member's own address at least, so no address means that DNS is behind. */
    @Override
    public Duration patience() {
        return Duration.ofSeconds(5);
    }
}
