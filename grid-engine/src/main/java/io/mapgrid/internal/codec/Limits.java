package io.mapgrid.internal.codec;

import io.mapgrid.GridSerializationException;

/** The bounds on what is encoded, and the refusals that name their settings. */
record Limits(int keySize, int valueSize, int nesting) {

    void checkKeySize(long bytes) {
        if (bytes > keySize) {
            throw tooLarge("key", bytes, keySize);
        }
    }

    void checkValueSize(long bytes) {
        if (bytes > valueSize) {
            throw tooLarge("value", bytes, valueSize);
        }
    }

    void checkNesting(int depth) {
        if (depth > nesting) {
            throw tooDeep();
        }
    }

    /** Counts brackets outside strings. The text need not be well-formed. */
    void checkJsonNesting(String json) {
        int depth = 0;
        boolean quoted = false;
        boolean escaped = false;
        for (int at = 0; at < json.length(); at++) {
            char c = json.charAt(at);
            if (quoted) {
                quoted = escaped || c != '"';
                escaped = !escaped && c == '\\';
            } else if (c == '{' || c == '[') {
                checkNesting(++depth);
            } else if (c == '}' || c == ']') {
                depth--;
            } else {
                quoted = c == '"';
            }
        }
    }

    static boolean refused(GridSerializationException failure) {
        return failure.getCause() == null
                && String.valueOf(failure.getMessage()).contains("grid.limits.");
    }

    GridSerializationException tooDeep() {
        return new GridSerializationException(
                "Objects are nested too deeply: grid.limits.nesting allows " + nesting + " levels");
    }

    private static GridSerializationException tooLarge(String what, long bytes, int limit) {
        return new GridSerializationException("The encoded " + what + " takes at least " + bytes
                + " bytes, and grid.limits." + what + "-size allows " + limit);
    }
}
