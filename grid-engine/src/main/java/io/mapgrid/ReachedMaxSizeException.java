package io.mapgrid;

import org.jspecify.annotations.Nullable;

/**
 * A call was refused, and the map left unchanged, because a member has no room for it now. The message names the limit,
 * which is one of {@code grid.limits.pending-writes}, {@code grid.limits.heap-percentage},
 * {@code grid.native-memory-size}, the space on a member's disk and {@code grid.limits.calls-in-flight}. At that last
 * limit a reactive call is refused at once, and an asynchronous or bulk call once it has waited for
 * {@code grid.limits.call-timeout}.
 *
 * <p>A map at its {@code eviction.size} never throws this: it evicts.
 */
public class ReachedMaxSizeException extends GridException {

    private static final long serialVersionUID = 1L;

    public ReachedMaxSizeException(String message) {
        super(message);
    }

    public ReachedMaxSizeException(String message, @Nullable Throwable cause) {
        super(message, cause);
    }
}
