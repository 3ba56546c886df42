package io.mapgrid.internal.partition;

import io.mapgrid.internal.codec.Out;

/** What a command did, in a form that every copy applies alike. Immutable. */
public interface Change {

    /** About how many bytes it takes. */
    int size();

    void writeTo(Out out);

    /** With its length, so that a reader can skip the fields that it does not know. */
    default void writeAsSection(Out out) {
        int section = out.beginSection();
        writeTo(out);
        out.endSection(section);
    }
}
