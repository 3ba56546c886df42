package io.mapgrid.config;

/**
 * Turns the values of one type into bytes and back, in place of the built-in encoding. Every member needs the same
 * serializers, and each must be thread-safe.
 *
 * @param <T> the type that it encodes
 */
public interface Serializer<T> {

    /** The type that this serializer encodes. */
    Class<T> type();

    /** Encodes a value. */
    byte[] write(T value);

    /** Decodes what {@link #write} returned, here or on another member. */
    T read(byte[] bytes);
}
