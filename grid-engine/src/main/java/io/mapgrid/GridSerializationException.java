package io.mapgrid;

import org.jspecify.annotations.Nullable;

/**
 * A key, value or function could not be written or read: its type is not allowed, it passes a limit, or its bytes do
 * not fit the class.
 */
public class GridSerializationException extends GridException {

    private static final long serialVersionUID = 1L;

    public GridSerializationException(String message) {
        super(message);
    }

    public GridSerializationException(String message, @Nullable Throwable cause) {
        super(message, cause);
    }
}
