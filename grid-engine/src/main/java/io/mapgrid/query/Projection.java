package io.mapgrid.query;

import java.io.Serializable;
import org.jspecify.annotations.Nullable;

/**
 * Turns an entry into the part of it that the caller needs, on the member that owns it.
 *
 * @param <I> what is transformed
 * @param <O> the result
 */
@FunctionalInterface
public interface Projection<I, O> extends Serializable {

    /** The result for one entry, which may be null. Must not change its input. */
    @Nullable
    O transform(I input);
}
