package io.mapgrid.config;

/**
 * Turns the objects of one type and its subtypes into bytes and back, in place of the built-in encoding. Every member
 * needs the same serializers, and each must be thread-safe. For a type that is used in keys, equal objects must give
 * equal bytes.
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
