package io.mapgrid.internal.partition;

import io.mapgrid.internal.codec.Out;

/** What a caller asks of a partition's owner. Immutable, since it may be sent more than once. */
public interface Command {

    /** Whether running it twice could differ from running it once. */
    boolean writes();

    /** About how many bytes it takes. */
    int size();

    /** What to call it in an error. */
    String describe();

    void writeTo(Out out);

    /** Equal for the commands that one store or one function can hold up together. */
    default Object group() {
        return getClass();
    }
}
