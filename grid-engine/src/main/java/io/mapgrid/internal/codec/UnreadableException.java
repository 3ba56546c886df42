package io.mapgrid.internal.codec;

import io.mapgrid.GridSerializationException;
import java.util.function.Supplier;

/** This member's classes cannot hold some bytes that another member's may. Nothing has been done with them yet. */
public final class UnreadableException extends RuntimeException {

    private static final long serialVersionUID = 1;

    private final GridSerializationException reason;

    public UnreadableException(GridSerializationException reason) {
        super(reason.getMessage(), null, false, false);
        this.reason = reason;
    }

    /** Runs a decoding, and marks its failure as one that another member may not have. */
    public static <T> T unless(Supplier<T> decoding) {
        try {
            return decoding.get();
        } catch (GridSerializationException e) {
            throw new UnreadableException(e);
        }
    }

    /** What to throw once no other member is left to try. */
    public GridSerializationException reason() {
        return reason;
    }
}
