package io.mapgrid;

import org.jspecify.annotations.Nullable;

/**
 * Every copy of a protected partition is out of reach. Calls are refused until a copy returns or an operator accepts
 * the loss.
 */
public class PartitionLostException extends GridException {

    private static final long serialVersionUID = 1L;

    public PartitionLostException(String message) {
        super(message);
    }

    public PartitionLostException(String message, @Nullable Throwable cause) {
        super(message, cause);
    }
}
