package io.mapgrid;

import org.jspecify.annotations.Nullable;

/**
 * The base of every failure that the grid itself reports. An exception from user code, such as a store or a processor,
 * reaches the caller as it is.
 */
public class GridException extends RuntimeException {

    private static final long serialVersionUID = 1L;

    public GridException(String message) {
        super(message);
    }

    public GridException(String message, @Nullable Throwable cause) {
        super(message, cause);
    }
}
