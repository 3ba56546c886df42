package io.mapgrid;

import org.jspecify.annotations.Nullable;

/** The caller acted under a lock that it no longer holds, and the call was refused. */
public class LockLostException extends GridException {

    private static final long serialVersionUID = 1L;

    public LockLostException(String message) {
        super(message);
    }

    public LockLostException(String message, @Nullable Throwable cause) {
        super(message, cause);
    }
}
