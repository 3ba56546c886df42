package io.mapgrid.spring.internal.member;

import io.mapgrid.Grid;
import io.mapgrid.config.ClusterConfig;

/** The one line that says how a member is clustered. */
public final class StartupSummary {

    private StartupSummary() {}

    /** Describes a member that has just joined. */
    public static String of(Grid grid, ClusterConfig cluster) {
        if (cluster.alone()) {
            return "MapGrid is alone and has opened no socket; set grid.cluster.members or grid.cluster.discovery to"
                    + " form a cluster";
        }
        return "MapGrid member %s is one of %d in cluster '%s'; it finds the others through %s, with %s"
                .formatted(
                        grid.localMember().address(),
                        grid.members().size(),
                        cluster.name(),
                        discovery(cluster),
                        protection(cluster));
    }

    private static String discovery(ClusterConfig cluster) {
        if (cluster.stack() != null) {
            return "the stack " + cluster.stack();
        }
        return switch (cluster.discovery()) {
            case NONE -> "the list " + cluster.members();
            case DNS -> "the name " + cluster.dnsName();
            case JDBC -> "the table " + cluster.jdbcTable();
            case MULTICAST -> "multicast on " + cluster.multicastAddress() + " port " + cluster.multicastPort();
        };
    }

    private static String protection(ClusterConfig cluster) {
        if (cluster.sslContext() != null) {
            return "TLS";
        }
        return cluster.secret() != null ? "a shared secret" : "neither a secret nor TLS";
    }
}
