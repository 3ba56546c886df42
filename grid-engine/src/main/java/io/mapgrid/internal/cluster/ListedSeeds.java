package io.mapgrid.internal.cluster;

import io.mapgrid.config.ClusterConfig;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import org.jgroups.stack.IpAddress;

/** The members that the configuration lists. Names are resolved anew each time, since hosts come and go. */
final class ListedSeeds implements Seeds {

    private final List<InetSocketAddress> members;

    ListedSeeds(ClusterConfig cluster, IpAddress self) {
        int port = cluster.port() == 0 ? self.getPort() : cluster.port();
        members = cluster.members().stream()
                .map(member -> Addresses.parse(member, port))
                .toList();
    }

    @Override
    public Collection<IpAddress> lookUp() {
        List<IpAddress> found = new ArrayList<>();
        for (InetSocketAddress member : members) {
            for (InetAddress host : Addresses.resolve(member.getHostString())) {
                found.add(new IpAddress(host, member.getPort()));
            }
        }
        return found;
    }

    @Override
    public String setting() {
        return "grid.cluster.members";
    }
}
