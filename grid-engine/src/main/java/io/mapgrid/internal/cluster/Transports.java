package io.mapgrid.internal.cluster;

import io.mapgrid.config.GridConfig;

/** Chooses a member's transport. */
public final class Transports {

    private Transports() {}

    /** Opens nothing yet: sockets and threads come with {@link Transport#connect}. */
    public static Transport create(GridConfig config) {
        return config.cluster().alone() ? new AloneTransport() : ChannelTransport.of(config);
    }

    /** For tests: closes the sockets with no goodbye, as the end of the process would, and frees the threads. */
    public static void crash(Transport transport) {
        if (transport instanceof ChannelTransport channel) {
            channel.crash();
        } else {
            transport.close();
        }
    }
}
