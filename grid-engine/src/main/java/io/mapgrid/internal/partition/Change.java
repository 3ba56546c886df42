package io.mapgrid.internal.partition;

import io.mapgrid.internal.codec.Out;

/** What a command did, in a form that every copy applies alike. Immutable. */
public interface Change {

    /** About how many bytes it takes. */
    int size();

    void writeTo(Out out);
}
