package io.mapgrid;

import org.jspecify.annotations.Nullable;

/** A member could not join its cluster, or was turned away by it. */
public class ClusterJoinException extends GridException {

    private static final long serialVersionUID = 1L;

    public ClusterJoinException(String message) {
        super(message);
    }

    public ClusterJoinException(String message, @Nullable Throwable cause) {
        super(message, cause);
    }
}
