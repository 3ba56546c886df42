package io.mapgrid.internal.codec;

import net.jpountz.lz4.LZ4Compressor;
import net.jpountz.lz4.LZ4Exception;
import net.jpountz.lz4.LZ4Factory;
import net.jpountz.lz4.LZ4SafeDecompressor;

/**
 * LZ4's block format, by the plain Java code of lz4-java, which needs neither a native library nor {@code Unsafe} and
 * checks every bound. The library is loaded with the first value that needs it.
 */
final class Lz4Blocks {

    private static final LZ4Compressor COMPRESSOR = LZ4Factory.safeInstance().fastCompressor();
    private static final LZ4SafeDecompressor DECOMPRESSOR =
            LZ4Factory.safeInstance().safeDecompressor();

    /** A stated length is checked before it is allocated if it exceeds both this and the next. */
    private static final int UNCHECKED_LENGTH = 1 << 20;

    private static final long UNCHECKED_RATIO = 8;
    private static final int SHORTEST_MATCH = 4;

    private Lz4Blocks() {}

    /** A block at the start of a new array, after {@code room} bytes that are left for the caller. */
    static Bytes compress(Bytes plain, int room) {
        int most = COMPRESSOR.maxCompressedLength(plain.length());
        byte[] array = new byte[room + most];
        return Bytes.of(
                array, 0, room + COMPRESSOR.compress(plain.array(), plain.offset(), plain.length(), array, room, most));
    }

    /** @throws In.MalformedException unless the block holds exactly {@code length} bytes */
    static Bytes decompress(Bytes block, int length) {
        if (length > Math.max(UNCHECKED_LENGTH, UNCHECKED_RATIO * block.length()) && lengthOf(block) != length) {
            throw notHolding(length);
        }
        byte[] plain = new byte[length];
        try {
            if (DECOMPRESSOR.decompress(block.array(), block.offset(), block.length(), plain, 0, length) == length) {
                return Bytes.of(plain);
            }
        } catch (LZ4Exception | IndexOutOfBoundsException | IllegalArgumentException e) {
            throw notHolding(length);
        }
        throw notHolding(length);
    }

    /** Adds up the block's literals and matches, which the library can do only by writing them out. Negative if it is cut. */
    private static long lengthOf(Bytes block) {
        byte[] array = block.array();
        int end = block.offset() + block.length();
        long length = 0;
        for (int at = block.offset(); at < end; ) {
            int token = array[at++] & 0xFF;
            long literals = (long) token >>> 4;
            for (int more = literals == 15 ? 255 : 0; more == 255 && at < end; literals += more) {
                more = array[at++] & 0xFF;
            }
            length += literals;
            if (literals + Short.BYTES > end - at) {
                return literals == end - at ? length : -1;
            }
            at += (int) literals + Short.BYTES;
            length += SHORTEST_MATCH + (token & 15);
            for (int more = (token & 15) == 15 ? 255 : 0; more == 255 && at < end; length += more) {
                more = array[at++] & 0xFF;
            }
        }
        return -1;
    }

    private static In.MalformedException notHolding(int length) {
        return new In.MalformedException("it does not hold the " + length + " bytes that it states");
    }
}
