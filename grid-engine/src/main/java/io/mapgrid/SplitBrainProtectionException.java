package io.mapgrid;

import org.jspecify.annotations.Nullable;

/** A call was refused because this member cannot be sure that it is among as many members as the map requires. */
public class SplitBrainProtectionException extends GridException {

    private static final long serialVersionUID = 1L;

    public SplitBrainProtectionException(String message) {
        super(message);
    }

    public SplitBrainProtectionException(String message, @Nullable Throwable cause) {
        super(message, cause);
    }
}
