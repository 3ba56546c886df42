package io.mapgrid.internal.codec;

/**
 * The two ways in which Fory is set up. A value takes the first if it can, since release 0.1.0 reads only that one.
 */
enum Format {
    /** The types of release 0.1.0 and those that the application lists, in the forms of that release. */
    BASIC(Tag.FORY),

    /** Adds {@link LibraryTypes} and {@link LibraryForms}. */
    EXTENDED(Tag.FORY_EXTENDED);

    final int tag;

    Format(int tag) {
        this.tag = tag;
    }
}
