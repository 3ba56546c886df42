package io.mapgrid.internal.codec;

/** Decodes for a member that acts for others, and so should rather pass the work on than lose a part of a value. */
public final class WholeDecoding {

    private WholeDecoding() {}

    /** @throws UnreadableException if this member lacks a class of the key */
    public static Object key(Codec codec, Bytes key) {
        return UnreadableException.unless(() -> codec.decodeKey(key));
    }

    /** @throws UnreadableException if it lacks a class or, with {@code whole}, a field */
    public static Object value(Codec codec, Bytes value, boolean whole) {
        return UnreadableException.unless(() -> whole ? codec.decodeValueWhole(value) : codec.decodeValue(value));
    }

    /** As {@link #value}, for a processor, a predicate or an interceptor. */
    public static Object function(Codec codec, Bytes function, boolean whole) {
        return UnreadableException.unless(
                () -> whole ? codec.decodeFunctionWhole(function) : codec.decodeFunction(function));
    }
}
