package io.mapgrid;

import org.jspecify.annotations.Nullable;

/**
 * A call was refused, and the map left unchanged, because the write-behind queue or the native memory is full, or
 * because a call that must not block found {@code grid.limits.calls-in-flight} reached.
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
