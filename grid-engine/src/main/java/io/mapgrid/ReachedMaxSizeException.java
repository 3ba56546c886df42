package io.mapgrid;

import org.jspecify.annotations.Nullable;

/**
 * A write was refused, and the map left unchanged, because the write-behind queue or the memory that it needs is full.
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
