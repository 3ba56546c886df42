package io.mapgrid.internal.spi;

import io.mapgrid.GridSerializationException;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.Codec;

/** The form of an object that an integration encodes itself: a byte that tells values from exceptions, then the codec's. */
final class StandaloneValues {

    private static final byte VALUE = 1;
    private static final byte EXCEPTION = 2;

    private StandaloneValues() {}

    static byte[] encode(Codec codec, Object value) {
        Bytes content = value instanceof Throwable failure ? codec.encodeFailure(failure) : codec.encodeValue(value);
        byte[] bytes = new byte[content.length() + 1];
        bytes[0] = value instanceof Throwable ? EXCEPTION : VALUE;
        System.arraycopy(content.array(), content.offset(), bytes, 1, content.length());
        return bytes;
    }

    static Object decode(Codec codec, byte[] bytes) {
        if (bytes.length < 2 || (bytes[0] != VALUE && bytes[0] != EXCEPTION)) {
            throw new GridSerializationException("These bytes did not come from GridSpi.serialize");
        }
        Bytes content = Bytes.of(bytes, 1, bytes.length - 1);
        return bytes[0] == EXCEPTION ? codec.decodeFailure(content) : codec.decodeValue(content);
    }
}
