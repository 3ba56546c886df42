package io.mapgrid.spring.internal.properties;

/**
 * The value that won for a key.
 *
 * @param form the form in which the key was written
 * @param written the key as it was written
 * @param value the value, with placeholders resolved; empty if the key was named only to unset it
 * @param origin the file and line, or the source, that set it
 */
record Setting(KeyForm form, String written, String value, String origin) {

    String whereSet() {
        return "It was set as '" + written + "' in " + origin + ".";
    }

    /** Leaves out the value, which may be a secret. */
    @Override
    public String toString() {
        return written;
    }
}
