package io.mapgrid;

import org.jspecify.annotations.Nullable;

/**
 * A call ran out of time and had no effect, so it is safe to repeat. A bulk call may have written some of its keys, and
 * also throws this when it is interrupted while it waits for a lock.
 *
 * @see OutcomeUnknownException
 */
public class CallTimeoutException extends GridException {

    private static final long serialVersionUID = 1L;

    public CallTimeoutException(String message) {
        super(message);
    }

    public CallTimeoutException(String message, @Nullable Throwable cause) {
        super(message, cause);
    }
}
