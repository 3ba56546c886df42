package io.mapgrid;

import org.jspecify.annotations.Nullable;

/**
 * A call ran out of time and had no effect, so it is safe to repeat.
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
