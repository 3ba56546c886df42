package io.mapgrid;

import org.jspecify.annotations.Nullable;

/**
 * A call was refused because the members in reach are fewer than the map's {@code split-brain.minimum-cluster-size}, or
 * are no majority of the last stable cluster.
 */
public class SplitBrainProtectionException extends GridException {

    private static final long serialVersionUID = 1L;

    public SplitBrainProtectionException(String message) {
        super(message);
    }

    public SplitBrainProtectionException(String message, @Nullable Throwable cause) {
        super(message, cause);
    }
}
