package io.mapgrid;

import org.jspecify.annotations.Nullable;

/** Pending changes could not be written to the store. The message names their keys, and the changes stay queued. */
public class MapStoreException extends GridException {

    private static final long serialVersionUID = 1L;

    public MapStoreException(String message) {
        super(message);
    }

    public MapStoreException(String message, @Nullable Throwable cause) {
        super(message, cause);
    }
}
