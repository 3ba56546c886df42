package io.mapgrid;

import org.jspecify.annotations.Nullable;

/** The member was closed before or during the call. */
public class GridClosedException extends GridException {

    private static final long serialVersionUID = 1L;

    public GridClosedException(String message) {
        super(message);
    }

    public GridClosedException(String message, @Nullable Throwable cause) {
        super(message, cause);
    }
}
