package io.mapgrid.internal.cluster;

import io.mapgrid.config.ClusterConfig;
import java.io.IOException;
import java.time.Duration;
import java.util.Collection;
import org.jgroups.stack.IpAddress;

/** A source of addresses at which members may be. They are hints: stale and false ones cost a dial and no more. */
interface Seeds {

    static Seeds open(ClusterConfig cluster, IpAddress self, ClusterThreads threads) throws IOException {
        return switch (cluster.discovery()) {
            case NONE -> new ListedSeeds(cluster, self);
            case DNS -> new DnsSeeds(cluster, self);
            case JDBC -> new JdbcSeeds(cluster, self, threads);
            case MULTICAST -> new MulticastSeeds(cluster, self, threads);
        };
    }

    /** May block. One call at a time. */
    Collection<IpAddress> lookUp() throws Exception;

    /** The setting to look at when a look-up fails. */
    String setting();

    /** How long a starting member waits for a first address before it takes itself for the first member. */
    default Duration patience() {
        return Duration.ZERO;
    }

    /** Frees what it holds, and if {@code withdraw} takes back what it published. */
    default void close(boolean withdraw) {}
}
