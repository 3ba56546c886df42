package io.mapgrid.internal.codec;

import io.mapgrid.GridSerializationException;
import java.nio.ByteBuffer;
import java.util.zip.CRC32C;
import org.jspecify.annotations.Nullable;

/**
 * The compressed form of an encoded value: {@link Tag#LZ4}, the length and the CRC-32C of the encoded value in four bytes
 * each, big-endian, and then one LZ4 block.
 *
 * <p>One value may be held in either form, and two compressors may make different blocks of it. So a map's values are
 * compared with {@link #same}, never with {@code equals}.
 */
public final class CompressedValues {

    private static final int LENGTH_AT = 1;
    private static final int CHECKSUM_AT = 5;
    private static final int HEADER = 9;

    /** The highest that {@code grid.limits.value-size} can be. A member's own limit bounds only what it writes. */
    private static final int LONGEST = 1 << 30;

    private CompressedValues() {}

    public static boolean isCompressed(Bytes value) {
        return value.length() > 0 && value.array()[value.offset()] == Tag.LZ4;
    }

    /** The value itself unless that saves an eighth of it, since every read has to pay for the saving. */
    public static Bytes compress(Bytes value) {
        if (isCompressed(value)) {
            return value;
        }
        Bytes compressed = Lz4Blocks.compress(value, HEADER);
        if (compressed.length() >= value.length() - value.length() / 8) {
            return value;
        }
        ByteBuffer.wrap(compressed.array())
                .put((byte) Tag.LZ4)
                .putInt(value.length())
                .putInt(checksumOf(value));
        return compressed.compact();
    }

    /** The value itself if it is not compressed. */
    static Bytes decompress(Bytes value) {
        if (!isCompressed(value)) {
            return value;
        }
        if (!hasHeader(value)) {
            throw damaged("it has no valid header", null);
        }
        Bytes block = Bytes.of(value.array(), value.offset() + HEADER, value.length() - HEADER);
        Bytes plain;
        try {
            plain = Lz4Blocks.decompress(block, intAt(value, LENGTH_AT));
        } catch (In.MalformedException e) {
            throw damaged(String.valueOf(e.getMessage()), e);
        }
        if (checksumOf(plain) != intAt(value, CHECKSUM_AT)) {
            throw damaged("its checksum is wrong", null);
        }
        if (isCompressed(plain)) {
            throw damaged("it holds another compressed value", null);
        }
        return plain;
    }

    /** By how many bytes the value is shorter than it was encoded. Reads only the header, and never throws. */
    public static int savedBytes(Bytes value) {
        return hasHeader(value) ? Math.max(0, intAt(value, LENGTH_AT) - value.length()) : 0;
    }

    /**
     * Whether both were encoded to the same bytes, whatever has compressed either since. It decompresses only to confirm a
     * match of length and checksum, and never throws, so it may run under a partition's monitor.
     */
    public static boolean same(@Nullable Bytes one, @Nullable Bytes other) {
        if (one == null || other == null) {
            return one == null && other == null;
        }
        if (one.equals(other)) {
            return true;
        }
        if (!(hasHeader(one) || hasHeader(other))
                || plainLength(one) != plainLength(other)
                || plainChecksum(one) != plainChecksum(other)) {
            return false;
        }
        try {
            return decompress(one).equals(decompress(other));
        } catch (GridSerializationException damaged) {
            // Whoever decodes the value is told.
            return false;
        }
    }

    private static boolean hasHeader(Bytes value) {
        return value.length() > HEADER
                && isCompressed(value)
                && intAt(value, LENGTH_AT) > 0
                && intAt(value, LENGTH_AT) <= LONGEST;
    }

    private static int plainLength(Bytes value) {
        return hasHeader(value) ? intAt(value, LENGTH_AT) : value.length();
    }

    private static int plainChecksum(Bytes value) {
        return hasHeader(value) ? intAt(value, CHECKSUM_AT) : checksumOf(value);
    }

    private static int intAt(Bytes value, int at) {
        return ByteBuffer.wrap(value.array()).getInt(value.offset() + at);
    }

    private static int checksumOf(Bytes plain) {
        CRC32C checksum = new CRC32C();
        checksum.update(plain.array(), plain.offset(), plain.length());
        return (int) checksum.getValue();
    }

    private static GridSerializationException damaged(String how, @Nullable Throwable cause) {
        String message = "Cannot read the value: its compressed form is damaged, as " + how;
        return cause == null ? new GridSerializationException(message) : new GridSerializationException(message, cause);
    }
}
