package io.mapgrid;

import org.jspecify.annotations.Nullable;

/**
 * A write may or may not have taken effect. Read the entry before repeating a call that is not idempotent.
 *
 * @see CallTimeoutException
 */
public class OutcomeUnknownException extends GridException {

    private static final long serialVersionUID = 1L;

    public OutcomeUnknownException(String message) {
        super(message);
    }

    public OutcomeUnknownException(String message, @Nullable Throwable cause) {
        super(message, cause);
    }
}
