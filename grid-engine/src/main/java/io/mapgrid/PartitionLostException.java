package io.mapgrid;

import org.jspecify.annotations.Nullable;

/**
 * No current copy of a protected partition is in reach. Its keys are refused until a member with one is back.
 *
 * @see Grid#acceptLostPartitions()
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
